"""Branch and bound over regions of the trees, with the optimal method for the roots that remain."""

import heapq
from itertools import product
from typing import NamedTuple

import numpy as np

from ...errors import InputError, Option, warn
from ...tanglegram import SIDES, Tanglegram
from ...tree.roots import FOR_THE_PICTURE, reroot_above, with_root_change
from ..clock import Clock, OutOfTime
from ..optimal.solver import solve
from ..problem import Problem
from .regions import AS_GIVEN, Regions, may_take_root, outlook

# A bound takes quadratic time. One on a sample of the links is weaker, but still holds.
_MOST_LINKS = 4_000
# No one root may take more of the time than this, until the others have had their turn.
_SHARE = 0.2


class Candidate(NamedTuple):
    """A region of each side. Its layouts cost at least `bound`, and the best of them about `guess`."""

    bound: int
    guess: int
    regions: tuple[int, ...]
    attempts: int = 0


def search_roots(
    start: Tanglegram, reroot: str, objective: str, fixed: str | None, seed: int, clock: Clock
) -> tuple[Tanglegram, int, int]:
    """The best layout that can be found in time under any roots of the side, or sides, to `reroot`.

    Also its cost, and a bound on the cost under all those roots, in the units of `Problem`.
    """
    sides = SIDES if reroot == "both" else (reroot,)
    if fixed in sides:
        conflict = Option("fixed", fixed), " holds that tree still, but ", Option("reroot", reroot)
        raise InputError(*conflict, " would move its root. Leave one out, or reroot only the other tree.")
    free = [side for side in sides if may_take_root(start, side).any()]
    for side in sides:
        if side not in free and start.tree(side).n_leaves > 1:
            stays = f"The {side} tree's root is pinned, so it stays."
            warn(stays, code="pinned_root", remedy="Unpin it to have a root chosen.")
    search = _Search(start, free, objective, fixed, seed, clock)
    bound = search.run()
    layout = search.layout
    for side in search.sides:
        if search.has_moved:
            layout = _balanced(layout, side)
        else:
            layout = layout._derive(**{side: with_root_change(layout.tree(side), FOR_THE_PICTURE)})
    return layout, search.cost, bound


