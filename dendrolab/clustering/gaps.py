"""What to do where a table of observations lacks a value."""

import numpy as np
import pandas as pd

from ..arrays import Bools
from ..errors import InputError, Option, Part, check_choice, counted, either, listed, warn
from ..table_checks.frames import Table, numbers_in

MISSING = ("refuse", "drop_rows", "drop_columns", "pairwise")


OF_FILES, OF_FRAMES = "It", "table"  # how a message calls the table
_DROPPING = {
    OF_FILES: (Option("drop_missing", "rows"), Option("drop_missing", "columns")),
    OF_FRAMES: (Option("missing", "drop_rows"), Option("missing", "drop_columns")),
}


def find_gaps(frame: pd.DataFrame, *, in_text: bool = False) -> Bools:
    """The cells that lack a finite number; with `in_text`, also the empty cells of other columns."""
    values, is_numeric = numbers_in(frame)
    return np.where(is_numeric, ~np.isfinite(values), frame.isna().to_numpy(dtype=bool) & in_text)


def describe_gaps(frame: pd.DataFrame, gaps: Bools, subject: str = OF_FILES) -> str:
    """``It has 2 missing values, at row 'a', column 'x'; ...``"""
    names = Table(np.empty(0), tuple(map(str, frame.index)), tuple(map(str, frame.columns)))
    noun = "missing or infinite value" if frame.isin([np.inf, -np.inf]).any(axis=None) else "missing value"
    return f"{subject} has {counted(int(gaps.sum()), noun)}, at {names.name_cells(gaps)}."


def offer_choices(gaps: Bools, subject: str = OF_FILES) -> list[Part]:
    """The ways to go on, each with its price."""
    (n_rows, n_columns), (rows, columns) = gaps.shape, _DROPPING[subject]
    choices: list[Part] = [
        [rows, f" to lose {gaps.any(axis=1).sum():,} of {n_rows:,}"],
        [columns, f" to lose {gaps.any(axis=0).sum():,} of {n_columns:,}"],
        [Option("missing", "pairwise"), " to compare two rows on the columns that both have"],
    ]
    return ["Fill them in, or pass ", either(choices), "."]


def settle_gaps(frame: pd.DataFrame, gaps: Bools, missing: str, subject: str = OF_FILES) -> pd.DataFrame:
    """The table as the choice `missing` leaves it. A warning says what was left out."""
    check_choice(missing, MISSING, "missing")
    if not gaps.any():
        return frame
    found = describe_gaps(frame, gaps, subject)
    if missing == "refuse":
        raise InputError(found, " ", offer_choices(gaps, subject))
    if missing == "pairwise":
        warn(f"{found} Two rows are compared on the columns that both have.", code="pairwise")
        return frame
    by_row = missing == "drop_rows"
    noun, other = "row" if by_row else "column", _DROPPING[subject][by_row]
    lacking = gaps.any(axis=int(by_row))
    if lacking.all():
        others = either([other, Option("missing", "pairwise")])
        raise InputError(f"All {noun}s have missing values, so none would be left. {found} Try ", others, ".")
    names = (frame.index if by_row else frame.columns)[lacking]
    warn(f"Dropped {counted(len(names), noun)} with missing values: {listed(names)}.", code="dropped")
    return frame.loc[~lacking] if by_row else frame.loc[:, ~lacking]
