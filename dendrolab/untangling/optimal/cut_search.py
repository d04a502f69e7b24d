"""Branch and bound for the cheapest cut, with a bound that holds whenever the search is stopped.

A large graph has two workers, in two threads. They meet after a counted amount of work, never after a
time, so the result is the same on every run and on any number of cores.
"""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import numpy as np

from ...arrays import Ints
from ..clock import Clock, OutOfTime
from .branching import Branch
from .elimination import by_elimination
from .graph import Graph
from .multilevel import Check, by_levels, crossed, descend

# Below this, the interpreter's share of the work is too great for a second thread, or for levels.
_MANY_EDGES = 1_000
_STEPS_PER_MEETING = 4_000_000
# With more edges than this in the open branches, the deepest goes first, so that memory stays bounded.
_MOST_OPEN_EDGES = 3_000_000
_EDGES_PER_BRANCH = 200


class CutSearch:
    """Looks for a cut that costs less than `ceiling`, in a graph with no parallel or weightless edges.

    `best` is the cheapest such cut found, and `ceiling` then its cost. No cut costs less than `bound`.
    """

    def __init__(self, graph: Graph, ceiling: int, rng: np.random.Generator, clock: Clock) -> None:
        self._graph, self._clock, self._stop = graph, clock, Event()
        self._workers = [_Worker(graph, ceiling, rng, clock.check)]
        if len(graph.weights) >= _MANY_EDGES:
            self._workers.append(_Worker(graph, ceiling, rng.spawn(1)[0], self._check_quietly))
        self._workers[0].branches = [Branch.whole(graph)]

    @property
    def ceiling(self) -> int:
        """What a cut must cost less than."""
        return self._leader.ceiling

    @property
    def best(self) -> Ints | None:
        """The signs that cost `ceiling`, unless that is still the one given."""
        return self._leader.signs if self._leader.cost == self.ceiling else None

    @property
    def bound(self) -> int:
        """The lowest bound of any branch."""
        return min([self.ceiling, *(branch.bound for worker in self._workers for branch in worker.branches)])

    @property
    def _leader(self) -> "_Worker":
        return min(self._workers, key=lambda worker: worker.cost)

    def run(self) -> Iterator[None]:
        """Search until `bound` meets `ceiling` or the clock runs out, pausing at each meeting."""
        first, *others = self._workers
        if self.bound < self.ceiling and (signs := by_elimination(self._graph)) is not None:
            first.take(signs)
            first.branches = []
        thread = ThreadPoolExecutor(1)  # which starts only when it is given work
        try:
            while self.bound < self.ceiling:
                tasks = [thread.submit(worker.work) for worker in others]
                first.work()
                for task in tasks:
                    task.result()
                self._meet()
                yield
        finally:
            self._stop.set()
            thread.shutdown()

    def _meet(self) -> None:
        """Share the best cut, and deal out the branches from the lowest bound up."""
        leader, count = self._leader, len(self._workers)
        branches = [branch for worker in self._workers for branch in worker.branches]
        branches = sorted((b for b in branches if b.bound < leader.ceiling), key=lambda branch: branch.bound)
        for place, worker in enumerate(self._workers):
            worker.take(leader.signs)
            worker.branches = branches[place::count]

    def _check_quietly(self) -> None:
        if self._stop.is_set() or self._clock.has_run_out:
            raise OutOfTime


class _Worker:
    """Tightens its `branches`, or with none looks for cheaper `signs`. It shares nothing while it works."""

    def __init__(self, graph: Graph, ceiling: int, rng: np.random.Generator, check: Check) -> None:
        self._graph, self._rng, self._check = graph, rng, check
        self.branches: list[Branch] = []
        self.signs, self.cost, self.ceiling = np.ones(graph.size, dtype=np.int64), 0, min(ceiling, 0)
        self._roundings = 0

    def take(self, signs: Ints) -> None:
        """Keep these signs if they are cheaper."""
        if (cost := self._graph.cost(signs)) < self.cost:
            self.signs, self.cost, self.ceiling = signs, cost, min(self.ceiling, cost)

    def work(self) -> None:
        """About one meeting's worth."""
        count = len(self._graph.weights)
        steps_left = min(_STEPS_PER_MEETING, 500 * count + 200_000)
        if not self.branches:
            for _ in range(1 + steps_left // (200 * count + 500_000)):
                fresh = by_levels(self._graph, None, self._rng, self._check)
                self.take(fresh)
                self._cross(fresh)
        while self.branches and steps_left > 0:
            self._check()
            # A round costs the interpreter about as much as this many steps of a kernel.
            steps_left -= 20_000 + self._advance(self._next_branch())

    def _next_branch(self) -> Branch:
        """A branch that has had a round goes before one that has not."""
        held = sum(_EDGES_PER_BRANCH + len(branch.graph.weights) for branch in self.branches)
        if held > _MOST_OPEN_EDGES:
            return max(self.branches, key=lambda branch: (bool(branch.history), branch.depth))
        return min(self.branches, key=lambda branch: (not branch.history, branch.bound))

    def _advance(self, branch: Branch) -> int:
        steps = branch.tighten(self.ceiling, self._rng) if branch.bound < self.ceiling else 0
        if branch.bound < self.ceiling and (not steps or branch.is_worth_rounding):
            self._round(branch)
        if branch.bound >= self.ceiling:
            self.branches.remove(branch)
        elif branch.has_stalled(self.ceiling):
            self.branches += branch.split(self.ceiling)
            self.branches.remove(branch)
        return steps

    def _round(self, branch: Branch) -> None:
        signs = descend(self._graph, branch.rounded().copy())
        self.take(signs)
        self._roundings += 1
        is_due = self._roundings < 50 or self._roundings % 5 == 0
        if is_due and len(self._graph.weights) >= _MANY_EDGES and branch.bound < self.ceiling:
            self._cross(signs)

    def _cross(self, signs: Ints) -> None:
        self.take(crossed(self._graph, self.signs, signs, self._rng, self._check))
