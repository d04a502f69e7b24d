"""What a consensus remembers of its trees, and what is said from that."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dendrolab as dl
from dendrolab.errors import withheld
from dendrolab.reports.findings import plain_finding

from support import clades, random_tree, trees

newick = dl.Dendrogram.from_newick
GENES = [newick(text) for text in ("(((a,b),(c,d)),x,y);", "(((a,b),c),d,(x,y));", "(a,b,((c,d),(x,y)));")]


@pytest.mark.slow
@given(trees(count=3), st.sampled_from(["match", "average", "majority"]))
def test_the_counts_are_those_of_the_listed_clades(forest, method):
    tree = dl.combine(forest, method)
    own = [clade for clade in clades(tree) if len(clade) < tree.n_leaves]
    holders = [sum(clade in clades(other) for other in forest) for clade in own]
    counts = json.loads(json.dumps(dict(tree.recipe), allow_nan=False))["counts"]
    assert (counts["clusters"], counts["in_all"], counts["in_none"]) == (
        len(own),
        holders.count(3),
        holders.count(0),
    )
    assert ("majority rule never" in plain_finding(tree)) == (0 in holders)


@pytest.mark.parametrize("method", ["majority", "average"])
@pytest.mark.parametrize(("outgroup", "forced", "in_all"), [("x", 1, 2), (["x", "y"], 2, 1)])
def test_what_the_rooting_forces_is_not_found_in_every_tree(method, outgroup, forced, in_all):
    prepared = dl.reports.prepare_trees(GENES, outgroup=outgroup)
    for tree in (dl.combine(GENES, method, outgroup=outgroup), dl.combine(prepared, method)):
        assert (tree.recipe["counts"]["forced"], tree.recipe["counts"]["in_all"]) == (forced, in_all)
        assert f"forces {forced} of them" in plain_finding(tree)


def test_an_outgroup_that_was_left_out_forces_nothing():
    ingroups = dl.reports.prepare_trees(GENES, outgroup="x,y", leave_out=["x", "y"])
    counts = dl.combine(ingroups, "majority").recipe["counts"]
    assert (counts["forced"], counts["in_all"]) == (0, 1)


def test_trees_that_came_rooted_on_one_leaf_are_told_so():
    assert "where the root lies" in plain_finding(
        dl.combine([newick("(((a,b),c),x);"), newick("(((a,c),b),x);")], "majority")
    )


def test_splits_are_counted_once_and_outlast_a_new_root():
    tree = dl.combine(GENES, "majority", rooted=False)
    assert "has 3 splits. Of these, 2 are in every tree" in plain_finding(tree)
    assert plain_finding(tree.reroot(["x", "y"])) == plain_finding(tree)


def test_counts_are_not_given_for_a_tree_that_has_changed():
    tree = dl.combine(dl.datasets.lithofacies())
    assert plain_finding(tree.rotate(tree.root).rename(str.upper)) == plain_finding(tree)
    for changed in (tree.prune(tree.labels[1:]), tree.collapse(0.03), tree.reroot(tree.labels[0])):
        assert "in every tree" not in plain_finding(changed)


def test_a_tree_without_weight_has_no_vote():
    tree = dl.combine(dl.datasets.lithofacies(), "average", weights=[1, 0])
    assert tree.recipe["trees"] == 1 and tree.recipe["counts"]["in_all"] == 18


def test_match_on_a_sample_from_a_file_names_majority_rule():
    rng = np.random.default_rng(0)
    made = [random_tree(rng, 30) for _ in range(10)]
    read = [newick(tree.to_newick()) for tree in made]
    with withheld() as held:
        dl.combine(made), dl.combine(read[:3]), dl.combine(read, "majority"), dl.combine(read[:1] * 10)
        assert not held
        dl.combine(read)
    assert [(each.code, each.remedies) for each in held] == [
        ("match_on_a_sample", (dl.Option("method", "majority"),))
    ]


def test_a_consensus_remembers_that_the_index_was_not_text():
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(6, 2)), index=[9, 4, 7, 1, 3, 8])
    tree = dl.combine([dl.cluster(table, method) for method in ("single", "ward")])
    with withheld() as held:
        assert tree.cut(2, like=table).index.equals(table.index) and not held
        tree.cut(2)
    assert [warning.code for warning in held] == ["text_index"]
