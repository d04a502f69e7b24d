"""The one error and the one warning that users see, and the checks on options that raise them.

A message is made of parts: plain text, and remedies. A remedy is data, so that Python can word it as a
keyword and the command line as a flag::

    raise InputError("It is square. Pass ", Option("kind", "confusion"), " if it holds counts.")

A warning also has a code, and holds what was found apart from what to do about it. Logic goes by the code,
never by the words::

    warn("Two rows are equal.", code="equal_rows", remedy=["Pass ", Option("unique", True), "."])
"""

import difflib
import json
import math
import numbers
import os
import warnings
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from copy import copy
from dataclasses import dataclass
from inspect import currentframe
from pathlib import Path
from typing import Self, TypeAlias


@dataclass(frozen=True)
class Option:
    """A keyword argument that a message recommends.

    Parameters
    ----------
    name : str
        The keyword.
    value : object, optional
        Without one, the user must choose it.

    Examples
    --------
    >>> print(dl.Option("kind", "confusion"))
    kind="confusion"
    """

    name: str
    value: object = ...

    def __str__(self) -> str:
        if self.value is ...:
            return f"{self.name}="
        is_text = isinstance(self.value, str)
        return f"{self.name}={json.dumps(self.value, ensure_ascii=False) if is_text else repr(self.value)}"


@dataclass(frozen=True)
class Advice:
    """A remedy that is no single keyword, as it is said in Python and in a shell.

    Parameters
    ----------
    python, shell : str
        The two wordings.

    Examples
    --------
    >>> print(dl.Advice("Use keep_shared(trees).", "Pass --keep-shared."))
    Use keep_shared(trees).
    """

    python: str
    shell: str

    def __str__(self) -> str:
        return self.python


class Argument(str):
    """The name of the argument that a message is about, which a command may know as a flag."""


Remedy: TypeAlias = Option | Advice
Part: TypeAlias = "str | Remedy | Sequence[Part]"


def _flattened(parts: Iterable[Part]) -> Iterator[str | Remedy]:
    for part in parts:
        if isinstance(part, Option | Advice | str):
            yield part
        elif isinstance(part, list | tuple):
            yield from _flattened(part)
        else:
            yield str(part)  # as any exception takes any argument


class _Message(Exception):
    """Text and remedies, and the file that they are about, if any."""

    def __init__(self, *parts: Part) -> None:
        self.parts = tuple(_flattened(parts))
        self.file: str | None = None
        super().__init__("".join(map(str, self.parts)))

    @property
    def remedies(self) -> tuple[Remedy, ...]:
        """The options and advice that the message gives."""
        return tuple(part for part in self.parts if not isinstance(part, str))

    def about(self, file: object) -> Self:
        """The same message, with the name of the file that caused it in front.

        Parameters
        ----------
        file : str or path

        Returns
        -------
        InputError or InputWarning

        Examples
        --------
        >>> print(dl.InputError("It is empty.").about("a.csv"))
        a.csv: It is empty.
        """
        located = copy(self)
        located.parts, located.args, located.file = (
            (f"{file}: ", *self.parts),
            (f"{file}: {self}",),
            str(file),
        )
        return located

    def _naming(self, stand_in: str, file: str) -> Self:
        """The same message about `file`, where it was about a scratch file that stood in for that."""
        renamed = copy(self)
        renamed.parts = tuple(
            part.replace(stand_in, file) if type(part) is str else part for part in self.parts
        )
        renamed.args = (str(self).replace(stand_in, file),)
        renamed.file = file if self.file == stand_in else self.file
        return renamed


class InputError(_Message, ValueError):
    """Bad input. The message names the argument or file, the offending value and the remedy.

    Parameters
    ----------
    *parts : str, Option or Advice
        The message, in order.

    Examples
    --------
    >>> dl.InputError("Pass ", dl.Option("header", False), ".").remedies
    (Option(name='header', value=False),)
    """


class InputWarning(_Message, UserWarning):
    """Input was usable, but something was set aside or assumed that the user should know of.

    Parameters
    ----------
    *parts : str, Option or Advice
        What was found, in order.
    code : str
        A short word for this kind of warning, which stays the same in every release.
    remedy : str, Option, Advice or a list of them
        What to do about it. The message is the finding, then the remedy.

    Examples
    --------
    >>> doubt = dl.InputWarning("It is square.", code="square", remedy=["Pass ", dl.Option("kind"), "."])
    >>> doubt.code, doubt.finding, doubt.remedy
    ('square', 'It is square.', 'Pass kind=.')
    """

    def __init__(self, *parts: Part, code: str = "", remedy: Part = ()) -> None:
        advice = [part for part in _flattened([remedy]) if part != ""]
        super().__init__(parts, [" ", advice] if advice else [])
        self.code = code
        self.remedy = "".join(map(str, advice))

    @property
    def finding(self) -> str:
        """What was found, without the remedy: the part that belongs in a report."""
        return str(self)[: -len(self.remedy) - 1] if self.remedy else str(self)


