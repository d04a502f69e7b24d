"""Where two trees disagree: what an agreement subtree and an agreement forest show."""

from collections.abc import Sequence

from ...conflict import AgreementForest, AgreementSubtree
from ...errors import counted
from ..escaping import names, text
from .registry import sentences

_MOST_NAMED = 12


def _leaves(count: int) -> str:
    return counted(count, "leaf", "leaves")


def _some(labels: Sequence[str]) -> str:
    if len(labels) <= _MOST_NAMED:
        return names(labels)
    return f"{', '.join(map(text, labels[: _MOST_NAMED // 2]))} and {len(labels) - _MOST_NAMED // 2:,} more"


@sentences.register
def _of_subtree(subtree: AgreementSubtree) -> list[str]:
    kept, total = len(subtree.kept), len(subtree.kept) + len(subtree.removed)
    if kept == total:
        return [f"As rooted, the trees have the same clades on the {_leaves(total)} compared."]
    return [
        f"As rooted, the trees have the same clades on {kept:,} of the {_leaves(total)} compared, and on no "
        "larger set.",
        f"One such set leaves out {_some(subtree.removed)}; another of that size may leave out others.",
    ]


@sentences.register
def _of_forest(forest: AgreementForest) -> list[str]:
    if not forest.moves:
        return ["As rooted, the trees do not conflict: they differ, if at all, only where one is unresolved."]
    carried, staying = sum(map(len, forest.moved)), len(forest.parts[0])
    proof = f"That is not proved fewest: at least {forest.lower_bound:,} are needed."
    if forest.is_optimal or forest.lower_bound == 1:
        proof = "That is proved fewest." if forest.is_optimal else "That is not proved fewest."
    return [
        f"As rooted, one tree turns into the other in {counted(forest.moves, 'move')}, "
        f"{'which' if forest.moves == 1 else 'each of which'} prunes a part and regrafts it.",
        proof,
        f"In this forest, {carried:,} of the {_leaves(carried + staying)} compared "
        f"{'is' if carried == 1 else 'are'} moved, and {staying:,} {'stays' if staying == 1 else 'stay'} "
        "with the root.",
        _largest(forest.moved),
        "Another forest of as many moves may differ, and a part need not be a clade of either tree.",
    ]


def _largest(moved: Sequence[Sequence[str]]) -> str:
    size = max(map(len, moved))
    tied = [part for part in moved if len(part) == size]
    if len(moved) == 1:
        return f"The part that moves holds {_some(tied[0])}."
    if size == 1:
        return f"Each part is one leaf: {_some([part[0] for part in moved])}."
    if len(tied) > 1:
        return f"The largest moved parts are a tie: {len(tied):,} have {_leaves(size)} each."
    return f"The largest moved part has {_leaves(size)}: {_some(tied[0])}."
