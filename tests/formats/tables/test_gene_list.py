import pytest

from motifdb.errors import UsageError
from motifdb.formats.readers import read_annotation
from motifdb.formats.regions.table import recognise
from motifdb.formats.source import Source
from motifdb.formats.tables.gene_list import read_gene_table
from motifdb.ingest.genome.gene_names import GeneIndex
from tests.mutation import read_mutants

SYMBOLS = ["GAL1", "GAL2", "GAL4", "GAL7", "ARG5,6", "OCT1", "IMP2'", "MF(ALPHA)1", "GAL11"]
INDEX = GeneIndex((f"Y{number}W", symbol, []) for number, symbol in enumerate(SYMBOLS))
FORMS = [
    "GAL1\ngal2\nNEW9\nGAL7\n",
    "GAL1, gal2, NEW9, GAL7",
    "GAL1 gal2\tNEW9;GAL7",
    "GAL1\tgal2\tNEW9\tGAL7",
    "GAL1, gal2,\nNEW9, GAL7\n",
    "GAL1 gal2 NEW9\nGAL7\n",
    "['GAL1', 'gal2', 'NEW9', 'GAL7']",
    "# about GAL4\n; source\nGAL1 # like GAL4\n\n gal2\xa0\nNEW9\nGAL7\n",
    "Gene\nGAL1\ngal2\nNEW9\nGAL7\n",
    "Targets of GAL4\nGAL1\ngal2\nNEW9\nGAL7\n",
    "genes\nGAL1, gal2, NEW9, GAL7\n",
    "My gene list\nGAL1 gal2\nNEW9 GAL7\n",
    "1. GAL1\n2. gal2\n3. NEW9\n4. GAL7\n",
    '"","x"\n"1","GAL1"\n"2","gal2"\n"3","NEW9"\n"4","GAL7"\n',
    "GAL1\tY0W\ngal2\tY1W\tGAL4\nNEW9\nGAL7 Y3W 12\n",
    "GAL1 galactokinase, induced by GAL4\ngal2 permease\nNEW9 unknown\nGAL7 transferase\n",
    'gene,log2fc,note\nGAL1,2.5,"kinase, needs\nGAL4"\ngal2,1,\n,,\nNEW9,3,\nGAL7,0.5,GAL4\n',
    "Results;;\nHit;Fold;Score\nGAL1;2,5;1\ngal2;1,5;1\nNEW9;3;1\nGAL7;0,5;1\n",
    "Details,,\ngene,fold,p\nGAL1,2,1\ngal2,1,1\nNEW9,3,1\nGAL7,5,1\n",
    "factor,target\nGAL4,GAL1\nGAL4,gal2\nGAL4,NEW9\nGAL4,GAL7\n",
    "GAL1,GAL4\ngal2,GAL4\nNEW9,GAL4\nGAL7,GAL4\n",
]


def read(source):
    return read_gene_table(source, INDEX.__contains__).names()


@pytest.mark.parametrize("text", FORMS)
def test_forms_of_one_list(source_of, text):
    assert not recognise(source_of(text))
    assert read(source_of(text)) == ["GAL1", "gal2", "NEW9", "GAL7"]


@pytest.mark.parametrize("text", FORMS)
def test_without_a_genome_the_shapes_of_names_decide(source_of, text):
    assert read_gene_table(source_of(text), lambda name: False).names() == ["GAL1", "gal2", "NEW9", "GAL7"]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("NEW9\nGAL1\nGAL1\n", ["NEW9", "GAL1", "GAL1"]),
        ("wingless\nGAL1\n", ["wingless", "GAL1"]),
        ("NEW9\ta new gene\t1.5\nGAL1\tkinase\t2\n", ["NEW9", "GAL1"]),
        ("GAL1, foo, bar", ["GAL1", "foo", "bar"]),
        ("GAL1\tY0W\t2\t278977\n", ["GAL1"]),
        ("ARG5,6\nGAL1\n", ["ARG5,6", "GAL1"]),
        ("GAL1,ARG5,6,IMP2',MF(ALPHA)1", ["GAL1", "ARG5,6", "IMP2'", "MF(ALPHA)1"]),
        ("gene,fold\n1-Oct,2\n2024-10-01 00:00:00,3\n", ["1-Oct", "2024-10-01 00:00:00"]),
        ('"","p_val","gene"\n"GAL11",0.1,"GAL1"\n"GAL4",0.1,"GAL4"\n', ["GAL1", "GAL4"]),
        ("p_val\tgene\nGAL1.1\t0.1\tGAL1\nGAL2\t0.1\tGAL2\nGAL4\t0.1\tGAL4\n", ["GAL1", "GAL2", "GAL4"]),
        ("TF,target\nGAL4,GAL1\nOCT1,GAL2\n", ["GAL1", "GAL2"]),
        ('"","logFC"\n"MSTRG.1|GAL1",2\n"Y1W|GAL2",3\n', ["MSTRG.1|GAL1", "Y1W|GAL2"]),
        ("gene\tn\nGAL1|GAL2\t1\n", ["GAL1", "GAL2"]),
        ("site\tgenes\n1\tGAL1, GAL2\n2\tGAL7\n", ["GAL1", "GAL2", "GAL7"]),
    ],
)
def test_awkward_names(source_of, text, names):
    assert read(source_of(text)) == names


@pytest.mark.parametrize("text", ["# nothing\n", "gene,log2fc,note\n"])
def test_a_list_without_names_is_refused(source_of, text):
    with pytest.raises(UsageError, match="found no gene names"):
        read(source_of(text))


def test_real_regulons(data):
    genes = read_annotation(Source(data / "yeast/SGD_features.tab")).genes
    index = GeneIndex((gene.gene, gene.symbol, gene.aliases) for gene in genes)
    problems = []
    for path in (data / "yeast/regulons").glob("*.fam"):
        names = read_gene_table(Source(path), index.__contains__).names()
        assert names == [line.split()[0] for line in path.read_text().splitlines() if line.strip() and line[0] != ";"]
        problems += index.resolve(names).problems
    assert [problem.split()[0] for problem in problems] == ["CYB1"]


@pytest.mark.parametrize("text", [FORMS[4], FORMS[16]], ids=["list", "table"])
def test_mutants(tmp_path, text):
    for names in read_mutants(text, read, tmp_path):
        assert names and all(name and name == name.strip() for name in names)
        assert INDEX.resolve(names).genes or INDEX.resolve(names).problems
