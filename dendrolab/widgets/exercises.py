"""Checking a student's answer without giving the right one away."""

from collections.abc import Set
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from ..errors import listed

_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Verdict:
    """What `check_answer` found. It is true only for a right answer."""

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


def check_answer(answer: Any, expected: Any, *, hint: str = "") -> Verdict:
    """Mark the answer to an exercise. None or ``...`` stands for no answer yet.

    `expected` is a number, a table of numbers, a label, a set, or a function that tells whether an answer
    is right. A wrong answer gets the `hint`, and for a table the cells to look at again.

    >>> check_answer([0.3, 0.5], [1 - 0.7, 0.8], hint="Take the larger grade.")
    Not yet. Look again at 'entry 2'. Take the larger grade.
    """
    if answer is None or answer is Ellipsis:
        return Verdict(None, "No answer yet. Put yours in place of the dots, and run the cell again.")
    try:
        fault = _fault(answer, expected)
    except (TypeError, ValueError, KeyError) as error:
        fault = f"That answer cannot be checked: {error}"
    if fault is None:
        return Verdict(True, "Right.")
    return Verdict(False, " ".join(filter(None, ("Not yet.", fault, hint))))


def _fault(answer: Any, expected: Any) -> str | None:
    """None if there is none; otherwise what can be said of it, which may be nothing."""
    if callable(expected):
        return None if expected(answer) else ""
    if isinstance(expected, str):
        return None if answer == expected else ""
    if isinstance(expected, Set):
        return None if set(answer) == expected else ""
    if isinstance(expected, pd.Series | pd.DataFrame) and isinstance(answer, dict | pd.Series | pd.DataFrame):
        answer = type(expected)(answer)
        if answer.shape == expected.shape:
            answer = answer.reindex_like(expected)
    given, wanted = np.asarray(answer, dtype=float), np.asarray(expected, dtype=float)
    if given.shape != wanted.shape:
        return f"Give {' by '.join(map(str, wanted.shape)) + ' numbers' if wanted.ndim else 'one number'}."
    wrong = np.argwhere(~np.isclose(given, wanted, rtol=0, atol=_TOLERANCE))
    if not len(wrong):
        return None
    return f"Look again at {listed([_cell(expected, cell) for cell in wrong], 3)}." if wanted.ndim else ""


def _cell(table: Any, cell: np.ndarray) -> str:
    if isinstance(table, pd.Series | pd.DataFrame):
        return ", ".join(str(axis[index]) for axis, index in zip(table.axes, cell, strict=True))
    return "entry " + ", ".join(map(str, cell + 1))
