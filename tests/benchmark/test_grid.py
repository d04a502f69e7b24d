import shutil
from itertools import product
from pathlib import Path

import pandas as pd
import pytest

import dendrolab as dl
from dendrolab.benchmark import Pair, cache, grid_runs, run_grid, running

pytestmark = pytest.mark.slow

OPTIONS = {"methods": ["random", "step2side", "ShUnTan"], "time_limit": 60, "progress": False}


def assert_same_but_for_time(first, second):
    untimed = [table.drop(columns=["seconds", "resumed"]) for table in (first, second)]
    pd.testing.assert_frame_equal(*untimed, check_exact=True)


@pytest.fixture
def calls(monkeypatch):
    """The methods of the tasks that really ran."""
    seen = []

    def spy(task, version):
        seen.append(task.method)
        return running.run_task(task, version)

    monkeypatch.setattr(grid_runs, "run_task", spy)
    return seen


def test_each_row_is_what_untangle_gives(pairs, results):
    assert len(results) == 5 * len(pairs)
    by_place = {(pair.left.n_leaves, pair.number): pair[1:] for pair in pairs}
    for run in results.itertuples():
        trees = by_place[run.leaves, run.pair]
        method, _, objective = run.method.partition("_")
        expected = dl.untangle(*trees, method, objective or "crossings", time_limit=60)
        assert (run.crossings, run.entanglement) == (expected.crossings, expected.entanglement)
        assert (None if pd.isna(run.depth) else run.depth, run.proved) == (
            expected.depth,
            expected.is_optimal,
        )
        assert run.start_crossings == dl.crossings(*trees)
        assert run.seconds > 0


def test_the_minima_are_those_of_brute_force(pairs, results):
    def rotations(tree):
        found = [tree]
        for node in tree.interior:
            found += [other.rotate(node) for other in found]
        return found

    layouts = [dl.Tanglegram(*trees) for trees in product(*map(rotations, pairs[0][1:]))]
    assert results.loc[0, "minimum_crossings"] == min(layout.crossings for layout in layouts)
    assert results.loc[0, "minimum_entanglement"] == pytest.approx(min(one.entanglement for one in layouts))


@pytest.mark.filterwarnings("error::dendrolab.InputWarning")
def test_what_is_not_proved_in_time_is_no_minimum(pairs):
    results = run_grid(pairs[-1:], methods=["step2side"], time_limit=0)
    assert results["cut_short"].all()
    assert results[["minimum_crossings", "minimum_entanglement"]].isna().all(axis=None)


def test_leaves_are_matched_by_label(pairs, results):
    number, left, right = pairs[-1]
    renumbered = run_grid([Pair(number, left, right.renumber(sorted(right.labels)))], **OPTIONS)
    assert_same_but_for_time(renumbered, results.tail(5).reset_index(drop=True))


def test_an_interrupted_run_resumes_where_it_stopped(pairs, results, tmp_path, calls, monkeypatch):
    spy = grid_runs.run_task

    def interrupted(task, version):
        if len(calls) == 12:
            raise KeyboardInterrupt
        return spy(task, version)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(grid_runs, "run_task", interrupted)
        run_grid(pairs, cache=tmp_path, **OPTIONS)
    resumed = run_grid(pairs, cache=tmp_path, **OPTIONS)
    assert (resumed["resumed"].sum(), len(calls)) == (12, len(results))
    assert_same_but_for_time(resumed, results)
    assert run_grid(pairs, cache=tmp_path, **OPTIONS)["seconds"].equals(resumed["seconds"])
    assert len(calls) == len(results)


def test_a_line_cut_short_by_a_crash_costs_only_its_cell(pairs, tmp_path):
    first = run_grid(pairs[:1], cache=tmp_path, **OPTIONS)
    file = tmp_path / "cells.jsonl"
    file.write_bytes(b"\xff\x00\n[1]\n" + file.read_bytes()[:-20])
    second = run_grid(pairs[:1], cache=tmp_path, **OPTIONS)
    assert second["resumed"].tolist() == [True] * 4 + [False]
    assert_same_but_for_time(first, second)
    assert run_grid(pairs[:1], cache=tmp_path, **OPTIONS)["resumed"].all()


