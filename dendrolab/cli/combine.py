"""The ``combine`` command."""

import argparse

from ..errors import InputError, counted
from . import outputs
from .inputs import read_given_trees

SUMMARY = "make one consensus tree from several"
DESCRIPTION = "Combine trees that have the same leaves, and tell how well the result fits each of them."
EXAMPLES = """dendrolab combine classifier.csv geologist.xlsx -o combined.nwk -o combined.pdf
dendrolab combine a.nwk b.nwk --method least_squares --weights 1,2
dendrolab combine bootstraps.trees --method majority --outgroup Bos_taurus --support -o tree.svg"""

_LONGEST_NEWICK_SHOWN = 2_000


def add_flags(parser: argparse.ArgumentParser) -> None:
    """Add the command's own flags."""
    outputs.add_output_flags(
        parser, "write the tree (.nwk) or its figure (.pdf, .svg, .png); may be repeated"
    )
    group = parser.add_argument_group("combining")
    group.add_argument(
        "--method",
        default="match",
        metavar="NAME",
        help="match (the default), average, least_squares or majority",
    )
    group.add_argument(
        "--descriptor", default="cophenetic", metavar="NAME", help="cophenetic or partition_membership"
    )
    group.add_argument("--weights", metavar="W,W,...", help="how much each tree counts; not for match")
    group.add_argument(
        "--threshold", type=float, metavar="SHARE", help="for majority: from 0.5 to 1 (strict)"
    )
    group.add_argument("--outgroup", metavar="LABEL", help="first reroot every tree on this leaf")
    group.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")
    outputs.add_figure_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    """Combine, write and report."""
    plan = outputs.planned_outputs(arguments, ("tree", "figure"))
    weights = _weights(arguments.weights)
    trees, style = read_given_trees(arguments), outputs.figure_options(arguments)

    from ..comparison import fit_table
    from ..consensus import METHOD_TITLES, combine, reroot

    options = {
        name: getattr(arguments, name) for name in ("method", "descriptor", "threshold", "outgroup", "seed")
    }
    tree = combine(trees, **options, weights=weights, progress=outputs.wants_progress(arguments))
    tree = tree.replace(name=f"{METHOD_TITLES[arguments.method]} consensus")
    if arguments.outgroup is not None:
        trees = {name: reroot(each, arguments.outgroup) for name, each in trees.items()}
    fit = fit_table(tree, trees, descriptor=arguments.descriptor)
    writers = {
        "tree": outputs.tree_writer([tree]),
        "figure": outputs.figure_writer(lambda plot: plot.dendrogram(tree, **style)),
    }
    outputs.write_outputs(plan, writers)

    newick = tree.to_newick()
    size = f"{counted(tree.n_leaves, 'leaf', 'leaves')}, {counted(len(tree.interior), 'merge')}"
    lines = [f"{tree.name} of {len(trees):,} trees: {size}. Its fit to them:", *outputs.table_lines(fit)]
    if not plan:
        lines.append(newick if len(newick) <= _LONGEST_NEWICK_SHOWN else "Add -o FILE.nwk to keep the tree.")
    facts = {"method": arguments.method, "trees": list(trees), "leaves": tree.leaves, "newick": newick}
    return outputs.show(arguments, lines, lambda: facts | {"fit": fit.to_dict("index")})


def _weights(typed: str | None) -> list[float] | None:
    try:
        return None if typed is None else [float(weight) for weight in typed.split(",")]
    except ValueError:
        raise InputError(f"--weights takes a number for each tree, as in 1,2.5, not {typed!r}.") from None
