"""Motif files: one module a format, its reader beside its writer."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial

from motifdb.dna.motif import Motif
from motifdb.errors import UsageError, plural
from motifdb.formats.motifs import (
    alignace,
    aligned_sites,
    bare,
    cisbp,
    homer,
    iupac,
    jaspar,
    meme,
    meme_xml,
    scpd,
    transfac,
    uniprobe,
    xms,
)
from motifdb.formats.motifs.blocks import Layout
from motifdb.formats.motifs.recognise import recognise
from motifdb.formats.motifs.siblings import Siblings
from motifdb.formats.source import Source

_read_rows = partial(bare.read, layout=Layout.POSITIONS_AS_ROWS)

READERS: Mapping[str, Callable[[Source], Iterable[Motif]]] = {
    **dict.fromkeys(("meme", "streme", "dreme"), meme.read),
    **dict.fromkeys(("meme-xml", "streme-xml", "dreme-xml"), meme_xml.read),
    "jaspar": jaspar.read,
    **dict.fromkeys(("transfac", "rsat"), transfac.read),
    "scpd": scpd.read,
    "homer": homer.read,
    "cisbp": cisbp.read,
    "uniprobe": uniprobe.read,
    "alignace": alignace.read,
    "xms": xms.read,
    "matrix": bare.read,
    **dict.fromkeys(("hocomoco", "cluster-buster", "positions-as-rows"), _read_rows),
    "positions-as-columns": partial(bare.read, layout=Layout.POSITIONS_AS_COLUMNS),
    "sites": aligned_sites.read,
    "iupac": iupac.read,
}
WRITERS: Mapping[str, Callable[[Iterable[Motif]], Iterator[str]]] = {
    "meme": meme.write,
    "jaspar": jaspar.write,
    "transfac": transfac.write,
    "homer": homer.write,
}


def read_motifs(source: Source, format: str | None = None, siblings: Siblings | None = None) -> list[Motif]:
    """All the motifs of a file, whose format is recognised by content unless it is given."""
    format = format or recognise(source)
    if format is None:
        raise source.unexpected("motifs (MEME, JASPAR, TRANSFAC, HOMER, a matrix, aligned sites or IUPAC patterns)")
    reader = READERS[_known(format, READERS)]
    motifs = list(bare.read(source, siblings=siblings) if reader is bare.read else reader(source))
    if not motifs:
        raise source.error(f"the file holds no motifs in the format {format}")
    assumptions = Counter(motif.details["log_odds"] for motif in motifs if "log_odds" in motif.details)
    for assumed, count in assumptions.items():
        source.note(f"read {plural(count, 'motif')} as log-odds, assuming {assumed}")
    return motifs


def write_motifs(motifs: Iterable[Motif], format: str) -> Iterator[str]:
    """The text of a motif file, in pieces."""
    return WRITERS[_known(format, WRITERS)](motifs)


def _known(format: str, choices: Mapping[str, object]) -> str:
    if format.lower() not in choices:
        raise UsageError(f"unknown motif format {format!r}; choose from {', '.join(choices)}")
    return format.lower()
