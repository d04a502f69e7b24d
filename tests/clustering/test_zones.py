import numpy as np
import pandas as pd
import pytest

import dendrolab as dl
from dendrolab.errors import withheld


def plain_zonations(values):
    """Each zonation's first rows and sum of squares, by trying the removal of every boundary."""

    def within(tops):
        return sum(((zone - zone.mean(axis=0)) ** 2).sum() for zone in np.split(values, tops[1:]))

    tops = list(range(len(values)))
    while len(tops) > 1:
        tops = min((tops[:gone] + tops[gone + 1 :] for gone in range(1, len(tops))), key=within)
        yield tops, within(tops)


def tops_of(tree, k):
    return np.flatnonzero(np.diff(tree.cut(k, like=tree.labels), prepend=0)).tolist()


def zoned(index, **options):
    values = np.random.default_rng(0).normal(size=(len(index), 2))
    with withheld() as held:
        dl.cluster(pd.DataFrame(values, index), "ward", ordered=True, **options)
    return held


@pytest.mark.parametrize("seed", range(12))
def test_zones_are_those_of_the_plain_twin(seed):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(2 + seed, 1 + seed % 3)).cumsum(axis=0) + 1e6 * (seed % 2)
    tree = dl.cluster(values, "ward", ordered=True)
    assert tree.leaves == tree.labels
    for height, (tops, within) in zip(tree.heights[len(values) :], plain_zonations(values), strict=True):
        assert tops_of(tree, len(tops)) == tops
        assert height == pytest.approx(within, rel=1e-7)


def test_equal_rows_merge_from_the_top_and_one_row_is_a_tree():
    tree = dl.cluster([[0.1], [0.1], [0.1], [7], [7]], "ward", ordered=True)
    assert [tops_of(tree, k) for k in (4, 3, 2)] == [[0, 2, 3, 4], [0, 3, 4], [0, 3]]
    assert dl.cluster([[1, 2]], "ward", ordered=True).n_leaves == 1


@pytest.mark.slow
def test_the_zones_of_a_well(corpus):
    well = pd.read_csv(corpus / "tables/force2020_well_31_2-10.csv", index_col=0).drop(columns="lithology")
    tree = dl.cluster(well, "ward", standardize=True, ordered=True)
    by_sample_deviation = tree.heights[[-1, -2, -4, -6]] * (len(well) - 1) / len(well)
    assert by_sample_deviation.round(2).tolist() == [35884, 26025.66, 20118.87, 14343.56]
    assert well.index[tops_of(tree, 6)].tolist() == [456.224, 473.096, 739.096, 965.728, 1564.152, 1600.176]
    assert well.index[tops_of(tree, 4)].tolist() == [456.224, 739.096, 965.728, 1600.176]


@pytest.mark.parametrize(
    "index",
    [
        np.arange(50) * 0.152 + 456,
        -np.arange(50),
        [0, 2, 4, 5, 10, 15, 20, 30, 32, 40, 55],
        pd.bdate_range("2024-01-01", periods=50),
        pd.date_range("2024-01-01", periods=50, freq="MS"),
        ["top", "upper", "lower", "base"],
    ],
)
def test_ordinary_sampling_is_quiet(index):
    assert not zoned(index)


def test_gaps_and_turns_are_told():
    (gap,) = zoned(np.delete(np.arange(40) / 2, 7)[::-1])
    assert gap.code == "gaps_in_order"
    assert "from 4.0 to 3.0" in gap.finding
    assert [w.code for w in zoned(pd.date_range("2024-01-01", periods=30).delete(9))] == ["gaps_in_order"]
    assert [w.code for w in zoned([1, 2, 3, 5, 4, 6])] == ["rows_out_of_order"]


def test_what_cannot_be_zoned():
    with pytest.raises(dl.InputError) as refusal:
        dl.cluster([[1], [2]], ordered=True)
    assert dl.Option("method", "ward") in refusal.value.remedies
    with withheld(), pytest.raises(dl.InputError) as refusal:
        dl.cluster([[1, 2], [2, np.nan], [4, 4]], "ward", ordered=True, missing="pairwise")
    assert dl.Option("missing", "drop_rows") in refusal.value.remedies
