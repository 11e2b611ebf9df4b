"""Collections of motifs as they are downloaded: a folder, zip or tar archive with a file for each matrix."""

from pathlib import Path, PurePosixPath

from motifdb.dna.motif import Motif
from motifdb.errors import EmptyFile, UsageError, plural, some
from motifdb.formats.file_kinds import binary_kind
from motifdb.formats.motifs import cisbp, members
from motifdb.formats.motifs.blocks import is_heading, split_row
from motifdb.formats.motifs.readers import read_motifs
from motifdb.formats.motifs.recognise import recognise
from motifdb.formats.motifs.siblings import Siblings, likeness
from motifdb.formats.source import Source


def with_values(source: Source) -> Source:
    """Raise EmptyFile if a file is only the heading of a matrix, as CIS-BP's are for those that it may not share."""
    lines = [] if binary_kind(source.magic) else source.head.strip().split("\n")
    if len(lines) == 1 and len(lines[0]) < 100 and is_heading(split_row(lines[0])):
        raise EmptyFile(f"{source.label}: the matrix has no values")
    return source


def read_download(label: str, archive: Source | None, format: str | None, notes: list[str]) -> list[Motif]:
    """The motifs in an archive, or else in the folder `label`, in the order of their files' names. It adds to `notes`.

    Tables of thresholds or scores can look like matrices. So a file that cannot be read is an error only if its
    format is certain, or if files like it, in the same folder and with the same extension, hold motifs.
    """
    sources, empty = _opened(label, archive)
    siblings = Siblings(list(sources.values()))
    read: dict[str, list[Motif]] = {}
    faults: dict[str, UsageError] = {}
    information, foreign, fasta = [], [], []
    for name, source in sources.items():
        guess = None
        try:
            if cisbp.is_information(source):
                information.append(source)
            elif members.is_archive(source) and not archive:
                read[name] = read_download(source.label, source, format, notes)
            elif (binary_kind(source.magic) and not source.is_workbook) or not (format or (guess := recognise(source))):
                foreign.append(name)
            else:
                read[name] = read_motifs(source, format, siblings)
                notes += source.notes
                fasta += [name] * (guess == "sites")
        except EmptyFile:
            empty.append(source.stem)
        except UsageError as fault:
            if guess not in ("matrix", "iupac", "sites"):
                raise
            faults[name] = fault
    for name in faults:
        if not read or likeness(name) in map(likeness, read):
            raise faults[name]
    foreign += [*faults, *(fasta if len(fasta) < len(read) else ())]  # Beside matrices, FASTA is a finder's input.
    if not (motifs := [motif for name in sorted(read.keys() - foreign) for motif in read[name]]):
        raise UsageError(f"{label}: none of the files in it holds motifs.")
    if not archive and Path(label).resolve().name.startswith("pwms"):  # CIS-BP keeps the names beside that folder.
        information += map(Source, sorted(Path(label).resolve().parent.glob("*_Information*.txt")))
    notes += empty_files_note(empty)
    if foreign := [name for name in foreign if not name.lower().endswith(".png")]:
        notes.append(f"{label}: left out {plural(len(foreign), 'file')} without motifs: {some(foreign)}.")
    return named(motifs, cisbp.read_information(information))


def _opened(label: str, archive: Source | None) -> tuple[dict[str, Source], list[str]]:
    """The files by name, and apart from them the stems of those that have no values."""
    sources, empty = {}, []
    for name, content in sorted((members.of_archive(archive) if archive else members.of_folder(Path(label))).items()):
        try:
            sources[name] = with_values(Source(f"{label.rstrip('/')}/{name}", content))
        except EmptyFile:
            empty.append(PurePosixPath(name).stem)
    return sources, empty


def named(motifs: list[Motif], names: dict[str, cisbp.MatrixNames]) -> list[Motif]:
    return [names[motif.accession].applied(motif) if motif.accession in names else motif for motif in motifs]


def empty_files_note(names: list[str]) -> list[str]:
    return [f"Left out {plural(len(names), 'file')} with no values: {some(names)}."] if names else []
