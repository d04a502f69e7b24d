"""Colours that hold through a chapter, and those that show where two trees disagree."""

import numpy as np
import pandas as pd
import pytest

import dendrolab as dl
from dendrolab.plot.content.palette import LINK, PALETTE, STRIP_PALETTE
from dendrolab.plot.content.scene_from_options import tanglegram_scene, tree_scene

from support import random_tree
from support.figures import lines, parts, words

newick = dl.Dendrogram.from_newick
FIRST = newick("(((a:1,b:1):2,(c:1.5,d:1.5):1.5):1,(e:2,f:2):2);")
SECOND = newick("(((f:1,e:1):2,(d:1.5,c:1.5):1.5):1,(b:2,a:2):2);")


def leaf_colors(scene, number=0):
    own = scene.trees[number]
    return {
        label: [*scene.colors, None][code] for label, code in zip(own.tree.labels, own.codes, strict=False)
    }


def test_a_cluster_keeps_its_colour_in_every_figure_of_a_chapter_and_only_there():
    with dl.plot.set_defaults(dl.plot.Style()):
        first = leaf_colors(tree_scene(FIRST, k=3))
        assert leaf_colors(tree_scene(SECOND, k=3)) == first
        assert leaf_colors(tree_scene(FIRST, color=SECOND.cut(3))) == first
        assert leaf_colors(tanglegram_scene(dl.Tanglegram(SECOND, FIRST), k=3), 1) == first
        assert dl.plot.colors_of(SECOND.cut(3)) == {1: first["f"], 2: first["d"], 3: first["b"]}
    assert leaf_colors(tree_scene(SECOND, k=3))["f"] == first["a"]


def test_another_cluster_gets_another_colour_and_a_named_group_keeps_its_own():
    with dl.plot.set_defaults(dl.plot.Style()):
        three, two = leaf_colors(tree_scene(FIRST, k=3)), leaf_colors(tree_scene(FIRST, k=2))
        assert two["e"] == three["e"] and two["a"] not in three.values()
        sand = dl.plot.colors_of({"p": "marl", "q": "sand"})["sand"]
        assert dl.plot.colors_of({"x": "sand"}) == {"sand": sand}


def test_the_groups_of_one_figure_never_share_a_colour():
    rng = np.random.default_rng(0)
    with dl.plot.set_defaults(dl.plot.Style()):
        for k in rng.integers(2, 13, 30).tolist():
            assert len(set(tree_scene(random_tree(rng, 14), k=k).colors)) == k


def test_strips_share_no_colour_with_clusters_or_each_other():
    strips = pd.DataFrame({"wet": list("yynnnn"), "deep": list("yynnny")}, list("abcdef"))
    wet, deep = (set(strip.colors) for strip in tree_scene(FIRST, k=3, strips=strips).trees[0].strips)
    assert not wet & deep and wet | deep <= set(STRIP_PALETTE) and not set(STRIP_PALETTE) & set(PALETTE)


def test_the_strip_of_a_wedge_shows_the_shares_of_its_leaves():
    strip = dict(zip("abcdef", "xyxxzz", strict=True))
    figure = dl.plot.dendrogram(
        FIRST, collapse=2, strips=strip, orientation="top", style=dl.plot.Style(legend=False)
    )
    widths = np.array([np.ptp(path[:, 0]) for path, _ in lines(figure, "strip")])
    assert widths / widths.sum() == pytest.approx([3 / 8, 1 / 8, 1 / 2])


def test_a_palette_with_nothing_to_colour_warns():
    with pytest.warns(dl.InputWarning, match="no effect"):
        tree_scene(FIRST, palette="Dark2")


MOVED = dl.Tanglegram(newick("(((((a,b),c),d),(x,y)),e);"), newick("(((((a,(x,y)),b),c),d),e);"))


@pytest.mark.parametrize("find", [lambda pair: "forest", dl.agreement_forest, dl.agreement_subtree])
def test_what_agrees_is_grey_and_what_moved_is_coloured(find):
    scene = tanglegram_scene(MOVED, color=find(MOVED))
    for side in (0, 1):
        assert {label for label, color in leaf_colors(scene, side).items() if color} == {"x", "y"}
    assert (scene.marks[0].text[:8], scene.marks[0].colors, len(scene.notes)) == ("5 leaves", [LINK], 1)


def test_collapsing_hides_no_moved_clade_that_it_need_not():
    left, right = newick("(((a,x),b),(((c,d),e),f));"), newick("((a,b),((((c,d),e),f),x));")
    scene = tanglegram_scene(dl.Tanglegram(left, right), color="forest", collapse=4)
    assert all(each.tree.leaf_ids["x"] in each.tips for each in scene.trees)
    hiding = scene.with_folded([[left.root], [right.root]])
    assert sorted(zip(hiding.bundles().codes, hiding.bundles().counts, strict=True)) == [(-1, 6), (0, 1)]
    assert (hiding.trees[0].stripes(left.root), "striped wedge" in hiding.notes[-1]) == ([0, -1], True)


def test_links_are_as_heavy_as_their_evidence():
    evidence = {link: float(place) for place, link in enumerate(reversed(MOVED.links))}
    figure = dl.plot.tanglegram(MOVED, evidence=evidence, color=None)
    assert (np.diff(parts(figure, "links")[0].get_linewidths()) < 0).all()
    assert {"evidence 6", "evidence 0"} <= set(words(figure, "legend"))


def test_a_congruence_grades_each_link_by_its_own_test():
    rng = np.random.default_rng(3)
    tree = random_tree(rng, 12)
    pair = dl.Tanglegram(tree, tree, [*zip(tree.labels, tree.labels, strict=True), tree.leaves[::11]])
    found = dl.congruence(pair, permutations=199, seed=0)
    weights = dict(zip(pair.links, tanglegram_scene(pair, evidence=found).links[0].weights, strict=True))
    for link in found.links.itertuples():
        assert (weights[link.left, link.right] == 1) == (link.p_adjusted <= 0.05)
        assert (weights[link.left, link.right] == 0) == (link.p_value > 0.05)
    assert {0, 1} <= set(weights.values())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (lambda: {"evidence": {("a", "a"): 1}}, "nothing for the links"),
        (lambda: {"evidence": [1, 2]}, "result of congruence"),
        (lambda: {"color": dl.agreement_forest(MOVED)}, "left tree lacks"),
    ],
)
def test_findings_about_another_pair_are_refused(options, message):
    with pytest.raises(dl.InputError, match=message):
        dl.plot.tanglegram(FIRST, SECOND, **options())


def test_a_shared_subtree_keeps_the_colour_of_the_cluster_that_it_is():
    left = dl.Dendrogram.from_newick("(((a:1,b:1):4,((c:1,d:1):1,e:2):3):1,f:6);")
    right = dl.Dendrogram.from_newick("((a:1,b:1):5,(((c:1,d:1):1,e:2):3,f:5):1);")
    with dl.plot.set_defaults(dl.plot.Style()):
        clusters = leaf_colors(tree_scene(left, k=3))
        shared = leaf_colors(tanglegram_scene(dl.Tanglegram(left, right)))
    assert [shared[label] for label in "abcde"] == [clusters[label] for label in "abcde"]


def test_the_width_of_a_bundle_means_its_evidence_and_not_its_count():
    figure = dl.plot.tanglegram(MOVED, evidence=dict.fromkeys(MOVED.links, 1), collapse=4)
    assert len(set(parts(figure, "links")[0].get_linewidths())) == 1
    assert "mean evidence" in dl.plot.notes(figure)[0]
