"""The figures over a plane: trees, distances, bubbles, densities and embeddings."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from matplotlib.text import Text
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import pdist
from scipy.stats import norm

import dendrolab as dl
from dendrolab.plot.painting.figure import figure_bytes, new_figure

from support.figures import parts, words

IRIS = dl.datasets.iris16()
TREE, PLANE = dl.cluster(IRIS), dl.projections.principal_components(IRIS)
SPECIES = pd.Series([label.split()[1] for label in IRIS.index], IRIS.index, name="species")

FIGURES = {
    "dendrogram_3d": lambda plane, **options: dl.plot.dendrogram_3d(dl.cluster(plane), plane, **options),
    "spanning_tree": dl.plot.spanning_tree,
    "distance_preservation": lambda plane, **options: dl.plot.distance_preservation(
        plane, table=plane, **options
    ),
    "cluster_bubbles": lambda plane, **options: dl.plot.cluster_bubbles(plane, plane.index, **options),
    "embedding": dl.plot.embedding,
    "density_contours": dl.plot.density_contours,
}


def only(figure, role):
    (artist,) = parts(figure, role)
    return artist


@pytest.mark.parametrize("k", [None, 3])
def test_nodes_stand_above_their_centroids(k):
    drawn = np.array(only(dl.plot.dendrogram_3d(TREE, PLANE.iloc[::-1], k=k), "branches")._segments3d)
    assert len(drawn) == 2 * (k or 16) - 2
    assert drawn[-1, -1] == pytest.approx([*PLANE.mean(), TREE.heights[-1]])
    feet = drawn[drawn[:, 0, 2] == 0, 0, :2]
    assert np.sort(feet, axis=0) == pytest.approx(np.sort(PLANE.groupby(TREE.cut(k or 16)).mean(), axis=0))


@pytest.mark.parametrize("true", ["table", "distances", None])
def test_the_spanning_trees_edges_are_the_merges_of_single_linkage(true):
    table = np.random.default_rng(0).normal(size=(20, 4))[[*range(20), 0, 0]]
    options = {"table": {"table": table}, "distances": {"distances": pdist(table)}, None: {}}[true]
    edges = only(dl.plot.spanning_tree(table[:, :2], **options), "edges").get_segments()
    rows = {tuple(row[:2]): row if true else row[:2] for row in table}
    lengths = [np.linalg.norm(rows[tuple(start)] - rows[tuple(end)]) for start, end in edges]
    assert sorted(lengths) == pytest.approx(linkage(table if true else table[:, :2], "single")[:, 2])


def test_each_pair_is_drawn_and_the_worst_is_named():
    figure = dl.plot.distance_preservation(PLANE["PC1"], table=IRIS.iloc[::-1])
    true, kept = pdist(IRIS), pdist(PLANE[["PC1"]])
    assert only(figure, "pairs").get_offsets().data == pytest.approx(np.column_stack((true, kept)))
    _, (first, second) = max(zip(true - kept, combinations(IRIS.index, 2), strict=True))
    assert words(figure, "note")[0].endswith(f"ringed: {first} and {second}")


@pytest.mark.slow
def test_many_pairs_are_all_counted():
    table = np.random.default_rng(0).normal(size=(100, 3))
    assert only(dl.plot.distance_preservation(table[:, :1], table=table), "pairs").get_array().sum() == 4950


@pytest.mark.parametrize("area", ["count", "log_ward"])
def test_bubbles_stand_on_centroids_with_areas_in_proportion(area):
    groups = IRIS.groupby(SPECIES)
    amounts = groups.size()
    if area == "log_ward":
        amounts *= np.log1p(amounts * groups.var(ddof=0).sum(axis=1) / IRIS.var(ddof=0).mean())
    bubbles = only(dl.plot.cluster_bubbles(PLANE, SPECIES.iloc[::-1], table=IRIS, area=area), "bubbles")
    amounts = amounts.sort_values(ascending=False, kind="stable")
    assert bubbles.get_sizes() / bubbles.get_sizes()[0] == pytest.approx(amounts / amounts.max())
    assert bubbles.get_offsets().data == pytest.approx(
        PLANE.groupby(SPECIES).mean().loc[amounts.index].to_numpy()
    )


def test_contours_hold_their_shares_of_the_kernel_density():
    rng = np.random.default_rng(0)
    points = rng.normal(size=(200, 2)) * (1, 50)
    contours = only(dl.plot.density_contours(points, shares=[0.9, 0.5], smoothing=2), "contours")
    draws = norm.rvs(np.tile(points, (30, 1)), 2 * points.std(axis=0) * 200 ** (-1 / 6), random_state=rng)
    assert [path.contains_points(draws).mean() for path in contours.get_paths()] == pytest.approx(
        [0.9, 0.5], abs=0.02
    )


def test_colours_go_by_label():
    points = dl.embed(TREE)
    palette = {"setosa": "#ff0000", "versicolor": "#00ff00", "virginica": "#0000ff"}
    figure = dl.plot.embedding(points, color=SPECIES.iloc[:0:-1], palette=palette)
    dots = only(figure, "points")
    assert dots.get_offsets().data == pytest.approx(points.to_numpy())
    assert list(map(to_hex, dots.get_facecolor()))[1:] == SPECIES.map(palette).tolist()[1:]
    assert [text.get_text() for text in figure.axes[0].get_legend().get_texts()] == [*palette, "no value"]


def test_measurements_get_a_colour_bar():
    bar = dl.plot.embedding(PLANE, color=IRIS["petal_length"]).axes[1]
    assert (bar.get_ylabel(), bar.get_ylim()) == ("petal_length", pytest.approx((1.2, 6.3)))


@pytest.mark.parametrize("name", ["dendrogram_3d", "spanning_tree", "embedding"])
@pytest.mark.slow
def test_names_avoid_each_other(name):
    figure = FIGURES[name](PLANE)
    figure.draw_without_rendering()
    boxes = [Text.get_window_extent(label) for label in parts(figure, "label")]
    assert len(boxes) == 16
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", FIGURES)
@pytest.mark.slow
def test_identical_rows_and_awkward_text_are_drawn_into_the_callers_axes(name):
    plane = pd.DataFrame({"$x^$": [1.0, 1, 1], "y": 2.0}, ["$a^$", "b", "c"])
    if name == "density_contours":
        plane.loc["c"] = 3.0
    figure = new_figure()
    ax = figure.add_subplot(projection="3d" if name == "dendrogram_3d" else None)
    assert FIGURES[name](plane, title="$t^$", ax=ax) is figure
    svg = figure_bytes(figure, "svg").decode()
    assert ">$t^$<" in svg and "$x^$" in svg and " nan" not in svg


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: dl.plot.embedding(TREE), r"such as embed\(tree\)"),
        (lambda: dl.plot.embedding(PLANE["PC1"]), "needs two columns.*'PC1'"),
        (lambda: dl.plot.density_contours(PLANE.assign(PC2=1)), "constant in 'PC2'"),
        (lambda: dl.plot.density_contours(PLANE, shares=[50]), "shares must be"),
        (lambda: dl.plot.distance_preservation(PLANE), "either table="),
        (lambda: dl.plot.spanning_tree(PLANE, table=IRIS.iloc[1:]), "table lacks 1"),
        (lambda: dl.plot.cluster_bubbles(PLANE, SPECIES.iloc[1:]), "groups lacks 1"),
        (lambda: dl.plot.dendrogram_3d(TREE, PLANE, ax=dl.plot.panels()[1]), "projection='3d'"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(dl.InputError, match=message):
        call()


@pytest.mark.slow
def test_bubbles_shrink_where_they_would_hide_each_other():
    points = pd.DataFrame(np.random.default_rng(0).normal(size=(200, 2)))
    few, many = (
        only(dl.plot.cluster_bubbles(points, dl.cluster(points, "ward").cut(k)), "bubbles") for k in (3, 25)
    )
    assert many.get_sizes().max() < few.get_sizes().max() / 2
    many.figure.draw_without_rendering()
    centres = many.axes.transData.transform(many.get_offsets()) * 72 / many.figure.dpi
    radii = np.sqrt(many.get_sizes()) / 2
    assert (pdist(centres) < [a + b for a, b in combinations(radii, 2)]).sum() <= 4
