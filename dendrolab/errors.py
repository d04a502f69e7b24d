"""The one error and the one warning that users see, and the checks on options that raise them."""

import difflib
import math
import numbers
import os
import warnings
from collections.abc import Collection, Iterable
from inspect import currentframe
from pathlib import Path


class InputError(ValueError):
    """Bad input. The message names the argument or file, the offending value and the remedy."""


class InputWarning(UserWarning):
    """Input was usable, but something was set aside or assumed that the user should know of."""


def warn(message: str) -> None:
    """Issue an `InputWarning` that points at the line that called the package."""
    package, frame, files = str(Path(__file__).parent) + os.sep, currentframe(), []
    while frame is not None:
        files.append(frame.f_code.co_filename)
        frame = frame.f_back
    outermost = max(level for level, file in enumerate(files, 1) if file.startswith(package))
    warnings.warn(message, InputWarning, stacklevel=outermost + 1)


def listed(items: Iterable[object], limit: int = 8) -> str:
    """Quote the first `limit` items and count the rest: ``'a', 'b' and 3 more``."""
    everything = list(items)
    shown = ", ".join(map(repr, everything[:limit]))
    return shown if len(everything) <= limit else f"{shown} and {len(everything) - limit:,} more"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """A number with its noun: ``1 leaf``, ``1,200 leaves``."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def check_choice(value: object, choices: Collection[str], argument: str) -> str:
    """Return `value` if it is one of `choices`; otherwise list them and suggest the nearest."""
    if isinstance(value, str) and value in choices:
        return value
    near = difflib.get_close_matches(str(value).lower(), list(choices), n=1)
    hint = f" Did you mean {near[0]!r}?" if near else ""
    raise InputError(f"{argument} must be one of {listed(choices, 30)}, not {value!r}.{hint}")


def check_integer(value: object, argument: str, low: int = 0, high: int | None = None) -> int:
    """Return `value` as an int if it is a whole number from `low` to `high`."""
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        number = int(value)
        if number >= low and (high is None or number <= high):
            return number
    span = f"of at least {low:,}" if high is None else f"from {low:,} to {high:,}"
    raise InputError(f"{argument} must be a whole number {span}, not {value!r}.")


def check_number(value: object, argument: str, low: float = -math.inf, high: float = math.inf) -> float:
    """Return `value` as a float if it is a finite number from `low` to `high`."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        number = float(value)
        if math.isfinite(number) and low <= number <= high:
            return number
    span = f" from {low:g} to {high:g}" if high < math.inf else f" of at least {low:g}" * (low > -math.inf)
    raise InputError(f"{argument} must be a finite number{span}, not {value!r}.")
