"""The ``compare`` command."""

import argparse
import math
from collections.abc import Iterator
from contextlib import nullcontext
from itertools import combinations
from pathlib import Path
from typing import Any

import dendrolab as dl

from ..errors import InputError, check_choice, counted, listed, withheld
from ..reports.findings import plain_finding
from ..reports.steps import Conflict, compare_pairs, doubtful_roots, find_conflict, usual_measures
from ..tanglegram import Tanglegram
from ..tanglegram.pair import notes_on
from ..tree import Dendrogram
from . import outputs
from .inputs import Given, add_link_flags, how_to_pick, read_given_trees
from .outputs import add_flag, keywords

SUMMARY = "measure how alike trees are, and find where they differ"
DESCRIPTION = """Compare every two of several trees, and name the leaves that disagree.
Given links between two trees, such as of hosts and parasites, test whether those follow the trees."""
EXAMPLES = """dendrolab compare first.nwk second.nwk --permutations 999
dendrolab compare *.csv --measure bakers_gamma -o heatmap.pdf -o pairs.csv
dendrolab compare bootstraps.trees --unrooted --map -o map.pdf
dendrolab compare genes.trees --unrooted --leaves pairwise
dendrolab compare hosts.nwk lice.nwk --links links.csv -o tested_links.csv -o figure.pdf"""

Conflicts = dict[tuple[str, str], Conflict]

# Past these, the agreement subtree and forest take long, and are found only on request.
_MOST_TREES, _MOST_LEAVES = 4, 2_000
_MOST_NAMED = 20
# From so many trees on, the information distance is added, if they are small enough to take seconds.
_FEWEST_IN_A_SAMPLE, _MOST_LEAVES_EACH, _MOST_LEAVES_IN_ALL = 10, 200, 20_000
_LINK_OPTIONS = ("correction", "shuffle", "adjust")


def add_flags(parser: argparse.ArgumentParser) -> None:
    """Add the command's own flags."""
    outputs.add_output_flags(
        parser,
        "write every pair (.csv) or the first measure's heat map (.pdf, .svg, .png); with links, each link's "
        "test or their tanglegram",
    )
    # Each measure has a file of its name, and listing those spares the help from loading pandas.
    measures = sorted(file.stem for file in Path(__file__).parents[1].glob("comparison/measures/[a-z]*.py"))
    group = parser.add_argument_group("comparing")
    add_flag(
        group,
        "--measure NAME",
        f"{', '.join(measures)}; may be repeated (default: cophenetic, bakers_gamma and "
        "robinson_foulds, with patristic where tips differ in depth, and information for a sample)",
        action="append",
    )
    add_flag(group, "-k,--k N", "cut into N clusters; alone, adds fowlkes_mallows", type=int)
    add_flag(group, "--unrooted", "compare splits and paths, whatever the roots")
    add_flag(group, "--leaves same|pairwise", "pairwise compares a pair on its shared leaves", default="same")
    usual = f"default: up to {_MOST_TREES} trees of {_MOST_LEAVES:,} leaves"
    either_way = argparse.BooleanOptionalAction
    add_flag(group, "--agreement", f"find the agreement subtree and forest ({usual})", action=either_way)
    add_flag(group, "--permutations N", "add p-values from N shuffles; for links, 999 by default", type=int)
    outputs.add_search_flags(group)
    group = parser.add_argument_group("testing links")
    add_link_flags(group)
    add_flag(group, "--congruence parafit|paco", "the test; parafit if there are links")
    add_flag(group, "--correction NAME", "sqrt (the default), cailliez, lingoes or none")
    add_flag(group, "--shuffle hosts|links", "what chance means; default: hosts")
    add_flag(group, "--adjust fdr|holm", "the correction for many links; default: fdr")
    group = parser.add_argument_group("figure")
    outputs.add_page_flags(group)
    add_flag(group, "--map", "draw the trees as dots, not as a heat map")
    add_flag(group, "--reroot left|right|both", "with links: choose that root for the picture")


