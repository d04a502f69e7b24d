"""The search over roots, against every order of the leaves that any root allows."""

from itertools import permutations, product

import numpy as np
import pytest

import dendrolab as dl
from dendrolab.tree.roots import reroot_above
from dendrolab.untangling.clock import Clock
from dendrolab.untangling.roots.regions import AS_GIVEN, Regions, outlook
from tests.tree.test_roots import paths

from support import random_tree, shuffled, walk

newick = dl.Dendrogram.from_newick


def orders(tree, pinned, is_free):
    """Every order of the leaf ids, from the graph alone: under its root, or any that is above the pins."""
    around = {node: [*tree.children(node), tree.parents[node]] for node in range(tree.n_nodes)}

    def below(node, came_from):
        onward = [other for other in around[node] if other not in (came_from, -1)]
        if node < tree.n_leaves:
            return [(node,)]
        if node in pinned and came_from != tree.parents[node]:
            return []
        choices = [onward] if node in pinned else permutations(onward)
        return [sum(parts, ()) for own in choices for parts in product(*(below(o, node) for o in own))]

    found = set(below(tree.root, -1))
    for node in range(tree.root if is_free else 0):
        for one, other in product(below(node, tree.parents[node]), below(tree.parents[node], node)):
            found |= {one + other, other + one}
    return np.argsort(list(found), axis=1)


def fewest(pair, reroot, fixed):
    signs = []
    for side, ids in zip(("left", "right"), pair.link_ids, strict=True):
        tree = pair.tree(side)
        pinned = tree.interior if side == fixed else [node for where, node in pair.pinned if where == side]
        places = orders(tree, pinned, reroot in (side, "both"))[:, ids]
        signs.append(np.sign(places[:, :, None] - places[:, None]).reshape(len(places), -1).astype(float))
    return int((np.abs(signs[0][0]) @ np.abs(signs[1][0]) - (signs[0] @ signs[1].T).max()) / 4)


def small_case(seed):
    rng = np.random.default_rng(seed)
    n, shape = rng.integers(3, 9), {"most_children": rng.choice([2, 2, 3]), "single_children": seed % 5 == 0}
    left, right = (shuffled(rng, random_tree(rng, n, labels=rng.permutation(n), **shape)) for _ in range(2))
    links = sorted({*map(tuple, rng.integers(n, size=(n + 3, 2)).tolist())}) if seed % 2 else None
    pins = [
        (side, node)
        for side, tree in (("left", left), ("right", right))
        for node in tree.interior
        if seed % 3 == 0 and len(tree.children(node)) > 1 and rng.random() < 0.25
    ]
    choices = [("left", None), ("right", None), ("both", None), ("left", "right"), ("right", "left")]
    return dl.Tanglegram(left, right, links, pinned=pins), *choices[rng.integers(5)]


def pinned_parts(pair):
    return sorted(
        (side, [sorted(walk(pair.tree(side), child)) for child in pair.tree(side).children(node)])
        for side, node in pair.pinned
    )


def check_against_brute_force(seed):
    pair, reroot, fixed = small_case(seed)
    result = dl.untangle(pair, reroot=reroot, fixed=fixed, time_limit=None)
    assert result.is_optimal and result.crossings == result.lower_bound == fewest(pair, reroot, fixed), seed
    assert result.links == pair.links and pinned_parts(result) == pinned_parts(pair), seed
    for side in ("left", "right"):
        assert paths(result.tree(side)) == pytest.approx(paths(pair.tree(side)))
        assert side != fixed or result.tree(side) == pair.tree(side)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*root is pinned")
def test_the_proved_minimum_is_that_of_brute_force():
    for seed in range(120):
        check_against_brute_force(seed)


