"""Exhaustive search over layouts: the oracle for the optimal method."""

from itertools import permutations, product

import numpy as np

import dendrolab as dl

from . import random_tree


def all_positions(tree, pinned=()):
    """One row for each way to rotate the tree, giving each leaf's position."""

    def orders(node):
        if node < tree.n_leaves:
            return [(node,)]
        children = tree.children(node)
        below = {child: orders(child) for child in children}
        ways = [children] if node in pinned else permutations(children)
        return [sum(parts, ()) for way in ways for parts in product(*map(below.get, way))]

    return np.argsort(orders(tree.root), axis=1)


def all_costs(pair, objective="crossings", fixed=None):
    """The objective of every layout: a row for each left order and a column for each right order."""
    sides = []
    for side, ids in zip(("left", "right"), pair.link_ids, strict=True):
        tree = pair.tree(side)
        pins = tree.interior if side == fixed else [node for where, node in pair.pinned if where == side]
        positions = all_positions(tree, pins)[:, ids]
        sides.append(np.sign(positions[:, :, None] - positions[:, None, :]).astype(np.float32))
    if objective == "crossings":
        left, right = (signs.reshape(len(signs), -1) for signs in sides)
        return (left > 0).astype(np.float32) @ (right < 0).astype(np.float32).T
    left, right = (signs.sum(axis=2).astype(float) / 2 for signs in sides)
    squares = (left**2).sum(axis=1)[:, None] + (right**2).sum(axis=1) - 2 * left @ right.T
    count = left.shape[1]
    return np.sqrt(squares / max(1, sum((count - 1 - 2 * rank) ** 2 for rank in range(count))))


def random_pair(rng, n, *, most_children=2, links=False, pins=False):
    """Unrelated trees. With `links`, they have their own leaves and any number of links."""
    shape = dict(most_children=most_children, single_children=bool(rng.random() < 0.2))
    left = random_tree(rng, n, **shape)
    if links:
        right = random_tree(rng, int(rng.integers(1, n + 1)), **shape)
        pairs = np.argwhere(rng.random((n, right.n_leaves)) < rng.uniform(0.1, 0.5)).tolist()
    else:
        right, pairs = random_tree(rng, n, labels=rng.permutation(n), **shape), None
    sides = {"left": left, "right": right} if pins else {}
    pinned = [(side, node) for side, tree in sides.items() for node in tree.interior if rng.random() < 0.3]
    return dl.Tanglegram(left, right, pairs, pinned=pinned)


def is_rotation_of(tree, original):
    """Whether the two differ in nothing but the order of children."""
    return tree.sort_children(np.arange(tree.n_nodes)) == original.sort_children(np.arange(tree.n_nodes))
