"""`Picture`: a layout with its look. It is one step of the editor's history, and what a page shows."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from inspect import signature
from typing import Any, Self

import numpy as np

from ...arrays import Bools, Ints
from ...conflict import AgreementForest, AgreementSubtree
from ...errors import InputError, check_choice
from ...plot.content.scene import Scene
from ...plot.content.scene_from_options import Look, tanglegram_scene
from ...plot.style import MOST_LABELS
from ...tanglegram import SIDES, Tanglegram
from ...tanglegram.pair import SideNode
from ...tree import Dendrogram
from ..saving.changed_trees import carried_nodes, is_rotation
from ..scene.minima import Findings
from ..shell.browser import on_side

_OF_PAPER = ("size", "ax", "rows")
_OPTIONS = (
    *(option.name for option in fields(Look)),
    *(
        name
        for name, option in signature(tanglegram_scene).parameters.items()
        if option.kind is option.KEYWORD_ONLY and name not in _OF_PAPER
    ),
)
# Options that choose nodes. A picture keeps their outcome, since it changes with every click on a wedge.
VIEW_OPTIONS: tuple[str, ...] = ("collapse", "folded", "focus")
_CUTS = ("k", "height")
# Options that name labels or need something of the trees, and so may not suit other trees.
_BOUND_TO_TREES = ("color", "palette", "strips", "labels", "evidence", "support", "names", *_CUTS)

# The fewest of these rows that leave no wedge with more than a sixth of the leaves.
_FIRST_ROWS = (26, 38, 50, 64, 80)
_LARGEST_SHARE = 1 / 6
_ROWS_PER_OPENING = 14
_MOST_UNFOLDED = 60  # in a focus, or at one click


@dataclass(frozen=True, eq=False)
class Picture:
    """`staged` is the scene for the `options` of `plot.tanglegram`, before folds and rotations.

    While there is a `focus`, `parked` holds the folds of the whole trees.
    """

    layout: Tanglegram
    options: Mapping[str, Any]
    staged: Scene
    findings: Findings
    folded: frozenset[SideNode] = frozenset()
    focus: SideNode | None = None
    parked: frozenset[SideNode] = frozenset()

    @classmethod
    def of(cls, layout: Tanglegram, options: Mapping[str, Any], findings: Findings) -> Self:
        """The first picture. By default large trees are folded, and ranked if their nodes overlap."""
        options, view = _look_and_view(options)
        picture = cls(layout, options, _staged(layout, options, findings), findings)
        if not view.keys() - {"focus"}:
            picture = replace(picture, folded=picture._readable_folds())
            if picture.folded and "heights" not in options and picture.is_crowded:
                view["heights"] = "ranked"
        return picture.restyled(view)

    @property
    def scene(self) -> Scene:
        """What is on screen."""
        return self.staged.rearranged(self.layout).with_folded([on_side(self.folded, side) for side in SIDES])

    @property
    def extras(self) -> dict[str, Any]:
        """What the browser needs to know beside the scene."""
        color = self.options.get("color")
        is_forest = isinstance(color, AgreementForest) or (isinstance(color, str) and color == "forest")
        return {"focus": self.focus, "colors_forest": is_forest}

    def restyled(self, changes: Mapping[str, Any]) -> Self:
        """With some options changed."""
        picture, (changes, view) = self, _look_and_view(changes)
        if changes:
            options = amended(self.options, changes)
            staged = _staged(self.layout, options, self.findings, self.focus)
            picture = replace(self, options=options, staged=staged)
            if changes.keys() & _CUTS and self.folded and self.folded == self._readable_folds():
                picture = replace(picture, folded=picture._readable_folds())
        if "focus" in view:
            picture = picture.focused(view.pop("focus"))
        if view:
            asked = tanglegram_scene(self.layout, color=None, caption=False, focus=picture.focus, **view)
            both = zip(SIDES, asked.trees, strict=True)
            picture = picture.with_folds((side, node) for side, own in both for node in own.folded)
        return picture

    def focused(self, focus: SideNode | None) -> Self:
        """With only this clade and its partners, or with the whole trees again."""
        staged = _staged(self.layout, self.options, self.findings, focus)
        whole = self.parked if self.focus else self.folded
        if focus is None:
            return replace(self, staged=staged, focus=None, folded=whole, parked=frozenset())
        picture = replace(self, staged=staged, focus=(focus[0], int(focus[1])), parked=whole)
        return replace(picture, folded=picture._readable_folds(_MOST_UNFOLDED))

    def with_layout(self, layout: Tanglegram) -> Self:
        """Another layout, even one of other trees, in as much of this look as suits it."""
        if is_rotation(layout, self.layout):
            if all(_has_data_of(layout.tree(side), self.layout.tree(side)) for side in SIDES):
                return replace(self, layout=layout)
            staged = _staged(layout, self.options, self.findings, self.focus)
            return replace(self, layout=layout, staged=staged)
        findings = Findings(layout, self.findings.quick_limit)
        options = dict(self.options)
        if is_finding(options.get("color")):
            options["color"] = "forest"
        try:
            picture = self.of(layout, options, findings)
        except InputError:
            unbound = {name: each for name, each in options.items() if name not in _BOUND_TO_TREES}
            picture = self.of(layout, unbound, findings)
        if picture.folded:
            return picture
        kept = carried_nodes(self.parked if self.focus else self.folded, self.layout, layout)
        return replace(picture, folded=frozenset(kept))

    def with_folds(self, nodes: Iterable[SideNode]) -> Self:
        """With these clades folded, and no others."""
        return replace(self, folded=frozenset(nodes))

    def revealing(self, side: str, node: int) -> Self:
        """With a node in focus, and neither it nor any node above it folded."""
        tree, start = self.layout.tree(side), self.layout.tree(side).starts[node]
        holds = (tree.starts <= start) & (tree.starts + tree.sizes >= start + tree.sizes[node])
        return self._with_in_focus(side, [node])._opened(side, holds)

    def _with_in_focus(self, side: str, nodes: list[int]) -> Self:
        return self if self.staged.trees[SIDES.index(side)].is_in_focus[nodes].all() else self.focused(None)

    def _opened(self, side: str, nodes: Bools) -> Self:
        return self.with_folds(self.folded - {(side, node) for node in np.flatnonzero(nodes).tolist()})

    def showing(self, side: str, leaves: list[int]) -> Self:
        """With some leaves in focus, and with them and their partners out of their folds.

        Of many leaves, whole wedges stay folded, unless one holds them all.
        """
        number, picture = SIDES.index(side), self._with_in_focus(side, leaves)
        own, other = self.layout.link_ids[number], self.layout.link_ids[1 - number]
        for each, ends in ((side, leaves), (SIDES[1 - number], other[np.isin(own, leaves)])):
            tree = self.layout.tree(each)
            held = tree.sum_leaves(np.isin(np.arange(tree.n_leaves), ends).astype(np.int64))
            opens = (held > 0) & ((held[-1] <= _MOST_UNFOLDED) | (held < tree.sizes) | (held == held[-1]))
            picture = picture._opened(each, opens)
        return picture

    def unfolded_below(self, side: str, node: int) -> Self:
        """Without any fold at or below a node."""
        tree = self.layout.tree(side)
        start, stop = tree.starts[node], tree.starts[node] + tree.sizes[node]
        return self._opened(side, (tree.starts >= start) & (tree.starts + tree.sizes <= stop))

    def _readable_folds(self, most_unfolded: int = MOST_LABELS) -> frozenset[SideNode]:
        if max(own.counts[-1] for own in self.staged.trees) <= most_unfolded:
            return frozenset()
        trees = self.staged.trees
        for rows in _FIRST_ROWS:
            tops = [own.folded for own in self.staged.folded_to(rows).trees]
            shares = [
                own.counts[list(each)].max(initial=0) / own.counts[-1]
                for own, each in zip(trees, tops, strict=True)
            ]
            if max(shares) <= _LARGEST_SHARE:
                break
        return frozenset(
            (side, node)
            for side, own, outermost in zip(SIDES, trees, tops, strict=True)
            for node in _nested_folds(own.tree, own.counts, outermost)
        )

    @property
    def is_crowded(self) -> bool:
        """Whether a quarter of the branches drawn in either tree are too short to see."""
        for own in self.scene.trees:
            nodes = np.flatnonzero(own.is_shown)[:-1]
            lengths = np.abs(own.across[own.tree.parents[nodes]] - own.across[nodes])
            if 4 * np.count_nonzero(lengths < 0.01) > len(nodes) + 1:
                return True
        return False

    def __eq__(self, other: object) -> bool:
        """Whether going from one to the other is no step worth undoing."""
        if not isinstance(other, Picture) or self.staged is not other.staged:
            return False
        return (self.folded, self.layout) == (other.folded, other.layout)


def amended(options: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Some options after changes. A new cut takes the place of the old, whichever way each is given."""
    is_new_cut = any(changes.get(name) is not None for name in _CUTS)
    kept = {name: each for name, each in options.items() if not (is_new_cut and name in _CUTS)}
    return kept | dict(changes)


