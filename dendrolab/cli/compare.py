"""The ``compare`` command."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import counted
from . import outputs
from .inputs import read_given_trees

if TYPE_CHECKING:
    import pandas as pd

    from ..tree import Dendrogram

SUMMARY = "measure how alike trees are, whatever their rotation"
DESCRIPTION = "Compare every two of several trees that have the same leaves."
EXAMPLES = """dendrolab compare first.nwk second.nwk --permutations 999
dendrolab compare *.csv --measure bakers_gamma -o heatmap.pdf -o pairs.csv"""

_USUAL_MEASURES = ("cophenetic", "bakers_gamma", "robinson_foulds")


def add_flags(parser: argparse.ArgumentParser) -> None:
    """Add the command's own flags."""
    outputs.add_output_flags(
        parser, "write every pair (.csv) or the first measure's heat map (.pdf, .svg, .png); may be repeated"
    )
    group = parser.add_argument_group("comparing")
    group.add_argument(
        "--measure",
        action="append",
        metavar="NAME",
        help="cophenetic, bakers_gamma, robinson_foulds, fowlkes_mallows or kinship; may be repeated "
        "(default: the first three)",
    )
    group.add_argument("-k", "--k", type=int, metavar="N", help="add fowlkes_mallows at N clusters")
    group.add_argument(
        "--permutations", type=int, metavar="N", help="add p-values from N shuffles of the labels"
    )
    group.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")


def run(arguments: argparse.Namespace) -> int:
    """Compare, write and report."""
    plan = outputs.planned_outputs(arguments, ("table", "figure"))
    trees = read_given_trees(arguments)

    from ..comparison import compare

    cuts = dict.fromkeys(arguments.measure or _USUAL_MEASURES)  # each measure's k
    if arguments.k is not None:
        cuts["fowlkes_mallows"] = arguments.k
    tables = {
        name: compare(trees, name, k=k, progress=outputs.wants_progress(arguments))
        for name, k in cuts.items()
    }
    pairs = _by_pair(tables)
    if arguments.permutations is not None:
        for measure, k in cuts.items():
            pairs[f"p_{measure}"] = _p_values(trees, pairs[measure], k, arguments)
    first = next(iter(tables.values()))
    writers = {
        "table": lambda path: _write_table(pairs, path),
        "figure": outputs.figure_writer(lambda plot: plot.comparison_heatmap(first)),
    }
    outputs.write_outputs(plan, writers)
    n_leaves = next(iter(trees.values())).n_leaves
    heading = f"{len(trees):,} trees of {counted(n_leaves, 'leaf', 'leaves')}, {counted(len(pairs), 'pair')}:"
    return outputs.show(
        arguments,
        [heading, *outputs.table_lines(pairs)],
        lambda: {"trees": list(trees), "pairs": pairs.reset_index().to_dict("records")},
    )


def _by_pair(tables: "dict[str, pd.DataFrame]") -> "pd.DataFrame":
    import numpy as np
    import pandas as pd

    names = next(iter(tables.values())).index
    rows, columns = np.triu_indices(len(names), 1)
    index = pd.MultiIndex.from_arrays((names[rows], names[columns]), names=("first", "second"))
    return pd.DataFrame(
        {name: table.to_numpy()[rows, columns] for name, table in tables.items()}, index=index
    )


def _p_values(
    trees: "dict[str, Dendrogram]", observed: "pd.Series", k: int | None, arguments: argparse.Namespace
) -> "pd.Series":
    import pandas as pd

    from ..comparison import permutation_test

    options = {
        "permutations": arguments.permutations,
        "seed": arguments.seed,
        "progress": outputs.wants_progress(arguments),
    }
    defined = observed.dropna().index
    tests = (permutation_test(trees[a], trees[b], observed.name, k=k, **options) for a, b in defined)
    return pd.Series([test.p_value for test in tests], index=defined, dtype=float)


def _write_table(pairs: "pd.DataFrame", path: Path) -> None:
    from ..reports.table_formats import DEFAULT_DIGITS, Table

    path.write_bytes(Table(pairs.reset_index(), DEFAULT_DIGITS).csv().encode())
