"""The clustered heat map."""

import io

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex, to_rgb
from matplotlib.image import imread
from matplotlib.text import Text

import dendrolab as dl
from dendrolab.errors import withheld
from dendrolab.plot.painting.figure import figure_bytes
from dendrolab.plot.painting.heatmap_layout import MISSING

from support.figures import anchor, lines, parts, text_faults, words

pytestmark = pytest.mark.slow
PAGE = dl.plot.Style(width_cm=15, max_height_cm=22)


def table_of(n_rows, n_columns):
    rng = np.random.default_rng(0)
    values = rng.normal(size=(n_rows, n_columns)) + 3 * rng.normal(size=(3, n_columns))[np.arange(n_rows) % 3]
    return pd.DataFrame(values, columns=[f"column {number}" for number in range(n_columns)])


def box_of(figure, role):
    """The pixels that these artists span."""
    figure.draw_without_rendering()
    corners = [
        each.get_transform().transform(
            np.reshape(each.get_extent(), (2, 2)).T
            if hasattr(each, "get_extent")
            else each.get_coordinates().reshape(-1, 2)
        )
        for each in parts(figure, role)
    ]
    return np.vstack(corners).min(axis=0), np.vstack(corners).max(axis=0)


def painted(figure):
    """The colour at each pixel, with y upward."""
    return imread(io.BytesIO(figure_bytes(figure, "png", dpi=figure.dpi)))[::-1, :, :3]


@pytest.mark.parametrize("shape", [(600, 50), (20, 600), (9, 2), (40, 39)])
def test_any_shape_fills_a_page_or_its_axes(shape):
    table = table_of(*shape)
    options = {"tree": dl.cluster(table), "column_tree": dl.cluster(table.T), "k": 3, "style": PAGE}
    figure = dl.plot.heatmap(table, **options)
    assert figure.get_figwidth() * 2.54 == pytest.approx(15) and text_faults(figure) == []
    assert min(text.get_size() for text in figure.findobj(Text) if text.get_text()) >= 7
    assert shape[1] > 50 or len(words(figure, "column label")) == shape[1]
    figure, (_, ax) = dl.plot.panels(1, 2, size=(12, 5))
    low, high = box_of(dl.plot.heatmap(table, ax=ax, **options | {"style": None}), "cells")
    assert ((high - low) > 0.5 * ax.bbox.size).all() and text_faults(figure, ax) == []


def test_cells_strips_numbers_and_leaves_line_up_across_the_gaps():
    table = table_of(12, 5)
    table.iloc[4, 2] = np.nan
    rows = dl.cluster(table.fillna(0), "ward")
    rows = rows.rotate(rows.root)
    columns = dl.Dendrogram.from_newick("(('column 3','column 0','column 4'),('column 2','column 1'));")
    kinds, units = pd.Series(list("xy") * 6), dict(zip(table, "uuvvu", strict=True))
    figure = dl.plot.heatmap(
        table, tree=rows, column_tree=columns, k=3, column_k=2, strips=kinds, column_strips=units,
        standardize=True, values=False,
    )  # fmt: skip
    pixels, cells = painted(figure), parts(figure, "cells")[0]
    ys = {int(text.get_text()): anchor(text)[1] for text in parts(figure, "row label")}
    xs = {text.get_text(): anchor(text)[0] for text in parts(figure, "column label")}
    assert list(map(str, ys)) == list(rows.leaves) and tuple(xs) == columns.leaves
    scores, clusters = (table - table.mean()) / table.std(ddof=0), rows.cut(3, like=table)
    assert cells.norm(0) == 0.5 and {"missing", "x", "y", "u", "v"} <= set(words(figure, "legend"))
    swatches = [to_hex(each.get_facecolor()[0]) for each in parts(figure, "swatch")]
    named = dict(zip([word for word in words(figure, "legend") if "size" not in word], swatches, strict=True))
    strip_x = int(box_of(figure, "strip")[0][0]) + 4
    tips = np.array([path[:, 1] for path, _ in lines(figure, "branches")]).ravel()
    for row, y in ys.items():
        for column, x in xs.items():
            value = scores.at[row, column]
            expected = to_rgb(MISSING) if np.isnan(value) else cells.to_rgba(value)[:3]
            assert pixels[int(y), int(x)] == pytest.approx(expected, abs=0.01)
        assert to_hex(pixels[int(y), strip_x]) == named[kinds[row]]
        assert np.abs(tips - y).min() < 0.01
    colors = dl.plot.colors_of(clusters)
    for text, fill in zip(
        parts(figure, "cluster number"), parts(figure, "clusters")[0].get_facecolor(), strict=False
    ):
        number = int(text.get_text())
        assert anchor(text)[1] == pytest.approx(
            clusters[clusters == number].index.map(ys).to_numpy().mean(), abs=1
        )
        assert to_hex(fill) == colors[number].lower()


