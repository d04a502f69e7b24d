"""The scene against slow, obvious twins, and the options that choose what is in view."""

import subprocess
import sys
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dendrolab as dl
from dendrolab.plot.content.captions import likeness
from dendrolab.plot.content.geometry import nearest_cut
from dendrolab.plot.content.scene_from_options import tanglegram_scene, tree_scene
from dendrolab.plot.figures.tanglegrams import draw

from support import chain, random_tree, trees
from support.figures import lines, parts, words

newick = dl.Dendrogram.from_newick
LEFT = newick("(((a:1,b:1):1,c:2):1,(d:1,e:1):2);")
RIGHT = newick("(((a:1,b:1):1,d:2):4,(c:1,e:1):5);")
PAIR = dl.Tanglegram(LEFT, RIGHT)


def rows_by_recursion(tree, folded):
    rows, tips = {}, []

    def place(node):
        if node in folded or not tree.children(node):
            rows[node] = len(tips)
            tips.append(node)
        else:
            below = [place(child) for child in tree.children(node)]
            rows[node] = (below[0] + below[-1]) / 2
        return rows[node]

    place(tree.root)
    return rows, tips


@given(trees(min_leaves=2, count=2), st.randoms())
@pytest.mark.slow
def test_rows_and_bundles_are_those_of_a_recursive_drawing_after_a_rotation(both, random):
    pair = dl.Tanglegram(*both)
    folded = [
        (side, node)
        for side in ("left", "right")
        for node in pair.tree(side).interior
        if random.random() < 0.2
    ]
    turned = pair.rotate("left", random.choice(pair.left.interior))
    scene = tanglegram_scene(pair, folded=folded, caption=False).rearranged(turned)
    tip_of = []
    for side, own in zip(("left", "right"), scene.trees, strict=True):
        tree = turned.tree(side)
        rows, tips = rows_by_recursion(tree, {node for where, node in folded if where == side})
        assert {node: row for node, row in enumerate(own.positions) if not np.isnan(row)} == rows
        tip_of.append({label: tip for tip in tips for label in tree.leaves_under(tip)})
    bundles = scene.bundles()
    drawn = dict(zip(zip(bundles.left, bundles.right, strict=True), bundles.counts, strict=True))
    assert drawn == Counter((tip_of[0][left], tip_of[1][right]) for left, right in pair.links)