def run(arguments: argparse.Namespace) -> int:
    """Compare, write and report."""
    plan = outputs.planned_outputs(arguments, ("table", "figure"))
    page, given = outputs.page_options(arguments), read_given_trees(arguments)
    if given.links is not None or arguments.congruence:
        return _test_links(given, arguments, plan)
    if idle := list(keywords(arguments, *_LINK_OPTIONS, "reroot")):
        raise InputError(
            f"--{idle[0]} belongs to the test of links. Pass --links FILE or --congruence parafit."
        )

    from ..comparison.measures import RECORDS
    from ..comparison.samples import centrality, ranking_table

    trees, rooted = given.trees, not arguments.unrooted
    measures = arguments.measure or _usual_measures(trees, rooted, arguments.leaves)
    options = keywords(arguments, "k", "leaves", "permutations", "seed")
    found = compare_pairs(trees, measures, rooted=rooted, tested="permutations" in options, **options)
    pairs, squares = found
    feels_roots = rooted and any(RECORDS[name].root != "ignored" for name in squares)
    conflicts = _conflicts(trees, arguments, is_warned=feels_roots)
    table = pairs.reset_index()
    if conflicts:
        counts = [_counts(conflicts.get(pair)) for pair in pairs.index]
        table[["leaves_in_agreement", "moves", "moves_lower_bound"]] = counts
    ranking = ranking_table(list(squares.values()))
    if arguments.map:
        outputs.write_outputs(plan, table=table, figure=lambda plot: plot.comparison_map(ranking, **page))
    else:
        first = squares[measures[0]]
        outputs.write_outputs(plan, table=table, figure=lambda plot: plot.comparison_heatmap(first, **page))

    fewest, *_, most = sorted(tree.n_leaves for tree in trees.values())
    size = ("" if fewest == most else f"{fewest:,} to ") + counted(most, "leaf", "leaves")
    lines = [f"{len(trees):,} {'' if rooted else 'unrooted '}trees of {size}, {counted(len(pairs), 'pair')}:"]
    lines += [*outputs.table_lines(pairs), plain_finding(found)]
    if any(arguments.collapse_support or ()):
        lines.append("All are taken after collapsing, which changes paths and merges.")
    for names, conflict in conflicts.items():
        lines += [f"{' | '.join(names)}:", *_conflict_lines(conflict)]
    if conflicts and not all(tree.is_binary for tree in trees.values()):
        lines.append("A node with many children must match in the subtree, but is no conflict in the forest.")
    if feels_roots:
        lines += _without_roots(trees, arguments.leaves)
    if rooted and arguments.agreement is None and not _wants_agreement(trees, arguments):
        lines.append("Pass --agreement to find which leaves disagree.")

    def facts() -> dict[str, Any]:
        rows = zip(pairs.index, pairs.reset_index().to_dict("records"), strict=True)
        ranks = {"ranked_by": ranking.attrs["measure"], "centrality": centrality(ranking).to_dict("index")}
        return {"trees": list(trees), "pairs": [row | _facts(conflicts.get(at)) for at, row in rows], **ranks}

    return outputs.show(arguments, given.lines, notes_on(trees), lines, facts)


def _usual_measures(trees: dict[str, Dendrogram], rooted: bool, leaves: str) -> list[str]:
    sizes = [tree.n_leaves for tree in trees.values()]
    is_quick = max(sizes) <= _MOST_LEAVES_EACH and sum(sizes) <= _MOST_LEAVES_IN_ALL and leaves == "same"
    is_sample = len(trees) >= _FEWEST_IN_A_SAMPLE and is_quick
    return [*usual_measures(trees, rooted=rooted), *["information"] * is_sample]


def _without_roots(trees: dict[str, Dendrogram], leaves: str) -> list[str]:
    """Where roots look arbitrary, a line on how much of the conflict remains without them."""
    if not doubtful_roots(trees):
        return []
    with withheld():  # all were given for the table
        pairs, _ = compare_pairs(trees, ["robinson_foulds"], rooted=False, leaves=leaves, progress=False)
    span = " to ".join(f"{end:g}" for end in dict.fromkeys(pairs["robinson_foulds"].agg(["min", "max"])))
    return [f"Unrooted, the Robinson-Foulds distance is {span}."]