def is_finding(color: object) -> bool:
    """Whether a colouring was found for one pair of rooted trees, and so would be false of any other."""
    return isinstance(color, AgreementForest | AgreementSubtree)


def _look_and_view(options: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Some options of `plot.tanglegram`, with those that choose nodes apart. None may be about the page."""
    for name in options:
        if name in _OF_PAPER:
            raise InputError(f"{name} is an option of a printed figure. Pass it to figure() or export().")
        check_choice(name, _OPTIONS, "An option of the picture")
    view = {name: options[name] for name in VIEW_OPTIONS if name in options}
    return {name: each for name, each in options.items() if name not in view}, view


def _staged(
    layout: Tanglegram, options: Mapping[str, Any], findings: Findings, focus: SideNode | None = None
) -> Scene:
    color = options.get("color")
    if isinstance(color, str) and color == "forest":
        options = {**options, "color": findings.forest}
    return tanglegram_scene(layout, focus=focus, **options)


def _has_data_of(tree: Dendrogram, other: Dendrogram) -> bool:
    """Rotations share their columns, so identity is enough, and quick."""
    return tree.name == other.name and tree.columns is other.columns


def _nested_folds(tree: Dendrogram, counts: Ints, outermost: Iterable[int]) -> list[int]:
    """These folds, and folds within them, so that opening any one adds no more rows than can be taken in."""
    folded = list(outermost)
    for top in folded:
        if counts[top] <= _ROWS_PER_OPENING:
            continue
        tips = [child for child in tree.children(top) if counts[child]]
        while len(tips) < _ROWS_PER_OPENING:
            largest = max(tips, key=lambda tip: (counts[tip], tip))
            tips.remove(largest)
            tips += [child for child in tree.children(largest) if counts[child]]
        folded += [tip for tip in tips if counts[tip] > 1]
    return folded
