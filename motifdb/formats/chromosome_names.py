"""Matching the names that different sources give to one chromosome."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import cache, partial
from types import MappingProxyType

from motifdb.formats.source import Source
from motifdb.formats.tables.delimited import read_rows

MITOCHONDRION, PLASTID = "MT", "Pt"

Labels = Mapping[str, Sequence[str]]
"""For each sequence, all its names."""

_UNITS = ["", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix"]
_NUMERALS = {"x" * (number // 10) + _UNITS[number % 10]: str(number) for number in range(1, 40)}
_MITOCHONDRIAL = {"m", "mt", "mito", "mtdna", "mitochondria", "mitochondrion", "mitochondrion_genome"}
_PLASTID = {"c", "pt", "pltd", "cp", "chloroplast", "plastid"}
_SPARE = re.compile(r"(chr)?Y$|N[CTW]_(000024|000087)|N[TW]_|CHR_|H[GS]\w+_|\w+_(alt|fix|hap\d*|random)$|chrUn")

# RefSeq and GenBank accessions run in chromosome order, except that GenBank has yeast's eighth first.
_YEAST = {
    **{f"nc_{1132 + number:06}": str(number) for number in range(1, 17)},
    **{f"bk{6934 + index:06}": str(number) for index, number in enumerate([8, *range(1, 8), *range(9, 17)])},
    **dict.fromkeys(["nc_001224", "aj011856", "kp263414"], "m"),
}
_HUMAN = {
    **{
        accession: str(name)
        for index, name in enumerate([*range(1, 23), "x", "y"])
        for accession in (f"nc_{1 + index:06}", f"cm{663 + index:06}")
    },
    **dict.fromkeys(["nc_012920", "j01415"], "m"),
}

_PREFIX = re.compile(r"^(chromosome|chrom|chr)[ _.]?(?=.)")
_TAGGED = re.compile(r"(?:^|\|)(?:ref|gb|emb|dbj|tpg|ena)\|([^|]+)")
_ACCESSION = re.compile(r"([a-z]{1,6}_?[a-z]{0,6}\d{5,})(?:\.(\d+))?")
_DESCRIBED = re.compile(
    r"\b[Cc]hromosome(?:[ =]|: )(\d{1,2}[A-Z]?|[IVX]+|[A-Z])"
    r"(?: (?:complete |genomic |partial )?sequence)?(?=[,.;\]]\W|[,.;\]]?$)"
)
_ORGANELLE = re.compile(r"\bmitochondrion\b|\bmitochondrial (genome|DNA, complete)", re.IGNORECASE)
_FRAGMENT = re.compile(r"scaffold|contig|unlocalized|unplaced|patch|partial|clone|region|upstream|\bgenes?\b|RNA\b")
_CHROMOSOME_ACCESSION = re.compile(r"(nc_|(nz_)?(cp|cm))\d+")
_AUTHORITIES = {"ucsc", "assembly", "ensembl", "genbank", "refseq", "ncbi", "custom"}


def match_chromosomes(names: Collection[str], genome: Labels, aliases: Labels = MappingProxyType({})) -> dict[str, str]:
    """The stored sequence that each name stands for, where that is certain.

    `genome` maps each stored name to its own aliases, and `aliases` gives other names for a name on either side.
    """
    matches = {name: name for name in names if name in genome}
    if all(name in matches for name in names):
        return matches
    given = {name: _with_aliases([name], aliases) for name in names}
    stored = {name: _with_aliases([name, *own], aliases) for name, own in genome.items()}
    known_as = _index(stored, str)
    candidates = {
        name: {label for label in labels if label in genome} or known_as.get(name, set())
        for name, labels in given.items()
        if name not in matches
    }
    for spelling in _spellings(given, stored):
        unmatched = [name for name, found in candidates.items() if not found]
        if not unmatched:
            break
        index = _index(stored, spelling)
        for name in unmatched:
            candidates[name] = found = _look_up(index, map(spelling, given[name]))
            if len(found) == 1 and _versions_differ(given[name], stored[min(found)]):
                del candidates[name]
    return matches | {name: min(found) for name, found in candidates.items() if len(found) == 1}


def read_aliases(source: Source) -> dict[str, tuple[str, ...]]:
    """Each name's other names, from a table whose rows list the names of one sequence, such as UCSC's chromAlias."""
    others: dict[str, dict[str, None]] = defaultdict(dict)
    for line, fields in read_rows(source):
        names = [name for name in fields if name not in ("", "na", "NA") and set(name.split(",")) - _AUTHORITIES]
        if len(names) > 100:
            raise source.error("expected the few names of one sequence, but found over 100", line)
        for name in names:
            others[name].update(dict.fromkeys(other for other in names if other != name))
    if not any(others.values()):
        raise source.unexpected("two or more names of one sequence on each line")
    return {name: tuple(names) for name, names in others.items() if names}


def described_aliases(name: str, description: str) -> tuple[str, ...]:
    """The chromosome that a description such as `S288C chromosome IV, complete sequence` names as a whole."""
    if not re.search("hromosome|itochondri|plast", description) or is_fragment(name, description):
        return ()
    if _ORGANELLE.search(description):
        return (MITOCHONDRION,)
    if re.search(r"\b(chloroplast|plastid), complete genome", description):
        return (PLASTID,)
    return (named[1],) if (named := _DESCRIBED.search(description)) else ()


@cache
def is_spare_sequence(name: str) -> bool:
    """Whether a gene here may be a second copy of one on a main chromosome: on Y, a patch or another haplotype."""
    return bool(_SPARE.match(name))


def is_organelle(name: str) -> bool:
    return plain_name(name) == MITOCHONDRION or _simplified(name) in _PLASTID


def plain_name(name: str) -> str | None:
    """A main chromosome's name without its prefix, such as `4`, `IV`, `2L` or `MT`. None for any other sequence."""
    simple = _unversioned(name)
    if simple in _YEAST:
        simple = next((numeral for numeral, number in _NUMERALS.items() if number == _YEAST[simple]), "m")
    if (simple := _HUMAN.get(simple, simple)) in _MITOCHONDRIAL:
        return MITOCHONDRION
    return simple.upper() if re.fullmatch(r"\d\d?[a-z]?|[ivx]+|[wyz]", simple) else None


