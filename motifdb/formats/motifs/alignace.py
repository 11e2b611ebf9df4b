"""AlignACE's output: for each motif a `Motif N` line, its sites, a line of stars and its MAP score."""

import math
from collections.abc import Iterator
from dataclasses import replace

from motifdb.dna.alphabet import is_pattern
from motifdb.dna.motif import Motif
from motifdb.errors import some
from motifdb.formats.motifs.matrix import located, number
from motifdb.formats.source import Source


def read(source: Source) -> Iterator[Motif]:
    name = ""
    sites: list[str] = []
    for line, text in source.lines():
        with located(source, line):
            match text.split():
                case ["Motif", index] if not name:
                    name, sites = f"Motif {index}", []
                case ["MAP", "Score:", word]:
                    if not math.isfinite(score := number(word)):
                        raise ValueError(f"expected a MAP score, found {score}")
                    yield replace(Motif.from_sites(sites, name), accession=name, score=score)
                    name, sites = "", []
                case [site, *_] if name and not site.startswith("*"):
                    if not is_pattern(site):
                        raise ValueError(f"expected a site, found {some([repr(site)])}")
                    sites.append(site)
    if name:
        raise source.error(f"{name[:60]} has no MAP score; is the file cut short?")
