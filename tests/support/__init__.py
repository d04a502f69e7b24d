"""Trees to test on, and slow, obvious ways to read them."""

import numpy as np
from hypothesis import strategies as st

import dendrolab as dl


def random_tree(rng, n, *, most_children=2, ties=False, single_children=False, labels=None):
    """Random merges at rising heights."""
    tops, offsets, ids, heights = list(range(n)), [0], [], [0.0] * n
    while len(tops) > 1:
        fewest = 1 if single_children and rng.random() < 0.2 else 2
        for _ in range(min(len(tops), rng.integers(fewest, most_children + 1))):
            pick = rng.integers(len(tops))
            tops[pick], tops[-1] = tops[-1], tops[pick]
            ids.append(tops.pop())
        offsets.append(len(ids))
        tops.append(len(heights))
        heights.append(heights[-1] + (rng.integers(2) if ties else rng.uniform(0.1, 1)))
    return dl.Dendrogram(range(n) if labels is None else labels, offsets, ids, heights)


def chain(n, order=None):
    """The deepest tree of n leaves, which join in `order`."""
    order = np.arange(n) if order is None else np.asarray(order)
    firsts = np.concatenate((order[:1], n + np.arange(n - 2)))
    return dl.Dendrogram.from_linkage(np.column_stack((firsts, order[1:], np.arange(1, n))))


def shuffled(rng, tree):
    """The same tree, rotated at random."""
    return tree.sort_children(rng.random(tree.n_nodes))


@st.composite
def trees(draw, min_leaves=1, max_leaves=12, count=None):
    """A tree (or a list of `count` on the same leaves) that may have polytomies, ties and single children."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    n = draw(st.integers(min_leaves, max_leaves))
    shape = dict(
        most_children=draw(st.integers(2, 4)), ties=draw(st.booleans()), single_children=draw(st.booleans())
    )
    made = [random_tree(rng, n, labels=rng.permutation(n), **shape) for _ in range(count or 1)]
    return made if count else made[0]


def walk(tree, node):
    """The labels under a node in drawing order, by recursion."""
    if node < tree.n_leaves:
        return [tree.labels[node]]
    return [label for child in tree.children(node) for label in walk(tree, child)]


def clades(tree):
    """Each cluster of two or more labels, with the height of its lowest node."""
    nodes = reversed(tree.interior)
    return {frozenset(walk(tree, node)): tree.heights[node] for node in nodes if tree.sizes[node] > 1}


def iris_pair():
    return dl.cluster(dl.datasets.iris16(), "single"), dl.cluster(dl.datasets.iris16(), "complete")
