"""SciPy's merges, to the last bit and so with its ties, from distances that are fetched a row at a time."""

from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from ..arrays import Floats, Ints
from ..jobs import progress_bar

# Given some rows, a function from one row to its distances to them.
Towards: TypeAlias = Callable[[Ints], Callable[[int], Floats]]

CHAINED = ("single", "complete", "average", "weighted", "ward")
_RENEWAL = 128  # merges, after which the rows that have gone are no longer measured
_KEPT_OF_CHAIN = 32


def chained_linkage(towards: Towards, n: int, method: str, progress: bool) -> Floats:
    """The linkage matrix of `n` rows."""
    merges = _prim(towards, n) if method == "single" else _Chain(towards, n, method).merges()
    return numbered(np.array(list(progress_bar(merges, "Clustering", progress, n - 1))))


def numbered(merges: Floats) -> Floats:
    """The linkage matrix of merges that each name a row of either side, and their height."""
    merges, n = merges[np.argsort(merges[:, 2], kind="stable")], len(merges) + 1
    parents, sizes, ends = list(range(2 * n - 1)), [1] * n, merges[:, :2].astype(np.int64).ravel().tolist()
    for place, top in enumerate(ends):
        while parents[top] != top:
            parents[top] = parents[parents[top]]
            top = parents[top]
        ends[place] = top
        if place % 2:
            parents[top] = parents[ends[place - 1]] = len(sizes)
            sizes.append(sizes[top] + sizes[ends[place - 1]])
    return np.column_stack((np.sort(np.reshape(ends, (-1, 2))), merges[:, 2], sizes[n:]))


def _prim(towards: Towards, n: int) -> Iterator[tuple[int, int, float]]:
    last, others, nearest = 0, np.arange(1, n), np.full(n - 1, np.inf)
    while len(others):
        measure, gone = towards(others), list[np.intp]()
        for _ in range(min(_RENEWAL, len(others))):
            np.minimum(nearest, measure(last), out=nearest)
            nearest[gone] = np.inf
            gone.append(place := nearest.argmin())
            yield last, (last := others[place]), nearest[place]
        others, nearest = np.delete(others, gone), np.delete(nearest, gone)


class _Chain:
    """The chain of nearest neighbours. Only merged clusters and the chain's end hold a row of distances."""

    def __init__(self, towards: Towards, n: int, method: str) -> None:
        self.towards, self.method = towards, method
        self.sizes, self.barred = np.ones(n), np.zeros(n)
        # Memory is taken only as it is written to, and a freed line is the next to be used.
        self.lines = np.zeros((n // 2 + _KEPT_OF_CHAIN + 2, n))
        self.line_of, self.holders = np.full(n, -1), np.full(len(self.lines), -1)
        self.free, self.used = list(range(len(self.lines)))[::-1], 0

    def merges(self) -> Iterator[tuple[int, int, float]]:
        chain: list[int] = []
        for step in range(len(self.sizes) - 1):
            if step % _RENEWAL == 0:
                self.singles = np.flatnonzero(self.sizes == 1)
                self.measure = self.towards(self.singles)
            while chain and not self.sizes[chain[-1]]:  # rounding can put a cluster on the chain twice
                chain.pop()
            chain = chain or [int(self.barred.argmin())]
            while True:
                row = self.row(chain[-1]) + self.barred
                nearest = int(row.argmin())
                if len(chain) > 1 and row[chain[-2]] <= row[nearest]:
                    break
                chain.append(nearest)
                if len(chain) > _KEPT_OF_CHAIN and self.sizes[far := chain[-_KEPT_OF_CHAIN]] == 1:
                    self.release(far)
            height = row[chain[-2]]
            x, y = sorted((chain.pop(), chain.pop()))
            self.merge(x, y, height)
            yield x, y, height

    def row(self, x: int) -> Floats:
        if self.line_of[x] < 0:
            line = self.free.pop()
            row, held = self.lines[line], np.flatnonzero(self.holders[: self.used] >= 0)
            row[self.singles] = self.measure(x)
            row[self.holders[held]], row[x] = self.lines[held, x], np.inf
            self.line_of[x], self.holders[line], self.used = line, x, max(self.used, line + 1)
        return self.lines[self.line_of[x]]

    def release(self, x: int) -> None:
        if (line := self.line_of[x]) >= 0:
            self.free.append(line)
            self.line_of[x] = self.holders[line] = -1

    def merge(self, x: int, y: int, height: float) -> None:
        a, b, nx, ny, sizes = self.row(x), self.row(y), self.sizes[x], self.sizes[y], self.sizes
        # Lance and Williams's updates. The order of the operations decides ties.
        if self.method == "ward":
            t = 1 / (nx + ny + sizes)
            squares = (sizes + nx) * t * a * a + (sizes + ny) * t * b * b - sizes * t * height * height
            np.sqrt(np.abs(squares), out=b)  # only what is no longer read can be negative
        elif self.method == "average":
            np.divide(nx * a + ny * b, nx + ny, out=b)
        else:
            b[:] = np.maximum(a, b) if self.method == "complete" else 0.5 * (a + b)
        sizes[x], sizes[y], self.barred[x] = 0, nx + ny, np.inf
        self.release(x)
        self.lines[: self.used, y] = b[self.holders[: self.used]]
