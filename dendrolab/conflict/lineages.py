"""The integer programme of an agreement forest, as lineages that climb both trees at once.

Each leaf starts a lineage. Two lineages may merge where they stand at the same node in both trees, and a
branch carries at most one lineage. What has merged is one part, so the most merges give the fewest parts. A
polytomy lets lineages merge in any order, which is what makes it "unresolved".

Lineages meet only at a *site*: a pair of nodes that are the common ancestors of the leaves that they share.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np

from .shapes import Grouping, Shape

Site: TypeAlias = tuple[int, int]  # a left node and a right node
LEFT, RIGHT = 0, 1
MERGE_VALUE = 2  # so that an odd value for reaching the root can settle ties
_MOST_STEPS = 120_000
_MOST_LEAVES = 10_000


class Kind(IntEnum):
    """Which lineages a pool holds, by where they last merged. At a site, earlier kinds feed later ones."""

    GATHERED = 0  # still to come, at two polytomies
    MADE = 1  # at the site
    AT_LEFT = 2  # at the site's left node
    AT_RIGHT = 3  # at the site's right node
    ANY = 4  # anywhere


class Pool(NamedTuple):
    """Lineages that stand at one site."""

    kind: Kind
    site: Site


class Step(NamedTuple):
    """A variable of 0 or 1: it takes a lineage from each source, and gives one to the target."""

    sources: tuple[Pool, ...]
    target: Pool | None
    value: int


@dataclass
class Programme:
    """The steps that lineages can take through two shapes."""

    shapes: tuple[Shape, Shape]
    steps: list[Step] = field(default_factory=list)
    # The step that closes a gathering, with arrivals of which at most one can happen.
    rivals: list[tuple[int, list[int]]] = field(default_factory=list)

    def places(self, step: Step) -> set[tuple[int, int]]:
        """The (side, branch) pairs that a step takes up.

        Only one part fits through a node of two children, so both its branches count as the first. That
        changes no whole solution, but brings the fractional ones much closer to them.
        """
        places: set[tuple[int, int]] = set()
        if step.target is None:
            return places
        for side, shape in enumerate(self.shapes):
            for source in step.sources:
                branch = source.site[side]  # named by the node below it
                while branch != step.target.site[side]:
                    siblings = shape.children[shape.parents[branch]]
                    places.add((side, siblings[0] if len(siblings) == 2 else branch))
                    branch = shape.parents[branch]
        return places

    def grouping(self, taken: Iterable[int]) -> Grouping:
        """Follow the lineages through the steps of a whole solution."""
        n_leaves = self.shapes[LEFT].n_leaves
        held = defaultdict(list, {Pool(Kind.ANY, (leaf, leaf)): [[leaf]] for leaf in range(n_leaves)})
        steps = [self.steps[number] for number in taken]
        moves = [(step.target, step.sources) for step in steps if step.target]
        for target, sources in sorted(moves, key=lambda move: (sum(move[0].site), move[0].kind)):
            if sources[0].kind is Kind.GATHERED:
                merging = held.pop(sources[0])
            else:
                merging = [held[source].pop() for source in sources]
            held[target].append([leaf for lineage in merging for leaf in lineage])
        rooted = held[self.steps[0].sources[0]].pop() if len(moves) < len(steps) else []
        return Grouping(rooted, [lineage for lineages in held.values() for lineage in lineages])


class TooLarge(Exception):
    """The programme would take too much memory."""


class _Sites:
    """Finds the site of the leaves that two nodes share. Sets of leaves are the bits of an integer."""

    def __init__(self, shapes: tuple[Shape, Shape]) -> None:
        self.shapes = shapes
        self.orders = [shape.leaf_order() for shape in shapes]
        # bits[side][other][node]: the leaves under a node of tree `other`, in the order of tree `side`.
        at_leaves = [[1 << place for place in np.argsort(order).tolist()] for order in self.orders]
        self.bits = [[shape.sums(bits) for shape in shapes] for bits in at_leaves]
        self.of = cache(self._site)

    def _site(self, left: int, right: int) -> Site | None:
        if not self.bits[LEFT][LEFT][left] & self.bits[LEFT][RIGHT][right]:
            return None
        return self._lowest(LEFT, left, right), self._lowest(RIGHT, left, right)

    def _lowest(self, side: int, left: int, right: int) -> int:
        shared = self.bits[side][LEFT][left] & self.bits[side][RIGHT][right]
        node, own = self.orders[side][shared.bit_length() - 1], self.bits[side][side]
        while own[node] & shared != shared:
            node = self.shapes[side].parents[node]
        return node


def programme(left: Shape, right: Shape, root_value: int, check: Callable[[], None]) -> Programme:
    """Every step that some lineage could take. The first is the one that reaches the root."""
    check()
    if left.n_leaves > _MOST_LEAVES:
        raise TooLarge
    sites, built = _Sites((left, right)), Programme((left, right))
    top = Pool(Kind.ANY, (left.root, right.root))
    built.steps.append(Step((top,), None, root_value))
    seen, waiting = {top}, [top]
    for pool in waiting:
        if pool.site[LEFT] < left.n_leaves:
            continue
        known = len(built.steps)
        if pool.kind is Kind.MADE:
            _add_merges(built, pool, sites)
        else:
            built.steps += [Step((source,), pool, 0) for source in _feeding(pool, sites)]
        for step in built.steps[known:]:
            for source in step.sources:
                if source not in seen and source.kind is not Kind.GATHERED:
                    seen.add(source)
                    waiting.append(source)
        if len(built.steps) > _MOST_STEPS:
            raise TooLarge
        check()
    return built


def _present(sites: Iterable[Site | None]) -> list[Site]:
    return [site for site in dict.fromkeys(sites) if site is not None]


def _feeding(pool: Pool, sites: _Sites) -> list[Pool]:
    """The pools whose lineages can climb into this one."""
    (left, right), (left_shape, right_shape) = pool.site, sites.shapes
    rows = _present(sites.of(child, right) for child in left_shape.children[left])
    columns = _present(sites.of(left, child) for child in right_shape.children[right])
    below = {
        Kind.ANY: _present(rows + columns),
        Kind.AT_LEFT: [site for site in columns if site[LEFT] == left],
        Kind.AT_RIGHT: [site for site in rows if site[RIGHT] == right],
    }
    return [Pool(Kind.MADE, pool.site), *(Pool(pool.kind, site) for site in below[pool.kind])]


def _add_merges(built: Programme, pool: Pool, sites: _Sites) -> None:
    (left, right), (left_shape, right_shape) = pool.site, sites.shapes
    rows = [child for child in left_shape.children[left] if sites.of(child, right)]
    columns = [child for child in right_shape.children[right] if sites.of(left, child)]
    if len(rows) == len(columns) == 2:
        pairs = [zip(rows, columns, strict=True), zip(rows, columns[::-1], strict=True)]
    elif len(rows) == 2:
        pairs = [zip(rows, (right, right), strict=True)]
    elif len(columns) == 2:
        pairs = [zip((left, left), columns, strict=True)]
    else:
        _add_gathering(built, pool, sites, rows, columns)
        return
    for pair in pairs:
        sources = _present(sites.of(*nodes) for nodes in pair)
        if len(sources) == 2:
            built.steps.append(Step(tuple(Pool(Kind.ANY, site) for site in sources), pool, MERGE_VALUE))


def _add_gathering(built: Programme, pool: Pool, sites: _Sites, rows: list[int], columns: list[int]) -> None:
    """At two polytomies any number of lineages arrive, and all but the first count as a merge."""
    (left, right), gathered = pool.site, Pool(Kind.GATHERED, pool.site)
    closing = len(built.steps)
    built.steps.append(Step((gathered,), pool, -MERGE_VALUE))
    through: dict[tuple[int, int], list[int]] = {}  # the arrivals that use each child's branch

    def arrive(kind: Kind, site: Site, *branches: tuple[int, int]) -> None:
        for branch in branches:
            through.setdefault(branch, []).append(len(built.steps))
        built.steps.append(Step((Pool(kind, site),), gathered, MERGE_VALUE))

    for row in rows:
        for column in columns:
            if site := sites.of(row, column):
                arrive(Kind.ANY, site, (LEFT, row), (RIGHT, column))
        if (site := sites.of(row, right)) and site[RIGHT] == right:
            arrive(Kind.AT_RIGHT, site, (LEFT, row))
    for column in columns:
        if (site := sites.of(left, column)) and site[LEFT] == left:
            arrive(Kind.AT_LEFT, site, (RIGHT, column))
    built.rivals += [(closing, arrivals) for arrivals in through.values()]
