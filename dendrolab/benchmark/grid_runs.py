"""`run_grid`: every method on every pair, through joblib, skipping the cells that are already done."""

from collections.abc import Iterable, Sequence

import pandas as pd

from ..errors import InputError, Option, check_integer, check_number, listed, warn
from ..jobs import progress_bar
from ..matching import matching_ids
from ..tanglegram import Tanglegram
from ..untangling import method_name
from .cache import CellStore, Folder, cell_key, code_version
from .pairs import Merges, Pair, as_list, scores
from .peers import PEERS, Peers, peer_versions, size_limits
from .running import MINIMA, Task, on_cluster, run_task

PAPER_METHODS = ("step2side", "step_both_sides", "shuf_s2s", "shuntan")

_FIGURES = ["crossings", "entanglement", "seconds", "depth", "lower_bound", "work"]
_FLAGS = ["proved", "cut_short", "resumed"]
# Pairs of a peer's default size that share one process: enough to outweigh its start-up, and little to lose.
_PAIRS_PER_PROCESS = 8

Place = tuple[int, int]  # a pair's leaves and number


def run_grid(
    pairs: Iterable[Pair],
    *,
    methods: Iterable[str] = PAPER_METHODS,
    peers: Peers = (),
    peer_repeats: int = 3,
    time_limit: float = 10,
    peer_time_limit: float = 1800,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    cache: Folder = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Untangle each pair by each of `methods`, and by the optimal method for both objectives. A row a run.

    Parameters
    ----------
    pairs : list of Pair
    methods : list of str
        Methods of `untangle`.
    peers : list of str, or dict
        Other packages, which run up to their size in `PEERS`; a dict gives other sizes. An absent peer is
        named in a warning, and a run that fails has its `error` in place of results.
    peer_repeats : int
        The peers get so many pairs of each size.
    time_limit, peer_time_limit : float
        Seconds a pair.
    seed : int
    workers : int, optional
        A number of processes, or -1 for all cores.
    scheduler : str, optional
        The address of a dask cluster to use instead.
    cache : path, optional
        A folder that keeps each finished run, so that the same call resumes. A run is repeated if its
        trees, options or the code have changed.
    progress : bool

    Returns
    -------
    pandas.DataFrame

    Examples
    --------
    >>> pairs = dl.benchmark.sample_pairs(dl.benchmark.load_table("wine"), [12], repeats=1)
    >>> dl.benchmark.run_grid(pairs, methods=["step2side"])["method"].tolist()
    ['step2side', 'optimal', 'optimal_entanglement']
    """
    named = _checked_pairs(pairs)
    ours, limits = _method_names(methods), size_limits(peers)
    peer_repeats, seed = check_integer(peer_repeats, "peer_repeats"), check_integer(seed, "seed")
    time_limit = check_number(time_limit, "time_limit", 0)
    peer_time_limit = check_number(peer_time_limit, "peer_time_limit", 0)
    if workers is not None and check_integer(workers, "workers", -1) == 0:
        raise InputError("workers must be at least 1, or -1 for all cores, not 0.")
    versions = peer_versions(limits)
    if absent := [name for name, version in versions.items() if version is None]:
        said = f"These peers are not installed, and take no part: {listed(absent)}."
        warn(said, code="absent_peers", remedy=["Install them, or leave them out of ", Option("peers"), "."])

    keys = {
        (method, *place): cell_key(method, *pair, time_limit, seed)
        for place, pair in named.items()
        for method in ours
    } | {
        (peer, leaves, number): cell_key(peer, *pair, version)
        for peer, version in versions.items()
        for (leaves, number), pair in named.items()
        if version and number < peer_repeats and leaves <= limits[peer]
    }
    store = CellStore(cache)
    resumed = set(store.cells)
    waiting = {key: (run[0], named[run[1:]]) for run, key in keys.items() if key not in resumed}
    if tasks := _tasks(waiting, time_limit, peer_time_limit, seed):
        with on_cluster(scheduler):
            _run_into(store, tasks, None if scheduler else workers, progress)
    rows = [store.cells[key] | {"resumed": key in resumed} for key in keys.values()]
    runs = pd.MultiIndex.from_tuples(keys, names=["method", "leaves", "pair"])
    return _with_yardsticks(pd.DataFrame(rows, runs, [*_FIGURES, *_FLAGS, "error"]).reset_index(), named)


def _checked_pairs(pairs: Iterable[Pair]) -> dict[Place, Merges]:
    given = list(pairs) if isinstance(pairs, Iterable) else []
    if not given or not all(isinstance(pair, Pair) for pair in given):
        raise InputError("pairs must be a list of Pair(number, left, right), as sample_pairs returns.")
    named = {}
    for number, left, right in given:
        place = (left.n_leaves, check_integer(number, "A pair's number"))
        title = f"Pair {number} of {left.n_leaves:,} leaves"
        matching_ids(left, right, (f"the left tree of {title.lower()}", "its right tree"))
        if left.n_leaves < 3 or not (left.is_binary and right.is_binary):
            raise InputError(f"{title} must be two binary trees of three leaves or more, as peers need.")
        if place in named:
            raise InputError(f"{title} is given twice. Give the pairs of one size different numbers.")
        named[place] = Merges.of(left, right)
    return {place: named[place] for place in sorted(named)}


def _method_names(methods: Iterable[str]) -> list[str]:
    given = as_list(methods, "methods", "['step2side']")
    names = [method_name(method) for method in given if method not in MINIMA]
    return [name for name in dict.fromkeys(names) if name not in MINIMA] + list(MINIMA)


def _tasks(cells: dict[str, tuple[str, Merges]], limit: float, peer_limit: float, seed: int) -> list[Task]:
    """Our cells one by one, and a peer's in groups, on the rule that its time grows as leaves squared."""
    tasks: list[Task] = []
    load = 0.0
    for key, (method, pair) in cells.items():
        weight = (pair.n_leaves / PEERS[method].max_leaves) ** 2 if method in PEERS else float("inf")
        if not tasks or method != tasks[-1].method or load + weight > _PAIRS_PER_PROCESS:
            tasks.append(Task(method, {}, peer_limit if method in PEERS else limit, seed))
            load = 0.0
        tasks[-1].pairs[key] = pair
        load += weight
    return tasks


def _run_into(store: CellStore, tasks: Sequence[Task], workers: int | None, progress: bool) -> None:
    """Only this process writes cells, so workers need no shared disk."""
    from joblib import Parallel, delayed

    # Processes, because threads would wait for one another and spoil the timings.
    parallel = Parallel(n_jobs=workers, prefer="processes", return_as="generator_unordered", batch_size=1)
    finished = parallel(delayed(run_task)(task, code_version()) for task in tasks)
    for cells in progress_bar(finished, "Benchmark", progress, len(tasks)):
        for key, cell in cells.items():
            store.add(key, cell)


def _with_yardsticks(results: pd.DataFrame, pairs: dict[Place, Merges]) -> pd.DataFrame:
    """Set beside each run its pair's scores at the start, and its two minima where they are proved."""
    results = results.astype(dict.fromkeys(_FIGURES, float))
    results[_FLAGS] = results[_FLAGS].eq(True)
    results["error"] = results["error"].astype(object).fillna("").astype(str)
    place = ["leaves", "pair"]
    starts = [scores(Tanglegram(*pair.trees())) for pair in pairs.values()]
    yardsticks = pd.DataFrame(starts, pd.MultiIndex.from_tuples(pairs, names=place)).add_prefix("start_")
    for method, measure in MINIMA.items():
        runs = results[results["method"] == method].set_index(place)
        yardsticks[f"minimum_{measure}"] = runs[measure].where(runs["proved"])
    return results.join(yardsticks, on=place)
