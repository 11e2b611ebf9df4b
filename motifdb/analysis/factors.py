"""The factors that a motif's name stands for."""

import re

_DECORATION = re.compile(
    r"""
    ^\d+-[A-Z]+,BestGuess: |                                # HOMER: 1-CCAATCAG,BestGuess:NFY(CCAAT)/Promoter
    (?<=.)\([^()]*\)(/.*)?$ | /.*/.*                        # HOMER: Gata1(Zf)/K562-GATA1-ChIP-Seq(GSE18829)/Homer
    | _(HUMAN|MOUSE)\b.* | \.H\d\d[A-Z]+\..*                # HOCOMOCO: GATA1_HUMAN.H11MO.0.A, GATA1.H12CORE.0.P.B
    | ^[VFIPNB]\$ | _(Q\d(_\d\d)?|0\d|[BC])$                # TRANSFAC: V$GATA1_01
    | _(DBD|full|primary|secondary)(_\d+)?$                 # Jolma et al. and UniPROBE: GATA3_DBD, Gata3_primary
    | ^MA\d{4}\.\d+[._\ ]                                   # JASPAR's accession first: MA0035.4.GATA1
    """,
    re.VERBOSE,
)
_FLY_GENE = re.compile(r"[A-Za-z]{1,2}\([^()]+\)[^/]*")
"""Brackets belong to such names as Su(H) and E(spl)m8-HLH."""

_PARALOGUE = re.compile(r"(?<=.[A-Z])-?\d{1,3}(-\d|[A-Z]{1,2}\d?)?$|(?<=[A-Z]{3})L\d?$")
_NUMBERED_SERIES = re.compile(r"(ZNF|ZFP|ZBTB|ZK?SCAN|ZBED|PRDM|TIGD|MSANTD|TCF|NR|CG|Y[A-P][LR]|MOTIF|CLUSTER)-?\d")


def factors_of(motif_name: str) -> list[str]:
    """`FOS::JUN` gives FOS and JUN. What a collection adds to a factor's name is left off."""
    name = motif_name if _FLY_GENE.fullmatch(motif_name) else _DECORATION.sub("", motif_name)
    parts = (part.strip() for part in re.split(r":+|\+(?=\w)", name))
    return list(dict.fromkeys(filter(None, parts))) or [motif_name]


def stem(factor: str) -> str:
    """What is left of a name without the number and letter in which paralogues differ: `FOX` of `Foxa2` and `FOXO1`.

    The numbers of such series as ZNF mean no kinship.
    """
    if _NUMBERED_SERIES.match(name := factor.upper()):
        return name
    root = _PARALOGUE.sub("", name)
    return root[:-1] if len(root) > 3 and root.isalpha() else root
