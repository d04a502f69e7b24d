"""The ``untangle`` command."""

import argparse
from typing import TYPE_CHECKING, Any

from ..errors import InputError, counted
from . import outputs
from .inputs import add_side_file, read_given_trees, side_options

if TYPE_CHECKING:
    from ..tanglegram import Tanglegram, TanglegramRow
    from ..tree import Dendrogram

SUMMARY = "draw trees face to face with the fewest crossings"
DESCRIPTION = """Rotate two trees so that their links cross as little as possible, and prove it.
Three or more trees are untangled together, in a row."""
EXAMPLES = """dendrolab untangle nuclear.nwk plastid.nwk -o figure.pdf
dendrolab untangle hosts.nwk lice.nwk --links links.csv -o figure.svg -o layout.json
dendrolab untangle iris.csv iris.csv --linkage single --linkage complete --json"""

_MOST_IN_A_ROW = 12


def add_flags(parser: argparse.ArgumentParser) -> None:
    """Add the command's own flags."""
    outputs.add_output_flags(
        parser,
        "write a figure (.pdf, .svg, .png), the rotated trees (.nwk) or the layout (.json); may be repeated",
    )
    group = parser.add_argument_group("untangling")
    add_side_file(group, "links", "which leaves belong together: two columns, or a 0/1 matrix")
    group.add_argument(
        "--link-shared", action="store_true", help="link equal labels, and leave the rest free"
    )
    group.add_argument("--layout", metavar="FILE", help="start from a saved layout, in place of the trees")
    group.add_argument(
        "--method",
        default="optimal",
        metavar="NAME",
        help="optimal (the default), step1side, step2side, step_both_sides, shuf_s2s, shuntan, ladderize or "
        "random; none leaves the trees as they are",
    )
    group.add_argument("--objective", default="crossings", metavar="NAME", help="crossings or entanglement")
    group.add_argument("--fixed", metavar="left|right", help="hold that tree still")
    group.add_argument("--time-limit", type=float, default=10, metavar="SECONDS", help="default: 10")
    group.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")
    outputs.add_figure_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    """Untangle, write and report."""
    from ..tanglegram import Tanglegram

    plan = outputs.planned_outputs(arguments, ("figure", "tree", "layout"))
    if arguments.links and arguments.link_shared:
        raise InputError("Give either --links or --link-shared, not both.")
    if arguments.layout:
        if arguments.files or arguments.links or arguments.link_shared or arguments.keep_shared:
            raise InputError("A layout brings its own trees and links. Give --layout or the files, not both.")
        return _pair(Tanglegram.load(arguments.layout), arguments, plan)
    trees = read_given_trees(arguments)
    if len(trees) > 2:
        return _row(trees, arguments, plan)
    return _pair(_as_they_stand(trees, arguments).pairs[0], arguments, plan)


def _as_they_stand(trees: "dict[str, Dendrogram]", arguments: argparse.Namespace) -> "TanglegramRow":
    from ..io import read_links
    from ..matching import matching_ids
    from ..tanglegram import TanglegramRow

    if arguments.links:
        left, right = trees.values()
        links = read_links(arguments.links, left, right, **side_options(arguments, "links"))
        return TanglegramRow(trees, [links])
    if not arguments.link_shared and len(trees) > 2:
        first, *others = trees
        for other in others:
            remedy = "Pass --link-shared to link only the labels on both sides."
            matching_ids(trees[first], trees[other], (repr(first), repr(other)), remedy)
    return TanglegramRow(trees, "shared" if arguments.link_shared else None)


def _pair(start: "Tanglegram", arguments: argparse.Namespace, plan: dict[str, str]) -> int:
    from ..plot.captions import likeness
    from ..untangling import untangle

    style, result = outputs.figure_options(arguments), start
    if arguments.method != "none":
        options = {name: getattr(arguments, name) for name in ("method", "objective", "time_limit", "seed")}
        result = untangle(start, **options, fixed=arguments.fixed, progress=outputs.wants_progress(arguments))
    writers = {
        "figure": outputs.figure_writer(lambda plot: plot.tanglegram(result, **style)),
        "tree": outputs.tree_writer((result.left, result.right)),
        "layout": result.save,
    }
    outputs.write_outputs(plan, writers)
    lines = [
        f"{result.left.name or 'left'} | {result.right.name or 'right'}: {result.summary()}",
        f"As read: {counted(start.crossings, 'crossing')}, entanglement {start.entanglement:.4f}",
    ]
    if alike := likeness(result):
        lines.append(f"Whatever the rotation: {alike}")
    names = ("crossings", "entanglement", "method", "objective", "lower_bound", "is_optimal")
    return outputs.show(
        arguments,
        lines,
        lambda: (
            {name: getattr(result, name) for name in names}
            | {"start": {"crossings": start.crossings, "entanglement": start.entanglement}}
            | {"trees": [_facts(result.left), _facts(result.right)]}
        ),
    )


def _row(trees: "dict[str, Dendrogram]", arguments: argparse.Namespace, plan: dict[str, str]) -> int:
    from ..untangling import untangle_row

    _check_row(len(trees), arguments, plan)
    style = outputs.figure_options(arguments)
    result = start = _as_they_stand(trees, arguments)
    if arguments.method != "none":
        result = untangle_row(
            start,
            time_limit=arguments.time_limit,
            seed=arguments.seed,
            progress=outputs.wants_progress(arguments),
        )
    writers = {
        "figure": outputs.figure_writer(lambda plot: plot.tanglegram_row(result, **style)),
        "tree": outputs.tree_writer(result.trees.values()),
    }
    outputs.write_outputs(plan, writers)
    return outputs.show(
        arguments,
        [result.summary(), f"As read: {counted(start.crossings, 'crossing')}"],
        lambda: (
            {name: getattr(result, name) for name in ("crossings", "lower_bound", "is_optimal")}
            | {"start": {"crossings": start.crossings}, "trees": list(map(_facts, result.trees.values()))}
        ),
    )


def _check_row(n_trees: int, arguments: argparse.Namespace, plan: dict[str, str]) -> None:
    pick = f"The files hold {n_trees:,} trees; --tree picks one from each."
    if n_trees > _MOST_IN_A_ROW:
        raise InputError(f"A row of more than {_MOST_IN_A_ROW} trees cannot be read. {pick}")
    for_pairs = {
        "--links": arguments.links,
        "--fixed": arguments.fixed,
        f"--method {arguments.method}": arguments.method not in ("optimal", "none"),
        f"--objective {arguments.objective}": arguments.objective != "crossings",
        "A saved layout": "layout" in plan.values(),
    }
    for what, given in for_pairs.items():
        if given:
            raise InputError(f"{what} is for exactly two trees. {pick}")


def _facts(tree: "Dendrogram") -> dict[str, Any]:
    return {"name": tree.name, "leaves": tree.leaves, "newick": tree.to_newick()}
