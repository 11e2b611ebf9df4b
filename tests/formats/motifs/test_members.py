import gzip
import io
import os
import tarfile
import zipfile

import pytest

from motifdb.formats.motifs import members
from tests.mutation import read_mutants

FILES = {"a.txt": b"CACGTG\n" * 9, "b.txt": b"TGACTC\n" * 9}


def tar(files):
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w", format=tarfile.GNU_FORMAT) as archive:
        for name, content in files:
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return packed.getvalue()


def zipped(method=zipfile.ZIP_STORED):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in FILES.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return packed.getvalue()


def changed(content, place, byte=0xFF):
    return content[:place] + bytes([byte]) + content[place + 1 :]


TAR, ZIP = tar(FILES.items()), zipped()
DIRECTORY = ZIP.index(b"PK\x01\x02")
DAMAGED = {
    "a tar cut between files": TAR[:1024],
    "a tar's second header": changed(TAR, 1030),
    "the checksum of a tar.gz": changed(gzip.compress(TAR, mtime=0), -6),
    "a zip's version": changed(ZIP, DIRECTORY + 6),
    "a comment that swallows the next file": changed(ZIP, DIRECTORY + 32),
}


@pytest.mark.parametrize("fault", DAMAGED)
def test_damage_is_refused_and_loses_no_file_in_silence(motifdb, source_of, fault):
    assert "is damaged" in motifdb.refuses("ingest", "motifs", source_of(DAMAGED[fault]).label)


def test_a_file_that_was_added_to_a_tar_again_replaces_the_first(source_of):
    assert members.of_archive(source_of(tar([("a.txt", b"TTTT"), *FILES.items()]))) == FILES


def test_names_that_are_not_utf8_become_text(source_of, tmp_path):
    name = os.fsdecode(b"caf\xe9.txt")
    (tmp_path / name).write_bytes(b"CACGTG")
    expected = {"caf\N{REPLACEMENT CHARACTER}.txt": b"CACGTG"}
    assert members.of_folder(tmp_path) == expected
    assert members.of_archive(source_of(tar([(name, b"CACGTG")]))) == expected


@pytest.mark.parametrize("method", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_a_damaged_zip_is_read_whole_or_refused(tmp_path, method):
    assert all(files == FILES for files in read_mutants(zipped(method), members.of_archive, tmp_path, 150))
