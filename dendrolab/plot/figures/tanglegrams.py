"""Tanglegrams of two trees, or of a row of them."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...errors import InputError
from ...tanglegram import Links, Tanglegram, TanglegramRow, as_tanglegram
from ...tanglegram.pair import SideNode
from ...tree import TreeLike, Trees
from ..content.leaf_colors import ByLabel, Palette, Strips
from ..content.overflow import split_to_fit
from ..content.scene import Scene, Stretches
from ..content.scene_from_options import options_among, row_scene, tanglegram_scene
from ..painting.drawing_in_points import NOTES_ROOM
from ..painting.repainting import continued, sheet_size
from ..painting.tanglegram_layout import FacingTrees
from ..style import Style


def tanglegram(
    left: Tanglegram | TreeLike,
    right: TreeLike | None = None,
    links: Links = None,
    *,
    names: Sequence[str] | None = None,
    color: Any = "shared",
    k: int | None = None,
    height: float | None = None,
    palette: Palette = None,
    strips: Strips = None,
    mark_unique: bool | None = None,
    curved: bool = True,
    heights: str = "auto",
    support: bool | float = False,
    clade_names: bool | None = None,
    labels: bool | ByLabel | None = None,
    height_label: str | None = None,
    shared_scale: bool | None = None,
    collapse: int | None = None,
    folded: Iterable[SideNode] = (),
    focus: SideNode | None = None,
    rows: Stretches | None = None,
    evidence: Any = None,
    caption: bool | str = True,
    title: str | None = None,
    style: Style | None = None,
    size: tuple[float, float] | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Draw a `Tanglegram`, or two trees and their links, face to face as they stand. Nothing is rotated.

    Parameters
    ----------
    left : Tanglegram, Dendrogram or linkage matrix
    right, links : optional
        The other tree and the links, as for `Tanglegram`, if `left` is a tree.
    names : (str, str), optional
        Head the two trees; by default, their own names do.
    color : str, mapping, agreement or None
        ``"shared"`` colours the subtrees that both trees have. ``"forest"``, or a result of
        `agreement_forest` or `agreement_subtree`, colours the leaves that move or are left out. A dict or
        Series is metadata, as for `dendrogram`.
    k, height : optional
        Cuts both trees, and colours the clusters in place of the shared subtrees.
    palette, strips, heights, support, clade_names, height_label, title, style, size, ax : optional
        As for `dendrogram`.
    mark_unique : bool, optional
        Dashes the branch above each clade that the other tree lacks; by default, up to 300 leaves.
    curved : bool
        False draws straight links.
    labels : bool, dict or Series, optional
        By default, clades are collapsed until their labels fit the style's page. Without a page, labels are
        hidden past 300 leaves. True keeps every link and thins the labels; False hides them.
    shared_scale : bool, optional
        Whether the trees have one scale; by default, unless one is over five times as deep as the other,
        or three times in phylograms.
    collapse : int, optional
        The most tips to draw on each side. Shared subtrees become wedges first, and their links bundles.
        The same number as `k` draws the flows between the two trees' clusters.
    folded : list of (side, node), optional
        Clades to draw as wedges, such as ``[("left", 21)]``.
    focus : (side, node), optional
        Draws only this clade and the leaves linked to it.
    rows : ((float, float), (float, float)), optional
        Draws only this stretch of each side's rows, where row ``i`` spans ``i`` to ``i + 1``.
    evidence : Congruence, dict or Series, optional
        Weights the links: by their tests in a result of `congruence`, or by a number for each pair of labels.
    caption : bool or str
        True gives the crossings, the entanglement and a measure that rotation cannot change.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> left = dl.Dendrogram.from_newick("((a:1,b:1):1,(c:1,d:1):1);")
    >>> right = dl.Dendrogram.from_newick("(((a:1,b:1):1,c:2):1,d:3);")
    >>> figure = dl.plot.tanglegram(left, right, names=("before", "after"), folded=[("left", 4)])
    >>> dl.plot.notes(figure)
    ('Wedges are collapsed clades, and a thicker line stands for more links.',)
    """
    options = options_among(locals(), "names", "folded", "focus", "rows", "evidence")
    if isinstance(left, TanglegramRow):
        raise InputError("This is a row of trees: draw it with plot.tanglegram_row(row).")
    return draw(tanglegram_scene(as_tanglegram(left, right, links), **options), size, ax)


def tanglegram_row(
    row: TanglegramRow | Trees,
    *,
    color: ByLabel | str | None = "shared",
    k: int | None = None,
    height: float | None = None,
    palette: Palette = None,
    strips: Strips = None,
    mark_unique: bool | None = None,
    curved: bool = True,
    heights: str = "auto",
    support: bool | float = False,
    clade_names: bool | None = None,
    labels: bool | ByLabel | None = None,
    height_label: str | None = None,
    shared_scale: bool | None = None,
    collapse: int | None = None,
    caption: bool | str = True,
    title: str | None = None,
    style: Style | None = None,
    size: tuple[float, float] | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Draw the result of `untangle_row`, or a list or dict of trees as they stand, each linked to the next.

    An inner tree is drawn once: the links from its left reach its leaves along dotted lines. Shared subtrees
    are those of all the trees, and a dashed clade is one that a neighbour lacks.

    Parameters
    ----------
    row : TanglegramRow, or list or dict of trees
    color, k, height, palette, strips, mark_unique, curved, heights, support, clade_names, labels : optional
        As for `tanglegram`, but no agreement forest can colour more than two trees.
    height_label, shared_scale, collapse, caption, title, style, size, ax : optional
        As for `tanglegram`.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> texts = {"one": "((a,b),c);", "two": "(a,(b,c));", "three": "((a,c),b);"}
    >>> figure = dl.plot.tanglegram_row({name: dl.Dendrogram.from_newick(texts[name]) for name in texts})
    """
    if isinstance(row, Tanglegram):
        raise InputError("This is one pair of trees: draw it with plot.tanglegram(pair).")
    row = row if isinstance(row, TanglegramRow) else TanglegramRow(row)
    return draw(row_scene(row, **options_among(locals())), size, ax)


def draw(scene: Scene, size: tuple[float, float] | None = None, ax: Axes | None = None) -> Figure:
    """Paint the scene of a tanglegram or a row."""
    (width, tallest), scenes = sheet_size(scene.style, size), [scene]
    if ax is None and tallest < np.inf and scene.style.overflow == "pages":
        scenes = split_to_fit(scene, FacingTrees(scene).rows_within(width, tallest - NOTES_ROOM))
    return continued(list(map(FacingTrees, scenes)), scene.style, size, ax)
