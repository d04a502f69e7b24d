"""Cutting a tree of classes into k clades: at one level, or wherever most information is kept.

With ``T[a, b] = p(a, b) log(p(a, b) / (p(a) p(b)))`` for the true clade ``a`` and the predicted clade ``b``,
a cut keeps the sum of ``T`` over all pairs of its clades. That is no sum over clades, so cuts are listed.
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import rel_entr

from ..arrays import Bools, Floats, Ints
from ..errors import InputError, Option, listed
from ..tree import Dendrogram

EXACT_UP_TO = 30  # classes; a tree of so many has under 200,000 cuts
_CARRIED = 400  # the search keeps this many partial cuts of one size, divided by that size
_MOST_FOLDS = 10
_TIE = 1e-12


class Cutter:
    """Cuts one tree into at most `most` clades, keeping the pairs `apart`."""

    def __init__(self, tree: Dendrogram, apart: Sequence[tuple[str, str]], most: int) -> None:
        self._tree, self._apart, self._most = tree, apart, most
        offsets = tree.positions - tree.starts[:, None]
        self._holds = (offsets >= 0) & (offsets < tree.sizes[:, None])  # by node and class
        self._may_stand = np.ones(tree.n_nodes, dtype=bool)
        for pair in apart:
            self._may_stand &= ~self._holds[:, [tree.leaf_ids[label] for label in pair]].all(axis=1)
        self._listed: dict[bytes, tuple[Bools, Ints, bool]] = {}

    def choose(self, k: int, cut: str, counts: Floats) -> tuple[Ints, list[Ints], dict[str, Any]]:
        """Each class's group; for each matrix the groups chosen without it; and ``cut`` and ``is_tied``."""
        if k == self._tree.n_leaves:
            return np.arange(k), [np.arange(k)] * len(counts), {"cut": cut, "is_tied": False}
        groups, how = self._level(k) if cut == "level" else self._best(k, counts.sum(axis=0))
        if cut == "level" or len(counts) == 1:
            return groups, [groups] * len(counts), how
        folds = np.arange(len(counts)) % _MOST_FOLDS
        without = [self._best(k, counts[folds != fold].sum(axis=0))[0] for fold in np.unique(folds)]
        return groups, [without[fold] for fold in folds], how

    def _level(self, k: int) -> tuple[Ints, dict[str, Any]]:
        tree = self._tree
        tops = tree.cut_nodes(k)
        for first, second in self._apart:
            if tops[tree.leaf_ids[first]] == tops[tree.leaf_ids[second]]:
                raise InputError(
                    f"At the level of {k} groups, the tree has merged {first!r} and {second!r}. Pass ",
                    Option("cut", "best"),
                    " to cut its clades at different heights, or ask for more groups.",
                )
        heights, kept = tree.monotone_heights, tops[tops >= tree.n_leaves]
        is_tied = k > 1 and np.isclose(heights[kept], heights[tree.parents[tops]].min(), 1e-9, 0).any()
        return pd.factorize(tops)[0], {"cut": "level", "is_tied": bool(is_tied)}

    def _best(self, k: int, counts: Floats) -> tuple[Ints, dict[str, Any]]:
        shares, holds = counts / counts.sum(), self._holds.astype(np.float64)
        true, predicted = holds @ shares.sum(axis=1), holds @ shares.sum(axis=0)
        terms = rel_entr(holds @ shares @ holds.T, np.outer(true, predicted))
        is_small = self._tree.n_leaves <= EXACT_UP_TO
        # The search is guided by what each clade would add to a cut in which all other classes stand alone.
        outside = ((terms + terms.T)[:, : len(counts)] * ~self._holds).sum(axis=1)
        worth = np.zeros(len(terms)) if is_small else np.diagonal(terms) + outside / 2
        if (key := worth.tobytes()) not in self._listed:
            self._listed[key] = self._list(worth, np.inf if is_small else _CARRIED)
        cuts, sizes, is_all = self._listed[key]
        if k not in sizes:
            raise InputError(Option("k", k), f" is impossible: {self._why_not(k, sizes)}")
        cuts = cuts[sizes == k]
        if not is_all:  # a search must not lose to the plain cut
            with suppress(InputError):
                self._level(k)
                cuts = np.unique([*cuts, np.isin(np.arange(len(terms)), self._tree.cut_nodes(k))], axis=0)
        scores = ((cuts @ terms) * cuts).sum(axis=1)
        winners = cuts[scores >= scores.max() - _TIE]
        # Of equals, the one with the lowest clades, so that neither rotation nor rounding decides.
        chosen = winners[np.lexsort(winners.T)[0]]
        groups = pd.factorize(self._holds[chosen].argmax(axis=0))[0]
        return groups, {"cut": "best" if is_all else "search", "is_tied": len(winners) > 1}

    def _list(self, worth: Floats, carried: float) -> tuple[Bools, Ints, bool]:
        """Cuts as rows that mark nodes, their sizes, and whether they are all that there are.

        Each node joins its children's cuts, which are held as bits. Where it cannot carry all, it keeps
        those whose clades are worth most.
        """
        tree, is_all = self._tree, True
        below: dict[int, tuple[np.ndarray, Ints, Floats]] = {}
        for node in range(tree.n_nodes):
            count = int(node >= tree.n_leaves)
            cuts, sizes, values = np.zeros(count, object), np.zeros(count, np.int64), np.zeros(count)
            for child in sorted(tree.children(node)):
                more_cuts, more_sizes, more_values = below.pop(child)
                i, j = np.nonzero(sizes[:, None] + more_sizes <= self._most)
                sizes, values = sizes[i] + more_sizes[j], values[i] + more_values[j]
                order = np.lexsort((-values, sizes))
                ranks = np.arange(len(order)) - np.searchsorted(sizes[order], sizes[order])
                kept = order[ranks * sizes[order] < carried]
                is_all &= len(kept) == len(order)
                cuts, sizes, values = cuts[i[kept]] | more_cuts[j[kept]], sizes[kept], values[kept]
            if self._may_stand[node]:
                cuts = np.append(cuts, np.array([1 << node], dtype=object))
                sizes, values = np.append(sizes, 1), np.append(values, worth[node])
            below[node] = cuts, sizes, values
        length = tree.n_nodes // 8 + 1
        packed = np.frombuffer(b"".join(cut.to_bytes(length, "little") for cut in cuts), np.uint8)
        marks = np.unpackbits(packed.reshape(-1, length), axis=1, count=tree.n_nodes, bitorder="little")
        return marks.astype(bool), sizes, is_all

    def _why_not(self, k: int, sizes: Ints) -> str:
        if (sizes < k).any():
            return (
                "a node with more than two children is kept whole or opened whole, so the nearest number of "
                f"groups below is {sizes[sizes < k].max()}."
            )
        fewest = 1 + (self._tree.child_counts - 1)[~self._may_stand[self._tree.n_leaves :]].sum()
        return f"groups are clades, and to keep {listed(self._apart)} apart, this tree needs {fewest} groups."
