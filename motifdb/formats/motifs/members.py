"""The files in a folder, zip or tar archive, by name. Nothing is unpacked to disk, so a name is only a name."""

import io
import os
import re
import struct
import tarfile
import zipfile
from pathlib import Path, PurePosixPath

from motifdb.errors import UsageError
from motifdb.formats import limits
from motifdb.formats.source import Source
from motifdb.formats.tables import workbook

_ABOUT = re.compile(r"readme|(licen[cs]e|changelog|md5(sums?)?)(\.\w+)?$|.*\.(html?|svg|eps|md)$", re.IGNORECASE)
_HIDDEN = re.compile(r"(^|/)(\.[^/.]|__MACOSX/)")


def is_archive(source: Source) -> bool:
    if source.magic.startswith(workbook.ZIP):
        return not source.is_workbook
    return source.magic[257:262] == b"ustar"


def of_folder(folder: Path) -> dict[str, bytes]:
    """A file that is too large to hold motifs is given as binary, and so is left out."""
    files = {}
    for path in folder.rglob("*"):
        name = os.fsencode(path.relative_to(folder).as_posix()).decode(errors="replace")
        if path.is_file() and _is_wanted(name):
            try:
                files[name] = path.read_bytes() if path.stat().st_size <= limits.FREE_EXPANSION else b"\0"
            except OSError as error:
                raise UsageError(f"{path}: cannot be read ({error.strerror}).") from None
    return files


def of_archive(archive: Source) -> dict[str, bytes]:
    with archive.binary() as stream:
        content = stream.read()
    try:
        return _of_zip(content) if content.startswith(workbook.ZIP) else _of_tar(content)
    except Exception as fault:  # Each method of compression has exceptions of its own.
        cause = " ".join(str(fault).split())[:100] or "it is cut short"
        raise archive.error(f"the archive is damaged or cannot be unpacked ({cause})") from None


def _of_zip(content: bytes) -> dict[str, bytes]:
    """`is_archive` has checked the size that it expands to. zipfile does not check the count in the last record."""
    with zipfile.ZipFile(io.BytesIO(content)) as zipped:
        [count] = struct.unpack_from("<H", content, content.rindex(b"PK\x05\x06") + 10)
        if len(zipped.namelist()) < count < 0xFFFF:
            raise ValueError("its list of files is incomplete")
        return {name: zipped.read(name) for name in zipped.namelist() if not name.endswith("/") and _is_wanted(name)}


def _of_tar(content: bytes) -> dict[str, bytes]:
    """tarfile takes a damaged or missing header for the end. The true end is a block of zeros."""
    with tarfile.open(fileobj=io.BytesIO(content), mode="r:", errors="replace") as tar:
        members = [member for member in tar if member.isreg() and not member.issparse() and _is_wanted(member.name)]
        if not content.startswith(bytes(tarfile.BLOCKSIZE), tar.offset):
            raise ValueError("it breaks off before its end")
        return {member.name: content[member.offset_data : member.offset_data + member.size] for member in members}


def _is_wanted(name: str) -> bool:
    return not _HIDDEN.search(name) and not _ABOUT.match(PurePosixPath(name).name)
