"""From the options of `plot.dendrogram` and `plot.tanglegram` to a `Scene`.

pandas is loaded only for metadata, so that a plain figure is quick to start.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from itertools import cycle
from typing import Any

import numpy as np

from ...arrays import Bools, Ints
from ...errors import InputError, Option, check_integer, check_number, counted
from ...tanglegram import SIDES, Tanglegram, TanglegramRow
from ...tanglegram.pair import SideNode
from ...tree import Dendrogram
from ..defaults import as_style
from ..style import MOST_LABELS, Style
from .captions import Caption, likeness
from .conflict_marks import Explained, facing_colors, link_weights
from .geometry import below_last_merges, cut_level, nearest_cut, tree_geometry
from .height_axes import AxisRule
from .leaf_colors import ByLabel, Coloring, Palette, Strips, cluster_numbers, link_codes, tree_coloring
from .palette import BRANCH
from .scene import LinkScene, Mark, Scene, Stretches, Strip, TreeScene, worded_labels
from .shared_clades import shared_subtrees, unique_clades


@dataclass(frozen=True, kw_only=True)
class Look:
    """The options that every picture of trees takes. `plot.dendrogram` and `plot.tanglegram` explain them."""

    color: Any = "shared"
    k: int | None = None
    height: float | None = None
    palette: Palette = None
    strips: Strips = None
    mark_unique: bool | None = None
    curved: bool = True
    heights: str = "auto"
    support: bool | float = False
    clade_names: bool | None = None
    labels: bool | ByLabel | None = None
    height_label: str | None = None
    shared_scale: bool | None = None
    collapse: int | None = None
    caption: bool | str = True
    title: str | None = None
    style: Style | None = None

    @property
    def most_tips(self) -> int | None:
        """`collapse`, checked."""
        return None if self.collapse is None else check_integer(self.collapse, "collapse", 2)


def options_among(arguments: Mapping[str, Any], *others: str) -> dict[str, Any]:
    """Those of a figure's arguments that are options of its scene: the fields of `Look`, and these others."""
    names = {*others, *(option.name for option in fields(Look))}
    return {name: value for name, value in arguments.items() if name in names}


def tree_scene(
    tree: Dendrogram, *, color: ByLabel | None = None, axis_max: float | None = None, **options: Any
) -> Scene:
    """The scene of one tree."""
    look = Look(color=color, **options)
    cuts, notes = nearest_cuts([tree], [""], look.k, look.height)
    main = Explained(tree_coloring(tree, cuts, color, look.palette), notes=notes)
    scene = _scene([tree], [""], cuts, main, look)
    (only,) = scene.trees
    axis = only.axis if axis_max is None else only.axis.reaching(check_number(axis_max, "axis_max"))
    scene = replace(scene, trees=[replace(only, namesakes=tree.order, axis=axis)])
    if look.most_tips is None or tree.n_leaves <= look.most_tips:
        return scene
    return scene.with_folded([below_last_merges(tree, look.most_tips)])


def tanglegram_scene(
    pair: Tanglegram,
    *,
    names: Sequence[str] | None = None,
    evidence: Any = None,
    folded: Iterable[SideNode] = (),
    focus: SideNode | None = None,
    rows: Stretches | None = None,
    **options: Any,
) -> Scene:
    """The scene of a tanglegram, from the options of `plot.tanglegram`."""
    if names is None:
        names = [pair.left.name or "", pair.right.name or ""]
    elif isinstance(names, str) or not isinstance(names, Sequence) or len(names) != 2:
        raise InputError(f"names must be the two trees' names, such as ('hosts', 'lice'), not {names!r}.")
    look = Look(**options)
    scene = _facing(pair, [pair], names, look)
    if evidence is not None:
        weights, marks = link_weights(pair, evidence)
        marks = [*scene.marks, *marks] if scene.style.legend else []
        scene = replace(scene, links=[scene.links[0]._replace(weights=weights)], marks=marks)
    if focus is not None:
        scene = scene.focused(*_side_nodes(pair, [focus], "focus")[0])
    chosen = _side_nodes(pair, folded, "folded")
    scene = scene.with_folded([[node for own, node in chosen if own == side] for side in SIDES])
    if look.most_tips is not None:
        scene = scene.folded_to(look.most_tips, exactly=True)
    return scene if rows is None else scene.with_windows(_windows(rows))


