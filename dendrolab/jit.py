"""Compile sequential loops with numba, on first use and never on import."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

# Below this length the interpreter finishes before numba has loaded.
_WORTH_COMPILING = 30_000


def compiled(function: Function) -> Function:
    """Compile `function` at its first call, releasing the GIL and caching where a folder is writable.

    Numba's cache misses edits to a callee in another file, so kernels call only their own file's kernels.
    Each dtype and read-only flag compiles anew: pass writable, contiguous int64 and float64 arrays.
    """
    import numba

    try:
        return cast(Function, numba.njit(cache=True, nogil=True)(function))
    except RuntimeError:
        return cast(Function, numba.njit(nogil=True)(function))


def compiled_when_large(function: Function) -> Function:
    """Interpret a self-contained kernel until its first argument is long; from then on, compile it."""
    fast: Function | None = None

    @wraps(function)
    def run(*arguments: Any) -> Any:
        nonlocal fast
        if fast is None and len(arguments[0]) >= _WORTH_COMPILING:
            fast = compiled(function)
        return (fast or function)(*arguments)

    return cast(Function, run)
