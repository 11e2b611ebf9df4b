import pytest

from motifdb.errors import UsageError
from motifdb.formats.chromosome_names import described_aliases, match_chromosomes, read_aliases

ROMAN = ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII", "XIII", "XIV", "XV", "XVI"]
YEAST = {
    "ucsc": [f"chr{numeral}" for numeral in [*ROMAN, "M"]],
    "ensembl": [*ROMAN, "Mito"],
    "numbers": [*map(str, range(1, 17)), "MT"],
    "padded": [*(f"Chr{number:02}" for number in range(1, 17)), "chrmt"],
    "refseq": [*(f"NC_00{number}.9" for number in range(1133, 1149)), "NC_001224.1"],
    "tagged": [f"ref|NC_00{number}|" for number in [*range(1133, 1149), 1224]],
    "genbank": [*(f"BK00{number}.2" for number in [*range(6935, 6942), 6934, *range(6942, 6950)]), "AJ011856.1"],
}
HUMAN = {
    "ucsc": [f"chr{name}" for name in [*range(1, 23), "X", "Y", "M"]],
    "ensembl": [*map(str, range(1, 23)), "X", "Y", "MT"],
    "refseq": [*(f"NC_0000{number:02}.11" for number in range(1, 25)), "NC_012920.1"],
    "genbank": [*(f"CM000{number}.2" for number in range(663, 687)), "J01415.2"],
}


def match(names, stored, aliases=None):
    return match_chromosomes(names, dict.fromkeys(stored, ()), aliases or {})


@pytest.mark.parametrize("styles", [YEAST, HUMAN], ids=["yeast", "human"])
def test_every_style_matches_every_other_whole_or_one_name_at_a_time(styles):
    for names in styles.values():
        for stored in styles.values():
            expected = dict(zip(names, stored, strict=True))
            assert match(names, stored) == expected
            assert {name: match([name], stored).get(name) for name in names} == expected


@pytest.mark.parametrize(
    ("names", "stored"),
    [
        (["chrX"], [f"chr{number}" for number in range(1, 23)]),
        (["chrX"], ["chr10"]),
        (["10"], ["chr1", "chrX", "chrY"]),
        (["chrI", "chrII"], HUMAN["ucsc"]),
        (["NC_001133.9"], HUMAN["ucsc"]),
        (["NC_000001.11"], YEAST["ucsc"]),
        (["chr1", "chr10", "chr22"], YEAST["ucsc"]),
        (["2-micron", "17"], YEAST["ucsc"]),
        (["NC_000001.10"], HUMAN["refseq"]),
        (["1", "MT"], [f"Chr{letter}" for letter in "ABCDEFGHIJKLM"]),
        (["CONTIG"], ["contig", "Contig"]),
        (["scaffold.1"], ["scaffold.2", "scaffold"]),
    ],
)
def test_what_is_uncertain_stays_unmatched(names, stored):
    assert match(names, stored) == {}


def test_the_worm_has_an_x():
    assert match(["1", "X"], ["chrI", "chrV", "chrX"]) == {"1": "chrI", "X": "chrX"}


def test_accessions_match_without_their_version():
    assert match(["NC_000913"], ["NC_000913.3"]) == {"NC_000913": "NC_000913.3"}
    assert match(["U00096.3"], ["U00096"]) == {"U00096.3": "U00096"}


def test_seurats_dashes_match_underscores():
    stored = ["scaffold_1", "NW_012345.1", "chr1_KI270706v1_random", "a-b_c", "a_b-c"]
    names = ["scaffold-1", "NW-012345.1", "chr1-KI270706v1-random", "a-b_c", "a-b-c", "NW-012345.2"]
    assert match(names, stored) == dict(zip(names[:4], stored[:4], strict=True))


def test_aliases_on_either_side():
    assert match_chromosomes(["chr4"], {"CP1": ["IV"], "CP2": ["V"]}) == {"chr4": "CP1"}
    assert match_chromosomes(["chr4"], {"a": ["4"], "b": ["4"]}) == {}
    assert match_chromosomes(["chr4"], {"4": [], "piece": ["4"]}) == {"chr4": "4"}
    assert match(["CP1"], ["chrIV"], {"CP1": ["4"]}) == {"CP1": "chrIV"}
    assert match(["main"], ["CP1"], {"CP1": ["main"]}) == {"main": "CP1"}
    assert match(["U00096.2"], ["U00096.3"], {"U00096.2": ["U00096.3"]}) == {"U00096.2": "U00096.3"}


def test_many_scaffolds():
    numbers = range(20_000)
    matches = match([f"Scaffold_{number}" for number in numbers], [f"scaffold_{number}" for number in numbers])
    assert matches == {f"Scaffold_{number}": f"scaffold_{number}" for number in numbers}


@pytest.mark.parametrize(
    "text",
    [
        "# ucsc\tassembly\tgenbank\nchrA\t\tCP1\nchrB\tplasmid\tCP2\n",
        "CP1\tchrA\tgenbank\nCP2\tchrB\tensembl,genbank\nplasmid\tchrB\tassembly\n",
        "chrA CP1\nchrB CP2 plasmid\n",
        "chrA,CP1,na\nchrB,CP2,plasmid\n",
    ],
)
def test_alias_files(source_of, text):
    aliases = read_aliases(source_of(text))
    assert aliases.keys() == {"chrA", "chrB", "CP1", "CP2", "plasmid"}
    assert match(["chrA", "plasmid"], ["CP1", "CP2"], aliases) == {"chrA": "CP1", "plasmid": "CP2"}


def test_an_alias_file_needs_two_columns(source_of):
    with pytest.raises(UsageError, match="two or more names"):
        read_aliases(source_of("chrA\nchrB\n"))


@pytest.mark.parametrize(
    ("description", "aliases"),
    [
        ("Saccharomyces cerevisiae S288C chromosome IV, complete sequence", ("IV",)),
        ("TPA: Saccharomyces cerevisiae S288c chromosome IV.", ("IV",)),
        ("[org=Saccharomyces cerevisiae] [chromosome=XVI]", ("XVI",)),
        ("Arabidopsis thaliana chromosome 1 sequence", ("1",)),
        ("Arabidopsis thaliana chromosome 1 BAC F1N21 genomic sequence", ()),
        ("Drosophila melanogaster chromosome 2L", ("2L",)),
        ("Saccharomyces cerevisiae S288c mitochondrion, complete genome", ("MT",)),
        ("Homo sapiens chromosome 1 unlocalized genomic scaffold, GRCh38", ()),
        ("Homo sapiens chromosome 7, clone RP11-1", ()),
        ("Escherichia coli chromosome, complete genome", ()),
        ("dna:chromosome chromosome:R64-1-1:I:1:230218:1 REF", ()),
    ],
)
def test_described_aliases(description, aliases):
    assert described_aliases("AC002.1", description) == aliases


def test_a_partial_sequence_is_a_chromosome_only_under_a_chromosomes_accession():
    description = "Arabidopsis thaliana chromosome 2, partial sequence"
    assert described_aliases("NC_003071.7", description) == described_aliases("CP002685.1", description) == ("2",)
    assert described_aliases("AC006837.16", description) == ()
