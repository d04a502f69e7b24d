import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.cluster.hierarchy import to_tree

import dendrolab as dl
from dendrolab.widgets.builder import grouping

from support.controls import control, gesture, notice

Builder = dl.widgets.TreeBuilder


def groups(tree):
    return {"".join(sorted(tree.leaves_under(node))): float(tree.heights[node]) for node in tree.interior}


@pytest.fixture
def builder():
    builder = Builder(list("abcdef"))
    builder.group(["a", "b"], level=0.2, name="pair")
    builder.group(["pair", "d"], level=0.6)
    return builder


def test_groups_get_their_levels_and_names_and_are_undone(builder):
    assert groups(builder.value) == {"ab": 0.2, "abd": 0.6, "abcdef": 1}
    assert ("".join(builder.value.leaves), list(builder.value.node_labels.values())) == ("abdcef", ["pair"])
    builder.group(["e", "f"])
    builder.set_level("pair", 0.1)
    builder.ungroup(["pair", "d"])
    assert groups(builder.value) == {"ab": 0.1, "ef": 0.5, "abcdef": 1}
    for _ in range(4):
        builder.undo()
    assert groups(builder.value) == {"ab": 0.2, "abcdef": 1}


def test_a_move_joins_a_group_or_pairs_with_a_leaf(builder):
    builder.move("f", "pair")
    assert groups(builder.value) == {"abf": 0.2, "abdf": 0.6, "abcdef": 1}
    builder.move("d", "e")
    assert groups(builder.value) == {"abf": 0.2, "de": 0.5, "abcdef": 1}
    builder.move("a", "c")
    builder.move("b", ["a", "c"])
    assert "'pair' had one member left" in notice(builder)


def test_a_selection_from_several_groups_is_gathered_into_one(builder):
    builder.selection = ["b", "f"]
    gesture(builder, "gather", side="left", node=builder.value.leaf_ids["c"])
    assert groups(builder.value) == {"ad": 0.6, "bcf": 0.5, "abcdef": 1}


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        (lambda builder: builder.group(["b", "c"]), "would split the group of 'a', 'b', 'd'"),
        (lambda builder: builder.group(["a", "b", "d", "c"], level=0.5), "too low.*0.6"),
        (lambda builder: builder.group(["c", "e"], level=1), "too high.*whole tree"),
        (lambda builder: builder.group(["c", "e"], level=float("nan")), "finite"),
        (lambda builder: builder.group(["c", "e"], name="pair"), "called 'pair' already"),
        (lambda builder: builder.group(["a", "b"]), "a group already"),
        (lambda builder: builder.group(["a", "b"], level=0.9, name="other"), "too high"),
        (lambda builder: builder.group(["c"]), "at least two"),
        (lambda builder: builder.group([]), "Nothing is chosen"),
        (lambda builder: builder.group(["c", "Pair"]), "Did you mean 'pair'"),
        (lambda builder: builder.move("pair", "a"), "into itself"),
        (lambda builder: builder.move("a", "pair"), "already"),
        (lambda builder: builder.move(["c", "e"], "pair"), "not a group"),
        (lambda builder: builder.set_level("pair", 0.7), "too high"),
        (lambda builder: builder.set_level("c", 0.1), "single leaf"),
        (lambda builder: builder.ungroup(list("abcdef")), "whole tree"),
    ],
)
def test_a_move_that_cannot_be_made_says_why_and_changes_nothing(builder, call, reason):
    before = builder.value
    with pytest.raises(dl.InputError, match=reason):
        call(builder)
    assert builder.value is before
    builder.undo()
    assert groups(builder.value) == {"ab": 0.2, "abcdef": 1}


