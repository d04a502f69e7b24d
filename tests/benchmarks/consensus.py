"""Speed and memory of combining and comparing large trees, and least squares beside R's clue.

One run of clue on 300 leaves takes minutes: leave it out with ``--leaves 20 100``.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import tempfile
import time
import timeit
from pathlib import Path

import numpy as np
from measuring import in_new_process, print_table
from sklearn.datasets import load_breast_cancer

import dendrolab as dl

SETUP = """
import numpy as np
import dendrolab as dl
from support import chain, random_tree
dl.combine, dl.compare
rng = np.random.default_rng(0)
"""
TWO_TREES = "trees = [random_tree(rng, {0}, labels=rng.permutation({0})) for _ in range(2)]"
TWO_CHAINS = "trees = [chain({0}), chain({0}, rng.permutation({0}))]"
# Each tree swaps ten leaves of one tree and numbers its leaves anew, as trees read from a file would.
MANY_TREES = """
model, trees = random_tree(rng, 1000), []
for _ in range(1000):
    labels, swapped = np.arange(1000), rng.choice(1000, 10, replace=False)
    labels[swapped] = np.roll(swapped, 1)
    trees.append(model.replace(labels=labels).renumber(rng.permutation(1000)))
"""
MATCH, MAJORITY, COPHENETIC = "dl.combine(trees)", "dl.combine(trees, 'majority')", "dl.compare(trees)"
LARGE_JOBS = [
    ("MATCH, 2 trees of 100,000 leaves", TWO_TREES.format(100_000), MATCH, "2 s, 500 MB"),
    ("MATCH, 2 chains of 100,000 leaves", TWO_CHAINS.format(100_000), MATCH, "2 s, 500 MB"),
    ("Majority, 1,000 trees of 1,000 leaves", MANY_TREES, MAJORITY, "10 s"),
    ("Cophenetic correlation, 50,000 leaves", TWO_TREES.format(50_000), COPHENETIC, "1 GB"),
    ("Cophenetic correlation, chains of 50,000", TWO_CHAINS.format(50_000), COPHENETIC, "1 GB"),
]


def large_jobs():
    """Each job in two new processes: the first finds no compiled code, the second finds the first's."""
    for title, inputs, work, target in LARGE_JOBS:
        with tempfile.TemporaryDirectory() as cache:
            env = os.environ | {"NUMBA_CACHE_DIR": cache}
            first, later = (in_new_process(SETUP + inputs, work, env) for _ in range(2))
        yield title, f"{first[0]:.2f}", f"{later[0]:.2f}", f"{max(first[1], later[1]):.0f}", target


def cases(n):
    """Sets of trees on n leaves. Those of the breast cancer data are of a seeded sample, z-scored."""
    data = load_breast_cancer().data
    rows = np.random.default_rng(0).choice(len(data), n, replace=False)
    sample = ((data - data.mean(axis=0)) / data.std(axis=0))[rows]
    if n == 20:
        yield "Lithofacies", list(dl.datasets.lithofacies().values())
    yield "Breast cancer, 3 sets of features", [dl.cluster(sample[:, i::3], "complete") for i in range(3)]
    if n <= 100:
        yield "Breast cancer, 3 linkages", [dl.cluster(sample, m) for m in ("single", "complete", "ward")]


def clue_runs(trees, runs):
    """The seconds and the squared error of each run."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{number}.csv") for number in range(len(trees))]
        for path, tree in zip(paths, trees, strict=True):
            np.savetxt(path, dl.describe(tree, scale=True), delimiter=",")
        command = ["Rscript", Path(__file__).with_name("clue.R"), str(runs), *paths]
        printed = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    return np.array(printed.split(), dtype=float).reshape(-1, 2).T


def has_clue():
    command = ["Rscript", "-e", "library(clue)"]
    return bool(shutil.which("Rscript")) and subprocess.run(command, capture_output=True).returncode == 0


def error(consensus, trees):
    return f"{dl.comparison.fit_table(consensus, trees)['squared_error'].sum():.5f}"


def least_squares_row(title, trees, runs):
    ours = dl.combine(trees, "least_squares")  # Neither side is charged for loading its code.
    repeats = timeit.repeat(
        lambda: dl.combine(trees, "least_squares"), timer=time.process_time, repeat=9, number=1
    )
    seconds = statistics.median(repeats)
    best, one_run, ratio = ["not run"] * 3
    if runs:
        times, errors = clue_runs(trees, runs)
        median = statistics.median(times)
        best, one_run, ratio = f"{errors.min():.5f} ({runs})", f"{median:.3f}", f"{median / seconds:.0f}"
    average = error(dl.combine(trees, "average"), trees)
    return title, ours.n_leaves, average, error(ours, trees), best, f"{seconds:.4f}", one_run, ratio


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--leaves", type=int, nargs="*", default=[20, 100, 300], help="for least squares")
    parser.add_argument("--runs", type=int, help="of clue (default: 10 to 20 leaves, 3 to 100, then 1)")
    parser.add_argument("--skip-large", action="store_true", help="leave out the table of large jobs")
    options = parser.parse_args()
    if not options.skip_large:
        print_table(["Job", "First ever (s)", "New process (s)", "Peak (MB)", "Target"], large_jobs())
    with_clue = has_clue()
    if not with_clue:
        print("R's clue is not installed (Debian: r-cran-clue), so its columns are empty.\n")
    header = ["Trees", "Leaves", "Error: average", "Error: least squares", "Error: clue's best (runs)"]
    rows = (
        least_squares_row(
            title, trees, with_clue * (options.runs or (10 if n <= 20 else 3 if n <= 100 else 1))
        )
        for n in options.leaves
        for title, trees in cases(n)
    )
    print_table([*header, "Ours (CPU s)", "One run of clue (CPU s)", "Times faster"], rows)


if __name__ == "__main__":
    main()
