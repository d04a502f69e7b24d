"""Numbering and splicing nodes. These functions return a Dendrogram's constructor arguments."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Bools, Floats, Ints, inverse, offsets_of
from ..errors import InputError
from ..labels import as_labels
from . import folds
from .structure import Structure

Fields = dict[str, Any]


def from_parents(
    labels: Iterable[object],
    parents: ArrayLike,
    heights: ArrayLike | None,
    lengths: ArrayLike | None,
    support: ArrayLike | None,
    node_labels: Mapping[int, str] | None,
    sibling_keys: ArrayLike | None,
) -> Fields:
    """See `Dendrogram.from_parents`."""
    names, above = as_labels(labels), np.asarray(parents, dtype=np.int64)
    n_leaves, n_nodes = len(names), len(above)
    if not 0 < n_leaves <= n_nodes or above[-1] != -1:
        raise InputError("parents needs an entry for each leaf and interior node, ending in -1 for the root.")
    if ((above[:-1] <= np.maximum(np.arange(n_nodes - 1), n_leaves - 1)) | (above[:-1] >= n_nodes)).any():
        raise InputError("parents must give each node an interior parent with a higher number.")
    if heights is None:
        lengths = np.full(n_nodes, np.nan) if lengths is None else lengths
        heights = _heights_from(above, np.asarray(lengths, dtype=np.float64))
    old = _merge_numbering(names, above, np.asarray(heights, dtype=np.float64))
    new = inverse(old)
    keys = new if sibling_keys is None else np.asarray(sibling_keys)
    return {
        "labels": names,
        **_children(n_leaves, new[:-1], new[above[:-1]], keys[:-1]),
        "heights": np.asarray(heights)[old],
        "lengths": None if lengths is None else np.asarray(lengths)[old],
        "support": None if support is None else np.asarray(support)[old],
        "node_labels": {new[node]: text for node, text in (node_labels or {}).items()},
    }


def _children(n_leaves: int, nodes: Ints, parents: Ints, keys: np.ndarray) -> Fields:
    counts = np.bincount(parents - n_leaves, minlength=len(nodes) + 1 - n_leaves)
    return {"child_offsets": offsets_of(counts), "child_ids": nodes[np.lexsort((keys, parents))]}


def _heights_from(parents: Ints, lengths: Floats) -> Floats:
    if np.isnan(lengths[:-1]).all():
        return folds.subtree_maxima(parents, np.zeros(len(parents)), 1)
    known = np.where(np.isnan(lengths), 0.0, lengths)
    known[-1] = 0.0
    with np.errstate(over="ignore", invalid="ignore"):
        depths = folds.path_sums(parents, known)
        heights = depths.max() - depths
    # Summing lengths leaves noise in the last digits, which would break ties and lift leaves off zero.
    tallest = heights.max()
    return heights.round(13 - math.floor(math.log10(tallest))) if 1e-100 < tallest < 1e100 else heights


def _merge_numbering(labels: tuple[str, ...], parents: Ints, heights: Floats) -> Ints:
    """Old node numbers in their new order. Ties go by size, then label, so rotation has no say."""
    n_leaves, n_nodes = len(labels), len(parents)
    is_leaf = np.arange(n_nodes) < n_leaves
    monotone = folds.subtree_maxima(parents, np.where(is_leaf, -np.inf, heights))
    sizes = folds.subtree_sums(parents, is_leaf.astype(np.int64))
    ranks = np.full(n_nodes, n_leaves)
    ranks[sorted(range(n_leaves), key=labels.__getitem__)] = np.arange(n_leaves)
    first_label = -folds.subtree_maxima(parents, -ranks)
    ranked = np.lexsort((first_label[n_leaves:], sizes[n_leaves:], monotone[n_leaves:]))
    return np.concatenate((np.arange(n_leaves), ranked + n_leaves))


def keeping(tree: Structure, kept: Bools) -> Fields:
    """The tree on the kept nodes only, each hung from its nearest kept ancestor, in the same order."""
    old = np.flatnonzero(kept)
    new = np.cumsum(kept) - 1
    parents = folds.nearest_marked(tree.parents, kept)[tree.parents[old[:-1]]]
    labels = [tree.labels[leaf] for leaf in old[old < tree.n_leaves].tolist()]
    return {
        "labels": labels,
        **_children(len(labels), new[old[:-1]], new[parents], tree.starts[old[:-1]]),
        "heights": tree.heights[old],
        "lengths": None if tree.lengths is None else _joined_lengths(tree, tree.lengths, old, parents),
        "support": None if tree.support is None else tree.support[old],
        "node_labels": {new[node]: text for node, text in tree.node_labels.items() if kept[node]},
        "name": tree.name,
    }


def _joined_lengths(tree: Structure, lengths: Floats, old: Ints, parents: Ints) -> Floats:
    """Each kept node's length, plus those of the removed nodes above it."""
    depths = folds.path_sums(tree.parents, np.nan_to_num(lengths))
    skipped = np.append(depths[tree.parents[old[:-1]]] - depths[parents], 0.0)
    return np.where(skipped == 0, lengths[old], np.nan_to_num(lengths[old]) + skipped)
