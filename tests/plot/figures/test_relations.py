"""Heat maps, sagittal diagrams and the figures of comparisons."""

import numpy as np
import pandas as pd
import pytest

import dendrolab as dl
from dendrolab.plot.content.color_values import lightness
from dendrolab.plot.content.palette import FAINT, PALETTE

from support import chain, random_tree
from support.figures import anchor, lines, parts, text_faults, words

P = pd.DataFrame([[0.3, 0.0, 0.8], [0.25, 0.7, 1.0]], ["a", "b"], ["x", "y", "z"])
Q = pd.DataFrame([[0.9], [0.5], [0.0]], ["z", "x", "y"], ["end"])
R = pd.DataFrame([[1, 0.2, 0.6], [0.1, 1, 0.3], [0.7, 0.4, 1]], list("abc"), list("abc"))


def named_cell(figure, point):
    """The labels of the row and the column that a pixel lies in."""
    return tuple(
        min(parts(figure, role), key=lambda text: abs(anchor(text)[axis] - point[axis])).get_text()
        for role, axis in (("row label", 1), ("column label", 0))
    )


def shaded(figure):
    """The value of each cell, by the labels beside it."""
    (mesh,) = parts(figure, "cells")
    grid = mesh.get_coordinates()
    centres = mesh.get_transform().transform(((grid[:-1, :-1] + grid[1:, 1:]) / 2).reshape(-1, 2))
    return {
        named_cell(figure, at): value for at, value in zip(centres, mesh.get_array().ravel(), strict=True)
    }


@pytest.mark.parametrize(
    ("table", "options", "rows"),
    [
        (P, {}, "ab"),
        (P, {"order": ["b", "a"]}, "ba"),
        (R[list("cab")], {}, "abc"),
        (R, {"tree": dl.Dendrogram.from_newick("((c,a),b);")}, "cab"),
        (R, {"groups": {"c": 1, "b": 2, "a": 1}}, "acb"),
    ],
)
def test_each_value_lies_at_its_labels(table, options, rows):
    figure = dl.plot.heatmap(table, **options)
    assert words(figure, "row label") == list(rows)
    assert shaded(figure) == table.stack().to_dict()
    printed = {named_cell(figure, anchor(text)): float(text.get_text()) for text in parts(figure, "value")}
    assert printed == table.stack().to_dict()
    assert text_faults(figure) == []


def test_marks_go_by_label():
    figure = dl.plot.heatmap(
        R,
        order=list("cba"),
        marked=(R > 0.5).loc[list("bca"), list("cab")] & (R < 1).loc[list("bca"), list("cab")],
    )
    assert {named_cell(figure, path[:4].mean(axis=0)) for path, _ in lines(figure, "marks")} == {
        ("a", "c"),
        ("c", "a"),
    }


def test_the_changed_cells_of_a_step_can_be_marked():
    step = dl.fuzzy.closure_steps(R)[1]
    assert len(lines(dl.plot.heatmap(step.relation, marked=step.changed), "marks")) == step.n_changed > 0


def test_groups_outline_their_blocks():
    figure = dl.plot.heatmap(R, groups={"c": 1, "b": 2, "a": 1})
    back = figure.axes[0].transData.inverted()
    spans = [np.unique(back.transform(path).round(6)).tolist() for path, _ in lines(figure, "groups")]
    assert spans == [[-0.5, 1.5], [1.5, 2.5]]


@pytest.mark.parametrize(
    ("values", "limits"),
    [
        ([0.4, 0.5], (0, 1)),
        ([-0.2, 0.6], (-0.6, 0.6)),
        ([3, 9], (3, 9)),
        ([4, 4], (0, 4)),
        ([np.nan, 0.5], (0, 1)),
    ],
)
def test_the_colour_bar_suits_the_values(values, limits):
    assert parts(dl.plot.heatmap([values]), "cells")[0].get_clim() == limits


def test_crisp_and_missing_values():
    crisp = dl.plot.heatmap(P > 0.5)
    assert words(crisp, "value") == list("001011") and parts(crisp, "color bar") == []
    assert words(dl.plot.heatmap([[np.nan, 0.5]]), "value") == ["", "0.5"]


@pytest.mark.slow
def test_a_large_map_is_one_image_the_right_way_up():
    values = np.zeros((400, 400))
    values[:100, 300:] = 1
    figure = dl.plot.heatmap(values)
    assert text_faults(figure) == [] and words(figure, "note")
    figure.canvas.draw()
    pixels = np.asarray(figure.canvas.buffer_rgba())[::-1]
    dark, pale = (
        pixels[y, x, 0] for x, y in figure.axes[0].transData.transform([(350, 50), (50, 350)]).astype(int)
    )
    assert dark < 50 and pale > 200