def _conflicts(trees: dict[str, Dendrogram], arguments: argparse.Namespace, is_warned: bool) -> Conflicts:
    """The subtree and forest of each pair that shares three leaves, if they are wanted."""
    if arguments.unrooted and arguments.agreement:
        raise InputError(
            "The agreement subtree and forest need roots. Pass --outgroup or --midpoint, not --unrooted."
        )
    if not _wants_agreement(trees, arguments):
        return {}
    conflicts, search = {}, keywords(arguments, "time_limit", "progress")
    for (first, left), (second, right) in combinations(trees.items(), 2):
        if len(shared := left.leaf_ids.keys() & right.leaf_ids.keys()) > 2:
            with withheld("arbitrary_root", "zero_branches") if is_warned else nullcontext():
                pair = Tanglegram(left.prune(shared), right.prune(shared))
                conflicts[first, second] = find_conflict(pair, **search)
    return conflicts


def _wants_agreement(trees: dict[str, Dendrogram], arguments: argparse.Namespace) -> bool:
    is_small = len(trees) <= _MOST_TREES and all(tree.n_leaves <= _MOST_LEAVES for tree in trees.values())
    return not arguments.unrooted and (is_small if arguments.agreement is None else arguments.agreement)


def _test_links(given: Given, arguments: argparse.Namespace, plan: dict[str, str]) -> int:
    if len(given.trees) > 2:
        raise InputError(f"--congruence is for exactly two trees. {how_to_pick(len(given.trees))}")
    if arguments.measure or arguments.k is not None or arguments.map:
        raise InputError(
            "Links are tested, not measured. Leave out --measure, -k and --map, or match leaves by --rename."
        )
    left, right = given.trees.values()
    by_label = "shared" if arguments.leaves == "pairwise" else None
    pair = Tanglegram(left, right, by_label if given.links is None else given.links)
    is_wanted = _wants_agreement(given.trees, arguments)
    method = check_choice(arguments.congruence or "parafit", ("parafit", "paco"), "congruence")
    search = keywords(arguments, "time_limit", "seed", "progress")
    options = search | keywords(arguments, "permutations", *_LINK_OPTIONS)
    conflict = find_conflict(pair, agreement=is_wanted, congruence=method, **options)
    assert conflict.congruence is not None
    look = outputs.page_options(arguments) | {"evidence": conflict.congruence}
    outputs.write_outputs(
        plan,
        table=conflict.congruence.links,
        figure=lambda plot: plot.tanglegram(dl.untangle(pair, reroot=arguments.reroot, **search), **look),
    )
    sizes = f"{pair.left.n_leaves:,} and {pair.right.n_leaves:,} leaves, {counted(len(pair.links), 'link')}"
    lines = [f"{' | '.join(given.trees)}: {sizes}:", *_conflict_lines(conflict)]
    names = dict(zip(("first", "second"), given.trees, strict=True))
    facts = {"trees": list(given.trees), "pairs": [names | _facts(conflict)]}
    return outputs.show(arguments, given.lines, notes_on(given.trees), lines, lambda: facts)


def _conflict_lines(conflict: Conflict) -> Iterator[str]:
    subtree, forest, test = conflict
    if subtree is not None:
        yield f"  Agreement subtree: {plain_finding(subtree)}"
    if forest is not None:
        yield f"  Agreement forest: {plain_finding(forest)}"
        if len(forest.moved) > _MOST_NAMED:
            yield "    --json lists the parts."
        elif len(forest.moved) > 1:
            yield from (f"    moved: {listed(part, _MOST_NAMED)}" for part in forest.moved)
    if test is not None:
        yield f"  Congruence: {plain_finding(test)}"


def _counts(conflict: Conflict | None) -> tuple[float, ...]:
    if conflict is None or conflict.subtree is None or conflict.forest is None:
        return (math.nan,) * 3
    return len(conflict.subtree.kept), conflict.forest.moves, conflict.forest.lower_bound


def _facts(conflict: Conflict | None) -> dict[str, Any]:
    subtree, forest, test = conflict or (None, None, None)
    facts: dict[str, Any] = {}
    if subtree is not None:
        facts["agreement_subtree"] = {"kept": subtree.kept, "removed": subtree.removed}
    if forest is not None:
        names = "parts", "moves", "lower_bound", "is_optimal"
        facts["agreement_forest"] = {name: getattr(forest, name) for name in names}
    if test is not None:
        facts["congruence"] = {name: getattr(test, name) for name in ("method", "statistic", "p_value")}
        facts["congruence"]["links"] = test.links.to_dict("records")
    return facts
