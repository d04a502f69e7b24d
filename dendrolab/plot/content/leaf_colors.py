"""Giving leaves colours that go by label or by cluster, never by position, so that rotation keeps them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Protocol, TypeAlias

import numpy as np

from ...arrays import Ints
from ...errors import Option, Part, warn
from ...tanglegram import Tanglegram
from ...tree import Dendrogram
from ..defaults import in_force
from .color_values import Palette as Palette
from .color_values import group_colors, nth_color
from .geometry import uniform_codes
from .kept_colors import Group
from .palette import FAINT, PALETTE


class ByLabel(Protocol):
    """A dict or a Series that is keyed by label."""

    def items(self) -> Iterable[tuple[Any, Any]]:
        """Each label with its value."""


Strips: TypeAlias = ByLabel | None  # or a table of such columns


@dataclass(frozen=True)
class Key:
    """What a legend says: (text, colour) `entries`, or a ramp of colours between two `limits`."""

    title: str
    entries: Sequence[tuple[str, str]]
    limits: tuple[float, float] | None = None
    has_gaps: bool = False
    gap_color: str = FAINT


@dataclass(frozen=True)
class Coloring:
    """For each tree, each node's number in `colors`, or -1 for none."""

    codes: Sequence[Ints]
    colors: Sequence[str]
    key: Key | None = None

    def lookup(self, codes: Ints, default: str) -> list[str]:
        """The colours of these codes."""
        table = [*self.colors, default]
        return [table[code] for code in codes.tolist()]


def uncolored(trees: Sequence[Dendrogram]) -> Coloring:
    """No colour for any node."""
    return Coloring([np.full(tree.n_nodes, -1) for tree in trees], [])


def warn_of_idle_palette(palette: Palette) -> None:
    """Say so if a palette was given for a figure that colours nothing."""
    if palette is not None:
        remedy: Part = ["Give ", Option("color"), " too."]
        finding = " has no effect, since nothing is coloured."
        warn(Option("palette"), finding, code="ignored_option", remedy=remedy)


def cluster_colors(groups: Sequence[Sequence[Group]]) -> list[str]:
    """A colour for each group of one figure: the one it had before, where `set_defaults` keeps count."""
    return [nth_color(number) for number in in_force().clusters.numbers(groups, len(PALETTE))]


def cluster_numbers(tops: Ints) -> dict[int, int]:
    """The number that `cut` gives to the cluster under each top node."""
    return {top: number for number, top in enumerate(dict.fromkeys(tops.tolist()), 1)}


def _members(trees: Sequence[Dendrogram], leaf_codes: Sequence[Ints]) -> list[list[Group]]:
    """The labels of each code, in each tree that has it."""
    forms: dict[int, list[Group]] = {}
    for tree, codes in zip(trees, leaf_codes, strict=True):
        own: dict[int, list[str]] = {}
        for label, code in zip(tree.labels, codes.tolist(), strict=True):
            own.setdefault(code, []).append(label)
        for code, labels in own.items():
            forms.setdefault(code, []).append(Group(None, frozenset(labels)))
    return [forms[code] for code in range(len(forms))]


def color_clusters(
    trees: Sequence[Dendrogram], pairs: Sequence[Tanglegram], cuts: Sequence[Ints], palette: Palette
) -> Coloring:
    """Colour each tree's clusters, given each leaf's top node. Clusters that share most links match."""
    leaf_codes = [np.vectorize(cluster_numbers(tops).get)(tops) - 1 for tops in cuts]
    for pair, (before, this) in zip(pairs, pairwise(range(len(trees))), strict=True):
        ends = np.column_stack((leaf_codes[before][pair.link_ids[0]], leaf_codes[this][pair.link_ids[1]]))
        overlaps, counts = np.unique(ends, axis=0, return_counts=True)
        matched, taken = np.full(leaf_codes[this].max() + 1, -1), set()
        for theirs, own in overlaps[np.argsort(-counts, kind="stable")].tolist():
            if matched[own] < 0 and theirs not in taken:
                matched[own] = theirs
                taken.add(theirs)
        fresh = max(codes.max() for codes in leaf_codes[:this]) + 1
        matched[matched < 0] = fresh + np.arange(np.count_nonzero(matched < 0))
        leaf_codes[this] = matched[leaf_codes[this]]
    names = [str(number + 1) for number in range(max(codes.max() for codes in leaf_codes) + 1)]
    colors = cluster_colors(_members(trees, leaf_codes)) if palette is None else group_colors(names, palette)
    # Between trees, a colour stands for no one cluster number.
    key = None if pairs else Key("cluster", list(zip(names, colors, strict=True)))
    return Coloring([uniform_codes(*both) for both in zip(trees, leaf_codes, strict=True)], colors, key)


def tree_coloring(
    tree: Dendrogram, cuts: Sequence[Ints], color: ByLabel | None, palette: Palette
) -> Coloring:
    """Colours by metadata, or else by the clusters of a cut, if there is one."""
    if color is not None:
        from .metadata_colors import color_leaves

        return color_leaves([tree], color, palette)
    if cuts:
        return color_clusters([tree], [], cuts, palette)
    warn_of_idle_palette(palette)
    return uncolored([tree])


def link_codes(coloring: Coloring, number: int, pair: Tanglegram) -> Ints:
    """Codes for the links from tree `number` to the next: that of their ends, or none if those conflict."""
    left, right = (coloring.codes[number + side][pair.link_ids[side]] for side in (0, 1))
    return np.where((left == right) | (left < 0) | (right < 0), np.maximum(left, right), -1)