@pytest.mark.slow
def test_no_region_has_a_root_that_beats_its_bound():
    rng, n_telling = np.random.default_rng(0), 0
    for most_children in (2, 3):
        pair = dl.Tanglegram(*(random_tree(rng, 20, most_children=most_children) for _ in range(2)))
        left, right = (Regions(pair, side, False, np.arange(20)) for side in ("left", "right"))
        best = [dl.untangle(pair.left, reroot_above(pair.right, leaf).tree).crossings for leaf in range(20)]
        for region in range(pair.right.root):
            bound, _ = outlook(left.view(AS_GIVEN), right.view(region), 10**6, Clock(np.inf, False))
            least = min(best[pair.right.leaf_ids[label]] for label in pair.right.leaves_under(region))
            assert bound <= least
            n_telling += bound > 0.8 * least
    assert n_telling > 30


@pytest.mark.slow
def test_entanglement_is_minimised_over_the_roots_too():
    rng = np.random.default_rng(1)
    left, right = random_tree(rng, 8), random_tree(rng, 8)
    each = [
        dl.untangle(left, reroot_above(right, node).tree, objective="entanglement").entanglement
        for node in range(right.root)
    ]
    result = dl.untangle(left, right, objective="entanglement", reroot="right")
    assert result.is_optimal and result.entanglement == result.lower_bound == pytest.approx(min(each))


@pytest.mark.slow
def test_a_search_cut_short_keeps_a_valid_bound():
    rng = np.random.default_rng(2)
    pair = dl.Tanglegram(random_tree(rng, 24), random_tree(rng, 24))
    least = dl.untangle(pair, reroot="both", time_limit=None).crossings
    for limit in (0, 0.01, 0.05):
        result = dl.untangle(pair, reroot="both", time_limit=limit)
        assert result.lower_bound <= least <= result.crossings <= pair.crossings


@pytest.mark.slow
def test_a_rerooted_copy_is_untangled_fully_and_the_result_says_how(tmp_path):
    rng = np.random.default_rng(3)
    tree = random_tree(rng, 300, most_children=3)
    result = dl.untangle(tree, shuffled(rng, tree.reroot("7")), reroot="right")
    assert (result.crossings, result.is_optimal, result.reroot) == (0, True, "right")
    assert "for the picture" in result.summary() and result.right.rooted is False
    assert result.notes == ("Right tree: root chosen for the picture, which is no finding.",)
    result.save(tmp_path / "layout.json")
    loaded = dl.Tanglegram.load(tmp_path / "layout.json")
    assert (loaded.summary(), loaded.notes) == (result.summary(), result.notes)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::dendrolab.InputWarning")
@pytest.mark.parametrize(
    ("folder", "files", "crossings"),
    [("flu_h3n2_newyork", ("HA", "NA"), 68), ("orchids", ("nuclear", "plastid"), 9)],
)
def test_real_pairs(corpus, folder, files, crossings):
    trees = [dl.read_tree(corpus / "pairs" / folder / f"{name}.nwk") for name in files]
    result = dl.untangle(*trees, reroot="right", time_limit=None)
    assert (result.crossings, result.is_optimal) == (crossings, True)


def test_a_fixed_tree_cannot_be_rerooted():
    tree = newick("((a,b),(c,d));")
    with pytest.raises(dl.InputError, match='fixed="left" holds that tree still'):
        dl.untangle(tree, tree, fixed="left", reroot="both")


def test_a_chosen_root_draws_no_conflict():
    from dendrolab.plot.content.captions import likeness
    from dendrolab.plot.content.shared_clades import unique_clades

    species = newick("(a,(b,((c,d)1:2,(e,f)1:1)1:1));")
    same, other = newick("(c:1,d:2,((e:1,f:1):1,(a:1,b:3):1):1);"), newick("((c,e),((d,f),(a,b)));")
    result = dl.untangle(species, same, reroot="both")
    assert (
        likeness(result) == "3 of 3 splits in both trees" and not np.concatenate(unique_clades(result)).any()
    )
    pair = dl.Tanglegram(species, other)
    assert likeness(pair) == "1 of 5 splits in both trees"
    assert sorted(map(species.leaves_under, np.flatnonzero(unique_clades(pair)[0]))) == [
        ("c", "d"),
        ("e", "f"),
    ]
