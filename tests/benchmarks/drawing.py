"""How long figures take, from the call to the written file, and how large the files are."""

from measuring import in_new_process, print_table

SETUP = """
import os, tempfile
import numpy as np
import pandas as pd
import dendrolab as dl
from support import chain, random_tree, shuffled

rng, n, plot = np.random.default_rng(0), {n}, dl.plot
labels = [f"sample {{number:07}} " + "long name " * 4 + "12345" for number in range(n)]
tree, other, deep = random_tree(rng, n, labels=labels), random_tree(rng, n, labels=labels), chain(n)
groups = pd.Series(rng.choice(list("abcde"), n), labels)
folder = tempfile.TemporaryDirectory()
path = os.path.join(folder.name, "figure.{suffix}")
plot.save(plot.dendrogram(chain(3)), path)  # loads matplotlib and its fonts
"""
WORK = """
plot.save({call}, path)
note = os.path.getsize(path)
"""
FIGURES = [
    ("dendrogram", 300, "plot.dendrogram(tree)"),
    ("tanglegram", 300, "plot.tanglegram(tree, other)"),
    ("dendrogram", 10_000, "plot.dendrogram(tree, k=5, strips=groups)"),
    ("one chain", 10_000, "plot.dendrogram(deep)"),
    ("circular", 10_000, "plot.dendrogram(tree, k=5, orientation='circular')"),
    ("tanglegram of unrelated trees", 10_000, "plot.tanglegram(tree, other)"),
    ("dendrogram", 100_000, "plot.dendrogram(tree, k=5)"),
    ("collapsed to 40 tips", 100_000, "plot.dendrogram(tree, collapse=40)"),
]


def row(name, n, call):
    cells = []
    for suffix in ("png", "pdf", "svg"):
        seconds, _, size = in_new_process(SETUP.format(n=n, suffix=suffix), WORK.format(call=call))
        cells.append(f"{seconds:.1f} s, {size / 1e6:.1f} MB")
    return name, f"{n:,}", *cells


if __name__ == "__main__":
    print("Labels have 60 characters. The target for 10,000 leaves is 5 s.\n")
    print_table(["Figure", "Leaves", "PNG, 300 dpi", "PDF", "SVG"], (row(*figure) for figure in FIGURES))
