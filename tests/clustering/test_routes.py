"""The routes for large tables, forced on small ones."""

import contextvars
import itertools
import subprocess
import sys
import threading

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import cdist, pdist
from threadpoolctl import threadpool_info, threadpool_limits

import dendrolab as dl
from dendrolab import jobs
from dendrolab.clustering import rounds, routes
from dendrolab.errors import withheld
from dendrolab.table_checks import Table

FREE = [
    ("ward", "euclidean"),
    ("single", "euclidean"),
    ("single", "cosine"),
    ("average", "sqeuclidean"),
    ("average", "cosine"),
    ("average", "correlation"),
]
CHAINED = [
    ("average", "euclidean"),
    ("complete", "correlation"),
    ("weighted", "cityblock"),
    ("single", "canberra"),
]
KINDS = {
    "plain": lambda x, rng: x,
    "ties": lambda x, rng: rng.integers(1, 4, x.shape) / 10 + np.arange(x.shape[1]),
    "duplicates": lambda x, rng: x[rng.integers(len(x) // 2 + 1, size=len(x))],
    "one duplicate": lambda x, rng: np.vstack((x, x[-1])),
    "offset": lambda x, rng: x + 1e8,
    "far groups": lambda x, rng: x + 1e8 * rng.integers(-1, 2, (len(x), 1)),
    "float32": lambda x, rng: (x + 100).astype(np.float32),
    "line": lambda x, rng: np.cumsum(np.sort(rng.random(len(x))))[:, None] * x[0] + x[1],
    "heavy tails": lambda x, rng: x * np.exp(2 * rng.normal(size=(len(x), 1))),
    "tiny": lambda x, rng: x * 1e-60,
    "outlier": lambda x, rng: np.vstack((x, 1e30 * x[0] + 1e29)),
}


@pytest.fixture(autouse=True)
def forced(monkeypatch):
    """No table is small, and a few dozen rows fill several tiles, batches and calls."""
    monkeypatch.setattr(routes, "is_small", lambda *_: False)
    monkeypatch.setattr(routes, "_CELLS_PER_THREAD", 300)
    for name, value in {
        "_LISTED": 3,
        "_LANES": 8,
        "_TILE": 12,
        "_BATCH": 32,
        "_STEPS_PER_CALL": 3000,
    }.items():
        monkeypatch.setattr(rounds, name, value)


def linked(values, method, metric):
    names = [tuple(map(str, range(count))) for count in np.shape(values)]
    with withheld():
        return routes.link_rows(Table(np.asarray(values, dtype=float), *names), method, metric, False, False)


def assert_same(ours, theirs, metric="euclidean"):
    assert np.array_equal(ours[:, [0, 1, 3]], theirs[:, [0, 1, 3]])
    noise = 1e-14 if metric in ("cosine", "correlation") else 0
    np.testing.assert_allclose(ours[:, 2], theirs[:, 2], rtol=1e-9, atol=noise)


def scipys(values, method, metric):
    return linkage(np.maximum(pdist(np.asarray(values, dtype=float), metric), 0), method)


def table_of(kind, seed, metric):
    rng = np.random.default_rng(seed)
    width = rng.choice([3, 5, 20] if metric in ("cosine", "correlation") else [1, 2, 6, 20])
    return KINDS[kind](rng.normal(size=(rng.integers(2, 50), width)), rng)


@pytest.mark.slow
@pytest.mark.parametrize(("method", "metric"), FREE + CHAINED)
def test_the_tree_is_scipys_row_for_row(method, metric):
    for kind, seed in itertools.product(KINDS, range(24 if (method, metric) in FREE else 5)):
        values = table_of(kind, seed, metric)
        assert_same(linked(values, method, metric), scipys(values, method, metric), metric)


@pytest.mark.slow
@pytest.mark.parametrize(("method", "metric"), FREE)
def test_without_ties_the_rounds_need_no_help(method, metric, monkeypatch):
    monkeypatch.delattr(routes, "chained_linkage")
    kinds = ["plain", "one duplicate", "heavy tails", "tiny"]
    for kind, seed in itertools.product(kinds + ["offset", "line"] * ("euclid" in metric), range(5)):
        values = table_of(kind, seed, metric)
        assert_same(linked(values, method, metric), scipys(values, method, metric), metric)


@pytest.mark.slow
@settings(max_examples=150, deadline=None, derandomize=True)
@given(
    arrays(
        float, st.tuples(st.integers(2, 40), st.integers(1, 14)), elements=st.sampled_from([0, 0.1, 0.2, 3])
    ),
    st.sampled_from([("ward", "euclidean"), ("average", "sqeuclidean"), ("complete", "hamming"), FREE[1]]),
)
def test_ties_fall_as_in_scipy(values, choice):
    assert_same(linked(values, *choice), scipys(values, *choice))


@pytest.mark.parametrize("method", dl.clustering.LINKAGES)
def test_given_distances_give_scipys_tree(method):
    distances = np.random.default_rng(0).integers(1, 9, 150 * 149 // 2) / 10
    assert np.array_equal(routes.link_distances(distances, method, False), linkage(distances, method))


def test_a_chain_longer_than_the_rows_that_are_kept():
    values = np.sqrt(np.arange(200))[:, None]
    assert_same(linked(values, "average", "euclidean"), scipys(values, "average", "euclidean"))


def plain_single(values):
    """Kruskal's, with equal rows first and then pairs of rows by their distance and their numbers."""
    gaps, nodes = cdist(values, values), np.arange(len(values))
    for gap, a, b in sorted((gaps[a, b], a, b) for a, b in itertools.combinations(range(len(values)), 2)):
        if nodes[a] != nodes[b]:
            joined = np.isin(nodes, nodes[[a, b]])
            yield *sorted(nodes[[a, b]]), gap, joined.sum()
            nodes[joined] = nodes.max() + 1


def assert_greedy(values, merges, method):
    """Each merge is one of the cheapest, by the definition of the linkage."""

    def cost(a, b):
        if method == "average":
            return cdist(a, b, "sqeuclidean").mean()
        return np.linalg.norm(a.mean(axis=0) - b.mean(axis=0)) * np.sqrt(2 / (1 / len(a) + 1 / len(b)))

    parts = {row: values[[row]] for row in range(len(values))}
    for node, (a, b, height, _) in enumerate(merges, len(values)):
        least = min(itertools.starmap(cost, itertools.combinations(parts.values(), 2)))
        assert [cost(parts[a], parts[b]), height] == pytest.approx([least, least])
        parts[node] = np.vstack((parts.pop(a), parts.pop(b)))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_past_the_limit_ties_follow_the_rule(seed, monkeypatch):
    monkeypatch.setattr(dl.limits, "MAX_SQUARE", 1)
    values = (
        np.random.default_rng(seed).integers(0, 3 - seed % 2, (60, [2, 4, 3, 14][seed % 4])).astype(float)
    )
    assert_same(linked(values, "single", "euclidean"), np.array(list(plain_single(values))))
    for method, metric in (FREE[0], FREE[3]):
        assert_greedy(values[:20], linked(values[:20], method, metric), method)


@pytest.mark.slow
def test_past_the_limit_the_first_rows_merge_first(monkeypatch):
    monkeypatch.setattr(dl.limits, "MAX_SQUARE", 1)
    merges = linked([[2], [1], [0], [9], [9], [9], [3]], "ward", "euclidean")
    assert merges[:4, :2].tolist() == [[3, 4], [5, 7], [0, 1], [2, 9]]
    assert not linked(np.ones((30, 2)), "ward", "euclidean")[:, 2].any()


@pytest.mark.slow
@pytest.mark.parametrize(("method", "metric"), FREE)
def test_threads_and_the_way_of_searching_change_no_digit(method, metric, monkeypatch):
    monkeypatch.setattr(dl.limits, "MAX_SQUARE", 1)
    values = np.random.default_rng(0).normal(size=(300, 5)).round(1)
    results = []
    for threads, most_columns in ((1, 9), (3, 9), (3, 0)):
        monkeypatch.setattr(rounds, "_MOST_COLUMNS_FOR_BOXES", most_columns)
        with threadpool_limits(threads):
            results.append(linked(values, method, metric).tolist())
    assert results[0] == results[1] == results[2]


def test_a_linkage_that_needs_the_matrix_names_those_that_do_not(monkeypatch):
    monkeypatch.setattr(dl.limits, "MAX_SQUARE", 10)
    with pytest.raises(dl.InputError, match=r"16 x 16 matrix.*Ward and single.*correlation"):
        dl.cluster(dl.datasets.iris16(), "complete")
    assert dl.cluster(dl.datasets.iris16(), "single", "manhattan").n_leaves == 16


@pytest.mark.parametrize("metric", ["cosine", "bray"])
def test_rows_without_a_distance_are_named(metric):
    with pytest.raises(dl.InputError, match="'1', '3'"):
        linked([[1, 2], [0, 0], [3, 1], [0, 0]], "complete", metric)


def test_a_scipy_that_rounds_otherwise_does_the_work_itself(monkeypatch):
    monkeypatch.setattr(routes, "_chain_is_scipys", routes._chain_is_scipys.__wrapped__)
    monkeypatch.setattr(routes, "linkage", lambda *given: linkage(*given) * [1, 1, 1 + 1e-15, 1])
    values = table_of("ties", 0, "euclidean")
    assert np.array_equal(linked(values, "average", "euclidean"), routes.linkage(pdist(values), "average"))


@pytest.mark.slow
@pytest.mark.parametrize("method", ["ward", "complete"])
def test_progress_shows_and_an_interrupt_leaves_nothing_running(method, monkeypatch, capsys):
    monkeypatch.setattr(jobs, "_QUIET_SECONDS", 0)
    values = np.random.default_rng(0).normal(size=(200, 4))
    dl.cluster(values, method, progress=False)
    assert not capsys.readouterr().err
    dl.cluster(values, method)
    assert "/199" in capsys.readouterr().err

    def interrupt(*_, **__):
        raise KeyboardInterrupt

    before = set(threading.enumerate()), threadpool_info()
    monkeypatch.setattr(rounds.neighbours, "search_by_boxes", interrupt)
    monkeypatch.setattr(routes, "partial", interrupt)
    with pytest.raises(KeyboardInterrupt):
        dl.cluster(values, method)
    assert (set(threading.enumerate()), threadpool_info()) == before


@pytest.mark.slow
def test_small_tables_compile_nothing():
    code = "import sys, dendrolab as dl, numpy as np; dl.cluster(np.random.rand(2000, 6), 'ward')\n"
    subprocess.run([sys.executable, "-c", code + "assert 'numba' not in sys.modules"], check=True)


@pytest.mark.parametrize("metric", routes._PAIRWISE)
def test_a_row_of_distances_has_the_digits_of_the_whole_matrix(metric):
    values = np.random.default_rng(0).integers(0, 2 if metric == "jaccard" else 30, (40, 19)).astype(float)
    values /= 1 if metric == "jaccard" else 7
    assert np.array_equal(linked(values, "weighted", metric), scipys(values, "weighted", metric))


def test_a_command_can_forbid_the_bar(monkeypatch, capsys):
    monkeypatch.setattr(jobs, "_QUIET_SECONDS", 0)
    context = contextvars.copy_context()
    context.run(jobs.BARS_ALLOWED.set, False)
    context.run(dl.cluster, dl.datasets.iris16())
    assert not capsys.readouterr().err
    dl.cluster(dl.datasets.iris16())
    assert capsys.readouterr().err
