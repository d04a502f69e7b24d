"""Compile sequential loops with numba, on first use and never on import."""

import math
from collections.abc import Callable
from functools import cache, update_wrapper, wraps
from time import perf_counter
from types import FunctionType
from typing import Any, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

# The interpreter does this many steps in about the time that numba takes to load.
_WORTH_COMPILING = 3_000_000
_CHEAPER_ONCE_LOADED = 1_000
# No kernel is called from C, and that wrapper takes long to compile.
_OPTIONS: dict[str, Any] = {"nogil": True, "no_cfunc_wrapper": True}


class _Stopwatch:
    """Runs while numba compiles, which it does in one thread at a time."""

    def __init__(self) -> None:
        self._depth = 0
        # The seconds of finished compilations, and when the present one began. Other threads read it whole.
        self._state: tuple[float, float | None] = 0.0, None

    @property
    def seconds(self) -> float:
        done, began = self._state
        return done if began is None else done + perf_counter() - began

    def notify(self, event: Any) -> None:
        self._depth += 1 if event.is_start else -1
        self._state = self.seconds, perf_counter() if self._depth else None


_compiling = _Stopwatch()


@cache
def _watch_numba() -> None:
    from numba.core import event

    event.Listener.register(_Stopwatch)
    event.register("numba:compile", cast(Any, _compiling))


def seconds_compiling() -> float:
    """How long this process has spent compiling, up to this moment. Loading from the cache does not count."""
    return _compiling.seconds


def compiled(function: Function, **options: Any) -> Function:
    """Compile `function` at its first call, releasing the GIL and caching where a folder is writable.

    Numba's cache misses edits to a callee in another file, so kernels call only their own file's kernels.
    Each dtype and read-only flag compiles anew: pass writable, contiguous int64 and float64 arrays.
    Pass scratch arrays in too, where the first call matters: allocating them takes long to compile.
    """
    import numba

    _watch_numba()
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS, **options)(function))
    except RuntimeError:
        return cast(Function, numba.njit(**_OPTIONS, **options)(function))


def compiled_when_large(function: Function) -> Function:
    """Interpret a self-contained kernel on flat arrays until it has done enough work to repay compiling."""
    family = Kernels()
    kernel = family(function)

    @wraps(function)
    def run(*arrays: Any) -> Any:
        is_loaded = _watch_numba.cache_info().currsize
        family.expect(len(arrays[0]) * (_CHEAPER_ONCE_LOADED if is_loaded else 1))
        return kernel(*arrays)

    return cast(Function, run)


class Kernels:
    """A family of kernels that are interpreted until, together, they have had enough work to repay numba.

    A kernel must give the same result either way. So it indexes single items of the arrays that it is
    passed, and no integer in it wraps. It may call other kernels of its own file.
    """

    def __init__(self) -> None:
        self._steps, self._has_been_told = 0.0, False

    @property
    def are_compiled(self) -> bool:
        """Whether calls go to numba."""
        return self._steps >= _WORTH_COMPILING

    def expect(self, steps: float) -> None:
        """Announce about this many steps of the interpreter, before the calls that take them."""
        self._steps += steps

    def expect_many_if_repeated(self) -> None:
        """Announce a task that is cheap to interpret once. A second one foretells many."""
        if self._has_been_told:
            self.expect(math.inf)
        self._has_been_told = True

    def __call__(self, function: Function) -> Function:
        """Add a kernel to the family."""
        return cast(Function, update_wrapper(_Kernel(function, self), function))


class _Kernel:
    def __init__(self, function: Any, family: Kernels) -> None:
        self._function, self._family = function, family
        self._forms: dict[bool, Any] = {}

    def __call__(self, *arguments: Any) -> Any:
        if self._family.are_compiled:
            return self._form(True)(*arguments)
        # Memory views are quicker than NumPy at indexing one item at a time.
        return self._form(False)(*[item.data if isinstance(item, np.ndarray) else item for item in arguments])

    def _form(self, is_compiled: bool) -> Any:
        """The function, with the kernels that it calls in the same form."""
        if is_compiled not in self._forms:
            code, names = self._function.__code__, dict(self._function.__globals__)
            for name in code.co_names:
                if isinstance(names.get(name), _Kernel):
                    names[name] = names[name]._form(is_compiled)
            function = FunctionType(code, names)
            self._forms.setdefault(is_compiled, compiled(function) if is_compiled else function)
        return self._forms[is_compiled]
