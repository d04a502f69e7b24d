"""Solving the lineages' programme with HiGHS: a bound, then a dive for a forest, then branching."""

import heapq
import math
from array import array
from collections.abc import Callable, Hashable
from itertools import count
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints
from ..untangling.clock import Clock
from .lineages import LEFT, RIGHT, Kind, Pool, Programme, TooLarge

_MOST_ENTRIES = 3_000_000
_WHOLE = 1e-6
_RAY_PRICE = 1e5
# Far above the rounding of the sums that make a bound, and far below the 1 that separates two scores.
_MARGIN = 1e-4


class _Box(NamedTuple):
    """The solutions that take all the `forced` steps, and only `allowed` ones."""

    forced: Bools
    allowed: Bools

    def halves(self, step: int) -> "list[_Box]":
        """Without the step, and with it."""
        forced, allowed = self.forced.copy(), self.allowed.copy()
        forced[step], allowed[step] = True, False
        return [_Box(self.forced, allowed), _Box(forced, self.allowed)]


def _constraints(programme: Programme, clock: Clock) -> tuple[sparse.csc_array, Floats]:
    """A matrix and its limits: no pool gives more than it gets, and no branch is used twice."""
    numbers: dict[Hashable, int] = {}
    limits: list[float] = []
    rows, columns, signs = array("i"), array("i"), array("b")

    def enter(key: Hashable, limit: int, step: int, sign: int) -> None:
        if key not in numbers:
            numbers[key] = len(limits)
            limits.append(limit)
        rows.append(numbers[key])
        columns.append(step)
        signs.append(sign)

    n_leaves = programme.shapes[LEFT].n_leaves
    for number, step in enumerate(programme.steps):
        if step.target:
            enter(step.target, 0, number, -1)
        for source in step.sources:
            enter(source, int(source.site[LEFT] < n_leaves), number, 1)
        for place in sorted(programme.places(step)):
            enter(place, 1, number, 1)
        if len(rows) > _MOST_ENTRIES:
            raise TooLarge
        clock.check()
    for group, (closing, arrivals) in enumerate(programme.rivals):
        enter(group, 0, closing, -1)
        for arrival in arrivals:
            enter(group, 0, arrival, 1)
    shape = (len(limits), len(programme.steps))
    return sparse.csc_array((np.array(signs, dtype=float), (rows, columns)), shape), np.array(limits, float)


