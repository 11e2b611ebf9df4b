"""The drawings, from arrays."""

import io
import itertools
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.image import imread
from matplotlib.text import Text

from motifdb import Motif
from motifdb.dna.logo import GLYPHS
from motifdb.output.figures.canvas import TWO_COLUMNS, Canvas, fitted, styled, width_of
from motifdb.output.figures.cells import embedding
from motifdb.output.figures.heatmap import Claim, Dendrogram, family_rows, heatmap
from motifdb.output.figures.labels import RowLabel
from motifdb.output.figures.logos import draw_logo
from motifdb.output.figures.volcano import volcano

AWKWARD = ["$a_b$ and $", "<b>&</b>", "Ж αβ 转录", "long" * 60 + "-7"]


def texts_in(svg):
    return [text.text for text in ElementTree.fromstring(svg).findall(".//{*}text")]


def require_legible(figure):
    """No text is cut off, and none lies on another."""
    with styled():
        renderer, drawn = FigureCanvasAgg(figure).get_renderer(), []
        draw_text = renderer.draw_text
        renderer.draw_text = lambda *given, mtext, **options: (drawn.append(mtext), draw_text(*given, **options))
        figure.draw(renderer)
        boxes = [(text.get_text(), text.get_window_extent(renderer).padded(-1.5)) for text in drawn if text]
    assert len(boxes) > 3
    assert [name for name, box in boxes if figure.bbox.count_contains(box.corners()) < 4] == []
    assert [(a, b) for (a, one), (b, other) in itertools.combinations(boxes, 2) if one.overlaps(other)] == []


def small_heatmap(columns, rows=AWKWARD):
    values = np.random.default_rng(0).normal(size=(len(rows), len(columns)))
    labels = [RowLabel(name, AWKWARD, Motif.from_pattern("GATA")) for name in rows]
    return heatmap(labels, columns, values, values > 1, "log2 fold over " + AWKWARD[-1], "listed")


def test_a_logos_letters_have_their_places_heights_and_holes():
    canvas = Canvas(100, 50)
    draw_logo(canvas, Motif([[8, 0, 0, 0], [0, 4, 0, 4]]), 0, 0, 50, 50)
    canvas.savefig(file := io.BytesIO(), dpi=72)
    pixels = imread(io.BytesIO(file.getvalue()))[..., :3]
    masks = {base: (np.abs(pixels - to_rgb(colour)) < 0.02).all(axis=2) for base, (colour, _) in GLYPHS.items()}
    extents = {base: [end(at) for at in np.nonzero(masks[base]) for end in (min, max)] for base in "ATC"}
    for base, expected in {"A": [0, 49, 0, 47], "T": [25, 37, 50, 97], "C": [37, 49, 50, 97]}.items():
        assert extents[base] == pytest.approx(expected, abs=4)
    assert not masks["G"].any() and not masks["A"][24, 24] and not masks["C"][44, 75]


@pytest.mark.parametrize("sets", [1, 2, 36, pytest.param(200, marks=pytest.mark.slow)])
def test_a_heat_map_is_legible_and_names_every_set(sets):
    names = [f"set {number}" for number in range(sets)]
    figure = small_heatmap(names)
    require_legible(figure)
    assert set(names) <= {text.get_text() for text in figure.findobj(Text)}
    assert figure.width <= TWO_COLUMNS or sets > 36


def test_each_cell_and_dot_stays_with_its_row_and_column_when_they_are_clustered():
    values = np.array([[3, 0, 2.9, 0.1], [0, 2, -0.2, 2.1], [2.5, -0.3, 2.6, 0.2], [np.nan, 1, 0, 1.2]])
    labels = [RowLabel(name, [], Motif.from_pattern("GATA")) for name in "abcd"]
    figure = heatmap(labels, list("wxyz"), values, values == 2.9, "effect", "listed")
    places = {text.get_text(): text.get_position() for text in figure.texts}
    rows, columns = (np.argsort([places[name][axis] for name in names]) for names, axis in (("abcd", 1), ("wxyz", 0)))
    assert columns.tolist() == [0, 2, 1, 3] and set(rows[:2]) == {0, 2}
    [mesh], dots = figure.axes[0].collections, np.concatenate([line.get_xydata() for line in figure.axes[0].lines])
    np.testing.assert_array_equal(mesh.get_array().filled(np.nan), values[np.ix_(rows, columns)])
    assert [(rows[int(y)], columns[int(x)]) for x, y in dots] == [(0, 2)] and mesh.norm(0) == 0.5


