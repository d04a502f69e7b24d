"""What a picture of a tree, a tanglegram or a row holds. matplotlib and the widgets only paint it.

Facts go by node id or by link, so no rotation changes them. Only `TreeScene.tips` and `TreeScene.positions`
follow the order of children, by a rule that a browser can repeat: each *tip* (a leaf or a folded clade) takes
one row, and a parent stands midway between its first and its last shown child.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple, Self

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...tanglegram import SIDES, Tanglegram, TanglegramRow
from ...tree import Dendrogram, folds
from ..style import MOST_LABELS, Style
from .captions import Caption
from .geometry import TreeGeometry, centred_on_children, largest_clades
from .height_axes import Axis, AxisRule
from .leaf_colors import Key

Stretches = Sequence[tuple[float, float] | None]

_NUMBERS = re.compile(r"[\d.]*([/|][\d.]*)+")
_MOST_STRIPES = 4
_MOST_KNOWN_BY_LABEL = 30  # in so small a tree, a leaf says more of its cluster than a number
_FULLEST_ROW = 0.8  # the share of its row that the largest cluster of a flow takes


def worded_labels(tree: Dendrogram) -> dict[int, str]:
    """The nodes' own labels, less those that only repeat their support, such as ``95/100``."""
    return {node: text for node, text in tree.node_labels.items() if not _NUMBERS.fullmatch(text)}


class Strip(NamedTuple):
    """A band beside the leaves: each node's number in `colors`, or -1 for no value."""

    name: str
    codes: Ints
    colors: Sequence[str]


class Mark(NamedTuple):
    """A line of the legend that explains a way of drawing. `weight` is that of a link, from 0 to 1."""

    text: str
    kind: Literal["box", "dashed", "line"] = "box"
    colors: Sequence[str] = ()
    weight: float = 1.0


class LinkScene(NamedTuple):
    """The links across one gap: the leaf at each end, the colour code, and any weight from 0 to 1."""

    left: Ints
    right: Ints
    codes: Ints
    weights: Floats | None = None


class Bundles(NamedTuple):
    """The links as drawn: one for each two tips. `of_link` is each link's bundle, or -1 outside the focus."""

    left: Ints
    right: Ints
    counts: Ints
    codes: Ints
    weights: Floats | None
    of_link: Ints


