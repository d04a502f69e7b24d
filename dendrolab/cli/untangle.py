"""The ``untangle`` command."""

import argparse
from typing import Any

import dendrolab as dl

from ..errors import InputError, Option, check_choice, counted
from ..matching import matching_ids
from ..plot.content.captions import likeness
from ..reports.findings import plain_finding
from ..tanglegram import Tanglegram, TanglegramRow
from ..tanglegram.pair import notes_on
from ..tree import Dendrogram
from . import outputs
from .inputs import PREPARING, Given, add_link_flags, how_to_pick, read_given_trees
from .outputs import add_flag, keywords

SUMMARY = "draw trees face to face with the fewest crossings"
DESCRIPTION = """Rotate two trees so that their links cross as little as possible, and prove it.
Three or more trees are untangled together, in a row."""
EXAMPLES = """dendrolab untangle nuclear.nwk plastid.nwk -o figure.pdf
dendrolab untangle hosts.nwk lice.nwk --links links.csv -o figure.svg -o layout.json
dendrolab untangle HA.nwk NA.nwk --collapse-support 90 --reroot right --color forest -o figure.pdf
dendrolab untangle iris.csv iris.csv --linkage single --linkage complete --json"""

_MOST_IN_A_ROW = 12
_SEARCH = ("time_limit", "seed", "progress")
_OWN_COLORS = ("forest", "subtree")


def add_flags(parser: argparse.ArgumentParser) -> None:
    """Add the command's own flags."""
    outputs.add_output_flags(
        parser,
        "write a figure (.pdf, .svg, .png), a page to explore it in (.html), the rotated trees (.nwk, .nex, "
        ".xml) or the layout (.json)",
    )
    group = parser.add_argument_group("untangling")
    add_link_flags(group)
    add_flag(group, "--link-shared", "link equal labels, and leave the rest free")
    add_flag(group, "--layout FILE", "start from a saved layout, in place of the trees")
    add_flag(
        group,
        "--method NAME",
        "optimal (the default), step1side, step2side, step_both_sides, shuf_s2s, shuntan, dendser, "
        "ladderize or random; none leaves the trees as they are",
        default="optimal",
    )
    add_flag(group, "--objective NAME", "crossings or entanglement", default="crossings")
    add_flag(group, "--fixed left|right", "hold that tree still")
    add_flag(group, "--reroot left|right|both", "choose that root for the fewest crossings; it is no finding")
    outputs.add_search_flags(group)
    add_flag(group, "--evidence parafit|paco", "weight each link by that test of congruence")
    outputs.add_figure_flags(parser, "; or by 'forest' (each moved part) or 'subtree' (leaves that agree)")


def run(arguments: argparse.Namespace) -> int:
    """Untangle, write and report."""
    plan = outputs.planned_outputs(arguments, ("figure", "page", "tree", "layout"))
    if arguments.links and arguments.link_shared:
        raise InputError("Give either --links or --link-shared, not both.")
    if arguments.layout:
        if arguments.files or arguments.links or arguments.link_shared:
            raise InputError("A layout brings its own trees and links. Give --layout or the files, not both.")
        if steps := [name for name in PREPARING if getattr(arguments, name)]:
            raise InputError(
                "A layout's trees are taken as saved. Pass ", Option(steps[0]), " with their files."
            )
        return _pair(Tanglegram.load(arguments.layout), [], arguments, plan)
    given = read_given_trees(arguments)
    if len(given.trees) > 2:
        return _row(given, arguments, plan)
    return _pair(_as_they_stand(given, arguments).pairs[0], given.lines, arguments, plan)


def _as_they_stand(given: Given, arguments: argparse.Namespace) -> TanglegramRow:
    trees = given.trees
    if arguments.link_shared:
        return TanglegramRow(trees, "shared")
    if len(trees) > 2:
        first, *others = trees
        for other in others:
            remedy = "Pass --link-shared to link only the labels on both sides."
            matching_ids(trees[first], trees[other], (repr(first), repr(other)), remedy)
    return TanglegramRow(trees, None if given.links is None else [given.links])


