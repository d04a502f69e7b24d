"""Large clusterings beside fastcluster, each in a new process. Name some rows to run only those."""

import sys

from measuring import in_new_process, print_table

TABLE = """
import numpy as np
n, width, shape, rng = {rows}, {columns}, {shape!r}, np.random.default_rng(0)
table = rng.normal(size=(n, width))
if shape in ("blobs", "rounded blobs"):
    table *= 3
    table += rng.uniform(-10, 10, (12, width))[rng.integers(12, size=n)]
if shape == "rounded blobs":  # so that ties decide
    table = table.round(1)
if shape == "a line":  # whose gaps widen, so that only its first two rows are each other's nearest
    table = np.cumsum(1 + np.sort(rng.random(n)))[:, None] * table[0]
if shape == "heavy tails":  # where one cluster swallows the rows in turn
    table *= rng.lognormal(size=(n, 1))
"""
OURS = "import dendrolab as dl; dl.cluster"
# The rows, the columns, the shape, the linkage, the metric, and the target.
BESIDE_FASTCLUSTER = {
    "ward": (100_000, 6, "blobs", "ward", "euclidean", "10, 400 MB"),
    "ward-wide": (50_000, 50, "blobs", "ward", "euclidean", "6, 500 MB"),
    "correlation": (20_000, 50, "blobs", "average", "correlation", "6"),
    "single": (100_000, 6, "blobs", "single", "euclidean", "5, 400 MB"),
    "average": (20_000, 10, "blobs", "average", "euclidean", "1.5, 1.8 GB"),
    "complete": (20_000, 10, "blobs", "complete", "euclidean", "1.5, 1.8 GB"),
    "ward-noise": (40_000, 10, "noise", "ward", "euclidean", "1"),
    "single-noise": (40_000, 20, "noise", "single", "euclidean", "1"),
    "correlation-noise": (20_000, 50, "noise", "average", "correlation", "1"),
    "ward-line": (40_000, 3, "a line", "ward", "euclidean", "1"),
    "single-line": (40_000, 3, "a line", "single", "euclidean", "1"),
    "average-line": (20_000, 3, "a line", "average", "euclidean", "1"),
    "ward-tails": (20_000, 50, "heavy tails", "ward", "euclidean", "1"),
    "ward-ties": (20_000, 6, "rounded blobs", "ward", "euclidean", "1"),
}
PAGE = """
import tempfile
trees = [dl.cluster(table, method, progress=False) for method in ("ward", "single")]
pair = dl.untangle(*trees, progress=False)
figure = dl.plot.tanglegram(pair, style=dl.plot.Style(width_cm=15, max_height_cm=22))
with tempfile.TemporaryDirectory() as folder:
    dl.plot.save(figure, folder + "/page.pdf")
note = f"{pair.crossings:,} crossings, gap {1 - pair.lower_bound / pair.crossings:.2%}"
"""
ALONE = {
    "correlation-large": (50, 'dl.cluster(table, "average", "correlation", progress=False)', "600 MB"),
    "zones": (6, 'dl.cluster(table, "ward", standardize=True, ordered=True)', "5 s, 400 MB"),
    "page": (6, PAGE, "60 s, 1 GB"),
}


def beside_fastcluster(name):
    rows, columns, shape, method, metric, target = BESIDE_FASTCLUSTER[name]
    table = TABLE.format(rows=rows, columns=columns, shape=shape)
    work = f"dl.cluster(table, {method!r}, {metric!r}, progress=False)"
    ours, megabytes, _ = in_new_process(table + OURS, work)
    routine = "linkage_vector" if method in ("ward", "single") else "linkage"
    theirs = in_new_process(
        table + "import fastcluster", f"fastcluster.{routine}(table, {method!r}, {metric!r})"
    )[0]
    times = f"{ours:.1f} s", f"{megabytes:,.0f} MB", f"{theirs:.1f} s", f"{theirs / ours:.1f}"
    return name, f"{method}, {metric}, {rows:,} by {columns}, {shape}", *times, target


def alone(name):
    columns, work, target = ALONE[name]
    table = TABLE.format(rows=100_000, columns=columns, shape="blobs")
    seconds, megabytes, note = in_new_process(table + OURS, work)
    return name, f"100,000 by {columns}", f"{seconds:.1f} s", f"{megabytes:,.0f} MB", target, note or ""


def compile_kernels():
    """Fill numba's cache, for both ways of searching and both precisions."""
    work = """
        for rows in (table, table + 1e6 * (table[:, :1] > 0)):
            for width in (3, 20):
                dl.cluster(rows[:, :width], "ward", progress=False)
    """
    in_new_process(TABLE.format(rows=8_000, columns=20, shape="noise") + OURS, work)


if __name__ == "__main__":
    names = sys.argv[1:] or [*BESIDE_FASTCLUSTER, *ALONE]
    if unknown := set(names) - {*BESIDE_FASTCLUSTER, *ALONE}:
        sys.exit(f"No row is called {unknown.pop()}. There are: {', '.join([*BESIDE_FASTCLUSTER, *ALONE])}.")
    compile_kernels()
    header = ("Row", "Work", "Time", "Peak memory", "fastcluster", "Times faster", "Target")
    print_table(header, (beside_fastcluster(name) for name in names if name in BESIDE_FASTCLUSTER))
    header = ("Row", "Blobs", "Time", "Peak memory", "Target", "Result")
    print_table(header, (alone(name) for name in names if name in ALONE))