@dataclass(frozen=True, eq=False)
class TreeScene:
    """One tree of a scene. Arrays go by node id, and `texts` and `in_focus` by leaf id.

    `heights` and `cut` are as drawn, so perhaps ranks. `codes` number the scene's colours, with -1 for none.
    A folded clade is named after whichever of its leaves comes first in `namesakes`. `window` is the stretch
    of rows in view, where row ``i`` spans ``i`` to ``i + 1``. `named` clades have their names written beside
    them, and `clusters` gives the number that `cut` gives to the cluster under each node of the cut.
    """

    tree: Dendrogram
    heights: Floats
    is_ranked: bool
    axis: Axis
    codes: Ints
    namesakes: Ints
    name: str = ""
    texts: Sequence[str] | None = None
    strips: Sequence[Strip] = ()
    support: dict[int, str] = field(default_factory=dict)
    named: dict[int, str] = field(default_factory=dict)
    clusters: dict[int, int] = field(default_factory=dict)
    dashed: Bools | None = None
    cut: float | None = None
    folded: tuple[int, ...] = ()
    in_focus: Bools | None = None
    window: tuple[float, float] | None = None

    def to_across(self, heights: Any) -> Any:
        """Heights as fractions of the drawing: 0 at the leaves' edge, 1 at the root's."""
        low, high = self.axis.span
        return (heights - low) / (high - low)

    @property
    def across(self) -> Floats:
        """Each node's height as a fraction of the drawing."""
        return self.to_across(self.heights)

    @cached_property
    def counts(self) -> Ints:
        """How many leaves in focus lie at or below each node."""
        if self.in_focus is None:
            return self.tree.sizes
        return self.tree.sum_leaves(self.in_focus.astype(np.int64))

    @cached_property
    def is_in_focus(self) -> Bools:
        """The leaves in focus and the nodes that join them, up to their common ancestor."""
        if self.counts[-1] == self.tree.n_leaves:  # with any chain of single children above the rest
            return np.ones(self.tree.n_nodes, dtype=bool)
        common_ancestor = np.argmax(self.counts == self.counts[-1])
        return (self.counts > 0) & (np.arange(self.tree.n_nodes) <= common_ancestor)

    @cached_property
    def tip_of(self) -> Ints:
        """For each node, the outermost folded clade that holds it, or else the node itself."""
        nodes = np.arange(self.tree.n_nodes)
        is_folded = np.isin(nodes, self.folded) & self.is_in_focus
        outermost = -folds.path_minima(self.tree.parents, -np.where(is_folded, nodes, 0))
        return np.maximum(nodes, outermost)

    @cached_property
    def is_shown(self) -> Bools:
        """Which nodes are drawn."""
        return self.is_in_focus & (self.tip_of == np.arange(self.tree.n_nodes))

    @cached_property
    def wedge_ends(self) -> Floats:
        """The lowest height in focus at or below each node: where its wedge ends if it is folded."""
        return -folds.subtree_maxima(self.tree.parents, np.where(self.is_in_focus, -self.heights, -np.inf))

    @cached_property
    def tips(self) -> Ints:
        """The leaves and folded clades that are drawn, row by row."""
        order = self.tree.order
        tips = self.tip_of[order[self.is_in_focus[order]]]
        return tips[np.diff(tips, prepend=-1) != 0]

    @cached_property
    def positions(self) -> Floats:
        """Each node's row; NaN for one that is not drawn."""
        return centred_on_children(self.tree, self.tips, self.is_shown)

    @property
    def rows(self) -> tuple[float, float]:
        """The stretch of rows in view."""
        return self.window or (0, len(self.tips))

    @cached_property
    def along(self) -> Floats:
        """`positions` as fractions of the stretch in view."""
        first, stop = self.rows
        return (self.positions + 0.5 - first) / (stop - first)

    @cached_property
    def clade_names(self) -> dict[int, str]:
        """What wedges are called: by their own names, unless those are serial numbers, or as clusters."""
        labels, sizes = worded_labels(self.tree), self.tree.sizes
        plain = {node: text for node, text in labels.items() if not any(map(str.isdigit, text))}
        are_serial = len(labels) - len(plain) > max(len(self.tree.interior) / 2, 10)
        clusters = self.clusters if self.tree.n_leaves > _MOST_KNOWN_BY_LABEL else {}
        whole = {top: f"cluster {n}" for top, n in clusters.items() if 1 < self.counts[top] == sizes[top]}
        return whole | (plain if are_serial else labels) | self.named

    @cached_property
    def namesake_of(self) -> Ints:
        """The leaf that each node is called after; any leaf for a node outside the focus."""
        ranks = np.full(self.tree.n_nodes, self.tree.n_leaves - 1)
        ranks[self.namesakes] = np.arange(self.tree.n_leaves)
        ranks[~self.is_in_focus] = self.tree.n_leaves - 1
        return self.namesakes[-folds.subtree_maxima(self.tree.parents, -ranks)]

    def tip_text(self, node: int, is_terse: bool = False) -> str:
        """The text beside a leaf, or beside a clade if it is folded."""
        texts = self.texts or self.tree.labels
        if node < self.tree.n_leaves:
            return texts[node]
        if own := self.clade_names.get(node):
            return f"{own} ({self.counts[node]:,})"
        first, others = texts[self.namesake_of[node]], self.counts[node] - 1
        if not others:
            return first
        return f"{first} +{others:,}" if is_terse else f"{first} and {others:,} more"

    def stripes(self, node: int) -> list[int]:
        """The commonest colours of a clade's leaves in focus, and -1 last if any has none."""
        leaves = self.tree.order[self.tree.starts[node] :][: self.tree.sizes[node]]
        codes, counts = np.unique(self.codes[leaves[self.is_in_focus[leaves]]], return_counts=True)
        commonest, grey = codes[np.argsort(-counts, kind="stable")], [-1] if codes[0] < 0 else []
        return [*commonest[commonest >= 0].tolist()[: _MOST_STRIPES - len(grey)], *grey]

    @property
    def geometry(self) -> TreeGeometry:
        """Where the nodes lie."""
        return TreeGeometry(self.tree, self.positions, self.heights, self.is_ranked)