class Solver:
    """Keeps the steps `taken` by the best solution so far, its `score`, and a `bound` on every score.

    HiGHS only solves linear programmes here: its own branching can overrun a time limit several-fold. No
    bound is taken from it either. Each is computed from its prices, and any prices give a valid one.
    """

    def __init__(self, programme: Programme, clock: Clock, score: int, bound: int) -> None:
        self.programme, self.clock, self.score, self.bound = programme, clock, score, bound
        self.taken: Ints | None = None
        self.matrix, self.limits = _constraints(programme, clock)
        self.values = np.array([step.value for step in programme.steps], dtype=float)
        self.columns = np.arange(len(self.values), dtype=np.int32)
        self.everything = _Box(np.zeros(len(self.values), dtype=bool), np.ones(len(self.values), dtype=bool))
        self.highs: Any = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("presolve", "off")  # a stopped run then still has prices
        self.highs.addRows(len(self.limits), np.full(len(self.limits), -np.inf), self.limits, 0, [], [], [])
        entries = self.matrix.nnz, self.matrix.indptr, self.matrix.indices, self.matrix.data
        lower, upper = np.array(self.everything, dtype=float)
        self.highs.addCols(len(self.values), -self.values, lower, upper, *entries)
        # Calling back into Python also lets an interrupt through.
        self.highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(clock.has_run_out))

    def _solve(self, box: _Box) -> Floats | None:
        """How much of each step the best fractional solution takes, if HiGHS found it."""
        self.clock.check()
        self.highs.changeColsBounds(len(self.columns), self.columns, box.forced * 1.0, box.allowed * 1.0)
        self.highs.run()
        is_solved = self.highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return np.array(self.highs.getSolution().col_value) if is_solved else None

    def _ceiling(self, box: _Box) -> tuple[float, Floats]:
        """The most that a solution in the box can score, and each step's surplus at the last prices."""
        if self.highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            # The ray is HiGHS's reason. As very high prices, it brings the ceiling below any score.
            duals = np.array(self.highs.getDualRay()[2]) * _RAY_PRICE
        else:
            duals = np.array(self.highs.getSolution().row_dual)
        prices = np.maximum(-np.nan_to_num(duals), 0) if len(duals) == len(self.limits) else 0 * self.limits
        surplus = self.values - self.matrix.T @ prices
        chosen = box.forced | (box.allowed & (surplus > 0))
        return prices @ self.limits + surplus[chosen].sum() + _MARGIN, surplus

    def relax(self) -> None:
        """Lower the bound by the linear programme."""
        self._solve(self.everything)
        self.bound = min(self.bound, math.floor(self._ceiling(self.everything)[0]))

    def dive(self, sizes: list[int]) -> None:
        """Take the likeliest merge until the solution is whole. Ties go to leaving small clades loose."""
        self.highs.changeColsCost(len(self.columns), self.columns, -self.values - self._nudges(sizes))
        boxes = [self.everything]
        while boxes:
            if (shares := self._solve(box := boxes.pop())) is not None:
                undecided = self._offer(shares)
                likeliest = int(np.argmax(undecided * (shares + (self.values > 0))))
                boxes = box.halves(likeliest) if undecided.any() else []
        self.highs.changeColsCost(len(self.columns), self.columns, -self.values)

    def _nudges(self, sizes: list[int]) -> Floats:
        """Together these charge each lineage that stops short of the root for the leaves below it."""
        below = [shape.sums(sizes) for shape in self.programme.shapes]

        def size(pool: Pool | None) -> int:
            if pool is None or pool.kind is Kind.GATHERED:
                return 0
            return min(below[side][pool.site[side]] for side in (LEFT, RIGHT))

        changes = [sum(map(size, step.sources)) - size(step.target) for step in self.programme.steps]
        return np.array(changes) / (4 * sum(sizes))

    def branch(self, suffices: Callable[[int, int], bool]) -> None:
        """Split the most promising box, until the score `suffices` in view of the bound."""
        boxes, turns = [(-float(self.bound), 0, self.everything)], count(1)
        while not suffices(self.score, self.bound):
            box = heapq.heappop(boxes)[-1]
            shares = self._solve(box)
            ceiling, surplus = self._ceiling(box)
            undecided = box.allowed & ~box.forced if shares is None else self._offer(shares)
            spare = ceiling - (self.score + 1)
            if spare >= 0:
                if shares is None or not undecided.any():
                    return  # HiGHS was stopped, or is in trouble; the last bound stands
                # A better solution cannot afford to go against a surplus that is larger than what is spare.
                is_free = box.allowed & ~box.forced & ~undecided
                must, must_not = is_free & (surplus > spare), is_free & (surplus < -spare)
                box = _Box(box.forced | must, box.allowed & ~must_not)
                doubts = np.minimum(shares, 1 - shares) * np.where(self.values > 0, 2, 1)
                for half in box.halves(int(np.argmax(doubts))):
                    heapq.heappush(boxes, (-math.floor(ceiling), -next(turns), half))
            self.bound = min(self.bound, max(self.score, int(-boxes[0][0]) if boxes else 0))

    def _offer(self, shares: Floats) -> Bools:
        """Keep the rounded solution if it is one, and the best so far. Gives the undecided steps."""
        whole = shares.round()
        score = round(whole @ self.values)
        is_best = score > self.score or (score == self.score and self.taken is None)
        if is_best and (self.matrix @ whole <= self.limits).all():
            self.score, self.taken = score, np.flatnonzero(whole)
        return np.abs(shares - whole) > _WHOLE