@pytest.mark.parametrize("turned", [False, True])
def test_rows_too_many_for_the_pixels_are_averaged_and_it_says_so(turned):
    values = np.zeros((12_000, 3))
    values[::4, 0], values[::2, 1], values[:6_000, 2] = 1, np.nan, 1
    figure = dl.plot.heatmap(values.T if turned else values, cmap="gray", size=(4, 4))
    assert any("averaged" in note for note in dl.plot.notes(figure))
    places = np.array([(column, row) for column in range(3) for row in (2_000, 9_000)])
    x, y = figure.axes[0].transData.transform(places[:, ::-1] if turned else places).astype(int).T
    grey = to_rgb(MISSING)[0] / 2
    assert painted(figure)[y, x, 0] == pytest.approx([0.25, 0.25, grey, grey, 1, 0], abs=0.03)


def test_a_vector_file_holds_the_cells_the_right_way_up(tmp_path):
    import pdfplumber

    values = np.zeros((90, 60))
    values[:20, 40:] = 1
    figure = dl.plot.heatmap(values, cmap="gray_r")
    with pdfplumber.open(dl.plot.save(figure, tmp_path / "map.pdf")) as pdf:
        pixels = np.asarray(pdf.pages[0].to_image(figure.dpi).original)[::-1, :, 0]
    x, y = figure.axes[0].transData.transform([(50, 10), (10, 10), (50, 80)]).astype(int).T
    assert pixels[y, x].tolist() == [0, 255, 255]


def test_a_lone_outlier_keeps_its_number_and_does_not_pale_the_rest():
    table = table_of(500, 4)
    table.iloc[0] += 99
    figure = dl.plot.heatmap(table, tree=dl.cluster(table), k=2, standardize=True)
    assert sorted(words(figure, "cluster number")) == ["1", "2"] and "1 (1)" in words(figure, "legend")
    assert parts(figure, "cells")[0].get_clim() == (-3, 3) and text_faults(figure) == []


def test_z_scores_may_go_by_row():
    figure = dl.plot.heatmap([[1, 2, 3], [30, 20, 10]], standardize="rows")
    assert words(figure, "value") == ["−1.22", "0.00", "1.22", "1.22", "0.00", "−1.22"]


def test_what_is_left_out_is_told_and_bad_options_name_their_cause():
    table = table_of(8, 3)
    with withheld() as held:
        figure = dl.plot.heatmap(table, tree=dl.cluster(table[:6]))
    assert [each.code for each in held] == ["rows_without_leaf"] and "2 rows" in dl.plot.notes(figure)[0]
    for options, cause in [
        ({"k": 2}, "tree="),
        ({"column_k": 2}, "column_tree="),
        ({"standardize": "row"}, '"rows"'),
        ({"column_tree": dl.cluster(table)}, "column_tree"),
        ({"tree": dl.cluster(table_of(9, 3))}, "lacks"),
    ]:
        with pytest.raises(dl.InputError, match=cause):
            dl.plot.heatmap(table, **options)


def test_metadata_may_have_the_tables_own_index():
    days = pd.date_range("2024-01-30", periods=4)
    kinds = pd.Series(list("xxyy"), days)
    for labels in (days.strftime("%Y-%m-%d"), None):
        tree = dl.Dendrogram.from_linkage([[0, 1, 1], [2, 3, 1], [4, 5, 2]], labels)
        assert words(dl.plot.dendrogram(tree, color=kinds), "legend") == ["x", "y"]
        figure = dl.plot.heatmap(table_of(4, 2).set_axis(days), tree=tree, strips=kinds)
        assert words(figure, "legend") == ["x", "y"]