@pytest.mark.parametrize("measure", ["cophenetic", "robinson_foulds"])
@pytest.mark.slow
def test_the_heat_map_of_trees_shows_compare_with_like_trees_dark(measure):
    kinds = [random_tree(np.random.default_rng(seed), 12) for seed in range(2)]
    trees = {f"t{number}": kinds[number % 2] for number in range(10)}
    table = dl.compare(trees, measure)
    for figure in (dl.plot.comparison_heatmap(trees, measure), dl.plot.comparison_heatmap(table)):
        assert shaded(figure) == table.stack().to_dict()
        assert np.count_nonzero(np.diff([int(name[1]) % 2 for name in words(figure, "row label")])) == 1
        assert words(figure, "scale label") == [dl.comparison.MEASURE_TITLES[measure]]
    mesh = parts(figure, "cells")[0]
    assert lightness(mesh.to_rgba(table.iloc[0, 2])) < lightness(mesh.to_rgba(table.iloc[0, 1]))


def test_the_fowlkes_mallows_curve_draws_the_table():
    trees = dl.datasets.lithofacies().values()
    curve, figure = (
        dl.comparison.fowlkes_mallows_curve(*trees),
        dl.plot.fowlkes_mallows_curve(*trees, title="$"),
    )
    observed, chance = figure.axes[0].lines
    assert np.array_equal(observed.get_xydata(), curve["fowlkes_mallows"].reset_index())
    assert np.array_equal(chance.get_ydata(), curve["expected"])
    band = figure.axes[0].collections[0].get_paths()[0].vertices
    assert band[band[:, 0] == 5, 1].max() == pytest.approx(curve["expected"][5] + 1.645 * curve["sd"][5])
    figure.draw_without_rendering()
    assert figure.bbox.contains(*figure.axes[0].get_legend().get_window_extent().max)


def sagittal_lines(figure):
    def element(point):
        return min(parts(figure, "label"), key=lambda text: np.hypot(*(anchor(text) - point))).get_text()

    return {(element(path[0]), element(path[1])): (path, color) for path, color in lines(figure, "links")}


def test_a_sagittal_diagram_has_a_line_for_each_grade_with_its_number_on_it():
    figure = dl.plot.sagittal(P, Q, names=["X", "Y", "Z"])
    grades = {pair: grade for table in (P, Q) for pair, grade in table.stack().items() if grade}
    drawn = sagittal_lines(figure)
    assert drawn.keys() == grades.keys()
    places = {float(text.get_text()): anchor(text) for text in parts(figure, "grade")}
    for pair, (path, _) in drawn.items():
        x, y = places[grades[pair]]
        assert y == pytest.approx(np.interp(x, *path.T))
    assert text_faults(figure) == []


def test_a_sagittal_diagram_shows_a_path_and_an_alpha_cut():
    drawn = sagittal_lines(dl.plot.sagittal(P, Q, alpha=0.5, path=["b", "z", "end"]))
    assert {pair for pair, (_, color) in drawn.items() if color == PALETTE[1].lower()} == {
        ("b", "z"),
        ("z", "end"),
    }
    assert {pair for pair, (_, color) in drawn.items() if color == FAINT.lower()} == {("a", "x"), ("b", "x")}


def test_an_empty_relation_has_elements_and_no_lines():
    figure = dl.plot.sagittal(P * 0)
    assert words(figure, "label") == list("abxyz") and lines(figure, "links") == []


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: dl.plot.heatmap(chain(3)), "fuzzy.similarity"),
        (lambda: dl.plot.heatmap([["high", 1]]), "has text"),
        (lambda: dl.plot.heatmap(R, order=["a", "b"]), "order lacks 1"),
        (lambda: dl.plot.heatmap(R, order=list("abc"), tree=chain(3)), "not both"),
        (lambda: dl.plot.heatmap(R, marked=P > 0), "shape"),
        (lambda: dl.plot.heatmap(P, groups={"a": 1}), "same labels"),
        (lambda: dl.plot.heatmap(R, limits=(1, 0)), "low below high"),
        (lambda: dl.plot.heatmap(np.eye(80), values=True), "up to 5,000 cells"),
        (lambda: dl.plot.comparison_heatmap(dl.compare([chain(3)] * 2), "kinship"), "holds 'cophenetic'"),
        (lambda: dl.plot.fowlkes_mallows_curve(chain(2), chain(2)), "no curve"),
        (lambda: dl.plot.sagittal(), "at least one"),
        (lambda: dl.plot.sagittal(P * 2), "from 0 to 1"),
        (lambda: dl.plot.sagittal(P, R), "Labels must agree"),
        (lambda: dl.plot.sagittal(P, path=["a", "w"]), "'w', which set 2 lacks"),
        (lambda: dl.plot.sagittal(P, names=["X"]), "each of the 2 sets"),
        (lambda: dl.plot.sagittal(np.eye(61)), "Use heatmap"),
    ],
)
def test_bad_input_is_refused_by_name(call, message):
    with pytest.raises(dl.InputError, match=message):
        call()


@pytest.mark.parametrize(("most", "top"), [(0.03, 0.03), (0.6, 1)])
def test_small_lengths_get_their_own_range_and_grades_the_whole(most, top):
    assert parts(dl.plot.heatmap([[0, most]]), "cells")[0].norm.vmax == top
