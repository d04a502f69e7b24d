from itertools import combinations, pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.text import Text

import dendrolab as dl
from dendrolab.plot.painting.figure import figure_bytes

from support import chain, random_tree, trees
from support.figures import long_labels, parts, words

VALUES = pd.Series([16.0, 17, 20], list("abc"), name="depth")
TREE = dl.cluster(VALUES, "centroid")


def branches(figure):
    return [line.tolist() for line in parts(figure, "branches")[0].get_segments()]


def count_crossings(figure):
    """Stems that pass through the inside of a merge's bar."""
    drawn, bars = branches(figure), {}
    for _, corner, parent in drawn:
        bars.setdefault(tuple(parent), []).append(corner[0])
    return sum(
        min(ends) < x < max(ends) and bottom < height < top
        for (x, bottom), (_, top), _ in drawn
        for (_, height), ends in bars.items()
    )


def test_leaves_stand_at_their_scores_and_nodes_at_their_means():
    figure = dl.plot.ordered_dendrogram(TREE, VALUES.iloc[::-1], values=True)
    assert branches(figure)[:2] == [[[16, 0], [16, 1], [16.5, 1]], [[17, 0], [17, 1], [16.5, 1]]]
    assert branches(figure)[2][-1] == pytest.approx([53 / 3, 3.5])
    assert words(figure, "label") == ["16.5", "17.67", "a", "b", "c"]
    assert figure.axes[0].get_xlabel() == "depth"


def test_weighted_triangles():
    figure = dl.plot.ordered_dendrogram(TREE, VALUES, weighted=True, shape="triangular")
    assert branches(figure)[2:] == [[[20, 0], [18.25, 3.5]], [[16.5, 1], [18.25, 3.5]]]


def test_the_papers_three_objects_cross_until_cut_back():
    tree, scores = dl.Dendrogram.from_newick("((A:2,C:2):1,B:3);"), {"A": 1, "B": 2.2, "C": 3}
    assert count_crossings(dl.plot.ordered_dendrogram(tree, scores)) == 1
    figure = dl.plot.ordered_dendrogram(tree, scores, cut_back=True)
    assert branches(figure) == [] and words(figure, "label") == ["3 leaves"]
    assert parts(figure, "wedges")[0].get_paths()[0].vertices[1:3].tolist() == [[1, 0], [3, 0]]


@settings(max_examples=15)
@given(trees(), st.integers(0, 2**32))
@pytest.mark.slow
def test_a_tree_that_is_cut_back_has_q_tips_and_no_crossings(tree, seed):
    scores = tree.positions + np.random.default_rng(seed).normal(0, 0.7, tree.n_leaves)
    figure = dl.plot.ordered_dendrogram(tree, scores, cut_back=True)
    assert count_crossings(figure) == 0
    assert len(words(figure, "label")) == dl.cluster_order(tree, scores)


@pytest.mark.parametrize(
    ("n", "options"),
    [
        (50, {}),
        (50, {"color": dict(zip(long_labels(50), long_labels(50), strict=True))}),
        (120, {"labels": True, "k": 3, "size": (5, 4)}),
    ],
)
@pytest.mark.slow
def test_crowded_labels_keep_their_order_and_stay_apart_on_the_page(n, options):
    rng = np.random.default_rng(0)
    tree = random_tree(rng, n, labels=long_labels(n))
    figure = dl.plot.ordered_dendrogram(tree, rng.exponential(size=n).round(0), **options)
    figure.draw_without_rendering()
    labels = parts(figure, "label")
    boxes = [Text.get_window_extent(label) for label in labels]
    assert len(boxes) == n or (options and "1 label in" in figure.axes[0].texts[-1].get_text())
    assert all(a.xy[0] <= b.xy[0] for a, b in pairwise(labels))
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert all(figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max) for box in boxes)


@pytest.mark.slow
def test_text_stays_text():
    names = ["$a^$", "_b", "<c>"]
    scores = pd.Series([1.0, 2, 3], names, name="$x^$")
    figure = dl.plot.ordered_dendrogram(
        TREE.replace(labels=names), scores, color=pd.Series(names, names, name="$k^$"), title="$t^$"
    )
    svg = figure_bytes(figure, "svg").decode()
    assert [svg.count(f">{text}<") for text in ("$a^$", "_b", "&lt;c&gt;", "$x^$", "$k^$", "$t^$")] == [
        2,
        2,
        2,
        1,
        1,
        1,
    ]


@pytest.mark.slow
def test_constant_scores_and_deep_trees_are_drawn():
    with pytest.warns(dl.InputWarning, match="for every leaf"):
        assert np.isfinite(branches(dl.plot.ordered_dendrogram(TREE, VALUES * 0))).all()
    assert len(branches(dl.plot.ordered_dendrogram(chain(3000), np.arange(3000.0)))) == 5998


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scores": VALUES.iloc[1:]}, "lacks 1 .*'a'"),
        ({"shape": "triangle"}, "Did you mean 'triangular'"),
        ({"k": 4}, "k must be"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(dl.InputError, match=message):
        dl.plot.ordered_dendrogram(TREE, **{"scores": VALUES} | options)
