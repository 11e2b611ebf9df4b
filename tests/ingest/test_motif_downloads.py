"""Motifs as they are downloaded, and those of one strand."""

import shutil
from pathlib import Path

import pytest

from motifdb.errors import UsageError
from motifdb.formats.motifs.readers import read_motifs

ROWS = {"A": "0.7\t0.1\t0.1\t0.1", "C": "0.1\t0.7\t0.1\t0.1", "G": "0.1\t0.1\t0.7\t0.1", "T": "0.1\t0.1\t0.1\t0.7"}


def matrix(word, row="{i}\t{values}\n", **more):
    return "".join(row.format(i=i, values=ROWS[base], base=base, **more) for i, base in enumerate(word, 1))


@pytest.fixture
def download(catalog):
    Path("cisbp/pwms_all_motifs").mkdir(parents=True)
    for name, word in {"M1_2.00": "CACGTG", "M2_2.00": "", "M3_2.00": "TATGTG"}.items():
        Path(f"cisbp/pwms_all_motifs/{name}.txt").write_text("Pos\tA\tC\tG\tT\n" + matrix(word))
    names = [
        "Motif_ID\tTF_Name\tTF_Status\tFamily_Name",
        "M1_2.00\tTYE7\tI\tbHLH",
        "M1_2.00\tCBF1\tD\tbHLH",
        ".\tX\tN\ty",
    ]
    Path("cisbp/TF_Information.txt").write_text("\n".join(names))
    Path("cisbp/README.txt").write_text("CAT\n")
    Path("cisbp/logo.png").write_bytes(b"\x89PNG\0\1\2\3")
    for format in ("zip", "gztar"):
        shutil.make_archive("packed", format, "cisbp")


@pytest.mark.parametrize("given", ["cisbp", "cisbp/pwms_all_motifs", "packed.zip", "packed.tar.gz", "files"])
def test_cisbps_download_in_any_form(motifdb, download, given):
    files = [*sorted(Path("cisbp/pwms_all_motifs").iterdir()), "cisbp/TF_Information.txt"]
    messages = motifdb("ingest", "motifs", *(files if given == "files" else [given]), "--collection", "c").err
    assert motifdb.rows("SELECT accession, name, consensus, tf_class FROM motifs") == [
        ("M1_2.00", "CBF1", "CACGTG", "bHLH"),
        ("M3_2.00", "M3_2.00", "TATGTG", None),
    ]
    assert "no values" in messages and "M2_2.00" in messages and "cut short" not in messages
    assert messages.count("Warning") == 1


def test_a_folder_can_be_scanned_and_a_damaged_member_is_refused(motifdb, download, toy):
    assert "of 2 motifs" in motifdb("scan", "cisbp").err
    Path("cisbp/pwms_all_motifs/M4.txt").write_text("Pos\tA\tC\tG\tT\n1\t0.5\tx\t0.1\t0.1\n")
    assert "M4.txt" in motifdb.refuses("ingest", "motifs", "cisbp")


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        ("Pos\tA\tC\tG\tT\tConsensus\n", "{i}\t{values}\t{base}\n"),
        ("base\tA\tC\tG\tT\n", "{base}\t{values}\n"),
        ("", "{values}\t{base}\n"),
        ("", "{i}\t{values}\t{base}\n"),
        ("", "{base}\t{values}\n"),
        ("", "pos{i}\t{values}\n"),
    ],
)
def test_columns_of_labels_are_passed_over(source_of, heading, row):
    [motif] = read_motifs(source_of(heading + matrix("CACGTG", row)))
    assert motif.consensus == "CACGTG"


def test_a_column_of_names_parts_a_table(source_of):
    words = {"Pho4": "CACGTG", "Gcn4": "TGACT"}
    long = "".join(matrix(word, "{name}\t{i}\t{values}\t{base}\n", name=name) for name, word in words.items())
    wide = "".join(
        f"{name}\t{base}\t" + "\t".join(str(9 * (letter == base)) for letter in word) + "\n"
        for name, word in words.items()
        for base in "ATGC"
    )
    for text in ("motif\tpos\tA\tC\tG\tT\tbest\n" + long, wide):
        assert {motif.name: motif.consensus for motif in read_motifs(source_of(text))} == words


