"""The ``combine`` command."""

import argparse

import dendrolab as dl

from ..errors import InputError, withheld
from ..reports.findings import plain_finding
from ..tanglegram.pair import notes_on
from . import outputs
from .inputs import read_given_trees
from .outputs import add_flag, keywords

SUMMARY = "make one consensus tree from several"
DESCRIPTION = "Combine trees of the same things, and tell how well the result fits each of them."
EXAMPLES = """dendrolab combine classifier.csv geologist.xlsx -o combined.nwk -o combined.pdf
dendrolab combine a.nwk b.nwk --method least_squares --weights 1,2
dendrolab combine bootstraps.trees --method majority --outgroup Bos_taurus --support -o tree.svg
dendrolab combine run1.t run2.t --burn-in 0.25 --method majority --unrooted -o consensus.nex
dendrolab combine *.csv --method aggregate --how median --recovery average"""

_LONGEST_NEWICK_SHOWN = 2_000


def add_flags(parser: argparse.ArgumentParser) -> None:
    """Add the command's own flags."""
    outputs.add_output_flags(parser, "write the tree (.nwk, .nex, .xml) or its figure (.pdf, .svg, .png)")
    group = parser.add_argument_group("combining")
    parser.set_defaults(method="match", descriptor="cophenetic")
    add_flag(group, "--method NAME", "match (the default), average, least_squares, majority or aggregate")
    add_flag(group, "--descriptor NAME", "cophenetic (the default), partition_membership or another one")
    add_flag(group, "--weights W,W,...", "how much each tree counts; not for match")
    add_flag(group, "--threshold SHARE", "for majority: from 0.5 to 1 (strict)", type=float)
    add_flag(group, "--how NAME|POWER", "for aggregate: max, min, mean, median or a power", type=_how)
    add_flag(group, "--recovery NAME", "for aggregate: closure, opening, average or least_squares")
    add_flag(group, "--leaves same|pairwise", "pairwise judges each pair of leaves by the trees that hold it")
    add_flag(group, "--unrooted", "for majority: count splits, whatever the roots")
    add_flag(group, "--seed N", "for least squares; default: 0", type=int, default=0)
    outputs.add_figure_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    """Combine, write and report."""
    plan = outputs.planned_outputs(arguments, ("tree", "figure"))
    weights = _weights(arguments.weights)
    (trees, inputs, _), style = read_given_trees(arguments), outputs.figure_options(arguments)
    member = keywords(arguments, "method", "how", "recovery")
    options = keywords(arguments, "descriptor", "threshold", "leaves", "seed")
    tree = dl.combine(trees, **member, **options, weights=weights, rooted=not arguments.unrooted)
    tree = tree.replace(name=f"{dl.consensus.method_title(**member)} consensus")
    with withheld("arbitrary_root", "missing_lengths"):
        leaves = "pairwise" if any(each.n_leaves < tree.n_leaves for each in trees.values()) else None
        fit = dl.comparison.fit_table(tree, trees, descriptor=arguments.descriptor, leaves=leaves)
    outputs.write_outputs(plan, tree=[tree], figure=lambda plot: plot.dendrogram(tree, **style))

    newick = tree.to_newick()
    lines = [plain_finding(tree), "Its fit to the trees:", *outputs.table_lines(fit)]
    if not plan:
        lines.append(newick if len(newick) <= _LONGEST_NEWICK_SHOWN else "Add -o FILE.nwk to keep the tree.")
    facts = {"method": arguments.method, "trees": list(trees), "leaves": tree.leaves, "newick": newick}
    facts["fit"] = fit.to_dict("index")
    return outputs.show(arguments, inputs, notes_on(trees), lines, lambda: facts)


def _weights(typed: str | None) -> list[float] | None:
    try:
        return None if typed is None else [float(weight) for weight in typed.split(",")]
    except ValueError:
        raise InputError(f"--weights takes a number for each tree, as in 1,2.5, not {typed!r}.") from None


def _how(typed: str) -> float | str:
    try:
        return float(typed)
    except ValueError:
        return typed
