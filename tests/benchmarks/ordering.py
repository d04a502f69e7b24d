"""Logarithmic Ward, the shortest leaf path, ClusterOrder and the branching embedding. Prints Markdown."""

from functools import partial

import numpy as np
from measuring import in_new_process, print_table, timed
from scipy.cluster.hierarchy import linkage, optimal_leaf_ordering
from scipy.spatial.distance import pdist

import dendrolab as dl

ROWS = np.random.default_rng(0).normal(size=(2000, 10))

BIG_TREE = """
import numpy as np, pandas as pd
from dendrolab import Dendrogram, cluster_order, embed
from support import chain, random_tree
made = {make}
scores = pd.Series(made.positions * 1.0, made.labels)
tree = made.replace()  # with nothing worked out yet
"""


def log_ward():
    tables = {
        "normal": ROWS,
        "many repeated rows": ROWS[:, :3].round(),
        "all rows the same": np.ones_like(ROWS),
    }
    for name, table in tables.items():
        ours, ward = (timed(partial(dl.cluster, table, method))[0] for method in ("log_ward", "ward"))
        yield name, f"{ours:.2f}", f"{ward:.2f}"


def leaf_orders():
    distances = pdist(ROWS)
    dl.order_leaves(dl.cluster(ROWS[:9]), pdist(ROWS[:9]))  # loads the compiled loops
    for method in ("single", "average", "ward"):
        Z = linkage(distances, method)
        ours, shortest = timed(partial(dl.order_leaves, Z, distances))
        theirs, scipys = timed(partial(optimal_leaf_ordering, Z, distances), 1)
        excess = dl.ordering.path_length(scipys, distances) / dl.ordering.path_length(shortest, distances) - 1
        yield method, f"{ours:.2f}", f"{theirs:.2f}", f"{theirs / ours:.1f}", f"{excess:+.1%}"


def large_trees():
    for n in (100_000, 1_000_000):
        for shape, make in (
            ("random", f"random_tree(np.random.default_rng(0), {n})"),
            ("chain", f"chain({n})"),
        ):
            calls = ("embed(tree, 15)", "embed(tree, 'even')", "cluster_order(tree, scores)")
            seconds = [in_new_process(BIG_TREE.format(make=make), call)[0] for call in calls]
            yield f"{n:,}", shape, *(f"{each:.2f}" for each in seconds)


if __name__ == "__main__":
    print_table(["2,000 rows", "log_ward (s)", "ward (s)"], log_ward())
    print_table(
        ["2,000 leaves", "order_leaves (s)", "SciPy (s)", "SciPy / ours", "SciPy's path is longer by"],
        leaf_orders(),
    )
    print_table(["Leaves", "Shape", "embed, 15° (s)", "embed, even (s)", "cluster_order (s)"], large_trees())
