"""From a caller's options to a measure's record, with the warnings that the trees call for."""

from collections.abc import Mapping, Sequence

from ..errors import Advice, InputError, Option, check_choice, check_integer, either, listed, warn
from ..tree import Dendrogram
from ..tree.alarms import count_length_gaps, lacks_leaf_lengths, warn_of_length_gaps, warn_of_roots
from .measures import MEASURES, RECORDS
from .record import Summary

Named = Mapping[str, Dendrogram]


def checked_measure(trees: Named, measure: str, k: int | None, rooted: bool) -> str:
    """The measure that these options mean. Warns where the trees cannot bear it."""
    record = RECORDS[check_choice(measure, MEASURES, "measure")]
    if record.takes_k and k is None:
        curve = Advice(" To see every k, use comparison.fowlkes_mallows_curve(left, right).", "")
        needs = " needs ", Option("k"), ", the number of clusters."
        raise InputError(Option("measure", measure), needs, curve)
    if k is not None:
        if not record.takes_k:
            owners = either(Option("measure", name) for name in MEASURES if RECORDS[name].takes_k)
            raise InputError(Option("k", k), " belongs to ", owners, f", not {measure!r}. Leave it out.")
        check_integer(k, "k", 1)
    if rooted not in (True, False):
        raise InputError(f"rooted must be True or False, not {rooted!r}.")
    if not rooted and record.root == "needed":
        others = [name for name in MEASURES if RECORDS[name].root != "needed" and not RECORDS[name].unrooted]
        raise InputError(
            f"{record.title} needs a rooted tree. With ",
            [Option("rooted", False), ", choose ", either(map(repr, others)), "."],
        )
    if not rooted and record.unrooted:
        measure, record = record.unrooted, RECORDS[record.unrooted]
    if rooted and record.root != "ignored" and any(map(record.feels_root, trees.values())):
        remedy = Option("measure", "patristic") if record.root == "needed" else Option("rooted", False)
        warn_of_roots(trees, f"the measure {measure!r}", remedy)
    if record.reads == "heights":
        warn_of_length_gaps(trees, f"the measure {measure!r}", Option("measure", "kinship"))
    elif record.reads == "lengths":
        _warn_of_missing_lengths(trees)
    return measure


def _warn_of_missing_lengths(trees: Named) -> None:
    if lacking := [name for name, tree in trees.items() if lacks_leaf_lengths(tree)]:
        fault = f"The leaves of {listed(lacking, 3)} have no branch lengths"
    elif lacking := [name for name, tree in trees.items() if count_length_gaps(tree)]:
        fault = f"Some branches of {listed(lacking, 3)} have no length"
    if lacking:
        shapes = Option("measure", "kinship"), " with ", Option("rooted", False)
        remedy = "To compare shapes alone, pass ", shapes, "."
        warn(f"{fault}, so their patristic distances are made up.", code="made_up_paths", remedy=remedy)


def summaries_of(trees: Named, measure: str, k: int | None, rooted: bool) -> dict[str, Summary]:
    """Prepare each tree for a measure. An error names the tree."""
    summaries = {}
    for name, tree in trees.items():
        try:
            summaries[name] = RECORDS[measure].summary(tree, k, rooted)
        except InputError as error:
            raise InputError(f"In {name!r}, ", error.parts) from None
    return summaries


def undefined_for(summaries: Mapping[str, Summary]) -> list[str]:
    """The trees with which nothing can be correlated."""
    return [name for name, own in summaries.items() if own.is_constant]


def why_undefined(measure: str, names: Sequence[str]) -> str:
    """The reason, as a sentence."""
    return (
        f"{RECORDS[measure].title} is undefined for {listed(names)}, in which all pairs of leaves are "
        "equally far apart (fewer than three leaves, or all merges at one level)."
    )
