"""Turning the links that a caller gives into leaf ids."""

from collections import Counter
from collections.abc import Iterable
from os import PathLike
from typing import Any, TypeAlias

import numpy as np

from ..arrays import Ints
from ..errors import Advice, InputError, Option, Part, counted, listed, warn
from ..labels import look_up, near_misses
from ..matching import describe_near_misses, matching_ids
from ..tree import Dendrogram

Links: TypeAlias = Iterable[Any] | str | None


def resolve_links(
    left: Dendrogram,
    right: Dendrogram,
    links: Links,
    names: tuple[str, str] = ("the left tree", "the right tree"),
) -> tuple[Ints, Ints]:
    """The left and the right leaf id of each link."""
    if links is None:
        remedy: list[Part] = ["Pass ", Option("links"), " as label pairs"]
        if not left.leaf_ids.keys().isdisjoint(right.labels):
            remedy += [", or ", Option("links", "shared"), " to link only the labels on both sides"]
        remedy.append(".")
        return np.arange(left.n_leaves), matching_ids(left, right, names, remedy)
    if isinstance(links, str) and links in ("shared", "loose"):
        pairs = _shared_pairs(left, right, names, loose=links == "loose")
    else:
        pairs = _distinct(_label_pairs(links))
    firsts, seconds = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
    known = all(label in left.leaf_ids for label in firsts)
    if not known and all(b in left.leaf_ids and a in right.leaf_ids for a, b in pairs):
        raise InputError(f"links has {names[1]}'s labels first. Swap its two columns, or the two trees.")
    left_ids = look_up(firsts, left.leaf_ids, "links", names[0])
    return left_ids, look_up(seconds, right.leaf_ids, "links", names[1])


def _shared_pairs(
    left: Dendrogram, right: Dendrogram, names: tuple[str, str], loose: bool
) -> list[tuple[str, str]]:
    near = near_misses(left.labels, right.labels)
    partners = ((label, near.get(label, label) if loose else label) for label in left.labels)
    pairs = [pair for pair in partners if pair[1] in right.leaf_ids]
    offer: Part = ["Such leaves stay unlinked unless you pass ", Option("links", "loose"), "."]
    if not pairs:
        by_hand: Part = ["Pass ", Option("links"), " as label pairs."]
        remedy = [describe_near_misses(near), " ", offer] if near else by_hand
        raise InputError(f"No label is in both {names[0]} and {names[1]}. ", remedy)
    if near and not loose:
        warn(describe_near_misses(near), code="near_miss", remedy=offer)
    return pairs


def _label_pairs(links: Any) -> list[tuple[str, str]]:
    if hasattr(links, "columns") and not hasattr(links, "itertuples"):
        from ..table_checks import as_frame  # pandas loads only for a table

        links = as_frame(links, "links")
    if isinstance(links, str | PathLike) or not isinstance(links, Iterable):
        raise InputError(
            f'links must be (left label, right label) pairs or "shared" or "loose", not {links!r}.',
            Advice(" For a file, use read_links(path).", ""),
        )
    if hasattr(links, "itertuples"):
        links = _pairs_in_table(links)
    elif hasattr(links, "items"):
        links = links.items()
    pairs = []
    for number, link in enumerate(links):
        ends = tuple(link) if isinstance(link, Iterable) and not isinstance(link, str) else ()
        if len(ends) != 2:
            raise InputError(f"links[{number}] must be a (left label, right label) pair, not {link!r}.")
        pairs.append((str(ends[0]), str(ends[1])))
    return pairs


def _pairs_in_table(table: Any) -> Iterable[Any]:
    """Its rows, or the places of its ones if it is a matrix of 0 and 1, as ape takes it."""
    could_be_pairs = table.shape[1] == 2 and table.index.dtype.kind in "iu"  # of the leaves 0 and 1
    if could_be_pairs or not table.isin([0, 1]).to_numpy().all():
        return list(table.itertuples(index=False, name=None))
    rows, columns = np.nonzero(table.to_numpy(dtype=float))
    return zip(table.index[rows], table.columns[columns], strict=True)


def _distinct(pairs: list[tuple[str, str]]) -> list[tuple[str, str]]:
    distinct = Counter(pairs)
    if repeated := [pair for pair, count in distinct.items() if count > 1]:
        warn(
            f"links repeats {counted(len(repeated), 'pair')}; each counts once: {listed(repeated, 3)}.",
            code="repeated_links",
        )
    return list(distinct)