MEME = "MEME version 4\n\n{}\n\nMOTIF m\nletter-probability matrix: w= 6\n" + matrix("TGTACA", "{values}\n")
JASPAR = ">a\nA [1 2]\nC [1 2]\nG [1 2]\n"


@pytest.mark.parametrize(
    ("text", "is_cut"),
    [
        (JASPAR, True),
        (JASPAR + JASPAR + "T [1 2]\n", False),
        (JASPAR + "T [1 2]\nT [1 2]\n", False),
        (MEME.format("").replace("w= 6", "w= 7"), True),
        (MEME.format("").replace("w= 6", "w= 5"), False),
        (MEME.format("MOTIF empty"), False),
    ],
)
def test_cut_short_is_said_only_of_a_file_that_may_be(source_of, text, is_cut):
    with pytest.raises(UsageError) as refusal:
        read_motifs(source_of(text))
    assert ("cut short" in str(refusal.value)) == is_cut


def test_a_custom_alphabet_is_refused_by_name(source_of):
    alphabet = 'ALPHABET "Meth" DNA-LIKE\nA "Adenine" CC0000 ~ T\nC ~ G\n{}N = ACGT\nEND ALPHABET'
    assert len(read_motifs(source_of(MEME.format(alphabet.format(""))))) == 1
    with pytest.raises(UsageError, match="custom alphabet 'Meth' has the further letter m"):
        read_motifs(source_of(MEME.format(alphabet.format("m ~ 1\n"))))


@pytest.mark.parametrize(
    "text", [MEME.format("ALPHABET= ACGU"), MEME.format("strands: +"), "Pos\tA\tC\tG\tU\n" + matrix("TGTACA"), "UGUACA"]
)
def test_a_motif_of_one_strand_is_sought_on_each_regions_own(motifdb, text):
    Path("m").write_text(text)
    Path("g.fa").write_text(">c\n" + "CCTGTACACC" * 3)
    Path("r.bed").write_text("c\t0\t10\ta\t0\t+\nc\t10\t20\tb\t0\t-\n")
    assert "--strand both" in motifdb("scan", "m", "--genome", "g.fa", "--regions", "r.bed").err
    assert motifdb.rows("SELECT start, strand FROM hits ORDER BY ALL") == [(2, "+"), (12, "-")]
    assert motifdb.rows("SELECT windows FROM scans") == [(10,)]
    assert motifdb("scan", "m", "--strand", "both", "--format", "bed").out.count("\n") == 6
    assert "strands: +\n" in motifdb("export", "m").out


def test_homers_threshold_survives_a_round_trip(motifdb):
    Path("one.motif").write_text(">TGTACA\tABC\t6.25\t-30.5\n" + matrix("TGTACA", "{values}\n"))
    motifdb("ingest", "motifs", "one.motif")
    assert motifdb("export", "one", "--format", "homer").out.startswith(">TGTACA\tABC\t6.250000\t-30.500000\n")


def test_fimos_gff_is_read_as_its_table_is(motifdb):
    gff = "s_1\tfimo\tnucleotide_motif\t11\t14\t45\t-\t.\tName={0}_s_1-;{1}ID={0}-1-s_1;pvalue=3e-05;sequence=TGAC;\n"
    Path("fimo.gff").write_text(gff.format("M1", "Alias=ABC;") + gff.format("M2", ""))
    header = "motif_id\tmotif_alt_id\tsequence_name\tstart\tstop\tstrand\tscore\tp-value\tq-value\tmatched_sequence\n"
    Path("fimo.tsv").write_text(
        header + "".join(f"{m}\ts_1\t11\t14\t-\t9\t3e-05\t1\tTGAC\n" for m in ("M1\tABC", "M2\t"))
    )
    motifdb("ingest", "sites", "fimo.gff", "fimo.tsv")
    sites = motifdb.rows(
        "SELECT factor, accession, chrom, start, stop, strand, count(*) FROM sites GROUP BY ALL ORDER BY 1"
    )
    assert sites == [("ABC", "M1", "s_1", 10, 14, "-", 2), ("M2", "M2", "s_1", 10, 14, "-", 2)]


