"""The time limit of one run, and its progress bar."""

import math
from time import perf_counter
from typing import Any, Self

from ..errors import check_number
from ..jit import seconds_compiling

_QUIET_SECONDS = 1.5


class OutOfTime(Exception):
    """Unwinds a search to the caller that holds its best layout."""


class Clock:
    """Searches call `check` between short slices of work, which also lets an interrupt through."""

    title = "Untangling"

    def __init__(self, limit: float | None, progress: bool) -> None:
        self.limit = math.inf if limit is None or limit == math.inf else check_number(limit, "time_limit", 0)
        self.share, self.status = 1.0, ""
        self._began, self._progress = perf_counter(), progress
        self._compiled_before = seconds_compiling()
        self._bar: Any = None

    @property
    def elapsed(self) -> float:
        """Seconds since the run began, less any compiling, which a machine does once and cannot cut short."""
        return perf_counter() - self._began - (seconds_compiling() - self._compiled_before)

    @property
    def has_run_out(self) -> bool:
        """Whether the `share` of the limit that the present stage may use has passed."""
        return self.elapsed >= self.limit * self.share

    def check(self) -> None:
        """Raise `OutOfTime` if the time has run out; otherwise show `status`, if the run is a long one."""
        if perf_counter() - self._began < min(_QUIET_SECONDS, self.limit * self.share):
            return
        if self.has_run_out:
            raise OutOfTime
        if self._progress and (elapsed := self.elapsed) > _QUIET_SECONDS:
            self._show(elapsed)

    def _show(self, elapsed: float) -> None:
        if self._bar is None:
            from tqdm import tqdm

            total = self.limit if self.limit < math.inf else None
            spent = "{bar:20} {n:.0f} of {total:g} s" if total else "{n:.0f} s"
            layout = f"{self.title} {spent}{{postfix}}"
            self._bar = tqdm(total=total, bar_format=layout, leave=False, miniters=0)
        self._bar.set_postfix_str(self.status, refresh=False)
        self._bar.update(elapsed - self._bar.n)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()
