"""step1side, step2side, stepBothSides, shufS2S and ShUnTan, as their texts give them.

They are defined on binary trees, so they work on a `Resolution`, which knows the way back to the real ones.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import product
from typing import Any

import numpy as np

from ...arrays import Ints
from ...tanglegram import SIDES, Step, Tanglegram
from ...tree import Dendrogram
from ..clock import Clock, OutOfTime
from ..problem import Layout, Problem
from ..runs import LinkRuns, later_slots
from . import kernels
from .kernels import NO_ROW, Move

_LINK_VISITS_PER_SLICE = 20_000_000
_ROUNDING = 1e-12


class Resolution:
    """Both trees as the rows of their linkage matrices, counted here from the root: row 0 is the last merge.

    Arrays go by side first. `spans` gives each row's two runs in `links`, which stays in the starting
    order. Pinned rows, and those that pad the smaller tree, have empty runs: rotating them does nothing.
    """

    def __init__(self, problem: Problem) -> None:
        self.trees, (self.leaf_ids,) = problem.trees, problem.links
        runs = [LinkRuns(tree, ids) for tree, ids in zip(self.trees, self.leaf_ids, strict=True)]
        self.slots = [later_slots(tree)[::-1] for tree in self.trees]
        self.n_rows = max(len(slots) for slots in self.slots)
        self.links = np.array([run.order for run in runs])
        self.ranks = np.array([run.ranks for run in runs])
        self.spans = np.zeros((2, self.n_rows, 3), dtype=np.int64)
        self.free = np.zeros((2, self.n_rows), dtype=bool)
        for side, (run, slots) in enumerate(zip(runs, self.slots, strict=True)):
            self.free[side, : len(slots)] = ~problem.pinned[side][run.tree.slot_parents[slots]]
            self.spans[side, : len(slots)] = run.with_earlier_siblings(slots)
        self.spans[~self.free] = 0

    @cached_property
    def rows_above_links(self) -> Ints:
        """For each link, in order of left leaf id, the rows in which its two leaves appear."""
        rows = []
        for tree, slots, ids in zip(self.trees, self.slots, self.leaf_ids, strict=True):
            gaps = np.zeros(tree.n_leaves + 1, dtype=np.int64)
            gaps[tree.starts[tree.child_ids[slots]]] = np.arange(len(slots))
            rows.append(np.maximum(gaps[:-1], gaps[1:])[tree.positions[ids]])
        return np.column_stack(rows)[np.lexsort(self.leaf_ids[::-1])]

    def layout(self, moves: Sequence[Move]) -> Layout:
        """The original trees after these moves."""
        rows = np.array(moves, dtype=np.int64).reshape(-1, 2).T
        rotated = [np.flatnonzero(np.bincount(own[own != NO_ROW]) % 2) for own in rows]
        return [_swapped(self.trees[side], self.slots[side][rotated[side]]) for side in (0, 1)]

    def nodes(self, move: Move) -> tuple[tuple[str, int], ...]:
        """The (side, node) pairs of the original trees that a move rotates."""
        sides = zip(SIDES, self.trees, self.slots, move, strict=True)
        return tuple(
            (side, int(t.slot_parents[slots[row]])) for side, t, slots, row in sides if row != NO_ROW
        )


def _swapped(tree: Dendrogram, slots: Ints) -> Dendrogram:
    """Put the child in each of `slots` before all its earlier siblings."""
    keys = np.zeros(tree.n_nodes, dtype=np.int64)
    keys[tree.child_ids[slots]] = -slots
    return tree.sort_children(keys)


class Trace(Sequence[Step]):
    """The start and the layout after each accepted move, each made when it is asked for."""

    def __init__(self, start: Tanglegram, resolution: Resolution, moves: Sequence[Move]) -> None:
        self._start, self._resolution, self._moves = start, resolution, moves

    def __len__(self) -> int:
        return len(self._moves) + 1

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self[step] for step in range(len(self))[index]]
        moves = self._moves[: range(len(self))[index]]
        left, right = self._resolution.layout(moves)
        rotated = self._resolution.nodes(moves[-1]) if moves else ()
        return Step(self._start._derive(left=left, right=right), rotated)

    def __repr__(self) -> str:
        return f"<Trace of {len(self):,} layouts>"


@dataclass
class _State:
    """One layout of the resolution, and the moves that led to it."""

    ranks: Ints
    turns: Ints
    moves: list[Move]


class Search:
    """Runs one method from the starting layout. `best` is its result, and `depth` the last m it tried.

    `trials` counts the layouts that it has judged, each of which the texts score in full.
    """

    def __init__(self, problem: Problem, p: float, clock: Clock) -> None:
        self.resolution, self._clock = Resolution(problem), clock
        self.best = self._state = self._start()
        self.depth: int | None = None
        self.trials = 0
        n_links = self.resolution.links.shape[1]
        self._powers = np.empty(0) if p == 2 else np.linspace(0, 1, 2 * n_links + 1) ** p
        self._slice = max(1, _LINK_VISITS_PER_SLICE // (n_links + 1))

    def run(self, method: str, max_depth: int | None = None, fine: bool = True) -> bool:
        """Whether the method finished within the time limit."""
        methods: dict[str, Callable[[], object]] = {
            "step1side": lambda: self._sweep(0 if self.resolution.free[0].any() else 1),
            "step2side": self._step2side,
            "step_both_sides": self._step_both_sides,
            "shuf_s2s": partial(self._shuffle, self._step2side, max_depth),
            "shuntan": partial(self._shuffle, partial(self._coarse_then_fine, fine), max_depth),
        }
        try:
            methods[method]()
        except OutOfTime:
            self._keep_if_better()
            return False
        return True

    def layout(self) -> Layout:
        """The best layout, on the original trees."""
        return self.resolution.layout(self.best.moves)

    def _step2side(self) -> None:
        while self._sweep(0) + self._sweep(1):
            pass

    def _step_both_sides(self) -> None:
        lefts, rights = (np.flatnonzero(free)[::-1].copy() for free in self.resolution.free)
        moved = True
        while moved:
            self._step2side()
            moved, noise = False, self._noise()
            for left, begin in product(lefts.tolist(), range(0, len(rights), self._slice)):
                part = rights[begin : begin + self._slice]
                self.trials += len(part)
                moved |= self._apply(kernels.rotate_with_each, self._powers, noise, left, part) > 0

    def _shuffle(self, optimise: Callable[[], None], max_depth: int | None) -> None:
        """Optimise all 4^m ways to rotate the top m rows of the start, until a greater m brings nothing."""
        self.depth, improved = 0, True
        while improved and self._score(self.best) > 0 and self.depth < self.resolution.n_rows:
            if self.depth == max_depth:
                break
            self.depth, improved = self.depth + 1, False
            self._clock.status = f"m = {self.depth}"
            for shuffle in product(*map(self._ways_to_rotate, range(self.depth))):
                self._state = self._start()
                for move in filter(None, shuffle):
                    self._make(move)
                optimise()
                improved |= self._keep_if_better()

    def _ways_to_rotate(self, row: int) -> list[Move | None]:
        lefts, rights = ((NO_ROW, row) if free[row] else (NO_ROW,) for free in self.resolution.free)
        return [None, *((left, right) for right in rights for left in lefts if row in (left, right))]

    def _coarse_then_fine(self, fine: bool) -> None:
        unshuffled = np.arange(self.depth or 0, self.resolution.n_rows)[::-1]
        same_rows = np.column_stack((unshuffled, unshuffled))
        while self._best_of_four(same_rows):
            pass
        while fine and self._best_of_four(self.resolution.rows_above_links):
            pass

    def _sweep(self, side: int) -> int:
        if not len(self._powers):
            self.trials += self.resolution.n_rows
            return self._apply(kernels.sweep_squares, side)
        pairs = np.full((self.resolution.n_rows, 2), NO_ROW)
        pairs[:, side] = np.arange(len(pairs))
        return self._best_of_four(pairs)

    def _best_of_four(self, pairs: Ints) -> int:
        noise = self._noise()
        self.trials += int((2 ** (pairs != NO_ROW).sum(axis=1) - 1).sum())
        return sum(
            self._apply(kernels.best_of_four, self._powers, noise, pairs[begin : begin + self._slice])
            for begin in range(0, len(pairs), self._slice)
        )

    def _apply(self, kernel: Callable[..., list[Move]], *arguments: object) -> int:
        self._clock.check()
        state = self._state
        moves = kernel(self.resolution.links, self.resolution.spans, state.ranks, state.turns, *arguments)
        state.moves += moves
        return len(moves)

    def _make(self, move: Move) -> None:
        state = self._state
        for side, row in enumerate(move):
            if row != NO_ROW:
                kernels.rotate(
                    self.resolution.links, self.resolution.spans, state.ranks, state.turns, side, row
                )
        state.moves.append(move)

    def _start(self) -> _State:
        return _State(self.resolution.ranks.copy(), np.ones((2, self.resolution.n_rows), np.int64), [])

    def _score(self, state: _State) -> float:
        shifts = np.abs(state.ranks[0] - state.ranks[1])
        return float((self._powers[shifts] if len(self._powers) else shifts.astype(float) ** 2).sum())

    def _noise(self) -> float:
        """Changes smaller than this are rounding, not improvement. At p=2 all sums are exact."""
        return _ROUNDING * self._score(self._state) if len(self._powers) else 0.0

    def _keep_if_better(self) -> bool:
        better = self._score(self._state) < self._score(self.best) - self._noise()
        if better:
            self.best = self._state
        return better
