"""Runs a Python peer: ``python peer_driver.py NAME PAIRS ANSWERS``. peers.py describes the two files."""

import importlib
import os
import random
import re
import sys
from pathlib import Path
from time import perf_counter
from typing import Any

Answer = tuple[float, list[list[str]]]


def _tanglegram(package: Any, fields: list[str]) -> Answer:
    import numpy as np
    from scipy.cluster.hierarchy import leaves_list

    trees = [np.array(text.split(), dtype=float).reshape(-1, 4) for text in fields[:2]]
    labels = [f"t{leaf}" for leaf in range(len(trees[0]) + 1)]
    began = perf_counter()
    result = package.untangle(*trees, labels, labels, method="step2side")
    seconds = perf_counter() - began
    return seconds, [[labels[leaf] for leaf in leaves_list(tree)] for tree in (*trees, *result)]


def _dotanglegram(package: Any, fields: list[str]) -> Answer:
    pair = package.Tanglegram(*fields[2:])
    start = pair.get_result()
    began = perf_counter()
    pair.untangle(processes=1)  # one core, as every other method has
    seconds = perf_counter() - began
    end = pair.get_result()
    texts = (start.tree1_newick, start.tree2_newick, end.tree1_newick, end.tree2_newick)
    return seconds, [re.findall(r"t\d+", text) for text in texts]


def main(name: str, pairs: str, answers: str) -> None:
    """Append a line to `answers` for each line of `pairs`."""
    package = importlib.import_module(name)
    untangle = {"tanglegram": _tanglegram, "dotanglegram": _dotanglegram}[name]
    if hasattr(os, "register_at_fork"):
        # dotanglegram takes no seed, and draws its random numbers in a forked process.
        os.register_at_fork(after_in_child=lambda: random.seed(0))
    for line in Path(pairs).read_text().splitlines():
        try:
            seconds, orders = untangle(package, line.split("\t"))
            fields = [repr(seconds), *map(" ".join, orders)]
        except Exception as error:
            fields = [" ".join(f"{type(error).__name__}: {error}".split())]
        with open(answers, "a", encoding="utf-8") as stream:
            print(*fields, sep="\t", file=stream)


if __name__ == "__main__":
    main(*sys.argv[1:])
