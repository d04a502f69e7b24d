"""What every measure must do, and the slow twins of the information distance and the adjusted Rand index."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from sklearn.metrics import adjusted_rand_score, mutual_info_score

import dendrolab as dl
from dendrolab.comparison import MEASURE_TITLES, MEASURES, permutation_test
from dendrolab.comparison.measures import RECORDS, information
from dendrolab.reports.findings import plain_finding

from support import chain, clades, random_tree, trees

LEFT, RIGHT = dl.datasets.lithofacies().values()


@pytest.mark.parametrize("measure", MEASURES)
def test_a_record_is_all_that_a_measure_needs(measure):
    record = RECORDS[measure]
    options, full = {"k": 3 if record.takes_k else None}, float(not record.is_distance)
    table = dl.compare(
        {"a": LEFT, "b": RIGHT, "a again": LEFT.renumber(LEFT.labels[::-1])}, measure, **options
    )
    assert table.loc["a", "a"] == full and table.loc["a", "a again"] == pytest.approx(full)
    assert record.sign * table.loc["a", "b"] < record.sign * full
    assert permutation_test(LEFT, LEFT, measure, permutations=19, **options).p_value == 0.05
    assert record.prose in plain_finding(table) and MEASURE_TITLES[measure][0].isupper()
    part = RIGHT.prune(RIGHT.labels[3:])
    patchy = dl.compare([LEFT, part], measure, leaves="pairwise", **options)
    assert patchy.iloc[0, 1] == pytest.approx(
        dl.compare(dl.keep_shared([LEFT, part]), measure, **options).iloc[0, 1]
    )


def test_trees_may_be_given_one_by_one():
    assert dl.compare(LEFT, RIGHT).equals(dl.compare([LEFT, RIGHT]))
    expected = dl.compare([LEFT, RIGHT], "adjusted_rand", k=4)
    assert dl.compare(LEFT, RIGHT, "adjusted_rand", k=4).equals(expected)
    assert dl.compare(LEFT, RIGHT, measure="adjusted_rand", k=4).equals(expected)
    assert dl.compare(LEFT.to_linkage(), RIGHT.to_linkage(), LEFT.to_linkage().tolist()).shape == (3, 3)
    with pytest.raises(dl.InputError, match="measure must be one of"):
        dl.compare([LEFT, RIGHT], ["kinship"])


def slow_information(pair):
    labels = sorted(pair[0].labels)
    sides = [
        {tuple((label in clade) == (labels[0] in clade) for label in labels) for clade in clades(tree)}
        for tree in pair
    ]
    few, many = sorted(
        ([each for each in side if 1 < sum(each) < len(labels) - 1] for side in sides), key=len
    )
    mutual = {(a, b): mutual_info_score(a, b) for a in few + many for b in few + many}
    entropy = sum(mutual[split, split] for split in few + many)
    pairings = itertools.permutations(many, len(few))
    best = max(sum(mutual[both] for both in zip(few, chosen, strict=True)) for chosen in pairings)
    return 1 - 2 * best / entropy if entropy else 0


@pytest.mark.slow
@given(trees(max_leaves=7, count=2))
def test_information_equals_the_best_of_all_pairings(pair):
    expected = pytest.approx(slow_information(pair), abs=1e-9)
    assert dl.compare(pair, "information").iloc[0, 1] == expected
    assert permutation_test(*pair, "information", permutations=1).observed == expected


def test_information_is_the_same_in_bulk_and_pair_by_pair(monkeypatch):
    rng = np.random.default_rng(0)
    sample = [random_tree(rng, 9, most_children=4) for _ in range(7)]
    monkeypatch.setattr(information, "_TREES_IN_BULK", 4)
    in_bulk = dl.compare(sample, "information")
    monkeypatch.setattr(information, "_MOST_LEAVES_IN_BULK", 0)
    np.testing.assert_allclose(dl.compare(sample, "information"), in_bulk, atol=1e-11)


@pytest.mark.filterwarnings("error")
def test_information_equals_treedist_whatever_the_root():
    for left in (LEFT, LEFT.reroot(LEFT.labels[4]), LEFT.reroot(LEFT.labels[9]).replace(rooted=False)):
        assert dl.compare(left, RIGHT, "information").iloc[0, 1] == pytest.approx(0.569769, abs=1e-6)


def test_information_equals_treedist_on_the_orchids(corpus):
    pair = [dl.read_tree(corpus / "pairs/orchids" / f"{name}.nwk") for name in ("nuclear", "plastid")]
    assert dl.compare(pair, "information").iloc[0, 1] == pytest.approx(0.212513, abs=1e-6)


def test_information_is_graded_where_robinson_foulds_is_at_its_maximum():
    pair = chain(80), chain(80, np.roll(np.arange(80), 1))
    assert dl.compare(pair, "robinson_foulds").iloc[0, 1] == 2 * 78
    assert 0 < dl.compare(pair, "information").iloc[0, 1] < 0.2


@pytest.mark.parametrize("k", [2, 6, 19])
def test_adjusted_rand_equals_scikit_learn(k):
    expected = adjusted_rand_score(LEFT.cut(k), RIGHT.cut(k)[list(LEFT.labels)])
    assert math.isclose(dl.compare(LEFT, RIGHT, "adjusted_rand", k=k).iloc[0, 1], expected)


@pytest.mark.parametrize("options", [{}, {"k": 1}, {"k": 20}, {"k": 3, "rooted": False}])
def test_adjusted_rand_is_refused_where_it_means_nothing(options):
    with pytest.raises(dl.InputError):
        dl.compare(LEFT, RIGHT, "adjusted_rand", **options)


def test_k_goes_to_the_measures_that_cut():
    assert list(dl.reports.compare_pairs([LEFT, RIGHT], ["kinship", "adjusted_rand"], k=3).pairs) == [
        "kinship",
        "adjusted_rand",
    ]
    assert list(dl.reports.compare_pairs([LEFT, RIGHT], ["kinship"], k=3).pairs) == [
        "kinship",
        "fowlkes_mallows",
    ]
