"""Reading is linear: the time per leaf at 100,000 and at 1,000,000 leaves.

Run it as ``python tests/benchmarks/reading.py``. Each file is read in a new process, after a small one.
"""

import tempfile
from pathlib import Path

from measuring import in_new_process, print_table

SIZES = (100_000, 1_000_000)
WARM_UP = 40_000  # large enough to load the compiled loops


def balanced(n, label="t{}".format, note=""):
    nodes = [f"{label(leaf)}{note}:0.{leaf % 997}" for leaf in range(n)]
    while len(nodes) > 1:
        nodes = [f"({','.join(nodes[i : i + 2])})95{note}:0.25" for i in range(0, len(nodes), 2)]
    return nodes[0] + ";"


def chain(n):
    return "(" * (n - 1) + "t0:1" + "".join(f",t{leaf}:{leaf}):1" for leaf in range(1, n)) + ";"


def nexus(n):
    names = ",\n".join(f"{leaf + 1} 'taxon {leaf}'" for leaf in range(n))
    tree = balanced(n, lambda leaf: leaf + 1, "[&rate=1.5]")
    return f"#NEXUS\nbegin trees;\ntranslate\n{names};\ntree one = [&R] {tree}\nend;\n"


def merges(n):
    return "\n".join(f"{2 * row},{2 * row + 1},{row / 4}" for row in range(n - 1))


def outline(n):
    return "class,group,name\n" + "\n".join(f"c{leaf // 10_000},g{leaf // 100},t{leaf}" for leaf in range(n))


def observations(n):
    return "name;x;y;z\n" + "\n".join(f"t{row};{row % 97},5;{row % 89},25;{row % 83}" for row in range(n))


TREE = "dl.read_tree({!r}).n_leaves"
FILES = {
    "Newick, balanced": (balanced, TREE),
    "Newick, one long chain": (chain, TREE),
    "Nexus, translated and annotated": (nexus, TREE),
    "Linkage matrix": (merges, TREE),
    "Outline": (outline, TREE),
    "Table with decimal commas": (observations, "len(dl.read_table({!r}))"),
}


def row(title, folder):
    make, read = FILES[title]
    small, large, results = folder / "small.txt", folder / "large.txt", []
    small.write_text(make(WARM_UP))
    for n in SIZES:
        large.write_text(make(n))
        setup = f"import time, dendrolab as dl\n{read.format(str(small))}\nbegan = time.process_time()"
        work = f"note = [{read.format(str(large))}, time.process_time() - began]"
        _, peak, (count, seconds) = in_new_process(setup, work)
        assert count == n
        results.append(seconds)
    growth = (results[1] / SIZES[1]) / (results[0] / SIZES[0])
    sizes = f"{large.stat().st_size / 1e6:,.0f}", f"{peak:,.0f}"
    return title, *(f"{seconds:.2f}" for seconds in results), f"{growth:.2f}", *sizes


if __name__ == "__main__":
    header = ["File", *(f"CPU s, {n:,}" for n in SIZES), "Ratio per leaf", "File MB", "Peak MB"]
    with tempfile.TemporaryDirectory() as scratch:
        print_table(header, (row(title, Path(scratch)) for title in FILES))
