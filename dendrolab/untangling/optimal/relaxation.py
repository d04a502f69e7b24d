"""The linear programme whose value no cut can beat: a column from 0 to 1 for each edge, solved by HiGHS."""

import math
from collections.abc import Mapping

import highspy
import numpy as np

from ...arrays import Floats, Ints
from ..clock import Clock
from .cycles import Rows
from .graph import Graph

_STATUS = highspy.HighsModelStatus
_OPTIONS: dict[str, bool | str] = {"output_flag": False, "presolve": "off", "solver": "simplex"}
# Slices are counted in iterations, not seconds, so that every run takes the same path.
_ENTRIES_PER_SLICE = 40_000_000
_ROUNDING = 1e-13


class Relaxation:
    """After `solve`, `cut` holds the columns' values. `bound` is valid at any time, even after a time-out."""

    def __init__(self, graph: Graph) -> None:
        self.graph = Graph(graph.size, graph.ends[:0], graph.weights[:0])
        self._highs = highspy.Highs()
        for name, value in _OPTIONS.items():
            self._set(name, value)
        self._matrix = Rows(*np.empty((2, 0), dtype=np.int64), *np.empty((2, 0)))
        self._is_equation, self._slack = np.empty(0, dtype=bool), np.empty(0)
        self.fixed: Mapping[int, int] = {}
        self._add_edges(graph.ends, graph.weights)
        self.graph, self.bound = graph, graph.lowest_conceivable
        self.cut: Floats = (graph.weights < 0).astype(np.float64)
        self._edge_ids: dict[tuple[int, int], int] = {}
        self._triples: set[tuple[int, ...]] = set()

    def unknown(self, triples: Ints) -> Ints:
        """Those of `triples` that `add_orders` has not had."""
        return triples[[tuple(triple) not in self._triples for triple in triples.tolist()]]

    def add_cycles(self, cycles: Rows) -> None:
        """Add inequalities."""
        self._add_rows(cycles, is_equation=False)

    def add_orders(self, triples: Ints) -> None:
        """For children a < b < c, sign ac agrees with ab or bc: ``x[ab, bc] = x[ab, ac] + x[bc, ac]``."""
        ids = self._edge_ids = self._edge_ids or {
            (a, b): e for e, (a, b) in enumerate(self.graph.ends.tolist())
        }
        known = len(ids)
        self._triples.update(map(tuple, triples.tolist()))
        pairs = np.sort(triples[:, [0, 1, 0, 2, 1, 2]].reshape(-1, 2), axis=1)
        columns = np.array([ids.setdefault((a, b), len(ids)) for a, b in pairs.tolist()])
        is_new = columns >= known
        added = pairs[is_new][np.unique(columns[is_new], return_index=True)[1]]
        self._add_edges(added, np.zeros(len(added)))
        count = len(triples)
        rows = Rows(np.repeat(np.arange(count), 3), columns, np.tile([-1.0, 1, 1], count), np.zeros(count))
        self._add_rows(rows, is_equation=True)

    def drop_slack_rows(self) -> None:
        """Forget the inequalities that the last solution does not touch. Call it before adding any."""
        kept = self._slack < 1e-6
        self._highs.deleteRows(int((~kept).sum()), np.flatnonzero(~kept).astype(np.int32))
        rows, columns, values, limits = self._matrix
        stay = kept[rows]
        self._matrix = Rows((np.cumsum(kept) - 1)[rows[stay]], columns[stay], values[stay], limits[kept])
        self._is_equation, self._slack = self._is_equation[kept], self._slack[kept]

    def fix(self, values: Mapping[int, int]) -> None:
        """Hold these columns at 0 or 1, and free all others."""
        for column in self.fixed.keys() | values.keys():
            self._highs.changeColBounds(column, values.get(column, 0), values.get(column, 1))
        self.fixed, self.bound = values, self.graph.lowest_conceivable

    def solve(self, clock: Clock) -> None:
        """Solve from the last basis. If no solution exists, `bound` is infinite."""
        entries = len(self._matrix.rows) + len(self.graph.weights)
        self._set("simplex_iteration_limit", max(50, _ENTRIES_PER_SLICE // (entries + 10_000)))
        while True:
            clock.check()
            self._highs.run()
            status = self._highs.getModelStatus()
            if status == _STATUS.kInfeasible:
                self.bound = math.inf
                return
            if status not in (_STATUS.kOptimal, _STATUS.kIterationLimit):
                raise RuntimeError(f"HiGHS could not solve the relaxation: {status}.")
            solution = self._highs.getSolution()
            self.bound = max(self.bound, self._dual_bound(np.array(solution.row_dual)))
            if status == _STATUS.kOptimal:
                self.cut = np.clip(solution.col_value, 0, 1)
                self._slack = self._matrix.limits - solution.row_value
                return

    def _dual_bound(self, duals: Floats) -> float:
        """Weak duality holds for any multipliers of the right sign, so HiGHS's tolerances do not matter."""
        rows, columns, values, limits = self._matrix
        weights, duals = self.graph.weights, np.where(self._is_equation, duals, np.minimum(duals, 0))
        terms = values * duals[rows]
        reduced = weights - np.bincount(columns, terms, len(weights))
        best = np.minimum(reduced, 0)
        for column, value in self.fixed.items():
            best[column] = reduced[column] * value
        return float(duals @ limits + best.sum() - _ROUNDING * (np.abs(terms).sum() + np.abs(weights).sum()))

    def _add_edges(self, ends: Ints, weights: Floats) -> None:
        count, none = len(ends), np.empty(0, dtype=np.int32)
        self._highs.addCols(count, weights, np.zeros(count), np.ones(count), 0, none, none, np.empty(0))
        old = self.graph
        self.graph = Graph(old.size, np.concatenate((old.ends, ends)), np.append(old.weights, weights))

    def _add_rows(self, new: Rows, is_equation: bool) -> None:
        count, old = len(new.limits), self._matrix
        lower = new.limits if is_equation else np.full(count, -highspy.kHighsInf)
        starts = np.searchsorted(new.rows, np.arange(count)).astype(np.int32)
        self._highs.addRows(
            count, lower, new.limits, len(new.rows), starts, new.columns.astype(np.int32), new.values
        )
        below = new._replace(rows=new.rows + len(old.limits))
        self._matrix = Rows._make(map(np.append, old, below))
        self._is_equation = np.append(self._is_equation, np.full(count, is_equation))

    def _set(self, name: str, value: bool | int | str) -> None:
        if self._highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS refused the option {name}={value!r}.")
