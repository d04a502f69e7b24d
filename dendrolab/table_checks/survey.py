"""What the rules on columns ask of a table, each thing worked out once and only if it is needed."""

from collections.abc import Callable
from functools import cached_property
from itertools import combinations

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats, Ints
from .frames import numbers_in
from .vocabulary import sense_of

_GLANCE = 50  # rows that rule out most columns before a pass over all
_MOST_KEYS = 5
_CHANCE = 0.02


class Survey:
    """A table's columns. `is_open` marks those of numbers that no earlier rule has claimed.

    With `categories`, text is in use too.
    """

    @np.errstate(all="ignore")
    def __init__(self, frame: pd.DataFrame, *, standardize: bool = False, categories: bool = False) -> None:
        self.frame, self.standardize, self.categories = frame, standardize, categories
        self.names = list(map(str, frame.columns))
        self.senses = np.array(list(map(sense_of, self.names)))
        self.values, self.is_numeric = numbers_in(frame)
        self.low, self.high = np.fmin.reduce(self.values), np.fmax.reduce(self.values)
        self.span, self.n_rows = self.high - self.low, len(frame)
        self.is_open = ~np.isnan(self.low)

    def headed(self, *senses: str) -> Bools:
        """The columns whose heading has one of these senses."""
        return np.isin(self.senses, senses)

    def among(self, candidates: Bools, test: Callable[[Floats], object]) -> Bools:
        """Those of the candidates whose values, without gaps, pass the test."""
        passed = np.zeros(len(self.names), dtype=bool)
        for place in np.flatnonzero(candidates & ~np.isnan(self.low)):
            column = self.values[:, place]
            passed[place] = bool(test(column[~np.isnan(column)]))
        return passed

    def few(self, marked: Bools) -> Bools:
        """The marked columns, unless most are marked: then it is the nature of the table."""
        return marked & (2 * (marked & self.is_open).sum() <= self.is_open.sum())

    def outranges(self, marked: Bools) -> Bools:
        """The marked columns whose range is over three times that of all the others."""
        return marked & (self.span > 3 * np.fmax.reduce(self.span[self.is_open & ~marked], initial=np.nan))

    @cached_property
    def is_whole(self) -> Bools:
        """Whether a column holds only whole numbers."""
        seem_whole = ~(self.values[:_GLANCE] > np.floor(self.values[:_GLANCE])).any(axis=0)
        return self.among(np.asarray(seem_whole), lambda column: (column == column.round()).all())

    @cached_property
    def n_values(self) -> Ints:
        """How many different values each column of whole numbers or of text has; 0 for the others."""
        counts = np.zeros(len(self.names), dtype=np.int64)
        for place in np.flatnonzero(self.is_whole | ~self.is_numeric).tolist():
            counts[place] = self._codes(place).max() + 1
        return counts

    @cached_property
    def recurs(self) -> Bools:
        """Whether a column has several such values, on average twice or more each."""
        return (self.n_values > 1) & (2 * self.n_values <= self.n_rows)

    @cached_property
    def keys(self) -> Bools:
        """Two columns that span a grid: both recur, but no pair of them does, which chance would not give."""
        # Two columns of words beside one of numbers need no test against chance.
        is_plain = self.is_numeric.tolist() == [False, False, True]
        could_be = ~self.is_numeric & (self.n_values < self.n_rows) if is_plain else self.recurs
        found, places = np.zeros(len(self.names), dtype=bool), np.flatnonzero(could_be).tolist()
        # Among many columns of counts, some two span a grid by chance. Keys stand first there.
        for pair in combinations(places if len(places) <= _MOST_KEYS else sorted({0, 1} & set(places)), 2):
            first, second = self.n_values[list(pair)]
            chance = np.prod(np.maximum(1 - np.arange(self.n_rows) / (first * second), 0))
            cells = self._codes(pair[0]) * (second + 1) + self._codes(pair[1])
            if (chance < _CHANCE or is_plain) and len(pd.unique(cells)) == self.n_rows:
                found[list(pair)] = True
                break
        return found

    @property
    def values_of_keys(self) -> Bools:
        """The columns that could hold the values of a long table."""
        return self.is_numeric & ~self.keys & ~self.headed("id")

    def _codes(self, place: int) -> Ints:
        column = self.values[:, place] if self.is_numeric[place] else self.frame.iloc[:, place].astype(str)
        return np.asarray(pd.factorize(column)[0], dtype=np.int64)
