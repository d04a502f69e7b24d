"""Recognising the same cluster in different trees, without listing its leaves.

Each leaf gets a random 128-bit key, and a cluster's key is the sum over its leaves. Two different clusters
share a key with probability 2^-128; among a billion clusters, the chance of any such pair is below 10^-20.
"""

from functools import lru_cache

import numpy as np

from ..arrays import Ints
from ..tree import Dendrogram
from .ancestors import is_merge


@lru_cache(maxsize=1)
def _leaf_keys(n_leaves: int) -> np.ndarray:
    return np.random.default_rng(0).integers(2**64, size=(n_leaves, 2), dtype=np.uint64)


def cluster_keys(tree: Dendrogram, nodes: Ints, leaf_ids: Ints | None = None) -> np.ndarray:
    """The key of each node's cluster, as 16 bytes. `leaf_ids` gives the leaves other numbers first."""
    running = np.zeros((tree.n_leaves + 1, 2), dtype=np.uint64)
    order = tree.order if leaf_ids is None else leaf_ids[tree.order]
    np.cumsum(_leaf_keys(tree.n_leaves)[order], axis=0, out=running[1:])
    starts = tree.starts[nodes]
    return (running[starts + tree.sizes[nodes]] - running[starts]).view("S16").ravel()


def merge_nodes(tree: Dendrogram) -> Ints:
    """One node for each cluster of two or more leaves. The last holds them all."""
    return np.flatnonzero(is_merge(tree))


def holds_clusters(other: Dendrogram, tree: Dendrogram) -> np.ndarray:
    """For each node of `tree`, whether `other`, which has the same leaf ids, has the same cluster."""
    keys = cluster_keys(tree, np.arange(tree.n_nodes))
    return (tree.sizes == 1) | np.isin(keys, cluster_keys(other, merge_nodes(other)))
