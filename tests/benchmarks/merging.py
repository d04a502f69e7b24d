"""The best cut of a tree of classes, on the trees that have the most cuts. Prints Markdown."""

from functools import partial

import numpy as np
from measuring import print_table, timed

import dendrolab as dl


def best_cuts():
    for n, k, n_matrices in ((30, 17, 1), (30, 17, 20), (100, 20, 1), (1000, 50, 1)):
        balanced = dl.cluster([[sum(3**bit * (row >> bit & 1) for bit in range(10))] for row in range(n)])
        counts = np.random.default_rng(0).poisson(1 + 20 * np.eye(n), (n_matrices, n, n))
        seconds, merge = timed(partial(dl.merge_classes, counts, balanced, k, cut="best"), repeats=1)
        yield n, k, n_matrices, merge.cut, f"{seconds:.2f}"


if __name__ == "__main__":
    print_table(["Classes", "Groups", "Matrices", "Cut", "Seconds"], best_cuts())