@settings(max_examples=25)
@given(st.integers(0, 999))
def test_any_moves_keep_every_leaf_and_rising_levels(seed):
    rng, tree = np.random.default_rng(seed), grouping.ungrouped(list("abcdefg"))
    for _ in range(25):
        node, other = map(int, rng.integers(tree.n_nodes, size=2))
        leaves, target = set(tree.leaves_under(node)), set(tree.leaves_under(other))
        kind = rng.choice(["group", "move", "move", "ungroup", "level"])
        try:
            if kind == "group":
                tree = grouping.group(tree, sorted(leaves | target), None, None)
            elif kind == "move":
                tree = grouping.move(tree, node, other)
            elif kind == "ungroup":
                tree = grouping.ungroup(tree, node)
            else:
                tree = grouping.set_level(tree, node, rng.random())
        except dl.InputError:
            continue
        assert tree.labels == tuple("abcdefg")
        assert (tree.heights[tree.parents[:-1]] > tree.heights[:-1]).all()
        assert tree.child_counts.min() >= 2
        if kind in ("group", "move"):
            assert "".join(sorted(leaves | target)) in groups(tree)


def test_the_tanglegram_and_the_consensus_follow_each_change(lithofacies_pair):
    data = dl.Dendrogram.from_newick("((a:2,c:2):2,(b:1,d:1):3);")
    builder = Builder(list("abcd"), against=data)
    builder.group(["a", "b"], level=0.1)
    assert builder.tanglegram.left == builder.value
    assert builder.tanglegram.crossings == dl.untangle(builder.value, data, fixed="left").crossings
    assert groups(builder.consensus) == groups(dl.combine([builder.value, data]))
    assert groups(builder.consensus) == {"ab": 0.1, "abd": 0.25, "abcd": 0.5}
    control(builder, "Consensus").value = "majority"
    assert list(groups(builder.consensus)) == ["abcd"]
    control(builder, "Untangle").click()
    assert (builder.error, builder.tanglegram.crossings, groups(builder.value)["ab"]) == ("", 0, 0.1)


def test_any_tree_is_a_start_and_keeps_its_leaves_data():
    tree = dl.Dendrogram.from_newick("((a:1,b:3,c:2)clade:2,d:1);")
    builder = Builder(tree.with_data(pd.DataFrame({"mass": [1.0, 2, 3, 4]}, list("abcd"))))
    builder.group(["a", "b"])
    assert groups(builder.value) == {"ab": 2.5, "abc": 3, "abcd": 5}
    assert builder.value.data["mass"].dropna().tolist() == [1, 2, 3, 4]
    assert Builder([[0, 1, 1], [2, 3, 2]]).value.n_leaves == Builder(pd.Index([7, 8, 9])).value.n_leaves == 3


@pytest.mark.parametrize(
    ("start", "reason"),
    [
        (["a", None, "b"], "Label 2"),
        (pd.Series(["a", "b", np.nan]), "Label 3"),
        (["a", " "], "Label 2"),
        (["a", ["b", "c"]], "Label 2"),
        ([["a", "b"], ["c"]], "linkage matrix"),
        (pd.DataFrame({"depth": [1, 2]}, ["a", "b"]), "table.index"),
    ],
)
def test_what_is_no_label_does_not_become_one(start, reason):
    with pytest.raises(dl.InputError, match=reason):
        Builder(start)


def test_a_phylograms_leaf_goes_anywhere_but_a_branch_of_no_length_takes_no_group():
    builder = Builder(dl.Dendrogram.from_newick("((a:1,b:3):0,(c:1,d:1):2,e:1,f:1);"))
    builder.move("e", ["c", "d"])
    assert groups(builder.value) == {"ab": 3, "cde": 1, "abcdef": 3}
    with pytest.raises(dl.InputError, match="No level lies between"):
        builder.group(["a", "b", "f"])


def test_work_begun_from_another_tree_is_offered_and_not_imposed(tmp_path):
    first, second = map(dl.Dendrogram.from_newick, ["((a,b),c,d);", "((a,c),b,d);"])
    file = tmp_path / "expert.json"
    (builder := Builder(first, file=file)).group(["c", "d"])
    for start in (first, list("abcd"), builder.value):
        again = Builder(start, file=file, name="Ann")
        assert (again.value, again.value.name) == (builder.value, "Ann")
    with pytest.warns(dl.InputWarning, match="another version"):
        assert Builder(second, file=file).value == second