@dataclass(frozen=True, eq=False)
class Scene:
    """One tree, or several with `links` between each and the next. `scene_from_options` makes one.

    `layout` is the tanglegram or row that it shows. `is_shared` marks, for each tree, the nodes in subtrees
    that all the trees have. `colors_matter` unless they only tell those subtrees apart.
    They `are_clusterings` if their leaves are level, and their colours are those of a cut.
    With `hides_crowded`, labels are left out altogether in place of being thinned.
    `page` gives its number, and how many there are, if it is one of several.
    """

    trees: Sequence[TreeScene]
    colors: Sequence[str]
    style: Style
    axis_rule: AxisRule = field(default_factory=AxisRule)
    layout: Tanglegram | TanglegramRow | None = None
    links: Sequence[LinkScene] = ()
    keys: Sequence[Key] = ()
    marks: Sequence[Mark] = ()
    wording: Caption = field(default_factory=Caption)
    remarks: Sequence[str] = ()
    title: str | None = None
    curved: bool = True
    is_shared: Sequence[Bools] = ()
    colors_matter: bool = True
    are_clusterings: bool = False
    hides_crowded: bool = False
    page: tuple[int, int] | None = None

    @property
    def pairs(self) -> Sequence[Tanglegram]:
        """The tanglegram across each gap."""
        if self.layout is None:
            return ()
        return (self.layout,) if isinstance(self.layout, Tanglegram) else self.layout.pairs

    @property
    def caption(self) -> list[str]:
        """The phrases under the picture."""
        return self.wording.phrases(self.layout)

    @property
    def notes(self) -> list[str]:
        """Sentences on what was done to the trees, and on what the picture leaves out."""
        history = [f"{change.text[:1].upper()}{change.text[1:]}." for change in self.trees[0].tree.history]
        notes = [*(history if self.layout is None else self.layout.notes), *self.remarks]
        if any(each.in_focus is not None for each in self.trees):
            notes.append("Only one clade and the leaves linked to it are shown.")
        if any(each.tips.max() >= each.tree.n_leaves for each in self.trees):
            notes.append(self._wedge_note)
            if any(self.is_mixed(each)[each.tips].any() for each in self.trees):
                notes.append("A striped wedge holds several colours, and shows the commonest.")
        if self.page:
            notes.append(f"Continued over {self.page[1]} pages, of which this is page {self.page[0]}.")
        elif any(each.rows[0] > 0.5 or each.rows[1] < len(each.tips) - 0.5 for each in self.trees):
            notes.append(f"Only a part of {'each' if self.links else 'the'} tree is shown.")
        if self.style.scale and len({each.axis.ends for each in self.trees if not each.axis.is_whole}) > 1:
            notes.append("The trees' scales differ.")
        return notes

    @property
    def _wedge_note(self) -> str:
        if not self.links:
            return "Wedges are collapsed clades."
        if self.is_flow:
            return "Each tree numbers its own clusters. A band is as wide as the number of its links."
        if self.links[0].weights is None:
            return "Wedges are collapsed clades, and a thicker line stands for more links."
        return "Wedges are collapsed clades, and a line shows the mean evidence of its links."

    @property
    def flow_unit(self) -> float:
        """In a flow, the share of the picture's length that one link takes; 0 if there can be no flow."""
        if not self.links or not self.trees[0].clusters or self.links[0].weights is not None:
            return 0.0
        fullest = 0
        for gap, links in enumerate(self.links):
            for own, leaves in zip(self.trees[gap : gap + 2], links[:2], strict=True):
                loads = own.tree.sum_leaves(np.bincount(leaves, minlength=own.tree.n_leaves).clip(1))
                fullest = max(fullest, len(own.clusters) * int(loads[list(own.clusters)].max()))
        return _FULLEST_ROW / fullest

    @cached_property
    def is_flow(self) -> bool:
        """Whether every row is a cluster, so that wedges and links are drawn as wide as they are large."""
        at_cut = all(set(each.tips.tolist()) == each.clusters.keys() for each in self.trees)
        has_wedge = any(len(each.clusters) < each.tree.n_leaves for each in self.trees)
        return at_cut and has_wedge and self.flow_unit > 0

    def is_mixed(self, tree: TreeScene) -> Bools:
        """Which nodes hold leaves that differ in a colour that matters."""
        if not self.colors_matter:
            return np.zeros(tree.tree.n_nodes, dtype=bool)
        return (tree.codes < 0) & (folds.subtree_maxima(tree.tree.parents, tree.codes) >= 0)

    def bundles(self, gap: int = 0) -> Bundles:
        """The links after the `gap`-th tree as they are drawn.

        Links of two colours are two bundles, unless colours stand only for shared subtrees: then a bundle
        has a colour if all its links do.
        """
        links, left, right = self.links[gap], self.trees[gap], self.trees[gap + 1]
        kept = np.flatnonzero(left.is_in_focus[links.left] & right.is_in_focus[links.right])
        ends = left.tip_of[links.left[kept]] * right.tree.n_nodes + right.tip_of[links.right[kept]]
        codes = links.codes[kept]
        keys = ends * (len(self.colors) + 1) + codes if self.colors_matter else ends
        _, firsts, numbers, counts = np.unique(keys, True, True, True)
        by_first_link = np.argsort(firsts)
        firsts, counts = firsts[by_first_link], counts[by_first_link]
        numbers = np.argsort(by_first_link)[numbers]
        is_mixed = np.bincount(numbers, codes != codes[firsts][numbers]) > 0
        of_link = np.full(len(links.left), -1)
        of_link[kept] = numbers
        weights = None if links.weights is None else np.bincount(numbers, links.weights[kept]) / counts
        lefts, rights = np.divmod(ends[firsts], right.tree.n_nodes)
        return Bundles(lefts, rights, counts, np.where(is_mixed, -1, codes[firsts]), weights, of_link)

    def _with_each(self, name: str, values: Iterable[Any]) -> Self:
        trees = [replace(each, **{name: value}) for each, value in zip(self.trees, values, strict=True)]
        return replace(self, trees=trees)

    def rearranged(self, layout: Tanglegram) -> Self:
        """The same scene for a rotation of its tanglegram."""
        return replace(self._with_each("tree", (layout.left, layout.right)), layout=layout)

    def with_folded(self, nodes: Iterable[Iterable[int]]) -> Self:
        """The same scene with these interior nodes of each tree folded, and no others."""
        return self._with_each("folded", [tuple(sorted(map(int, each))) for each in nodes])

    def folded_to(self, most_tips: int, *, exactly: bool = False) -> Self:
        """The same scene with more clades folded, until no tree has more tips than this.

        Subtrees that the trees share are folded first, since they hide no conflict; then the smallest.
        Those that would hide a difference in colour are folded last. Trees of just so many clusters are
        folded at the cut, and so are clusterings too large to label, unless `exactly` so many are wanted.
        """
        clusters = max(len(each.clusters) for each in self.trees)
        is_large = self.are_clusterings and max(each.tree.n_leaves for each in self.trees) > MOST_LABELS
        is_at_cut = clusters == most_tips or (is_large and not exactly and 1 < clusters < most_tips)
        if self.links and is_at_cut and all(each.in_focus is None for each in self.trees):
            return self.with_folded(
                {*each.folded, *(top for top in each.clusters if top >= each.tree.n_leaves)}
                for each in self.trees
            )
        folded = []
        for number, each in enumerate(self.trees):
            turns = np.where(self.is_mixed(each), -1, self.is_shared[number] if self.is_shared else 0)
            more = largest_clades(each.tree, each.counts, most_tips, each.folded, turns)
            folded.append(more if len(each.tips) > most_tips else each.folded)
        return self.with_folded(folded)

    def with_windows(self, rows: Stretches, across: Stretches | None = None) -> Self:
        """The same scene with only a stretch of each tree's rows in view, and perhaps of its `across`."""
        both = zip(self.trees, across or [None] * len(self.trees), strict=True)
        axes = [each.axis if part is None else each.axis.part(*part) for each, part in both]
        return self._with_each("window", rows)._with_each("axis", axes)

    def focused(self, side: str, node: int) -> Self:
        """One clade of a tanglegram and the leaves linked to it, on scales that suit them."""
        number = SIDES.index(side)
        tree, ends = self.trees[number].tree, self.links[0][:2]
        start = tree.starts[node]
        inside = (tree.positions >= start) & (tree.positions < start + tree.sizes[node])
        partners = np.zeros(self.trees[1 - number].tree.n_leaves, dtype=bool)
        partners[ends[1 - number][inside[ends[number]]]] = True
        both = [inside, partners if partners.any() else None]
        scene = self._with_each("in_focus", both[::-1] if number else both)
        spans = [(each.wedge_ends[-1], each.heights[each.is_in_focus].max()) for each in scene.trees]
        return scene._with_each("axis", self.axis_rule.axes([each.geometry for each in self.trees], spans))