def test_side_files_do_not_stop_a_download_but_a_damaged_matrix_does(motifdb, download):
    Path("cisbp/Escores.txt").write_text("joinID\tM1\tM3\nAAAAAAAA\t0.1\t-0.2\nAAAAAAAC\t0.2\t0.3\n")
    Path("cisbp/a.thr").write_text("-20.1\t1.0\n-10.5\t0.5\n1.2\t0.01\n")
    Path("cisbp/input.fa").write_text(">a\nACGTACGTAAAC\n>b\nACGTACTTAAAC\n")
    Path("cisbp/MD5A.pfm").write_text(matrix("GATAAG", "{values}\n"))
    assert "left out 3 files without motifs" in motifdb("ingest", "motifs", "cisbp").err
    assert motifdb.rows("SELECT name FROM motifs") == [("MD5A",), ("CBF1",), ("M3_2.00",)]
    Path("cisbp/pwms_all_motifs/M4.txt").write_text("Pos\tA\tC\tG\tT\n" + matrix("CACGTG")[:-9])
    assert "M4.txt" in motifdb.refuses("ingest", "motifs", "cisbp")


@pytest.mark.parametrize(
    "text",
    [
        "A\tC\tG\tT\ttf\n" + matrix("TGACT", "{values}\tm1\n") + matrix("CACGTG", "{values}\tm2\n"),
        "family\tmotif\tpos\tA\tC\tG\tT\n"
        + "".join(matrix(word, "bZIP\t{n}\t{i}\t{values}\n", n=n) for n, word in (("m1", "TGACT"), ("m2", "CACGTG"))),
        ">m1\t5\n" + matrix("TGACT", "{values}\n") + ">m2\t6\n" + matrix("CACGTG", "{values}\n"),
        "".join(
            f"NA  {name}\nP0\tA\tC\tG\tT\tcons\tinf\n" + matrix(word, "0{i}\t{values}\t{base}\t1.2\n") + "//\n"
            for name, word in (("m1", "TGACT"), ("m2", "CACGTG"))
        ),
    ],
    ids=["name last", "two labels", "attract", "swissregulon"],
)
def test_each_matrix_of_a_table_gets_its_own_name(motifdb, text):
    Path("m").write_text(text)
    motifdb("ingest", "motifs", "m")
    assert motifdb.rows("SELECT name, consensus FROM motifs") == [("m1", "TGACT"), ("m2", "CACGTG")]


def test_homers_rna_motifs_have_one_strand(motifdb):
    Path("m").write_text(">UGACU\t1-UGACU\t6.5\n" + matrix("TGACT", "{values}\n"))
    assert "1 for one strand only" in motifdb("ingest", "motifs", "m").err


def test_a_folder_goes_before_the_pattern_that_its_name_spells(catalog):
    Path("data").mkdir()
    Path("data/one.cb").write_text(">one\n9 0 0 0\n0 9 0 0\n0 0 9 0\n0 0 0 9\n0 0 9 0\n")
    Path("data/notes.txt").write_text("These are from the second try, of 2019.\n")
    [run] = catalog.ingest_motifs("data")
    assert run.table()["consensus"].to_list() == ["ACGTG"] and "notes.txt" in run.notes[0]


@pytest.mark.parametrize("given", [["cb"], ["cb.zip"], ["cb/four.cb", "cb/wide.cb"]])
@pytest.mark.parametrize(
    ("wide", "four"),
    [(matrix("CACGTG", "{values}\n"), "CGTA"), ("9 0 0 0 0\n0 9 0 0 0\n0 0 9 0 0\n0 0 0 9 9\n", "TACG")],
)
def test_the_files_beside_a_square_matrix_show_its_layout(motifdb, given, wide, four):
    Path("cb").mkdir()
    Path("cb/four.cb").write_text(matrix("CGTA", "{values}\n"))
    Path("cb/wide.cb").write_text(wide)
    shutil.make_archive("cb", "zip", "cb")
    motifdb("ingest", "motifs", *given)
    assert motifdb.rows("SELECT consensus FROM motifs WHERE name = 'four'") == [(four,)]


def test_files_that_disagree_show_no_layout(motifdb):
    Path("cb").mkdir()
    Path("cb/four.cb").write_text(matrix("CGTA", "{values}\n"))
    Path("cb/rows.cb").write_text(matrix("CACGTG", "{values}\n"))
    Path("cb/columns.cb").write_text("9 0 0 0 0\n0 9 0 0 0\n0 0 9 0 0\n0 0 0 9 9\n")
    assert "four.cb, line 1: a 4 x 4 matrix" in motifdb.refuses("ingest", "motifs", "cb")
