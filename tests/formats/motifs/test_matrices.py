"""Layouts and kinds of values, which all the matrix formats share."""

import math

import numpy as np
import pytest

from motifdb.errors import UsageError
from tests.formats.motifs.samples import BY_BASE, COUNTS, SHARES, labelled, log_odds, numbered, table

SQUARE = COUNTS[:4]


@pytest.mark.parametrize(
    "text",
    [
        table(SHARES),
        numbered(COUNTS),
        "T G C A\n" + table(row[::-1] for row in COUNTS),
        "A C G U\n" + table(COUNTS[:2]) + "\n" + table(COUNTS[2:]),
        "sep=,\nPos,A,C,G,T\n" + numbered(SHARES, ",") + ",,,,\n",
        "Pos;A;C;G;T\n" + numbered(SHARES, ";").replace(".", ","),
        '"","A","C","G","T"\n' + table(([f'"{index}"', *row] for index, row in enumerate(COUNTS, 1)), ","),
        "A,C,note,G,T\n" + table(([a, c, "ok", g, t] for a, c, g, t in COUNTS), ","),
        ">x,,,\n" + table(COUNTS, ", "),
        table(SHARES, "\t").replace(".", ","),
        labelled("TCAG", "{} | {}"),
        "base 1 2 3 4 5\n" + labelled("ACGT", "{} {}").lower(),
        ",1,2,3,4,5\n" + labelled("ACGT", "{} {}").replace(" ", ","),
    ],
)
def test_layouts(read, text):
    [motif] = read(text)
    assert motif.counts.tolist() == COUNTS
    assert motif.name in ("sample", "x")


@pytest.mark.parametrize("sign", ["", "%"])
def test_percentages_count_as_a_hundred_sites(read, sign):
    [motif] = read(table([f"{5 * count}{sign}" for count in row] for row in COUNTS))
    assert (motif.nsites, motif.probabilities.tolist()) == (100, SHARES)


def test_a_square_matrix_asks_which_way_round(read):
    with pytest.raises(UsageError, match=r"line 1: a 4 x 4 .* positions-as-rows or positions-as-columns"):
        read(table(SQUARE))
    assert read(table(SQUARE), "positions-as-rows")[0].counts.tolist() == SQUARE
    assert read(table(SQUARE), "positions-as-columns")[0].counts.T.tolist() == SQUARE


def test_other_matrices_settle_a_square_one(read):
    assert read(f">a\n{table(SQUARE)}>b\n{table(COUNTS)}")[0].counts.tolist() == SQUARE
    assert read(f">a\n{table(SQUARE)}>b\n{table(BY_BASE.values())}")[0].counts.T.tolist() == SQUARE


@pytest.mark.parametrize(
    ("scores", "assumed"),
    [
        (log_odds(2), "base 2 and a uniform background"),
        (log_odds(math.e), "base e and a uniform background"),
        (log_odds(10), "base 10 and a uniform background"),
        (log_odds(2, (0.31, 0.19, 0.19, 0.31)), "base 2 and a background of 38% G+C"),
    ],
)
def test_log_odds_are_undone_with_one_note(read, notes, scores, assumed):
    motifs = read(f">a\n{table(scores)}>b\n{table(scores)}")
    np.testing.assert_allclose(motifs[1].counts, COUNTS)
    [note] = notes
    assert note.endswith(f"read 2 motifs as log-odds, assuming {assumed}.")


def test_minus_infinity_is_a_probability_of_zero(read):
    [motif] = read("A C G T\n2 -Inf -Inf -Inf\n-Inf 1 1 -Inf\n")
    np.testing.assert_allclose(motif.counts, [[20, 0, 0, 0], [0, 10, 10, 0]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table(COUNTS).replace("16", "-16"), "not log-odds"),
        (table(COUNTS).replace("17", "l7"), "expected a number, found 'l7'"),
        (table(COUNTS).replace("10", "#DIV/0!"), "found '#DIV/0!'"),
        (table(COUNTS).replace("16", "nan"), "holds nan"),
        (table(COUNTS).replace("16", "1,600"), "comma in 1,600"),
        ("A C G T\n1.200 30 5 15\n500 500 200 50\n", "point in 1.200 seems to mark thousands"),
        (table(COUNTS) + "\n" + table(COUNTS), "start each matrix with a >NAME line"),
        (f">a\n{table(COUNTS)}stray words\n{table(COUNTS)}", "line 7: expected a row"),
        (f">a\n{table(COUNTS)}>b\n", "line 7: the matrix has no values"),
        (labelled("ACGG", "{} {}"), "A, C, G and T once each, found A, C, G, G"),
        (labelled("ACGT", "{} {}").replace(" 16", ""), "differ in length: 5, 4, 5, 5"),
        ("Pos A C G\n" + numbered(row[:3] for row in COUNTS), "needs 4 values, and has 3"),
        ("Pos A C G T\n1 1 2 3 4\n3 1 2 3 4\n", "is a row missing"),
        ("A C G T\n", "has no values"),
        (table([[0] * 4] * 5), "every count is zero"),
        (table(COUNTS * 101), "505 positions; the limit is 500"),
    ],
)
def test_faults_are_named(read, text, message):
    with pytest.raises(UsageError, match=message):
        read(text)
