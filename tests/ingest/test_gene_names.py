import re

import pytest

from motifdb.ingest.genome.gene_names import GeneIndex, candidates_pattern

GENES = [
    ("YDR011W", "SNQ2", ["shared", "PDR5"]),
    ("YOR153W", "PDR5", ["LEM1", "shared", "YDR011W"]),
    ("YKL134C", "OCT1", []),
    ("ENSG00000168385.18", "SEPTIN2", []),
    ("g1", "MARCH1", []),
    ("g2", "MARC1", []),
    ("FBgn1", "Dl", []),
    ("FBgn2", "dl", []),
    ("B0019.1", None, []),
    ("g3", "Stra\N{LATIN SMALL LETTER SHARP S}e", ["a(b"]),
]
INDEX = GeneIndex(GENES)


@pytest.mark.parametrize(
    ("name", "genes"),
    [
        ("ydr011w", ["YDR011W"]),
        ("Pdr5", ["YOR153W"]),
        ("lem1", ["YOR153W"]),
        ("SHARED", ["YDR011W", "YOR153W"]),
        ("ENSG00000168385", ["ENSG00000168385.18"]),
        ("ENSG00000168385.3", ["ENSG00000168385.18"]),
        *((name, ["YDR011W"]) for name in ("MSTRG.7|SNQ2", "YDR011W|SNQ2", "YDR011W|new", "YDR011W|shared")),
        ("ENSG00000168385.3_SEPT2", ["ENSG00000168385.18"]),
        ("SNQ2|OCT1", []),
        ("B0019", []),
        ("dl", ["FBgn2"]),
        ("DL", ["FBgn1", "FBgn2"]),
        *((date, ["YKL134C"]) for date in ("1-Oct", "01-Oct-24", "Oct-01", "1. Okt", "2024-10-01", "10/1/2024")),
        ("2-Sep", ["ENSG00000168385.18"]),
        ("1-Mar", ["g1", "g2"]),
        *((name, ["g3"]) for name in ("STRASSE", "A(b")),
        ("2-Oct", []),
        ("2024-13-01", []),
        ("", []),
    ],
)
def test_find(name, genes):
    assert INDEX.find(name) == genes
    assert (name in INDEX) == bool(genes)
    candidates = [gene for gene in GENES if re.search(candidates_pattern(name), str(gene).lower())]
    assert GeneIndex(candidates).find(name) == genes


def test_resolve_keeps_order_drops_repeats_and_explains_the_rest():
    resolved = INDEX.resolve(["PDR5", "snq2", "YOR153W", "SNQ3", "shared", "zzz", "zzz", "XEM1"])
    assert resolved.genes == ["YOR153W", "YDR011W"]
    assert resolved.problems == [
        "SNQ3 (unknown; did you mean SNQ2?)",
        "shared (ambiguous: YDR011W, YOR153W)",
        "zzz (unknown)",
        "XEM1 (unknown; did you mean LEM1?)",
    ]


def test_only_the_first_of_thousands_of_unknown_names_get_suggestions():
    index = GeneIndex((f"GENE{number}", None, []) for number in range(5000))
    problems = index.resolve(f"GENE{number}x" for number in range(5000)).problems
    assert len(problems) == 5000
    assert problems[12].startswith("GENE12x (unknown; did you mean GENE12 ")
    assert problems[-1] == "GENE4999x (unknown)"