def row_scene(row: TanglegramRow, **options: Any) -> Scene:
    """The scene of a row of trees, from the options of `plot.tanglegram_row`."""
    look = Look(**options)
    scene = _facing(row, row.pairs, row.names, look)
    return scene if look.most_tips is None else scene.folded_to(look.most_tips, exactly=True)


def _side_nodes(pair: Tanglegram, given: Any, argument: str) -> list[SideNode]:
    try:
        nodes = [(side, node) for side, node in given]
    except (TypeError, ValueError):
        raise InputError(f'{argument} takes nodes as pairs like ("left", 21), not {given!r}.') from None
    for side, node in nodes:
        check_integer(node, f"A {side} node in {argument}", pair.tree(side).n_leaves, pair.tree(side).root)
    return nodes


def _windows(rows: Any) -> Stretches:
    try:
        windows = [None if each is None else (float(each[0]), float(each[1])) for each in rows]
    except (TypeError, ValueError, IndexError):
        windows = []
    if len(windows) != 2 or not all(-np.inf < first < stop < np.inf for first, stop in filter(None, windows)):
        raise InputError(f"rows must be (first, stop) for each tree, as in [(0, 40), (5, 45)], not {rows!r}.")
    return windows


def nearest_cuts(
    trees: Sequence[Dendrogram], names: Sequence[str], k: int | None, height: float | None = None
) -> tuple[list[Ints], tuple[str, ...]]:
    """If the trees are cut, the top node of each leaf's cluster in each; and notes where `k` meets a tie."""
    if k is None:
        return [] if height is None else [tree.cut_nodes(height=height) for tree in trees], ()
    cuts, notes = [], []
    for tree, name in zip(trees, names, strict=True):
        cuts.append(tree.cut_nodes(count := nearest_cut(tree, k), height=height))
        if count != k:
            tie = f"k = {k} falls inside a tie{name and f' in {name}'}"
            notes.append(f"{tie}: the nearest cut gives {counted(count, 'cluster')}.")
    return cuts, tuple(notes)


def _facing(
    layout: Tanglegram | TanglegramRow, pairs: Sequence[Tanglegram], names: Sequence[str], look: Look
) -> Scene:
    trees = [pairs[0].left, *(pair.right for pair in pairs)]
    spoken = [str(name or f"the {side} tree") for name, side in zip(names, cycle(SIDES))]
    cuts, ties = nearest_cuts(trees, spoken, look.k, look.height)
    shared = shared_subtrees(pairs)
    coloring, marks, notes = facing_colors(pairs, cuts, shared, look.color, look.palette)
    dashed = _dashed(trees, pairs, look.mark_unique)
    if any(each.any() for each in dashed):
        text = "clade in one tree only" if len(pairs) == 1 else "clade that a neighbour lacks"
        marks += (Mark(text, "dashed"),)
    scene = _scene(trees, names, cuts, Explained(coloring, marks, ties + notes), look)
    is_usual_color = isinstance(look.color, str) and look.color == "shared"
    return replace(
        scene,
        trees=[replace(each, dashed=own) for each, own in zip(scene.trees, dashed, strict=True)],
        layout=layout,
        links=[LinkScene(*pair.link_ids, link_codes(coloring, gap, pair)) for gap, pair in enumerate(pairs)],
        wording=Caption(look.caption, list(map(likeness, pairs)) if look.caption is True else ()),
        is_shared=[groups >= 0 for groups in shared],
        colors_matter=bool(cuts) or not is_usual_color,
        are_clusterings=bool(cuts) and is_usual_color and all(tree.has_level_tips for tree in trees),
        hides_crowded=look.labels is None,
    )


