"""How long figures take, from the call to the written file, and how large the files are."""

from measuring import in_new_process, print_table

SETUP = """
import os, tempfile
import numpy as np
import pandas as pd
import dendrolab as dl
from support import chain, random_tree

rng, n, plot = np.random.default_rng(0), {n}, dl.plot
labels = [f"sample {{number:07}} " + "long name " * 4 + "12345" for number in range(n)]
tree = random_tree(rng, n, labels=labels)
if n <= 10_000:
    other, deep = random_tree(rng, n, labels=labels), chain(n)
table = pd.DataFrame(rng.random((min(n, 300),) * 2), labels[:300], labels[:300])
groups = pd.Series(rng.choice(list("abcde"), n), labels)
folder = tempfile.TemporaryDirectory()
path = os.path.join(folder.name, "figure.{suffix}")
plot.save(plot.dendrogram(chain(3)), path)  # loads matplotlib and its fonts
plot.heatmap, plot.tanglegram  # and the modules
page = plot.Style(width_cm=15, max_height_cm=22)
"""
WORK = """
plot.save({call}, path)
note = os.path.getsize(path)
"""
FIGURES = [
    ("dendrogram", 300, "plot.dendrogram(tree)"),
    ("tanglegram", 300, "plot.tanglegram(tree, other)"),
    ("tanglegram on a page", 300, "plot.tanglegram(tree, other, style=page)"),
    ("heat map", 300, "plot.heatmap(table)"),
    ("heat map on a page", 300, "plot.heatmap(table, style=page)"),
    ("tanglegram on a page", 2_000, "plot.tanglegram(tree, other, style=page)"),
    ("dendrogram", 10_000, "plot.dendrogram(tree, k=5, strips=groups)"),
    ("one chain", 10_000, "plot.dendrogram(deep)"),
    ("circular", 10_000, "plot.dendrogram(tree, k=5, orientation='circular')"),
    ("tanglegram of unrelated trees", 10_000, "plot.tanglegram(tree, other)"),
    ("dendrogram", 100_000, "plot.dendrogram(tree, k=5)"),
    ("collapsed to 40 tips", 100_000, "plot.dendrogram(tree, collapse=40)"),
]
SCENE = """
from dendrolab.plot.content.scene_from_options import tanglegram_scene
pair = dl.Tanglegram(tree, other)
scene, turned = tanglegram_scene(pair, k=5), pair.rotate("left", tree.root)
"""
SCENE_WORK = {
    "from the options": "tanglegram_scene(turned, k=5)",
    "after a rotation": """
        new = scene.rearranged(turned)
        [each.along for each in new.trees], new.bundles(), new.caption
    """,
}


def row(name, n, call):
    cells = []
    for suffix in ("png", "pdf", "svg"):
        seconds, peak, size = in_new_process(SETUP.format(n=n, suffix=suffix), WORK.format(call=call))
        cells.append(f"{seconds:.1f} s, {peak:.0f} MB ({size / 1e6:.1f})")
    return name, f"{n:,}", *cells


if __name__ == "__main__":
    print(
        "Labels have 60 characters. Cells give the time, the peak memory and (the file's size in MB). The\n"
        "targets: 4 s for the tanglegram of 300, 2 s and 400 MB for the heat map, 5 s for 10,000 leaves.\n"
    )
    print_table(["Figure", "Leaves", "PNG, 300 dpi", "PDF", "SVG"], (row(*figure) for figure in FIGURES))
    setup = SETUP.format(n=2_000, suffix="svg") + SCENE
    times = ((name, f"{1e3 * in_new_process(setup, work)[0]:.0f} ms") for name, work in SCENE_WORK.items())
    print_table(["The scene of 2,000 leaves", "Time"], times)
