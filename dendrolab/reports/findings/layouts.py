"""What a layout of two or more trees shows: its crossings, what is proved, and what they do not tell."""

from collections.abc import Mapping

from ...errors import counted
from ...plot.content.shared_clades import count_clades, is_unrooted
from ...tanglegram import Tanglegram, TanglegramRow
from ...tree import Dendrogram
from ...tree.alarms import arbitrarily_rooted
from ..escaping import names, text
from .registry import sentences


@sentences.register
def _of_pair(pair: Tanglegram) -> list[str]:
    if not len(pair.link_ids[0]):
        return ["No leaves are linked, so there is nothing to cross."]
    scores = f"{counted(pair.crossings, 'crossing')} among its {counted(len(pair.link_ids[0]), 'link')}"
    said = [f"The layout has {scores}, and an entanglement of {pair.entanglement:.3f}.", *_proof(pair)]
    if pair.reroot:
        said.append("A root that is chosen for the picture says nothing of where the true one lies.")
    titles = (pair.left.name, pair.right.name)
    left, right = titles if all(titles) and titles[0] != titles[1] else ("the left tree", "the right tree")
    return [*said, *_of_roots({str(left): pair.left, str(right): pair.right}), *_of_likeness(pair)]


def _proof(pair: Tanglegram) -> list[str]:
    if not pair.crossings:
        return []
    if pair.lower_bound is None or pair.objective is None:
        return ["It is not proved that this is the fewest."]
    terms = []
    if pair.fixed:
        terms.append(f"the {pair.fixed} tree held still")
    if pair.pinned:
        terms.append(f"{counted(len(pair.pinned), 'node')} pinned")
    if pair.reroot:
        terms.append("any roots" if pair.reroot == "both" else f"any root of the {pair.reroot} tree")
    rotation = f"no rotation with {' and '.join(terms)}" if terms else "no rotation"
    if pair.objective == "crossings":
        return [_on_crossings(pair.crossings, int(pair.lower_bound), pair.is_optimal, rotation)]
    if pair.is_optimal:
        return [f"It is proved that {rotation} has a lower entanglement; one may have fewer crossings."]
    return [f"This is not proved least, but {rotation} has an entanglement below {_floor(pair.lower_bound)}."]


def _floor(bound: float) -> str:
    return f"{int(1000 * bound) / 1000:.3f}"


def _on_crossings(crossings: int, bound: int, is_optimal: bool, rotation: str) -> str:
    if is_optimal:
        return f"It is proved that {rotation} has fewer crossings."
    if bound <= 0:
        return "It is not proved that this is the fewest."
    return (
        f"This is not proved fewest, but {rotation} has fewer than {bound:,}: a gap of {crossings - bound:,}."
    )


def _of_roots(trees: Mapping[str, Dendrogram]) -> list[str]:
    given = {
        name: tree for name, tree in trees.items() if all(change.kind != "picture" for change in tree.history)
    }
    if doubted := arbitrarily_rooted(given):
        roots = "roots" if len(doubted) > 1 else "root"
        return [f"The count depends on the {roots} of {names(doubted)}, which may be arbitrary."]
    return []


def _of_likeness(pair: Tanglegram) -> list[str]:
    shared, either = count_clades(pair)
    if not either:
        return []
    noun = "split" if is_unrooted(pair) else "clade"
    is_whole = len(pair.link_ids[0]) == pair.left.n_leaves == pair.right.n_leaves
    scope = "" if is_whole else "going by the links, "
    if shared == either:
        return [f"Whatever the rotation, {scope}the trees have the same {noun}s."]
    return [
        f"Crossings do not measure how alike the trees are: whatever the rotation, {scope}they share "
        f"{f'{shared:,}' if shared else 'none'} of the {counted(either, noun)} that either has."
    ]


@sentences.register
def _of_row(row: TanglegramRow) -> list[str]:
    each = [
        f"{pair.crossings:,} between {text(left)} and {text(right)}"
        for pair, left, right in zip(row.pairs, row.names, row.names[1:], strict=False)
    ]
    said = [f"The row has {counted(row.crossings, 'crossing')} in all: {'; '.join(each)}."]
    if row.crossings:
        rotation = "no rotation of the trees in this order"
        said.append(_on_crossings(row.crossings, row.lower_bound or 0, row.is_optimal, rotation))
    return [*said, *_of_roots(row.trees), "Crossings do not measure how alike the trees are."]
