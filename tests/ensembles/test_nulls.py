"""The test of whether there are clusters at all: false alarms, power, and what it says."""

import numpy as np
import pytest
from scipy.signal import lfilter

import dendrolab as dl
from dendrolab.ensembles.cutting import one_gaussian, one_series
from dendrolab.reports import finding

IRIS = dl.datasets.iris16()


def is_found(table, method="ward", **options):
    """Whether any k at all passes."""
    scores = dl.choose_k(dl.cluster(table, method, **options), table, simulations=19, max_k=6, progress=False)
    return scores["p_value"].min() <= 0.05


@pytest.mark.parametrize("draw", [one_gaussian, one_series])
@pytest.mark.parametrize("shape", [(20, 3), (5, 9), (9, 1)])
def test_a_drawn_table_keeps_the_mean_and_the_covariance(draw, shape):
    rng = np.random.default_rng(0)
    table = rng.exponential(size=shape)
    drawn = draw(table, rng)
    assert np.allclose(drawn.mean(axis=0), table.mean(axis=0)) and not np.allclose(drawn, table)
    assert np.allclose(np.cov(drawn.T), np.cov(table.T))


@pytest.mark.slow
def test_false_alarms_are_few_on_200_tables_of_noise():
    rng = np.random.default_rng(0)
    ways = [{}, {"method": "average", "standardize": True}, {"method": "single"}]
    ways.append({"method": "complete", "metric": "correlation"})
    alarms = [
        is_found(rng.normal(size=(30, width)) @ rng.normal(size=(width, width)) + 3, **way)
        for way in ways
        for width in [4, 40] * 25
    ]
    assert 0.01 <= np.mean(alarms) <= 0.08


@pytest.mark.slow
@pytest.mark.parametrize("method", ["ward", "average", "single"])
def test_iris_has_clusters(method):
    from sklearn.datasets import load_iris

    assert is_found(load_iris().data, method)


@pytest.mark.slow
def test_a_smooth_or_drifting_log_has_no_zones_and_steps_are_found():
    rng = np.random.default_rng(0)
    smooth = [lfilter([1], [1, -memory], rng.normal(size=(80, 2)), axis=0) for memory in [0, 0.9, 1] * 30]
    stepped = [
        rng.normal(size=(80, 2)) + np.repeat([0, 3, -1, 2], [15, 30, 10, 25])[:, None] for _ in range(10)
    ]
    assert np.mean([is_found(log, ordered=True) for log in smooth]) <= 0.1
    assert np.mean([is_found(log, ordered=True) for log in stepped]) >= 0.8


@pytest.mark.slow
def test_the_seed_decides_and_the_workers_do_not():
    first, same, other = (
        dl.choose_k(dl.cluster(IRIS), IRIS, simulations=30, **options)["p_value"]
        for options in ({}, {"workers": 2}, {"seed": 1})
    )
    assert first.equals(same) and not first.equals(other)


@pytest.mark.parametrize(
    ("tree", "table", "cause"),
    [
        (dl.cluster(IRIS), None, "table="),
        (dl.cluster(IRIS, metric="bray"), IRIS, "Gaussian"),
        (dl.cluster(IRIS).replace(recipe={}), IRIS, "method="),
    ],
)
def test_what_cannot_be_simulated_is_refused(tree, table, cause):
    with pytest.raises(dl.InputError, match=cause):
        dl.choose_k(tree, table, simulations=9)


@pytest.mark.slow
def test_the_finding_says_what_was_tested_and_what_was_not():
    noise = np.random.default_rng(1).normal(size=(60, 2))
    tree = dl.cluster(noise, "ward")
    assert "was not tested" in finding(dl.choose_k(tree, noise))
    assert "No p-value can reach" in finding(dl.choose_k(tree, noise, simulations=9))
    assert "no evidence of clusters" in finding(dl.choose_k(tree, noise, simulations=39))
    noise[:30] += 9
    scores = dl.choose_k(dl.cluster(noise, "ward"), noise, simulations=39)
    assert "p down to 0.025" in finding(scores) and "silhouette is highest at k = 2" in finding(scores)
    assert "k = 2" not in finding(scores.loc[3:9])
    noise[0] += 99
    assert "only 1 of the 60 rows" in finding(dl.choose_k(dl.cluster(noise), noise))