def _dashed(trees: Sequence[Dendrogram], pairs: Sequence[Tanglegram], wanted: bool | None) -> list[Bools]:
    """For each tree, the nodes that head a clade that a neighbour lacks."""
    dashed = [np.zeros(tree.n_nodes, dtype=bool) for tree in trees]
    if max(tree.n_leaves for tree in trees) <= MOST_LABELS if wanted is None else wanted:
        for gap, pair in enumerate(pairs):
            left, right = unique_clades(pair)
            dashed[gap] |= left
            dashed[gap + 1] |= right
    return dashed


def _scene(
    trees: Sequence[Dendrogram], names: Sequence[str], cuts: Sequence[Ints], main: Explained, look: Look
) -> Scene:
    style, coloring = as_style(look.style), main.coloring
    strips: list[tuple[str, Coloring]] = []
    if look.strips is not None:
        from .metadata_colors import color_strips

        strips = color_strips(trees, look.strips, coloring)
    geometries = [tree_geometry(tree, look.heights) for tree in trees]
    levels = [cut_level(*both, look.height) for both in zip(geometries, cuts, strict=False)]
    extremes = [(*geometry.span, *levels[number : number + 1]) for number, geometry in enumerate(geometries)]
    rule = AxisRule(look.height_label, look.shared_scale)
    axes = rule.axes(geometries, [(min(each), max(each)) for each in extremes])
    texts, support = _leaf_texts(trees, look.labels), _support_texts(trees, look.support)
    scenes = []
    for number, tree in enumerate(trees):
        is_named = tree.recipe.get("by") == "builder" if look.clade_names is None else look.clade_names
        scene = TreeScene(
            tree,
            geometries[number].heights,
            geometries[number].is_ranked,
            axes[number],
            coloring.codes[number],
            # By name, so that a clade that two trees share is called the same in both.
            namesakes=np.array(sorted(range(tree.n_leaves), key=tree.labels.__getitem__)),
            name=str(names[number] or ""),
            texts=texts[number],
            strips=[Strip(name, own.codes[number], own.colors) for name, own in strips],
            support=support[number],
            named=worded_labels(tree) if is_named else {},
            clusters=cluster_numbers(cuts[number]) if cuts else {},
            cut=levels[number] if cuts else None,
        )
        scenes.append(scene)
    keys = [coloring.key and replace(coloring.key, gap_color=BRANCH)]
    keys += [own.key for _, own in strips if own is not coloring]
    return Scene(
        scenes,
        coloring.colors,
        style,
        rule,
        keys=[key for key in keys if key and style.legend],
        marks=main.marks if style.legend else (),
        remarks=main.notes,
        title=look.title,
        curved=look.curved,
    )


def _leaf_texts(trees: Sequence[Dendrogram], labels: bool | ByLabel | None) -> list[Sequence[str] | None]:
    """For each tree, the text beside each leaf."""
    if labels is None or isinstance(labels, bool | np.bool_):
        return [tree.labels if labels is None or labels else None for tree in trees]
    from .metadata_colors import by_label

    known = [label for tree in trees for label in tree.labels]
    names = by_label(labels, known, "labels", trees).dropna().to_dict()
    return [[str(names.get(label, label)) for label in tree.labels] for tree in trees]


def _support_texts(trees: Sequence[Dendrogram], support: bool | float) -> list[dict[int, str]]:
    """For each tree, the support values to print, by node. A number is the least to print."""
    if support is False:
        return [{} for _ in trees]
    least = -np.inf if support is True else check_number(support, "support")
    if all(tree.support is None for tree in trees):
        raise InputError("There are no support values in the tree. Leave out ", Option("support"), ".")
    texts = []
    for tree in trees:
        values = np.full(tree.n_nodes, np.nan) if tree.support is None else tree.support
        digits = 2 if np.nanmax(values, initial=0) <= 1 else 0
        nodes = [node for node in tree.interior[:-1] if values[node] >= least]
        texts.append({node: f"{values[node]:.{digits}f}" for node in nodes})
    return texts