def test_json_is_not_written_under_a_newick_name(builder, tmp_path):
    for call in (builder.save, lambda path: Builder(list("ab"), file=path)):
        with pytest.raises(dl.InputError, match=r"expert\.json"):
            call(tmp_path / "expert.nwk")
    assert not list(tmp_path.iterdir())


def test_its_file_is_resumed_and_read_as_a_tree(tmp_path):
    file = tmp_path / "expert.json"
    builder = Builder(list("abcd"), file=file)
    builder.group(["a", "c"], level=0.3, name="fine")
    assert dl.read_tree(file) == Builder(list("dcba"), file=file).value == builder.value


@pytest.mark.slow
def test_groups_are_carried_over_to_other_labels(tmp_path):
    file = tmp_path / "expert.json"
    Builder(list("abcd"), file=file).group(["a", "b", "c"], level=0.3, name="fine")
    for labels, expected in (("abde", {"ab": 0.3, "abde": 1}), ("abx", {"ab": 0.3, "abx": 1})):
        with pytest.warns(dl.InputWarning, match="gained 1 leaf"):
            builder = Builder(list(labels), file=file)
        control(builder, "Carry the groups over").click()
        assert (groups(dl.read_tree(file)), list(builder.value.node_labels.values())) == (expected, ["fine"])


def test_leaves_of_one_tree_only_are_named(lithofacies_pair):
    data = dl.Dendrogram.from_newick("((a,b),(c,x));")
    with pytest.warns(dl.InputWarning, match="'d', 'x'"):
        assert set(Builder(list("abcd"), against=data).consensus.labels) == set("abc")
    with pytest.raises(dl.InputError, match="shares no label"):
        Builder(["p", "q"], against=data)
    with pytest.raises(dl.InputError, match="read_tree"):
        Builder("expert.json")


def test_support_stays_on_the_clades_that_a_change_does_not_touch():
    builder = Builder(dl.Dendrogram.from_newick("(((a:1,b:1)95:1,c:2)80:1,(d:1,e:1)70:2,f:3,g:3);"))

    def support():
        tree = builder.value
        return {key: each for key, each in zip(groups(tree), tree.support[7:], strict=True) if each > 0}

    builder.group(["f", "g"])
    builder.set_level(["a", "b"], 0.5)
    assert support() == {"ab": 95, "abc": 80, "de": 70}
    builder.move("c", ["d", "e"])
    assert support() == {"ab": 95}


def test_two_groups_of_one_level_make_a_new_one():
    builder = Builder(list("abcde"))
    builder.group(["a", "b"], name="sands")
    builder.group(["c", "d"], name="muds")
    builder.move("sands", "muds")
    assert groups(builder.value) == {"ab": 0.5, "cd": 0.5, "abcd": 0.75, "abcde": 1}


@pytest.mark.filterwarnings("ignore::dendrolab.InputWarning")
def test_a_label_that_repeats_support_is_no_name_and_goes_with_its_clade():
    builder = Builder(dl.Dendrogram.from_newick("(((a:1,b:1)95/99:1,c:2)80/70:1,d:3,e:3);"))
    builder.name_group(["a", "b"], "2019")
    assert list(builder._scene.trees[0].named.values()) == ["2019"]
    builder.move("d", "c")
    assert list(builder.value.node_labels.values()) == ["2019"]


def test_it_starts_from_another_librarys_tree():
    linkage = dl.Dendrogram.from_newick("((a:1,b:1):1,c:2);").to_linkage()
    assert dl.widgets.TreeBuilder(to_tree(linkage)).value.heights.tolist() == [0, 0, 0, 1, 2]
