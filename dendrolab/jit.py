"""Compile sequential loops with numba, on first use and never on import."""

from collections.abc import Callable
from functools import cache, wraps
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

# The interpreter does this many steps in about the time that numba takes to load.
_WORTH_COMPILING = 3_000_000


@cache
def _compile_timer() -> Any:
    from numba.core import event

    timer = event.TimingListener()
    event.register("numba:compile", timer)
    return timer


def seconds_compiling() -> float:
    """How long this process has spent compiling. Loading from the cache does not count."""
    return (
        _compile_timer().duration if _compile_timer.cache_info().currsize and _compile_timer().done else 0.0
    )


def compiled(function: Function) -> Function:
    """Compile `function` at its first call, releasing the GIL and caching where a folder is writable.

    Numba's cache misses edits to a callee in another file, so kernels call only their own file's kernels.
    Each dtype and read-only flag compiles anew: pass writable, contiguous int64 and float64 arrays.
    Pass scratch arrays in too, where the first call matters: allocating them takes long to compile.
    """
    import numba

    _compile_timer()
    try:
        return cast(Function, numba.njit(cache=True, nogil=True)(function))
    except RuntimeError:
        return cast(Function, numba.njit(nogil=True)(function))


def compiled_when_large(function: Function) -> Function:
    """Interpret a self-contained kernel on flat arrays until it has done enough work to repay compiling."""
    fast: Function | None = None
    steps = 0

    @wraps(function)
    def run(*arrays: Any) -> Any:
        nonlocal fast, steps
        steps += len(arrays[0])
        if fast is None and steps >= _WORTH_COMPILING:
            fast = compiled(function)
        # Memory views are quicker than NumPy at indexing one item at a time.
        return fast(*arrays) if fast else function(*[array.data for array in arrays])

    return cast(Function, run)