def test_other_trees_or_options_are_run_anew_and_a_new_method_alone(pairs, tmp_path, calls):
    number, left, right = pairs[0]
    run_grid(pairs[:1], cache=tmp_path, **OPTIONS)
    rotated = [Pair(number, left, right.rotate(right.root))]
    for changed, options in ((rotated, {}), (pairs[:1], {"seed": 1}), (pairs[:1], {"time_limit": 61})):
        assert not run_grid(changed, cache=tmp_path, **OPTIONS | options)["resumed"].any()
    calls.clear()
    run_grid(pairs[:1], cache=tmp_path, **OPTIONS | {"methods": ["step2side", "ladderize"]})
    assert calls == ["ladderize"]


def test_an_edit_to_the_measured_code_voids_the_cells(pairs, tmp_path, monkeypatch, request):
    copy = shutil.copytree(
        Path(dl.__file__).parent, tmp_path / "copy", ignore=shutil.ignore_patterns("__pycache__")
    )
    monkeypatch.setattr(cache, "_PACKAGE", copy)
    request.addfinalizer(cache.code_version.cache_clear)

    def resumes_after_editing(file):
        with (copy / file).open("a") as source:
            source.write("# edited\n")
        cache.code_version.cache_clear()
        return run_grid(pairs[:1], cache=tmp_path, **OPTIONS)["resumed"].any()

    assert not resumes_after_editing("__init__.py")
    assert resumes_after_editing("plot/content/palette.py")
    assert not resumes_after_editing("untangling/optimal/solver.py")


def test_a_worker_with_other_code_refuses():
    with pytest.raises(dl.InputError, match="other versions"):
        running.run_task(running.Task("optimal", {}, 1, 0), "another digest")


def test_worker_processes_give_equal_results(pairs, results):
    assert_same_but_for_time(run_grid(pairs, workers=2, **OPTIONS), results)


def test_a_dask_cluster_gives_equal_results_and_resumes(pairs, results, tmp_path):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path / "dask"}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster:
        address = cluster.scheduler_address
        remote = run_grid(pairs, scheduler=address, cache=tmp_path, **OPTIONS)
        assert cluster.scheduler.n_tasks >= len(results)
    assert_same_but_for_time(remote, results)
    assert run_grid(pairs, cache=tmp_path, **OPTIONS)["resumed"].all()


def test_a_scheduler_that_is_no_address_is_named(pairs):
    pytest.importorskip("distributed")
    with pytest.raises(dl.InputError, match="scheduler='nonsense://'"):
        run_grid(pairs, scheduler="nonsense://")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"methods": ["step3side"]}, "Did you mean"),
        ({"methods": "step2side"}, "must be a list"),
        ({"peers": ["dendextnd"]}, "Did you mean 'dendextend'"),
        ({"peers": {"phytools": "big"}}, "most leaves for phytools"),
        ({"workers": 0}, "workers"),
        ({"time_limit": -1}, "time_limit"),
        ({"cache": __file__}, "Cannot keep finished cells"),
    ],
)
def test_bad_options_are_named(pairs, options, message):
    with pytest.raises(dl.InputError, match=message):
        run_grid(pairs, **options)


def test_bad_pairs_are_named(pairs):
    star = dl.Dendrogram.from_newick("(a,b,c);")
    for bad, message in (
        ([], "list of Pair"),
        ([pairs[0], pairs[0]], "given twice"),
        ([Pair(0, star, star)], "binary"),
        ([Pair(0, pairs[0].left, pairs[1].right)], "leaf sets differ"),
    ):
        with pytest.raises(dl.InputError, match=message):
            run_grid(bad)
