import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.cluster.hierarchy import is_valid_linkage

import dendrolab as dl
from dendrolab.benchmark import measure_scaling, scaling
from dendrolab.benchmark.pairs import Merges

from support import clades


def synthetic_pair(kind, size, seed):
    return Merges.of(*dl.benchmark.hard_pair(kind, size, seed=seed))


@given(st.sampled_from(["similar", "unrelated", "splits", "chains"]), st.integers(3, 80), st.integers(0, 99))
@pytest.mark.slow
def test_synthetic_pairs_are_valid_and_repeat(kind, size, seed):
    pair = synthetic_pair(kind, size, seed)
    assert all(is_valid_linkage(merges) and merges[-1, 3] == size for merges in pair)
    assert np.array_equal(pair, synthetic_pair(kind, size, seed))


def test_similar_trees_share_most_clusters_and_unrelated_ones_few():
    def shared(kind):
        left, right = map(clades, synthetic_pair(kind, 400, 0).trees())
        return len(left.keys() & right.keys()) / len(left)

    assert shared("unrelated") < 0.05 < 0.6 < shared("similar") < 1


@pytest.mark.slow
def test_a_new_process_reports_its_own_result_and_memory_once(tmp_path, monkeypatch):
    ballast = np.ones(100_000_000)
    options = {"kinds": ["similar"], "time_limit": 60, "cache": tmp_path, "progress": False}
    table = measure_scaling([500], **options)
    run = table.loc["similar", 500]
    assert run["error"] == ""
    assert run["proved"]
    assert run["crossings"] == dl.untangle(*synthetic_pair("similar", 500, 0).trees()).crossings
    assert 0 < run["memory_before_mb"] <= run["memory_mb"] < ballast.nbytes / 1e6 < scaling.peak_megabytes()
    monkeypatch.delattr(scaling, "_in_new_process")
    assert measure_scaling([500], **options).equals(table)


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in for Python is a shell script")
def test_a_process_that_dies_leaves_an_error(tmp_path, monkeypatch):
    (python := tmp_path / "python").write_text("#!/bin/sh\necho MemoryError >&2\nexit 1\n")
    python.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(python))
    table = measure_scaling([10])
    assert table["error"].tolist() == ["MemoryError"] * 2
    assert table["crossings"].isna().all()


def test_an_unknown_kind_is_refused():
    with pytest.raises(dl.InputError, match="Did you mean 'similar'"):
        measure_scaling([10], kinds=["simlar"])


@pytest.mark.parametrize(
    ("kind", "start", "minimum"),
    [
        ("blobs", 2116, 478),
        ("noise", 2858, 755),
        ("unrelated", 2033, 1387),
        ("splits", 2490, 1251),
        ("chains", 2603, 655),
    ],
)
@pytest.mark.slow
def test_hard_pairs_stay_the_same(kind, start, minimum):
    pair = dl.benchmark.hard_pair(kind, 100)
    assert (dl.crossings(*pair), dl.untangle(*pair, time_limit=None).crossings) == (start, minimum)


@pytest.mark.slow
def test_two_thousand_leaves_are_proved():
    result = dl.untangle(*dl.benchmark.hard_pair("blobs", 2000), time_limit=None, progress=False)
    assert (result.crossings, result.is_optimal) == (180_738, True)


def test_a_hard_pair_checks_its_options():
    with pytest.raises(dl.InputError, match="clustered"):
        dl.benchmark.hard_pair("blobs", 100_000)
    with pytest.raises(dl.InputError, match="Did you mean 'ward'"):
        dl.benchmark.hard_pair("noise", 10, linkages=["single", "wart"])
    with pytest.warns(dl.InputWarning, match="does not apply"):
        dl.benchmark.hard_pair("chains", 10, linkages=["single", "ward"])
