"""What kind of protein a motif belongs to, in the words that biologists use: ETS, AP-1, E-box."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from motifdb.analysis.factors import factors_of
from motifdb.dna.alphabet import BASES, reverse_complement
from motifdb.dna.motif import Motif
from motifdb.formats.motifs.jaspar_release import entries, groups_by_name

_VOCABULARY = [
    # The name; what the text `FACTOR;family;class;group` must hold; and the site, for a name that is a site's.
    ("", r";fungi$", ""),  # Yeast's factors are known by their own names.
    ("SP/KLF", r"^(SP\d|KLF\d+);|Three-zinc finger.*;insects$", ""),
    ("CTCF", r"^(CTCFL?|BORIS);", ""),
    ("YY1", r"^(YY[12]|ZFP42);", ""),
    ("HNF1", r"^HNF1[AB]?;", ""),
    (r"\1", r";(DOF|LBD|IDD|SBP|ALOG|HD-ZIP|MYB-related);", ""),
    ("G-box", r"(bHLH|bZIP).*;plants$", "CACGTG"),
    ("bZIP", r"bZIP.*;plants$", ""),
    ("bHLH", r"bHLH.*;plants$", ""),
    ("C/EBP", r"C/?EBP", ""),
    ("MAF/NFE2", r"\bMaf-|^(NFE2|BACH)", "TGCTGA"),
    ("AP-1", r"bZIP", "TGA[CG]TCA"),
    ("CREB/ATF", r"bZIP", "TGACG|ACGTGG"),
    ("HIF", r"^(HIF-?\d[AB]|EPAS1);", ""),
    ("E-box", r"bHLH", "CA..TG|CACG[CA]G"),
    ("ETS", r"\bETS\b", ""),
    ("IRF", r"Interferon|;IRF;", ""),
    ("MYB", r"^[ABC]?-?MYB|;MYB;", ""),
    ("GATA", r"\bGATA\b", ""),
    ("E2F", r"\bE2F\b", ""),
    ("RFX", r"\bRFX\b", ""),
    ("FOX", r";FOX;|Forkhead", ""),
    ("NF-kB", r"NF-kappaB|^(NFKB|REL[AB]?;|DL;)", ""),
    ("NFAT", r"\bNFAT", ""),
    ("EBF", r"\bEBF|Early B-Cell", ""),
    ("RUNX", r"\bRunt\b", ""),
    ("STAT", r"\bSTAT\b", "TC.{2,4}GAA"),
    ("IRF", r"\bSTAT\b", "GAAA..GAAA"),
    ("TEAD", r"\bTEAD?\b", ""),
    ("AP-2", r"\bAP-2\b", ""),
    ("NF-Y", r"CCAAT-binding", ""),
    ("NFI", r"Nuclear factor 1", ""),
    ("p53", r"\bp53\b", ""),
    ("TCF/LEF", r"\bTCF-7", ""),
    ("SOX", r"\bSOX\b", ""),
    ("T-box", r"\bT-box\b", ""),
    ("MEF2", r"Regulators of differentiation", ""),
    ("MADS", r"\bMADS\b.*;(plants)?$", ""),
    ("Homeobox", r"Paired plus homeo", "TAAT"),
    ("PAX", r"Paired (box|domain)", ""),
    ("POU", r"\bPOU\b", "ATGC"),
    ("ZF-HD", r"PLINC", ""),
    ("Homeobox", r"\bHomeo", "TAAT[TCG]|T[CT][AG]TAAA|CAATAAA"),
    ("ARR-B", r"GARP_ARR", ""),
    ("G2-like", r"GARP_G2", ""),
    ("GRHL", r"Grainyhead", ""),
    ("HNF4", r"^HNF4", ""),
    ("ER", r"^ESR\d;", ""),
    ("GR/AR", r"^(AR|PGR|NR3C\d);", ""),
    ("PPAR/RXR", r"Nuclear receptor|;NR\b", "G[GT]TCA.AG[GT]TCA"),
    ("NR", r"Nuclear receptor|;NR\b", ""),
    ("DMRT", r"\bDMRT", ""),
    # Within these classes each protein has a site of its own, so the class says nothing about the site.
    ("", r"zinc|\bZf\b|C2H2|bHLH|bZIP|Homeo|\bHTH\b|helix|SANT|unknown|uncharacteri[sz]ed", ""),
]
"""The first line that fits gives the name. If none does, the annotation's own word serves, as WRKY and SMAD do,
provided that it is said of several factors."""

_LINES = [(name, re.compile(text, re.IGNORECASE), re.compile(site)) for name, text, site in _VOCABULARY]
_ACCESSION = re.compile(r"(MA\d{4})(\.\d+|$)")
_HOMER_CLASS = re.compile(r"[^/]+\(([A-Za-z][^()]*)\)/")
_PADDING = re.compile(r"(-related|-family| domain)?( factors?| family)?$")

LONGEST = 20
"""An annotation of more letters than this describes a family, and does not name it."""


class Binder(NamedTuple):
    """The factors that bind a motif, and the name of their kind, such as `ETS` or `ETS::FOX`, which may be empty."""

    factors: list[str]
    kind: str


def binders(motifs: Sequence[Motif]) -> list[Binder]:
    """A factor's kind comes from what JASPAR says of its matrix or its name, or else from the motif's own class."""
    by_accession = {entry.base_id: entry for entry in entries()}
    by_name = {(entry.name.upper(), entry.group): entry for entry in entries()}
    usual_group = _usual_group(motifs)

    def parts(motif: Motif) -> Iterator[tuple[str, str]]:
        accession = _ACCESSION.match(motif.accession or motif.name)
        entry = by_accession.get(accession[1]) if accession else None
        factors = factors_of(entry.name if entry and _ACCESSION.fullmatch(motif.name) else motif.name)
        group, site = entry.group if entry else usual_group, best_word(motif)
        for factor in factors:
            known = entry if entry and len(factors) == 1 else by_name.get((factor.upper(), group))
            said = (known.family, known.tf_class, group) if known else (_own_class(motif), "", "")
            kind = _kind(factor, *said, sites=f"{site} {reverse_complement(site)}")
            kind = "E-box" if kind == "G-box" and usual_group != "plants" else kind  # Only botanists say G-box.
            yield factor.upper() if (known or entry) and group == "vertebrates" else factor, kind

    found = [dict(parts(motif)) for motif in motifs]
    holders = Counter(kind for _, kind in {part for kinds in found for part in kinds.items()})
    telling = {name for name, *_ in _VOCABULARY} | {kind for kind, count in holders.items() if count > 1}
    return [Binder([*kinds], "::".join(sorted({*kinds.values()} & telling - {""}))) for kinds in found]


def _usual_group(motifs: Sequence[Motif]) -> str:
    """The organisms that most of the names belong to. ABF1 is another protein in plants than in yeast."""
    names = (factor.upper() for motif in motifs for factor in factors_of(motif.name))
    votes = Counter(group for name in names for group in groups_by_name().get(name, ()))
    return max(sorted(votes), key=lambda group: (votes[group], group == "vertebrates"), default="")


def best_word(motif: Motif) -> str:
    return "".join(BASES[base] for base in motif.counts.argmax(axis=1).tolist())


def _own_class(motif: Motif) -> str:
    return motif.tf_class or (found[1] if (found := _HOMER_CLASS.match(motif.name)) else "")


def _kind(factor: str, family: str, tf_class: str, group: str, sites: str) -> str:
    text = f"{factor};{family};{tf_class};{group}"
    for name, said, site in _LINES:
        if site.search(sites) and (found := said.search(text)):
            return found.expand(name)
    word = _PADDING.sub("", family or tf_class)
    return word if len(word) <= LONGEST else ""
