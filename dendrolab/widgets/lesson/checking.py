"""Checking a student's answer without giving the right one away."""

from collections.abc import Callable, Mapping, Set
from dataclasses import dataclass
from html import escape
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...errors import InputError, counted, listed
from .notation import Unreadable, check_rows, is_blank, read_labels, read_numbers

_TOLERANCE = 1e-6
_MOST_CELLS_NAMED = 3


@dataclass(frozen=True)
class Verdict:
    """What `check_answer` found. `is_right` is None for no answer, and for one that cannot be read."""

    is_right: bool | None
    message: str

    def __bool__(self) -> bool:
        return bool(self.is_right)

    def __repr__(self) -> str:
        return self.message

    def _repr_html_(self) -> str:
        color = {True: "#009E73", False: "#D55E00", None: "#9AA1AA"}[self.is_right]
        style = f"border-left: 4px solid {color}; padding: 2px 10px"
        return f'<p class="tex2jax_ignore mathjax_ignore" style="{style}">{escape(self.message)}</p>'


class Untouched(Verdict):
    """The verdict on an answer's cell as it was handed out. It shows nothing, so that no report nags."""

    def _ipython_display_(self) -> None:
        pass


class _Fault(NamedTuple):
    """What can be said of a wrong answer, and in a table the first wrong cell."""

    words: str = ""
    cell: tuple[int, ...] | None = None
    is_rounded: bool = False
    is_read: bool = True


def check_answer(
    answer: Any,
    expected: Any,
    *,
    hint: str | Callable[..., str] = "",
    mistakes: Mapping[str, Any] | None = None,
) -> Verdict:
    """Mark the answer to an exercise. A wrong one is told where to look again, never the right values.

    Parameters
    ----------
    answer : object
        Numbers, tables and sets may be text, such as ``"0,25; 1/3"``. None or ``...`` is no answer yet.
    expected : number, table, str, set or callable
        A function tells whether an answer is right. To say why not, it raises `dendrolab.InputError`.
    hint : str or callable
        Advice for a wrong answer. For a table it may be a function of the first wrong cell's place,
        counted from 0.
    mistakes : dict, optional
        Advice for likely wrong answers, each with the answer that earns it in place of the hint.

    Returns
    -------
    Verdict
        It shows as a line of feedback, and is true only for a right answer.

    Examples
    --------
    >>> dl.widgets.check_answer([0.3, 0.5], [1 - 0.7, 0.8], hint="Take the larger grade.")
    Not yet. Look again at entry 2. Take the larger grade.
    """
    if is_blank(answer) and not (isinstance(expected, str) and answer == expected):
        kind = Untouched if isinstance(answer, str) else Verdict
        return kind(None, "No answer yet. Put yours in place of the dots, and run the cell again.")
    if (fault := _fault(answer, expected)) is None:
        return Verdict(True, "Right.")
    if not fault.is_read:
        return unread(fault.words)
    if fault.is_rounded:
        return Verdict(False, f"Not yet. {fault.words}")
    gaps = {words: _fault(answer, wrong) for words, wrong in (mistakes or {}).items()}
    advice = next((words for words, gap in gaps.items() if gap is None or gap.is_rounded), hint)
    if callable(advice):
        advice = "" if fault.cell is None else advice(*fault.cell)
    return Verdict(False, " ".join(filter(None, ("Not yet.", fault.words, advice))))


def unread(reason: str) -> Verdict:
    """The verdict on an answer that cannot be understood."""
    return Verdict(None, f"That cannot be read, so it is not marked. {reason}")


def _fault(answer: Any, expected: Any) -> _Fault | None:
    try:
        if callable(expected):
            return None if expected(answer) else _Fault()
        if isinstance(expected, str):
            return None if isinstance(answer, str) and answer == expected else _Fault()
        if isinstance(expected, Set):
            return _set_fault(answer, expected)
        return _number_fault(answer, expected)
    except InputError as error:
        return _Fault(str(error), is_read=not isinstance(error, Unreadable))
    except (TypeError, ValueError, LookupError, AttributeError, ArithmeticError):
        return _Fault("It is not the kind of answer that the question asks for.", is_read=False)


