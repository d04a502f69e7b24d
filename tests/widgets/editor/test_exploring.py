"""The editor's look, folds, focus, roots and selection, and that an export is what is on screen."""

import numpy as np
import pandas as pd
import pytest

import dendrolab as dl
from dendrolab.conflict import AgreementForest

from support import random_tree
from support.controls import control, gesture, notice
from support.figures import words as printed
from support.pairs import corpus_pair

LEFT = "(((a:1,b:1)90:1,c:2)60:1,((d:1,e:1)99:1,f:2)75:1);"
RIGHT = "((((a:1,b:1):1,f:2):1,c:3):1,(d:1,e:1):3);"


@pytest.fixture
def pair(lithofacies_pair):
    return dl.Tanglegram(*map(dl.Dendrogram.from_newick, (LEFT, RIGHT)))


def pixels(figure, folder):
    dl.plot.save(figure, folder / "figure.png", dpi=50)
    return (folder / "figure.png").read_bytes()


def rows_of(editor):
    return [[own.tip_text(tip) for tip in own.tips] for own in editor._canvas._shown.trees]


SITES = pd.Series(list("xxyyzz"), list("abcdef"), name="site")


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {"k": 3, "support": 70, "strips": SITES},
        {"color": SITES, "heights": "ranked", "curved": False, "names": ("one", "two")},
        {"color": "forest", "evidence": {(leaf, leaf): rank / 6 for rank, leaf in enumerate("abcdef")}},
    ],
)
def test_the_export_is_the_plot_with_the_same_options(pair, options, tmp_path):
    editor = dl.widgets.TanglegramEditor(pair, **options)
    clade = pair.left.common_ancestor(["d", "f"])
    editor.rotate("left", pair.left.root)
    editor.collapse("left", clade)
    expected = dl.plot.tanglegram(pair.rotate("left", pair.left.root), folded=[("left", clade)], **options)
    assert pixels(editor.figure(), tmp_path) == pixels(expected, tmp_path)
    assert pixels(editor.figure(), tmp_path) != pixels(dl.plot.tanglegram(editor.value), tmp_path)


def test_only_the_visible_part_is_exported_if_asked(pair):
    editor = dl.widgets.TanglegramEditor(pair)
    editor._canvas.in_view = [{"along": [0, 0.5], "across": [0, 1]}, {"along": [4 / 6, 1], "across": [0, 1]}]
    assert "".join(printed(editor.figure(visible=True), "label")) == "abc" + "de"
    assert len(printed(editor.figure(), "label")) == 12


def test_a_page_does_not_collapse_what_is_open_on_screen(lithofacies_pair):
    tree = random_tree(np.random.default_rng(0), 90)
    editor = dl.widgets.TanglegramEditor(tree, tree)
    figure = editor.figure(style=dl.plot.Style(width_cm=15, max_height_cm=10))
    assert set(printed(figure, "label")) <= set(tree.labels)


def test_the_toolbar_changes_colour_and_cut_and_follows_undo(pair):
    editor = dl.widgets.TanglegramEditor(pair.left.with_data(SITES.to_frame()), pair.right)
    control(editor, "Clusters").value = 2
    assert editor._canvas.scene["left"]["cut"] is not None
    control(editor, "Colour").value = "by site"
    assert [text for text, _ in editor._canvas.scene["keys"][0]["entries"]] == ["x", "y", "z"]
    editor.undo()
    editor.undo()
    assert (control(editor, "Clusters").value, editor._canvas.scene["left"]["cut"]) == (0, None)
    assert control(editor, "Colour").value.startswith("shared")
    assert (editor.error, control(editor, "Undo").disabled) == ("", True)


def test_a_k_inside_a_tie_gives_the_nearest_cut_and_says_so(pair):
    star = dl.Dendrogram.from_newick("((a:1,b:1):1,c:2,d:2,e:2,f:2);")
    editor = dl.widgets.TanglegramEditor(star, pair.right, k=4)
    assert "k = 4 falls inside a tie in the left tree: the nearest cut gives 5 clusters" in notice(editor)


def test_moved_clades_are_coloured_and_listed_or_their_absence_explained(pair):
    editor = dl.widgets.TanglegramEditor(pair)
    control(editor, "Colour").value = "moved clades"
    gesture(editor, "forest")
    assert editor._canvas.forest["moved"] == [[pair.left.leaf_ids["f"]]]
    colors = np.frombuffer(editor._canvas.scene["links"]["colors"], "<i4")
    assert [left for (left, _), code in zip(pair.links, colors, strict=True) if code >= 0] == ["f"]

    tangled = dl.widgets.TanglegramEditor(pair.left, pair.right, [("a", "a"), ("a", "b"), ("c", "c")])
    control(tangled, "Colour").value = "moved clades"
    gesture(tangled, "hint")
    assert control(tangled, "Colour").value.startswith("shared")
    gesture(tangled, "forest")
    assert "one" in tangled._canvas.forest["note"]


