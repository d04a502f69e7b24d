"""The optimal method's time and peak memory on large synthetic trees, each pair in a new process."""

import json
import pickle
import re
import sys
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from ..errors import check_choice, check_integer, check_number
from ..jobs import progress_bar
from .cache import Cell, CellStore, Folder, cell_key
from .pairs import Merges, checked_sizes
from .peers import ask
from .running import time_method, warm_up
from .synthetic import SHAPES, hard_pair

KINDS = ("similar", "unrelated")

_COLUMNS = ["crossings", "lower_bound", "proved", "seconds", "memory_mb", "memory_before_mb", "error"]


def measure_scaling(
    sizes: Iterable[int] = (1_000, 10_000, 100_000),
    *,
    kinds: Iterable[str] = KINDS,
    time_limit: float = 10,
    seed: int = 0,
    cache: Folder = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Minimise crossings on one synthetic pair of each kind and size, one at a time, on this machine.

    Parameters
    ----------
    sizes : list of int
        Numbers of leaves.
    kinds : list of str
        Kinds of `hard_pair`.
    time_limit, seed, cache, progress
        As for `run_grid`.

    Returns
    -------
    pandas.DataFrame
        By kind and size. `memory_mb` is the peak of the whole process, and `memory_before_mb` its peak before
        the call, with the libraries loaded. A process that dies, as for lack of memory, leaves an `error`.

    Examples
    --------
    >>> dl.benchmark.measure_scaling([100], kinds=["splits"])["proved"].tolist()
    [True]
    """
    time_limit, seed = check_number(time_limit, "time_limit", 0), check_integer(seed, "seed")
    wanted = checked_sizes(sizes)
    names = [kinds] if isinstance(kinds, str) else kinds
    places = [(check_choice(kind, SHAPES, "Each of kinds"), size) for kind in names for size in wanted]
    store, cells = CellStore(cache), []
    for kind, size in progress_bar(places, "Scaling", progress):
        key = cell_key("scaling", kind, size, time_limit, seed)
        if key not in store.cells:
            store.add(key, _in_new_process(Merges.of(*hard_pair(kind, size, seed=seed)), time_limit, seed))
        cells.append({"proved": False, "error": ""} | store.cells[key])
    return pd.DataFrame(cells, pd.MultiIndex.from_tuples(places, names=["trees", "leaves"]), _COLUMNS)


def peak_megabytes() -> float:
    """The most memory that this process has held."""
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset / 1e6
    if sys.platform == "linux":
        # getrusage would report the parent's peak if that is higher: it outlives exec.
        (kilobytes,) = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
        return int(kilobytes) * 1024 / 1e6
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def _in_new_process(pair: Merges, time_limit: float, seed: int) -> Cell:
    questions = pickle.dumps((pair, time_limit, seed))
    # From the package's parent folder, so that the child imports this very copy.
    answers, cause = ask([sys.executable, "-m", __name__], questions, None, cwd=Path(__file__).parents[2])
    return json.loads(answers[0]) if answers else {"error": cause}


def _measure(questions: Path, answers: Path) -> None:
    pair, time_limit, seed = pickle.loads(questions.read_bytes())
    warm_up("optimal")
    before = peak_megabytes()
    cell = time_method("optimal", pair, time_limit, seed)
    answers.write_text(json.dumps(cell | {"memory_mb": peak_megabytes(), "memory_before_mb": before}) + "\n")


if __name__ == "__main__":
    _measure(*map(Path, sys.argv[1:]))