def _set_fault(answer: Any, expected: Set[Any]) -> _Fault | None:
    if isinstance(answer, str):
        members = {str(member): member for member in expected}
        labels = [answer] if answer in members else read_labels(answer, members, others=True)
        answer = [members.get(label, label) for label in labels]
    given = set(answer)
    extra, missing = sorted(given - set(expected), key=str), len(expected - given)
    sentences = []
    if extra:
        sentences.append(f"{listed(extra)} {'does' if len(extra) == 1 else 'do'} not belong.")
    if missing:
        sentences.append(f"{counted(missing, 'member is', 'members are')} missing.")
    return _Fault(" ".join(sentences)) if sentences else None


def _number_fault(answer: Any, expected: Any) -> _Fault | None:
    wanted = np.asarray(expected, dtype=float)
    if isinstance(answer, str):
        answer = read_numbers(answer, wanted.shape, expected.index if isinstance(expected, pd.Series) else ())
    if isinstance(expected, pd.Series | pd.DataFrame) and isinstance(answer, dict | pd.Series | pd.DataFrame):
        answer = _in_order(type(expected)(answer), expected)
    given = np.empty(wanted.shape)
    for cell, entry in np.ndenumerate(_entries(answer, wanted.shape)):
        try:
            given[cell] = read_numbers(entry) if isinstance(entry, str) else float(entry)
        except (TypeError, ValueError):
            place = f" in {_place(expected, cell)}" if cell else ""
            raise Unreadable(f"A number is needed{place}, written as in 0.25.") from None
    wrong = list(map(tuple, np.argwhere(~np.isclose(given, wanted, rtol=0, atol=_TOLERANCE)).tolist()))
    if not wrong:
        return None
    if all(_is_rounded(given[cell], wanted[cell]) for cell in wrong):
        remedy = "every digit" if np.allclose(wanted, wanted.round(8), rtol=0, atol=1e-12) else "a fraction"
        return _Fault(f"That looks rounded. Give {remedy}.", is_rounded=True)
    if not wanted.ndim:
        return _Fault()
    places = "; ".join(_place(expected, cell) for cell in wrong[:_MOST_CELLS_NAMED])
    more = len(wrong) - _MOST_CELLS_NAMED
    return _Fault(f"Look again at {places}{f'; and {more} more' if more > 0 else ''}.", wrong[0])


def _is_rounded(given: float, wanted: float) -> bool:
    """Whether `given` is `wanted`, rounded or cut off after two to five decimal places."""
    return any(
        given == round(given, places) and -0.5 - _TOLERANCE <= (wanted - given) * 10**places < 1 - _TOLERANCE
        for places in range(2, 6)
    )


def _in_order(answer: Any, expected: Any) -> Any:
    """A labelled answer in the expected order. Rows or columns that are only numbered go by position."""
    for axis, (own, wanted) in enumerate(zip(answer.axes, expected.axes, strict=True)):
        if set(own) == set(wanted) and own.is_unique:
            answer = answer.reindex(wanted, axis=axis)
        elif not isinstance(own, pd.RangeIndex):
            raise InputError(f"Give one answer for each of {listed(wanted)}.")
    return answer


def _entries(answer: Any, shape: tuple[int, ...]) -> np.ndarray:
    entries = np.asarray(answer, dtype=object)
    if entries.shape == shape:
        return entries
    if len(shape) == 2 and entries.shape[:1] == shape[:1] and all(map(np.ndim, entries)):
        check_rows(entries, shape[1], InputError)
    if len(shape) > 1:
        raise InputError(f"Give a list of {counted(shape[0], 'row')}, each a list of {shape[1]} numbers.")
    raise InputError(f"Give a list of {counted(shape[0], 'number')}." if shape else "Give one number.")


def _place(table: Any, cell: tuple[int, ...]) -> str:
    axes = table.axes if isinstance(table, pd.Series | pd.DataFrame) else [pd.RangeIndex(0)] * len(cell)
    names = [
        index + 1 if isinstance(axis, pd.RangeIndex) else axis[index]
        for axis, index in zip(axes, cell, strict=True)
    ]
    return f"row {names[0]}, column {names[1]}" if len(cell) == 2 else "entry " + ", ".join(map(str, names))
