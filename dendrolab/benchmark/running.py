"""What a worker does: timing one method on one pair, and where the workers are."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from time import perf_counter
from typing import NamedTuple

from ..errors import InputError, withheld
from ..tanglegram import Tanglegram
from ..untangling import METHOD_TITLES, untangle
from ..untangling.clock import Clock
from ..untangling.optimal.graph import kernel
from ..untangling.problem import Problem
from ..untangling.published import Search
from .cache import Cell, code_version
from .pairs import Merges, practice_pair, scores
from .peers import PEERS, run_peer

# The two yardsticks, each with the measure that it minimises.
MINIMA = {"optimal": "crossings", "optimal_entanglement": "entanglement"}
TITLES = {
    **METHOD_TITLES,
    **{name: f"optimal ({objective})" for name, objective in MINIMA.items()},
    **{name: name for name in PEERS},
}

_COUNTED = ("step1side", "step2side", "step_both_sides", "shuf_s2s", "shuntan")
_CONNECT_SECONDS = 15


class Task(NamedTuple):
    """Cells of one method that a worker does in one go, with the pair of each by its key."""

    method: str
    pairs: dict[str, Merges]
    time_limit: float
    seed: int


def run_task(task: Task, version: str) -> dict[str, Cell]:
    """The task's cells by key. `version` is the caller's `code_version`, which the keys vouch for."""
    if version != code_version():
        raise InputError(
            "A worker has other versions of dendrolab or its libraries than this process, so their results "
            "cannot be mixed. Install the same on every worker, then restart the workers and this process."
        )
    method, pairs, time_limit, seed = task
    if method in PEERS:
        return dict(zip(pairs, run_peer(method, list(pairs.values()), time_limit), strict=True))
    warm_up(method)
    cells = {key: time_method(method, pair, time_limit, seed) for key, pair in pairs.items()}
    for key, cell in cells.items():
        if method in _COUNTED and not cell["cut_short"]:
            cell["work"] = _work(method, pairs[key])
    return cells


@cache
def warm_up(method: str) -> None:
    """Load and compile a method, once in each process, on pairs hard enough to reach all its stages."""
    kernel.expect(math.inf)
    for size in {"optimal": (150, 600), "optimal_entanglement": (40, 120)}.get(method, (40,)):
        time_method(method, practice_pair(size), None, 0)


def time_method(method: str, pair: Merges, time_limit: float | None, seed: int) -> Cell:
    """One call of `untangle` on new trees, timed from the outside."""
    trees = pair.trees()
    name, objective = ("optimal", MINIMA[method]) if method in MINIMA else (method, "crossings")
    with withheld("time_limit"):  # the cell says so, as cut_short
        began = perf_counter()
        result = untangle(*trees, name, objective, time_limit=time_limit, seed=seed, progress=False)
        seconds = perf_counter() - began
    return scores(result) | {
        "seconds": seconds,
        "depth": result.depth,
        "lower_bound": None if result.lower_bound is None else float(result.lower_bound),
        "proved": bool(result.is_optimal),
        "cut_short": not result.is_optimal and time_limit is not None and seconds >= time_limit,
    }


def _work(method: str, pair: Merges) -> int:
    """The layouts that a published method judges, times the leaves that scoring one in full would visit."""
    problem = Problem.of_pair(Tanglegram(*pair.trees()), "entanglement")
    search = Search(problem, 2, Clock(math.inf, progress=False))
    search.run(method)
    return search.trials * pair.n_leaves


@contextmanager
def on_cluster(scheduler: str | None) -> Iterator[None]:
    """Inside, joblib sends its work to the dask scheduler at this address, if there is one."""
    if not scheduler:
        yield
        return
    from joblib import parallel_config

    try:
        from distributed import Client
    except ImportError:
        raise InputError("scheduler needs dask. Install it with: pip install 'dask[distributed]'") from None
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS)
    except (OSError, TypeError, ValueError) as error:
        raise InputError(
            f"No dask scheduler answers at scheduler={scheduler!r}: {error}. Give the address that "
            "'dask scheduler' prints, or leave it empty to run on this machine.",
        ) from None
    with client, parallel_config(backend="dask", n_jobs=-1):
        yield