def test_a_time_course_keeps_its_order():
    times = np.arange(8.0)
    assert Dendrogram.of(np.exp(-((times[:, None] - times) ** 2) / 4), times).order == list(range(8))


@pytest.mark.parametrize("listed", [0, 12, pytest.param(40, marks=pytest.mark.slow)])
def test_a_volcano_names_its_listed_points_without_overlaps_even_where_they_coincide(listed):
    rng = np.random.default_rng(1)
    effects = np.concatenate([np.full(4, 2.0), rng.normal(0, 0.3, 100)])
    qvalues = np.concatenate([np.zeros(4), 10 ** (-60 * effects[4:] ** 2)])
    names, chosen = [f"Family {number}" for number in range(104)], qvalues.argsort().argsort() < listed
    figure = volcano(names, effects, qvalues, chosen, (AWKWARD[-1], AWKWARD[0]), "log2 fold")
    require_legible(figure)
    assert {text.get_text() for text in figure.texts} & set(names) == set(np.array(names)[chosen])


def test_names_stay_text_and_files_repeat_whatever_the_users_settings():
    figure = small_heatmap(AWKWARD)
    require_legible(figure)
    files = {format: figure.as_bytes(format) for format in ("svg", "pdf")}
    assert set(AWKWARD[:3]) <= set(texts_in(files["svg"])) and texts_in(figure.as_element()) == texts_in(files["svg"])
    assert b"/FontFile2" in files["pdf"] and b"/Type3" not in files["pdf"]
    with mpl.rc_context({"font.size": 30, "svg.fonttype": "path", "savefig.bbox": "tight", "text.usetex": True}):
        before = mpl.rcParams.copy()
        again = small_heatmap(AWKWARD)
        assert {format: again.as_bytes(format) for format in files} == files
        assert dict.items(mpl.rcParams) == dict.items(before)


def test_a_letter_that_no_font_has_is_named(caplog):
    caplog.set_level("WARNING", "motifdb")
    canvas = Canvas(40, 20)
    canvas.write(0, 10, "é\U00013000")
    assert "\U00013000" in texts_in(canvas.as_bytes("svg"))[0] and not caplog.text
    canvas.as_bytes("png")
    assert "No installed font has \U00013000," in caplog.text


def test_a_long_name_keeps_both_its_ends():
    with styled():
        short = fitted(AWKWARD[-1], 60)
        assert short.startswith("longl") and short.endswith("long-7") and 50 < width_of(short) <= 60
        assert fitted("a\nb", 60) == "a\\nb"


def test_a_family_has_a_second_row_only_where_one_motif_cannot_stand_for_it():
    values = {1: np.array([5, 4, -3]), 2: np.array([3, 5, -2]), 3: np.array([-1, -1, 2])}
    claims = [Claim(1, 0, 1), Claim(2, 1, 1), Claim(3, 2, 1)]
    assert list(family_rows(claims, values)) == [(1, [0, 1]), (3, [2])]
    assert list(family_rows([*claims[:2], Claim(2, 2, -1)], values)) == [(1, [0, 1, 2])]


def test_a_group_is_named_on_its_own_cells_and_in_its_own_colour():
    points = np.repeat([[-1.0, -1], [1, 1], [0, 0]], 10, axis=0)
    groups = {"a": np.arange(30) < 20, "b": np.arange(30) >= 20}
    [axes] = embedding(points, groups, [], np.zeros((0, 30))).axes
    for text in axes.texts:
        x, y = map(int, text.get_position())
        assert tuple(axes.images[0].get_array()[y, x]) == text.get_bbox_patch().get_edgecolor()[:3]
