"""Each test raises false alarms about one time in twenty, and finds a likeness that is there."""

import numpy as np
import pytest
from scipy.stats import binom, kstest

import dendrolab as dl
from dendrolab.comparison import MEASURES, permutation_test
from dendrolab.comparison.measures import RECORDS
from dendrolab.errors import withheld

from support import random_tree

pytestmark = pytest.mark.slow

SHAPES = ("level", "uneven", "polytomies", "outgroup")
SHUFFLES = 19  # the fewest that can reach 0.05


def tree_of(rng, n, shape):
    """A random tree of the leaves 0 to n - 1. An outgroup adds x and y, under a root three times as deep."""
    tree = random_tree(rng, n, most_children=4 if shape == "polytomies" else 2, labels=rng.permutation(n))
    if shape == "outgroup":
        depth = tree.heights.max()
        text = f"({tree.to_newick()[:-1]}:{2 * depth},(x:{depth},y:{depth}):{2 * depth});"
        return dl.Dendrogram.from_newick(text)
    return stretched(rng, tree, 1) if shape == "uneven" else tree


def stretched(rng, tree, spread=0.15):
    """The same shape, with each branch's length times a random factor."""
    lengths = np.abs(tree.heights[tree.parents] - tree.heights) * rng.lognormal(0, spread, tree.n_nodes)
    return dl.Dendrogram.from_parents(tree.labels, tree.parents, lengths=lengths, rooted=True)


def assert_few_alarms(p_values):
    assert np.sum(np.array(p_values) <= 0.05) <= binom.ppf(0.999, len(p_values), 0.05)


def assert_uniform(rng, p_values, step=1 / (SHUFFLES + 1)):
    assert_few_alarms(p_values)
    assert kstest(p_values - step * rng.random(len(p_values)), "uniform").pvalue > 0.001


def one_to_one(n):
    return [(str(leaf), str(leaf)) for leaf in range(n)]


@pytest.mark.parametrize("method", ["parafit", "paco"])
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("shuffle", ["hosts", "links"])
def test_congruence_of_one_to_one_links(method, shape, shuffle):
    rng, options = np.random.default_rng(0), {"permutations": SHUFFLES, "shuffle": shuffle}

    def tested(left, right, seed):
        with withheld("unsuited_shuffle"):
            return dl.congruence(left, right, one_to_one(12), method, seed=seed, **options)

    unrelated = [tested(tree_of(rng, 12, shape), tree_of(rng, 12, shape), seed) for seed in range(60)]
    assert_uniform(rng, [test.p_value for test in unrelated])
    assert_uniform(rng, [test.links["p_value"].iloc[0] for test in unrelated])
    trees = [tree_of(rng, 12, shape) for _ in range(10)]
    assert (
        sum(tested(tree, stretched(rng, tree), seed).p_value <= 0.05 for seed, tree in enumerate(trees)) >= 9
    )


@pytest.mark.parametrize("method", ["parafit", "paco"])
@pytest.mark.parametrize("shuffle", ["hosts", "links"])
def test_congruence_of_random_links_that_leave_leaves_unlinked(method, shuffle):
    rng, p_values = np.random.default_rng(0), []
    with withheld("unsuited_shuffle") as doubts:
        for seed in range(80):
            hosts, parasites = tree_of(rng, 10, "outgroup"), tree_of(rng, 12, SHAPES[seed % 4])
            links = [(host, leaf) for leaf in range(10) for host in rng.permutation(10)[: rng.integers(1, 3)]]
            test = dl.congruence(
                hosts, parasites, links, method, permutations=SHUFFLES, shuffle=shuffle, seed=seed
            )
            p_values.append(test.p_value)
    assert_uniform(rng, p_values)
    assert len(doubts) <= 4


def test_links_that_crowd_into_one_clade_of_hosts_do_not_fool_paco_in_silence():
    rng, tests = np.random.default_rng(0), []
    for seed in range(80):
        hosts = tree_of(rng, 12, "level")
        links = list(zip([*hosts.leaves, *hosts.leaves[:3] * 4], range(24), strict=True))
        with withheld("unsuited_shuffle"):
            tests.append(
                dl.congruence(
                    hosts, tree_of(rng, 24, "level"), links, "paco", permutations=SHUFFLES, seed=seed
                )
            )
    assert np.mean([test.p_value <= 0.05 for test in tests]) > 0.12
    assert_few_alarms([test.p_value if test.is_suited else 1 for test in tests])


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("is_added", [True, False])
def test_a_random_link_among_true_ones_given_the_others(shape, is_added):
    rng, of_random, of_true = np.random.default_rng(0), [], []
    for _ in range(80):
        tree, links = tree_of(rng, 27, shape), one_to_one(27)
        host, parasite = map(str, rng.permutation(27)[:2])
        links = [*(link for link in links if is_added or link[1] != parasite), (host, parasite)]
        table = dl.congruence(tree, stretched(rng, tree), links, permutations=1).links
        of_random.append(table["p_given_others"].iloc[-1])
        of_true.append((table["p_given_others"].iloc[:-1] <= 0.05).mean())
    assert_uniform(rng, of_random, 1 / 26)
    assert np.mean(of_true) > 0.6


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("shape", SHAPES)
def test_the_permutation_test(measure, shape):
    rng = np.random.default_rng(0)

    def tested(pair, seed):
        pair = [tree.reroot(["x", "y"]) if shape == "outgroup" else tree for tree in pair]
        k = 4 if RECORDS[measure].takes_k else None
        return permutation_test(*pair, measure, k=k, permutations=SHUFFLES, seed=seed).p_value

    def drawn():
        """A tree that can be cut into four, which a polytomy may forbid."""
        while True:
            tree = tree_of(rng, 14, shape)
            if 3 in np.cumsum(tree.child_counts[tree.merge_order[::-1] - tree.n_leaves] - 1):
                return tree

    unrelated = [tested((drawn(), drawn()), seed) for seed in range(60)]
    if RECORDS[measure].is_count or RECORDS[measure].takes_k:
        assert_few_alarms(unrelated)  # their many ties make the test cautious
    else:
        assert_uniform(rng, unrelated)
    assert sum(tested([drawn()] * 2, seed) <= 0.05 for seed in range(10)) >= 9


@pytest.mark.parametrize("method", ["parafit", "paco"])
def test_an_outgroup_that_both_trees_were_rooted_on_is_no_congruence(method):
    def rooted(tree):
        depth = tree.heights[-1]
        return dl.Dendrogram.from_newick(f"({tree.to_newick()[:-1]}:{2 * depth},out:{3 * depth});").reroot(
            "out"
        )

    def p_value(left, right):
        return dl.congruence(left, right, method=method, permutations=SHUFFLES, progress=False).p_value

    rng = np.random.default_rng(0)
    trees = [rooted(dl.cluster(rng.normal(size=(20, 4)))) for _ in range(60)]
    assert_few_alarms([p_value(*pair) for pair in zip(trees[::2], trees[1::2], strict=True)])
    assert max(p_value(tree, tree) for tree in trees[:5]) <= 0.05
