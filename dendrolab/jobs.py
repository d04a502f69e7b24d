"""Running independent tasks through joblib, with a progress bar that short jobs never show."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from threading import RLock
from typing import Any, TypeVar

import numpy as np

from .errors import InputError, check_integer

Result = TypeVar("Result")

_QUIET_SECONDS = 2.0
_CORES = RLock()
# A command turns this off, for the work that its readers start and that takes no `progress` from it.
BARS_ALLOWED = ContextVar("bars_allowed", default=True)


def run_tasks(
    function: Callable[..., Result],
    tasks: Sequence[tuple[Any, ...]],
    title: str,
    workers: int | None,
    progress: bool,
) -> list[Result]:
    """``function(*task)`` for each task, in order. `workers` is a number of threads, or -1 for all cores.

    The caller's ``joblib.parallel_config`` chooses another backend, such as dask, and the default `workers`.
    """
    from joblib import Parallel, delayed

    if workers is not None and check_integer(workers, "workers", -1) == 0:
        raise InputError("workers must be at least 1, or -1 for all cores, not 0.")
    try:
        parallel = Parallel(n_jobs=workers, prefer="threads", return_as="generator")
    except ValueError:
        # Some backends, such as multiprocessing, hand back their results only all at once.
        parallel = Parallel(n_jobs=workers, prefer="threads")
    results = parallel(delayed(function)(*task) for task in tasks)
    return list(progress_bar(results, title, progress, len(tasks)))


@contextmanager
def all_cores() -> Iterator[ThreadPoolExecutor]:
    """As many threads as matrix products may use, which meanwhile use one each. Callers take turns."""
    from threadpoolctl import ThreadpoolController

    with _CORES:
        libraries = ThreadpoolController().select(user_api="blas")
        counts = [library["num_threads"] for library in libraries.info()]
        pool = ThreadPoolExecutor(min(counts, default=os.cpu_count()))
        with libraries.limit(limits=1):
            try:
                yield pool
            finally:
                pool.shutdown(cancel_futures=True)


def progress_bar(items: Iterable[Any] | None, title: str, progress: bool, total: int | None = None) -> Any:
    """The same items. If they take long and `progress` is set, a bar counts them and then goes away.

    Without items it is a context, whose ``update`` is told how much more has been done.
    """
    from tqdm import tqdm

    is_shown = progress and BARS_ALLOWED.get()
    return tqdm(items, title, total, leave=False, delay=_QUIET_SECONDS, miniters=0, disable=not is_shown)


def seeded_batches(count: int, size: int, seed: int) -> list[tuple[int, np.random.SeedSequence]]:
    """Split `count` repetitions into batches with a seed each, so that no result depends on the workers."""
    sizes = [min(size, count - start) for start in range(0, count, size)]
    seeds = np.random.SeedSequence(check_integer(seed, "seed")).spawn(len(sizes))
    return list(zip(sizes, seeds, strict=True))