class _Search:
    def __init__(
        self, start: Tanglegram, sides: list[str], objective: str, fixed: str | None, seed: int, clock: Clock
    ) -> None:
        self.sides, self.objective, self.fixed, self.seed, self.clock = sides, objective, fixed, seed, clock
        self.layout, self.has_moved = start, False
        self.waiting = [Candidate(0, 0, ())]
        self.given_up: list[Candidate] = []
        self.cost = Problem.of_pair(start, objective).cost((start.left, start.right))

    def run(self) -> int:
        """Improve `layout`, and return the bound."""
        start = self.layout
        if not self.sides:
            return self._solve(start, 1.0, is_moved=False)[0]
        try:
            self._solve(start, _SHARE / 2, is_moved=False)
            if self.cost:
                self.clock.check()
                self._solve(_matched(start, self.sides[-1]), _SHARE, is_moved=True)
            if self.cost:
                self._branch(start)
        except OutOfTime:
            pass
        return min([self.cost, *(candidate.bound for candidate in self.waiting + self.given_up)])

    def _branch(self, start: Tanglegram) -> None:
        for side in self.sides:
            start = _central(start, side, may_take_root(start, side))
        count = len(start.link_ids[0])
        links = np.random.default_rng(self.seed).permutation(count)[:_MOST_LINKS]
        self.regions = [Regions(start, side, side == self.fixed, links) for side in SIDES]
        tops = [
            own.parts(own.tree.root) if side in self.sides else [AS_GIVEN]
            for side, own in zip(SIDES, self.regions, strict=True)
        ]
        self.waiting = sorted(self._judged(regions, 0) for regions in product(*tops))
        # The first descent follows the guesses, so that the bounds have a good layout to beat.
        follow: Candidate | None = min(self.waiting, key=lambda candidate: candidate.guess)
        while self.waiting and self.waiting[0].bound < self.cost:
            self.clock.check()
            # A candidate keeps its place until its successors are known, so that the bound holds at any time.
            successors = self._successors(start, follow or self.waiting[0])
            if follow:
                self.waiting.remove(follow)
                heapq.heapify(self.waiting)
                later = [candidate for candidate in successors if not candidate.attempts]
                follow = min(later, key=lambda candidate: candidate.guess, default=None)
            else:
                heapq.heappop(self.waiting)
            for candidate in successors:
                heapq.heappush(self.waiting, candidate)

    def _successors(self, start: Tanglegram, candidate: Candidate) -> list[Candidate]:
        sizes = [own.size(region) for own, region in zip(self.regions, candidate.regions, strict=True)]
        if any(sizes):
            larger = int(np.argmax(sizes))
            choices = [[region] for region in candidate.regions]
            choices[larger] = self.regions[larger].parts(candidate.regions[larger])
            found = [self._judged(regions, candidate.bound) for regions in product(*choices)]
        else:
            for side, node in zip(SIDES, candidate.regions, strict=True):
                start = start if node == AS_GIVEN else _rerooted(start, side, node)
            bound, is_hurried = self._solve(start, _SHARE * 2**candidate.attempts, is_moved=True)
            found = [candidate._replace(bound=max(bound, candidate.bound), attempts=candidate.attempts + 1)]
            if not is_hurried:
                self.given_up += [each for each in found if each.bound < self.cost]
                return []
        return [candidate for candidate in found if candidate.bound < self.cost]

    def _judged(self, regions: tuple[int, ...], inherited: int) -> Candidate:
        self.clock.check()
        left, right = (own.view(region) for own, region in zip(self.regions, regions, strict=True))
        if self.objective != "crossings":
            return Candidate(0, outlook(left, right, len(left.positions) ** 2, self.clock)[1], regions)
        bound, guess = outlook(left, right, self.cost, self.clock)
        return Candidate(max(bound, inherited), guess, regions)

    def _solve(self, pair: Tanglegram, share: float, *, is_moved: bool) -> tuple[int, bool]:
        """Untangle under the pair's own roots, for a `share` of the time limit.

        Returns the bound, and whether more time could raise it.
        """
        seconds = max(min(share * self.clock.limit, self.clock.limit - self.clock.elapsed), 0)
        problem = Problem.of_pair(pair, self.objective, self.fixed)
        clock = Clock(seconds, progress=False)
        best = solve(problem, self.seed, clock, cutoff=self.cost)
        if best.cost < self.cost:
            self.layout = pair._derive(**dict(zip(SIDES, best.layout, strict=True)))
            self.cost, self.has_moved = best.cost, is_moved
            self.clock.status = f"best {problem.value(best.cost):,.8g}"
        return best.bound, clock.elapsed >= seconds / 2


def _rerooted(pair: Tanglegram, side: str, node: int) -> Tanglegram:
    return pair._rebuilt(side, reroot_above(pair.tree(side), node, FOR_THE_PICTURE))


def _matched(pair: Tanglegram, side: str) -> Tanglegram:
    """One side rooted on the branch that parts the links most nearly as the other side's root does."""
    own, other = pair.tree(side), pair.tree(SIDES[side == "left"])
    own_ids, other_ids = pair.link_ids if side == "left" else pair.link_ids[::-1]
    below = other.sum_leaves(np.bincount(other_ids, minlength=other.n_leaves))
    part = int(np.argmax(np.where(below < len(other_ids), below, -1)))
    places = other.positions[other_ids] - other.starts[part]
    votes = np.where((places >= 0) & (places < other.sizes[part]), 1, -1)
    agreeing = own.sum_leaves(np.bincount(own_ids, votes, own.n_leaves))
    fits = np.abs(2 * agreeing - votes.sum())
    return _rerooted(pair, side, int(np.argmax(np.where(may_take_root(pair, side), fits, -1))))


def _central(pair: Tanglegram, side: str, allowed: np.ndarray) -> Tanglegram:
    """One side rooted on the `allowed` branch that parts its leaves most evenly."""
    tree = pair.tree(side)
    node = int(np.argmax(np.where(allowed, np.minimum(tree.sizes, tree.n_leaves - tree.sizes), -1)))
    turned = _rerooted(pair, side, node)
    is_last = tree.starts[node] + tree.sizes[node] == tree.n_leaves
    return turned.rotate(side, turned.tree(side).root) if is_last else turned


def _balanced(pair: Tanglegram, side: str) -> Tanglegram:
    """The same order of leaves under the most even root between the first leaf and the last."""
    tree = pair.tree(side)
    is_outer = (tree.starts == 0) | (tree.starts + tree.sizes == tree.n_leaves)
    return _central(pair, side, is_outer & may_take_root(pair, side))
