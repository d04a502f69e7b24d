"""Every way to draw a small tree."""

from itertools import permutations, product


def every_order(tree, node=None):
    """The leaf ids in each order that some rotation gives."""
    node = tree.root if node is None else node
    if node < tree.n_leaves:
        return [(node,)]
    below = [every_order(tree, child) for child in tree.children(node)]
    return [sum(parts, ()) for children in permutations(below) for parts in product(*children)]