def _pair(start: Tanglegram, inputs: list[str], arguments: argparse.Namespace, plan: dict[str, str]) -> int:
    style, result = outputs.figure_options(arguments, _OWN_COLORS), start
    if arguments.method != "none":
        options = keywords(arguments, "method", "objective", "fixed", "reroot", *_SEARCH)
        result = dl.untangle(start, **options)
    elif arguments.reroot:
        raise InputError("--reroot searches for a root, and --method none for nothing. Leave one out.")
    # On the roots as given, since one chosen for the picture must not shape a finding.
    found = _found_for_figure(start, style.get("color"), arguments)
    style, trees = style | found, [result.left, result.right]
    outputs.write_outputs(
        plan,
        figure=lambda plot: plot.tanglegram(result, **style),
        tree=trees,
        page=lambda path: result.to_html(path, **{name: style[name] for name in style if name != "size"}),
        layout=result.save,
    )
    names = result.left.name or "left", result.right.name or "right"
    lines = [
        f"{' | '.join(names)}: {result.summary()}",
        f"{_before(start.left, start.right)}: {counted(start.crossings, 'crossing')}, "
        f"entanglement {start.entanglement:.4f}",
    ]
    if alike := likeness(result):
        lines.append(f"Whatever the rotation: {alike}")
    lines += map(plain_finding, (result, *found.values()))
    notes = notes_on(dict(zip(names, trees, strict=True)))
    return outputs.show(arguments, inputs, notes, lines, lambda: _facts(start, result, trees))


def _before(*trees: Dendrogram) -> str:
    """Rerooting moves leaves, so that the start is no longer the order of the files."""
    is_rerooted = any(change.kind == "root" for tree in trees for change in tree.history)
    return "As rooted" if is_rerooted else "As read"


def _found_for_figure(pair: Tanglegram, color: object, arguments: argparse.Namespace) -> dict[str, Any]:
    """The findings that ``--color`` and ``--evidence`` ask for, by their keywords in `plot`."""
    color = color if isinstance(color, str) else None
    found: dict[str, Any] = {}
    if color == "forest":
        found["color"] = dl.agreement_forest(pair, **keywords(arguments, "time_limit", "progress"))
    elif color == "subtree":
        found["color"] = dl.agreement_subtree(pair)
    if arguments.evidence is not None:
        method = check_choice(arguments.evidence, ("parafit", "paco"), "evidence")
        found["evidence"] = dl.congruence(pair, method=method, seed=arguments.seed)
    return found


def _row(given: Given, arguments: argparse.Namespace, plan: dict[str, str]) -> int:

    _check_row(len(given.trees), arguments, plan)
    style = outputs.figure_options(arguments)
    result = start = _as_they_stand(given, arguments)
    if arguments.method != "none":
        result = dl.untangle_row(start, **keywords(arguments, *_SEARCH))
    trees = list(result.trees.values())
    outputs.write_outputs(plan, figure=lambda plot: plot.tanglegram_row(result, **style), tree=trees)
    before = f"{_before(*start.trees.values())}: {counted(start.crossings, 'crossing')}"
    notes, lines = notes_on(result.trees), [result.summary(), before, plain_finding(result)]
    return outputs.show(arguments, given.lines, notes, lines, lambda: _facts(start, result, trees))


def _check_row(n_trees: int, arguments: argparse.Namespace, plan: dict[str, str]) -> None:
    pick = how_to_pick(n_trees)
    if n_trees > _MOST_IN_A_ROW:
        raise InputError(f"A row of more than {_MOST_IN_A_ROW} trees cannot be read. {pick}")
    for_pairs = {
        "--links": arguments.links,
        "--fixed": arguments.fixed,
        f"--method {arguments.method}": arguments.method not in ("optimal", "none"),
        f"--objective {arguments.objective}": arguments.objective != "crossings",
        "--reroot": arguments.reroot,
        "--evidence": arguments.evidence,
        f"--color {arguments.color}": arguments.color in _OWN_COLORS and arguments.metadata is None,
        "A saved layout": "layout" in plan.values(),
        "A page": "page" in plan.values(),
    }
    for what, given in for_pairs.items():
        if given:
            raise InputError(f"{what} is for exactly two trees. {pick}")


def _facts(start: Any, result: Any, trees: list[Dendrogram]) -> dict[str, Any]:
    """What ``--json`` tells of a pair, or of a row, which has fewer of these."""
    measures = ("crossings", "entanglement") if len(trees) == 2 else ("crossings",)
    search = ("method", "objective", "reroot") if len(trees) == 2 else ()
    facts = {name: getattr(result, name) for name in (*measures, *search, "lower_bound", "is_optimal")}
    facts["start"] = {name: getattr(start, name) for name in measures}
    facts["trees"] = [{"name": own.name, "leaves": own.leaves, "newick": own.to_newick()} for own in trees]
    return facts
