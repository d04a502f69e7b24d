"""The information distance between all pairs of a sample, beside TreeDist. Needs DENDROLAB_CORPUS."""

import os
from pathlib import Path

from measuring import print_table, timed

import dendrolab as dl

TREEDIST_SECONDS = 1.1  # version 2.12, for the same table

trees = dl.read_trees(Path(os.environ["DENDROLAB_CORPUS"]) / "trees/cetaceans.raxml.bootstraps.trees")
seconds, _ = timed(lambda: dl.compare(trees, "information", progress=False))
task = f"Information distance, all pairs of {len(trees)} trees of {trees[0].n_leaves} leaves"
print_table(["Task", "Seconds", "TreeDist"], [[task, f"{seconds:.2f}", TREEDIST_SECONDS]])