_withholding: ContextVar[tuple[tuple[Collection[str], list[InputWarning]], ...]] = ContextVar(
    "withholding", default=()
)


@contextmanager
def withheld(*codes: str) -> Iterator[list[InputWarning]]:
    """Collect the block's warnings with these codes, or all of ours if none is named, and show none of them.

    Unlike Python's filters, this changes nothing for other threads, those that the block starts among them.
    """
    held: list[InputWarning] = []
    token = _withholding.set(((codes, held), *_withholding.get()))
    try:
        yield held
    finally:
        _withholding.reset(token)


def warn(*parts: Part, code: str, remedy: Part = ()) -> None:
    """Issue an `InputWarning` with this finding, code and remedy."""
    issue(InputWarning(*parts, code=code, remedy=remedy))


def issue(warning: InputWarning) -> None:
    """Issue a warning so that it points at the line that called the package."""
    for codes, held in _withholding.get():
        if not codes or warning.code in codes:
            held.append(warning)
            return
    package, frame, files = str(Path(__file__).parent) + os.sep, currentframe(), []
    while frame is not None:
        files.append(frame.f_code.co_filename)
        frame = frame.f_back
    outermost = max(level for level, file in enumerate(files, 1) if file.startswith(package))
    warnings.warn(warning, stacklevel=outermost + 1)


def either(choices: Iterable[Part]) -> list[Part]:
    """Parts that offer a choice: ``a, b or c``."""
    *others, last = choices
    parts: list[Part] = []
    for place, choice in enumerate(others, 1):
        parts += [choice, " or " if place == len(others) else ", "]
    return [*parts, last]


def listed(items: Iterable[object], limit: int = 8) -> str:
    """Quote the first `limit` items and count the rest: ``'a', 'b' and 3 more``."""
    everything = list(items)
    shown = ", ".join(map(repr, everything[:limit]))
    return shown if len(everything) <= limit else f"{shown} and {len(everything) - limit:,} more"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """A number with its noun.

    Parameters
    ----------
    count : int
    noun, plural : str
        By default the plural adds an s.

    Returns
    -------
    str

    Examples
    --------
    >>> dl.reports.counted(1200, "leaf", "leaves")
    '1,200 leaves'
    """
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def check_choice(value: object, choices: Collection[str], argument: str) -> str:
    """Refuse a value that is not one of some choices, listing them and suggesting the nearest.

    Parameters
    ----------
    value : object
    choices : collection of str
    argument : str
        What the message calls the value.

    Returns
    -------
    str
        The value.

    Examples
    --------
    >>> dl.reports.check_choice("ward", ["single", "ward"], "linkage")
    'ward'
    """
    if isinstance(value, str) and value in choices:
        return value
    near = difflib.get_close_matches(str(value).lower(), list(choices), n=1)
    hint = f" Did you mean {near[0]!r}?" if near else ""
    raise InputError(Argument(argument), f" must be one of {listed(choices, 30)}, not {value!r}.{hint}")


def check_integer(value: object, argument: str, low: int = 0, high: int | None = None) -> int:
    """Refuse a value that is not a whole number within a range.

    Parameters
    ----------
    value : object
    argument : str
        What the message calls the value.
    low, high : int
        The ends of the range, both allowed.

    Returns
    -------
    int

    Examples
    --------
    >>> dl.reports.check_integer(3, "clusters", 2, 20)
    3
    """
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        number = int(value)
        if number >= low and (high is None or number <= high):
            return number
    span = f"of at least {low:,}" if high is None else f"from {low:,} to {high:,}"
    raise InputError(Argument(argument), f" must be a whole number {span}, not {value!r}.")


def check_number(value: object, argument: str, low: float = -math.inf, high: float = math.inf) -> float:
    """Refuse a value that is not a finite number within a range.

    Parameters
    ----------
    value : object
    argument : str
        What the message calls the value.
    low, high : float
        The ends of the range, both allowed.

    Returns
    -------
    float

    Examples
    --------
    >>> dl.reports.check_number(1, "alpha", 0, 1)
    1.0
    """
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        number = float(value)
        if math.isfinite(number) and low <= number <= high:
            return number
    span = ""
    if high < math.inf:
        span = f" from {low:g} to {high:g}"
    elif low > -math.inf:
        span = f" of at least {low:g}"
    raise InputError(Argument(argument), f" must be a finite number{span}, not {value!r}.")