@pytest.mark.slow
def test_the_scene_of_a_plain_tanglegram_needs_no_heavy_library():
    code = (
        "import sys, dendrolab as dl; from dendrolab.plot.content.scene_from_options import tanglegram_scene;"
        "tree = [[0, 1, 1], [2, 3, 2]]; tanglegram_scene(dl.Tanglegram(tree, tree), k=2).caption;"
        "print(*{'matplotlib', 'numba', 'pandas', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.strip() == b""


def test_a_rotation_changes_the_caption_and_keeps_the_colours():
    scene = tanglegram_scene(PAIR, k=2)
    turned = scene.rearranged(PAIR.rotate("right", RIGHT.root))
    assert turned.caption == tanglegram_scene(turned.layout).caption != scene.caption
    assert (turned.links[0].codes == scene.links[0].codes).all()


def test_shared_subtrees_are_collapsed_first_and_named_alike():
    figure = dl.plot.tanglegram(PAIR.rotate("right", RIGHT.common_ancestor(["a", "b"])), collapse=4)
    assert words(figure, "label") == ["a and 1 more", "c", "d", "e", "a and 1 more", "d", "c", "e"]
    widths = parts(figure, "links")[0].get_linewidths()
    assert sorted(widths / min(widths)) == pytest.approx([1, 1, 1, 2**0.5])


def test_a_wedge_is_not_named_by_a_programs_serial_number():
    tree = chain(20)
    numbered = tree.replace(node_labels={node: f"NODE_{node}" for node in tree.interior})
    named = tree.replace(node_labels={tree.root - 1: "3C.2a"})
    texts = [" ".join(words(dl.plot.dendrogram(each, collapse=2), "label")) for each in (numbered, named)]
    assert "and 18 more" in texts[0] and "3C.2a (19)" in texts[1]


def test_a_focus_shows_a_clade_and_its_partners():
    figure = dl.plot.tanglegram(PAIR, focus=("left", LEFT.common_ancestor(["d", "e"])))
    assert words(figure, "label") == ["d", "e", "d", "e"] and len(lines(figure, "links")) == 2
    assert "Only one clade" in dl.plot.notes(figure)[0]


def test_a_window_shows_its_rows_and_cuts_off_the_rest():
    scene = tanglegram_scene(PAIR).with_windows([(0, 3), (2, 5)], across=[(0, 0.25), None])
    figure = draw(scene)
    assert words(figure, "label") == ["a", "b", "c", "d", "c", "e"]
    drawn = np.concatenate(
        [path for role in ("links", "branches", "unique") for path, _ in lines(figure, role)]
    )
    labels = np.array([text.get_window_extent().get_points()[:, 1] for text in parts(figure, "label")])
    assert labels.min() - 20 < drawn[:, 1].min() and drawn[:, 1].max() < labels.max() + 20
    assert drawn[:, 0].min() > 0


@given(trees(min_leaves=2), st.integers(1, 12))
def test_the_nearest_cut_is_the_nearest_that_some_height_gives(tree, k):
    k, merges = min(k, tree.n_leaves), tree.monotone_heights[tree.n_leaves :]
    possible = {len(set(tree.cut_nodes(height=height))) for height in [*merges, merges.min() - 1]}
    assert nearest_cut(tree, k) == min(possible, key=lambda count: (abs(count - k), -count))


def test_a_k_inside_a_tie_gives_the_nearest_cut_and_says_so():
    figure = dl.plot.dendrogram(LEFT, k=4)
    assert dl.plot.notes(figure) == ("k = 4 falls inside a tie: the nearest cut gives 5 clusters.",)
    assert words(figure, "legend") == ["cluster", *"12345"]
    assert dl.plot.notes(dl.plot.dendrogram(LEFT, k=3)) == ()


def points_per_unit(figure):
    """For each tree, the pixels between the first two ticks over the difference of their numbers."""
    numbers, found = iter(words(figure, "tick")), []
    for scale in parts(figure, "scale"):
        ticks = [(path.vertices[0, 0], float(next(numbers))) for path in scale.get_paths()[1:]]
        found.append(abs(np.divide(*np.subtract(*ticks[:2]))))
    return found


@pytest.mark.slow
def test_compared_trees_share_a_scale_or_say_that_they_do_not():
    figure, apart = dl.plot.tanglegram(PAIR), dl.plot.tanglegram(PAIR, shared_scale=False)
    assert np.divide(*points_per_unit(figure)) == pytest.approx(1) and dl.plot.notes(figure) == ()
    assert np.divide(*points_per_unit(apart)) == pytest.approx(2)
    deep = LEFT.replace(heights=100 * LEFT.heights)
    assert (
        dl.plot.notes(dl.plot.tanglegram(LEFT, deep))
        == dl.plot.notes(apart)
        == ("The trees' scales differ.",)
    )
    assert dl.plot.notes(dl.plot.tanglegram(LEFT, deep, shared_scale=True)) == ()


def test_phylograms_share_a_scale_from_their_roots():
    scene = tanglegram_scene(dl.Tanglegram(newick("((a:1,b:3):1,c:1);"), newick("((a:1,c:1):1,b:1);")))
    assert [each.axis.ends for each in scene.trees] == [(4, 0), (4, 0)]
    assert scene.trees[1].across.tolist() == [0.5, 0.5, 0.75, 0.75, 1]


def test_a_dashed_branch_lies_on_a_whole_one_and_starts_at_its_parent():
    figure = dl.plot.tanglegram(PAIR)
    dashes, bars = lines(figure, "unique"), [path[0, 0] for path, _ in lines(figure, "branches")]
    assert np.array_equal([path for path, _ in dashes], [path for path, _ in lines(figure, "under dashes")])
    middle = figure.bbox.width / 2
    assert dashes and all(
        path[0, 0] in bars and abs(path[0, 0] - middle) > abs(path[1, 0] - middle) for path, _ in dashes
    )


def test_a_row_draws_each_tree_once():
    figure = dl.plot.tanglegram_row([LEFT, RIGHT, LEFT], mark_unique=False)
    assert len(lines(figure, "branches")) == 3 * len(lines(dl.plot.dendrogram(LEFT), "branches"))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("measure", ["cophenetic", "patristic"])
def test_the_captions_correlation_is_that_of_compare_over_the_linked_leaves(seed, measure):
    rng = np.random.default_rng(seed)
    left, right = (random_tree(rng, n, most_children=3) for n in (14, 10))
    if measure == "patristic":
        left = left.replace(heights=left.heights - rng.random(left.n_nodes) * (left.sizes == 1))
    expected = dl.compare([left.prune(right.labels), right], measure, progress=False).iloc[0, 1]
    assert likeness(dl.Tanglegram(left, right, "shared")) == f"{measure} correlation {expected:.2f}".replace(
        "-", "−"
    )


@pytest.mark.slow
def test_the_figure_says_what_was_done_to_the_trees():
    weak = newick("(((a:1,b:1)40:1,d:2)99:4,(c:1,e:1)99:5);").collapse(support=70)
    result = dl.untangle(LEFT, weak, reroot="right", progress=False)
    figure = dl.plot.tanglegram(result)
    assert "(proved minimal) with the right root free" in " ".join(words(figure, "caption"))
    assert "support below 70" in dl.plot.notes(figure)[0] and "no finding" in dl.plot.notes(figure)[0]
    assert "support below 70" in dl.plot.notes(dl.plot.dendrogram(weak))[0]


@pytest.mark.parametrize(
    "options",
    [{"folded": [3]}, {"folded": [("left", 0)]}, {"focus": 6}, {"rows": [(3, 1), None]}, {"rows": 5}],
)
def test_a_bad_view_is_refused_by_name(options):
    with pytest.raises(dl.InputError, match=next(iter(options))):
        dl.plot.tanglegram(PAIR, **options)


def drawn(figure, role):
    return [each for each in figure.axes[0].get_children() if each.get_label() == f"_{role}"]


def test_clusterings_folded_at_the_cut_are_flows():
    rng = np.random.default_rng(0)
    pair = dl.Tanglegram(*(dl.cluster(rng.normal(size=(320, 2)), "ward") for _ in range(2)))
    clusters = [tree.cut(4, like=tree.labels) for tree in (pair.left, pair.right)]
    counts = clusters[0].groupby(clusters).size()
    for options in ({"collapse": 4}, {"style": dl.plot.Style(width_cm=15, max_height_cm=20)}):
        figure = dl.plot.tanglegram(pair, k=4, **options)
        wanted = [f"cluster {n} ({size})" for each in clusters for n, size in each.value_counts().items()]
        assert sorted(text.get_text() for text in drawn(figure, "label")) == sorted(wanted)
        bands = np.array([path.vertices[:82, 1] for path in drawn(figure, "links")[0].get_paths()])
        for tops, bottoms in ((bands[:, 0], bands[:, 81]), (bands[:, 40], bands[:, 41])):
            assert np.sort(tops - bottoms) / (tops - bottoms).sum() == pytest.approx(np.sort(counts) / 320)
            assert (np.sort(bottoms)[1:] >= np.sort(tops)[:-1] - 1e-9).all()
    assert not tanglegram_scene(pair, k=4, collapse=9).is_flow


def test_a_wedge_shows_its_colours_and_the_legend_counts_the_grey():
    left, right = map(dl.Dendrogram.from_newick, ["(((a,b),(c,d)),((e,f),x));", "(((a,e),(c,d)),(b,f));"])
    pair = dl.Tanglegram(left, right, "shared")
    forest = dl.conflict.AgreementForest((("a", "c", "d", "f"), ("b",), ("e",)), 2)
    scene = tanglegram_scene(pair, color=forest, folded=[("left", left.root)], mark_unique=False)
    assert scene.trees[0].stripes(left.root) == [0, 1, -1]
    assert [mark.text for mark in scene.marks] == [
        "4 leaves not moved, and 1 not compared",
        "2 leaves in 2 moved parts",
    ]
    wedges = drawn(dl.plot.tanglegram(pair, color=forest, folded=[("left", left.root)]), "wedges")[0]
    assert len({tuple(color) for color in wedges.get_facecolors()}) == 3


@pytest.mark.slow
def test_the_names_of_groups_built_by_hand_are_drawn(tmp_path):
    builder = dl.widgets.TreeBuilder(list("abcde"), file=tmp_path / "mine.json")
    builder.group(["a", "b"], 0.95, "Mudstones & shales")
    builder.group(["c", "d"], 0.1, "Zone 2")
    tree = dl.read_tree(tmp_path / "mine.json")
    page = dl.plot.Style(width_cm=15)
    figures = [dl.plot.dendrogram(tree, orientation=side) for side in ("auto", "top", "circular")]
    for figure in (*figures, builder.figure(), dl.plot.tanglegram(tree, tree, style=page)):
        written = " ".join(text.get_text() for text in drawn(figure, "clade name"))
        assert "Mudstones & shales" in written
        assert "Zone 2" in written
    assert not drawn(dl.plot.dendrogram(tree, clade_names=False), "clade name")


def test_values_by_label_may_have_the_tables_own_index():
    tree = dl.Dendrogram.from_linkage([[0, 1, 1], [2, 3, 2]])
    dates = ["2024-01-31", "2024-02-01", "2024-02-02"]
    for labels, index in (
        (tree.labels, ["x", "y", "z"]),
        (tree.labels, [1, 2, 3]),
        (dates, pd.to_datetime(dates)),
        (["1.50", "2.00", "2.25"], [1.5, 2, 2.25]),
    ):
        values = pd.Series(["p", "q", "p"], index)
        (own,) = tree_scene(tree.replace(labels=labels), color=values, strips=values, labels=values).trees
        assert (own.codes[:3].tolist(), own.strips[0].codes[:3].tolist()) == ([0, 1, 0], [0, 1, 0])
        assert own.texts == ["p", "q", "p"]