def is_fragment(name: str, description: str) -> bool:
    """Whether a sequence is described as a piece of a chromosome, which must not take the chromosome's name.

    NCBI also calls a whole chromosome with gaps a `partial sequence`. Its kind of accession shows that it is whole.
    """
    if _CHROMOSOME_ACCESSION.fullmatch(_unversioned(name)):
        description = description.replace("partial sequence", "")
    return bool(_FRAGMENT.search(description))


def _with_aliases(names: list[str], aliases: Labels) -> list[str]:
    return names + [alias for name in names for alias in aliases.get(name, ())]


def _index(stored: Labels, spelling: Callable[[str], str]) -> dict[str, set[str]]:
    """The sequences under each spelling. A sequence's own name goes before another's alias."""
    by_name, by_alias = defaultdict(set), defaultdict(set)
    for name, labels in stored.items():
        by_name[spelling(name)].add(name)
        for label in labels[1:]:
            by_alias[spelling(label)].add(name)
    return {**by_alias, **by_name}


def _look_up(index: dict[str, set[str]], keys: Iterable[str]) -> set[str]:
    """The sequences under the first key that has any."""
    return next((index[key] for key in keys if key in index), set())


def _simplified(label: str) -> str:
    """Lower case, without `chr`, leading zeros or the bars of `ref|NC_001133|`. Seurat writes `-` for `_`."""
    label = label.casefold().replace("-", "_")
    if "|" in label and (tagged := _TAGGED.search(label)):
        return tagged[1]
    label = _PREFIX.sub("", label)
    return label.lstrip("0") or "0" if label.isdecimal() else label


def _unversioned(label: str) -> str:
    label = _simplified(label)
    return accession[1] if (accession := _ACCESSION.fullmatch(label)) else label


def _versions_differ(first: Sequence[str], second: Sequence[str]) -> bool:
    """Whether the two carry one accession at different versions, which makes them different sequences."""
    if not any("." in label for label in first):
        return False
    ours, theirs = (
        {(found[1], found[2]) for label in labels if (found := _ACCESSION.fullmatch(_simplified(label))) and found[2]}
        for labels in (first, second)
    )
    return not ours & theirs and bool(dict(ours).keys() & dict(theirs).keys())


def _spellings(given: Labels, stored: Labels) -> Iterator[Callable[[str], str]]:
    """Ever looser spellings. The last is by chromosome number, unless the sides are evidently different organisms."""
    yield _simplified
    yield _unversioned
    sides = [{_unversioned(label) for labels in side.values() for label in labels} for side in (given, stored)]
    is_lettered = any({"k", "l"} <= side for side in sides)  # Then I is not 1, and M is no organelle.
    is_roman, has_sex_chromosomes = any(map(_is_roman, sides)), any(map(_has_sex_chromosomes, sides))
    if not is_lettered and not (is_roman and has_sex_chromosomes):
        has_sixteen = {str(number) for number in range(1, 17)} <= sides[1]
        x_is_tenth = is_roman or (has_sixteen and not has_sex_chromosomes)
        yield partial(_numbered, x_is_tenth=x_is_tenth, c_is_plastid=not any("b" in side for side in sides))


def _is_roman(names: set[str]) -> bool:
    return any(name in _YEAST or (name in _NUMERALS and name != "x") for name in names)


def _has_sex_chromosomes(names: set[str]) -> bool:
    """Whether these names cannot be yeast's, and an X among them cannot be the tenth."""
    telling = {"y", *_HUMAN, *map(str, range(18, 40))}
    return not _is_roman(names) and (bool(names & telling) or {"10", "x"} <= names)


def _numbered(label: str, x_is_tenth: bool, c_is_plastid: bool) -> str:
    name = _unversioned(label)
    if name in _MITOCHONDRIAL:
        return "m"
    if name in _PLASTID and (c_is_plastid or name != "c"):
        return "pt"
    if name == "x" and not x_is_tenth:
        return name
    return _YEAST.get(name) or _HUMAN.get(name) or _NUMERALS.get(name, name)