def test_the_list_of_moved_clades_is_of_the_forest_that_gives_the_colours(pair):
    editor = dl.widgets.TanglegramEditor(pair)
    gesture(editor, "forest")
    found = editor._canvas.forest["moved"]
    editor.restyle(color=AgreementForest((("a", "b", "c"), ("d", "e"), ("f",)), 1))
    assert editor._canvas.forest["moved"] == [[3, 4], [5]]
    editor.undo()
    assert editor._canvas.forest["moved"] == found


def test_a_colouring_comes_back_from_the_menu_with_its_palette(pair):
    editor = dl.widgets.TanglegramEditor(pair, color=dict.fromkeys("abcdef", "x"), palette={"x": "#123456"})
    for choice in ("nothing", "as given"):
        control(editor, "Colour").value = choice
    assert editor._canvas.scene["palette"] == ["#123456"]


def test_a_layout_found_with_a_fixed_tree_keeps_it_fixed_for_hints(pair):
    editor = dl.widgets.TanglegramEditor(dl.untangle(pair.rotate("right", 6), fixed="right"))
    editor.rotate("right", 6)
    assert editor.hint().side == "left"
    control(editor, "Rotate").value = ""
    editor.restyle(k=2)
    assert control(editor, "Rotate").value == ""


def test_rerooting_where_the_root_is_says_so(pair):
    editor = dl.widgets.TanglegramEditor(pair)
    editor.reroot("left", pair.left.common_ancestor(["d", "f"]))
    assert "already" in notice(editor)


def test_folding_focusing_and_rerooting_are_undone_one_by_one(pair):
    editor = dl.widgets.TanglegramEditor(pair)
    seen = [(rows_of(editor), editor.value)]
    for action, labels in (("fold", "ab"), ("pin", "de"), ("focus", "def"), ("reroot", "f")):
        gesture(editor, action, side="left", node=editor.value.left.common_ancestor(list(labels)))
        seen.append((rows_of(editor), editor.value))
    assert seen[1][0][0] == ["a and 1 more", *"cdef"]
    assert seen[3][0] == [list("def"), list("fde")]
    assert editor.value.left == pair.left.reroot("f")
    assert "a and 1 more" in seen[4][0][0]
    assert editor.value.pinned == (("left", editor.value.left.common_ancestor(["d", "e"])),)
    for before in reversed(seen[:-1]):
        editor.undo()
        assert (rows_of(editor), editor.value) == before


def test_a_request_about_trees_that_have_gone_does_nothing(pair):
    editor = dl.widgets.TanglegramEditor(pair)
    number = editor._canvas.scene["trees"]
    editor.reroot("left", 0)
    rerooted = editor.value
    gesture(editor, "rotate", side="left", node=8, trees=number)
    assert (editor.value, "nothing was done" in notice(editor)) == (rerooted, True)


def test_the_selection_is_read_observed_and_assigned(pair):
    editor = dl.widgets.TanglegramEditor(
        pair.left, pair.right.rename(str.upper), zip("abc", "ABC", strict=True)
    )
    seen = []
    editor.observe(lambda change: seen.append(change.new), "selection")
    gesture(editor, "select", side="left", node=pair.left.common_ancestor(["d", "f"]))
    editor.selection = ["F"]
    assert np.frombuffer(editor._canvas.order["right"]["selected"], "<i4").tolist() == [
        pair.right.leaf_ids["f"]
    ]
    gesture(editor, "deselect")
    assert seen == [("d", "e", "f"), ("F",), ()]


def check_readable(editor):
    scene = editor._canvas._shown
    for own in scene.trees:
        assert len(own.tips) <= 80
        assert own.counts[own.tips].max() <= own.tree.n_leaves / 6
    assert len(scene.bundles().counts) < 400


@pytest.mark.slow
def test_large_trees_open_folded_and_open_a_little_at_a_time(lithofacies_pair):
    tree = dl.cluster(np.random.default_rng(0).normal(size=(600, 3)), "ward")
    editor = dl.widgets.TanglegramEditor(tree, tree)
    check_readable(editor)
    own = editor._canvas._shown.trees[0]
    editor.expand("left", int(max(own.tips, key=own.counts.__getitem__)))
    assert 0 < len(rows_of(editor)[0]) - len(own.tips) <= 14
    gesture(editor, "reveal", side="right", leaves=[123])
    assert all("123" in rows for rows in rows_of(editor))
    control(editor, "Expand all").click()
    assert rows_of(editor) == [list(tree.leaves)] * 2
    assert len(rows_of(dl.widgets.TanglegramEditor(tree, tree, collapse=10))[0]) == 10


def test_the_influenza_pair_opens_readable(corpus):
    check_readable(dl.widgets.TanglegramEditor(corpus_pair(corpus, "flu_swine_h1"), time_limit=0))
