import io

import numpy as np
import pandas as pd
import pytest

import dendrolab as dl
from dendrolab.comparison import bootstrap, bootstrap_support

TABLE = (
    np.random.default_rng(2).normal(size=(10, 40))
    + 0.7 * np.random.default_rng(3).normal(size=(3, 40))[np.arange(10) % 3]
)
PVCLUST = """
x <- matrix(c({values}), ncol = 10)
found <- pvclust(x, "average", "{metric}", nboot = 300, iseed = 1, quiet = TRUE)
write.csv(cbind(found$edges, found$count), row.names = FALSE)
"""


@pytest.mark.parametrize("metric", ["euclidean", "correlation"])
def test_the_values_are_pvclusts(run_r, metric):
    code = PVCLUST.format(values=",\n".join(map(str, TABLE.ravel())), metric=metric)
    theirs = pd.read_csv(io.StringIO(run_r(code, "pvclust")))
    sizes = np.arange(20, 60, 4)
    for _, row in theirs.iterrows():
        fit = bootstrap.fitted(row["r1":"r10"].to_numpy() / 300, np.full(10, 300), sizes / 40)
        assert np.nan_to_num(fit).tolist() == pytest.approx(row[["au", "se.au", "pchi"]].tolist())
    ours = bootstrap_support(TABLE, metric=metric, unbiased=True).data.iloc[10:].reset_index(drop=True)
    error = np.hypot(ours["au_error"].fillna(0), theirs["se.au"])
    assert ((ours["support"] - theirs["au"]).abs() <= 3.5 * error + 0.002).all()
    assert (ours["bp"] - theirs["bp"]).abs().max() < 0.05 < 0.2 < (ours["support"] - ours["bp"]).max()


def test_the_fit_recovers_a_known_curve():
    from scipy.special import ndtr

    scales = np.linspace(0.5, 1.4, 10)
    shares = ndtr(0.8 * np.sqrt(scales) - 0.3 / np.sqrt(scales))
    fit = bootstrap.fitted(shares, np.full(10, 1000), scales)
    assert fit[::2] == pytest.approx((ndtr(1.1), 1))


@pytest.mark.parametrize(
    ("method", "metric"),
    [
        *((method, "euclidean") for method in bootstrap.UPDATES),
        ("average", "correlation"),
        ("complete", "cosine"),
    ],
)
def test_the_shortcuts_find_the_clusters_that_scipy_finds(method, metric, monkeypatch):
    monkeypatch.setattr(bootstrap, "_FEWEST_FOR_PRODUCT", 0)
    for values in (TABLE + 5, np.vstack((TABLE, TABLE[:1] + 1e-5 * TABLE[1:2]))):
        tree = dl.cluster(values, method, metric)
        quick, plain = (
            bootstrap.Replicates(tree, pd.DataFrame(values), metric, each) for each in (True, False)
        )
        assert quick.side_by_side and quick.by_product
        assert np.array_equal(quick.count_clusters(30, 40, 0), plain.count_clusters(30, 40, 0))


def test_undefined_replicates_are_left_out_and_workers_change_nothing():
    table = np.random.default_rng(0).integers(1, 50, size=(5, 6))
    with pytest.warns(dl.InputWarning, match="correlation distance is undefined"):
        one, two = (
            bootstrap_support(table, metric="correlation", unbiased=True, replicates=40, workers=n)
            for n in (1, 2)
        )
    assert one == two and one.support[-1] == 1


def test_tied_distances_keep_the_trees_own_arithmetic():
    rng = np.random.default_rng(0)
    assert bootstrap._suits_products(rng.normal(size=(40, 100)), "euclidean")
    assert not bootstrap._suits_products(rng.integers(5, size=(40, 100)) / 10, "euclidean")


def test_too_few_columns_for_three_scales_are_refused():
    with pytest.raises(dl.InputError, match="at least 3 of numbers"):
        bootstrap_support(TABLE[:, :2], unbiased=True)


@pytest.mark.parametrize(("ours", "scipys"), [("manhattan", "cityblock"), ("bray", "braycurtis")])
def test_every_metric_of_cluster_is_taken(ours, scipys):
    first, second = (bootstrap_support(np.abs(TABLE), metric=name, replicates=10) for name in (ours, scipys))
    assert first == second


@pytest.mark.slow
def test_a_cluster_at_the_edge_of_being_true_passes_at_the_stated_rate():
    """The row in the middle is as near to the first as to the last, so 1 - support is a p-value."""
    rng, pairs = np.random.default_rng(0), []
    for _ in range(120):
        table = rng.normal(size=(3, 60)) * [[1], [0.2], [1]]
        tree = dl.comparison.bootstrap_support(table, unbiased=True, replicates=100, progress=False)
        pairs.append(tree.support[3] if tree.children(3) == (0, 1) else 0)
    assert 0.01 <= np.mean(np.array(pairs) >= 0.95) <= 0.09
    assert 0.12 <= np.mean(np.array(pairs) >= 0.8) <= 0.28


@pytest.mark.slow
@pytest.mark.parametrize("unbiased", [False, True])
def test_clusters_of_noise_seldom_pass_and_planted_ones_do(unbiased):
    rng, options = np.random.default_rng(0), {"unbiased": unbiased, "replicates": 100, "progress": False}
    noise = [dl.comparison.bootstrap_support(rng.normal(size=(8, 40)), **options) for _ in range(25)]
    assert np.mean([tree.support[8:-1] >= 0.95 for tree in noise]) <= 0.08
    planted = rng.normal(size=(8, 40)) + 1.5 * rng.normal(size=(2, 40)).repeat(4, axis=0)
    tree = dl.comparison.bootstrap_support(planted, **options)
    assert (tree.support[list(tree.children(tree.root))] >= 0.95).all()
    passed = np.count_nonzero(tree.support[8:-1] >= 0.95)
    assert dl.reports.finding(tree).startswith(f"Of 6 clusters, {passed} ")
