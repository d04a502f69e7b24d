import numpy as np
import pandas as pd
import pytest
from hypothesis import given

import dendrolab as dl
from dendrolab.consensus import METHODS, merge_table, with_support

from support import chain, clades, iris_pair, walk
from support.pairwise import awkward_trees

LITHOFACIES = dl.datasets.lithofacies()
WEIGHTED = [method for method in METHODS if method != "match"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.slow
def test_copies_of_one_tree_give_that_tree_scaled(method):
    tree = LITHOFACIES["numerical"]
    scaled = {own: height / tree.heights.max() for own, height in clades(tree).items()}
    assert clades(dl.combine([tree, tree.replace(heights=3 * tree.heights)], method)) == pytest.approx(scaled)


@pytest.mark.parametrize("method", METHODS)
def test_one_leaf_two_leaves_and_all_zero_heights(method):
    one, two = dl.Dendrogram.from_parents(["a"], [-1]), [[0, 1, 5.0]]
    assert dl.combine([one, one], method) == one
    assert dl.combine([two, two], method).heights.tolist() == [0, 0, 1]
    flat = chain(5).replace(heights=np.zeros(9))
    assert not dl.combine([flat, flat], method).heights.any()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.slow
def test_linkage_matrices_serve_as_trees(method):
    matrices = [tree.to_linkage() for tree in iris_pair()]
    assert dl.combine(matrices, method) == dl.combine(map(dl.Dendrogram.from_linkage, matrices), method)


@pytest.mark.parametrize("method", WEIGHTED)
@pytest.mark.slow
def test_a_double_weight_is_the_tree_given_twice(method):
    numerical, geologist = LITHOFACIES.values()
    twice = clades(dl.combine([numerical, geologist, geologist], method))
    for weights in ([1, 2], {"geologist": 2, "numerical": 1}, pd.Series({"geologist": 1, "numerical": 0.5})):
        assert clades(dl.combine(LITHOFACIES, method, weights=weights)) == pytest.approx(twice)


@given(awkward_trees(count=3))
@pytest.mark.slow
def test_the_merge_table_says_which_trees_contain_each_cluster(forest):
    tree, named = forest[0], {"same": forest[0], "b": forest[1], "c": forest[2]}
    table, supported = merge_table(tree, named, weights=[2, 1, 1]), with_support(tree, forest[1:])
    assert len(table) == len(clades(tree))
    for node, row in table.iterrows():
        own = frozenset(walk(tree, node))
        inside = [own in clades(other) for other in named.values()]
        assert [row[f"in {name}"] for name in named] == inside
        assert (row["size"], row["height"]) == (len(own), clades(tree)[own])
        assert row["support"] == np.average(inside, weights=[2, 1, 1])
        assert supported.support[node] == np.mean(inside[1:])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "least squares"}, "Did you mean 'least_squares'"),
        ({"weights": [1, 2]}, 'no meaning for method="match"'),
        ({"descriptor": "path"}, "order of a tree's merges"),
        ({"threshold": 0.9}, 'belongs to method="majority"'),
        ({"method": "majority", "threshold": 0.3}, "from 0.5 to 1, not 0.3"),
        ({"method": "majority", "outgroup": "marl"}, "Did you mean 'Marl'"),
        ({"method": "average", "weights": [1]}, "1 value for 2 trees"),
        ({"method": "average", "weights": [1, -1]}, "weight of 'geologist'"),
        ({"method": "average", "weights": [1, np.nan]}, "weight of 'geologist'"),
        ({"method": "average", "weights": [0, 0]}, "all zero"),
        ({"method": "average", "weights": 2}, "list or dict"),
        ({"method": "average", "weights": {"numerical": 1, "Geologist": 2}}, "'Geologist'"),
        ({"method": "least_squares", "rounds": -1}, "rounds"),
    ],
)
def test_bad_options_name_their_cause(options, message):
    with pytest.raises(dl.InputError, match=message):
        dl.combine(LITHOFACIES, **options)


def test_bad_trees_name_their_cause():
    tree = LITHOFACIES["numerical"]
    with pytest.raises(dl.InputError, match="Did you mean 'marl'"):
        dl.combine([tree, tree.replace(labels=[label.lower() for label in tree.labels])])
    with pytest.raises(dl.InputError, match="leaf sets differ"):
        merge_table(chain(20), LITHOFACIES)
    with pytest.raises(dl.InputError, match="MATCH or majority rule"):
        dl.combine([chain(20_001)], "average")


def test_a_part_with_one_leaf_does_not_vote_against_the_root():
    whole = dl.Dendrogram.from_newick("((a,b),c);")
    assert with_support(whole, [whole, whole.prune(["a"])], leaves="pairwise").support[3:].tolist() == [1, 1]
