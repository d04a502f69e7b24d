"""What goes to the browser: scripts, styles, trees and scenes. Nothing is built or fetched."""

import posixpath
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...plot.content.scene import Scene, TreeScene
from ...tanglegram import SIDES
from ...tanglegram.pair import SideNode
from ...tree import Dendrogram

_WIDGETS = Path(__file__).parents[1]
_IMPORT = re.compile(r'^import \{[^}]*\} from "([\w./]+)";\n', re.MULTILINE)


def static_text(name: str) -> str:
    """The text of a script or a style sheet, by its path from the folder of the widgets."""
    return (_WIDGETS / name).read_text(encoding="utf-8")


def script(entry: str) -> str:
    """A script joined with those it imports, because anywidget loads only one file.

    The modules share one scope, so their top-level names must differ.
    """
    bodies: dict[str, str] = {}

    def include(name: str) -> None:
        source = static_text(name)
        for path in _IMPORT.findall(source):
            needed = posixpath.normpath(f"{name}/../{path}")
            if needed not in bodies:
                include(needed)
        bodies[name] = _IMPORT.sub("", source)

    include(entry)
    return "\n".join(bodies.values())


def stylesheet(name: str) -> str:
    """A style sheet, after the rules that all widgets share."""
    return "\n".join(static_text(file) for file in ("shell/common.css", name))


def integers(values: ArrayLike) -> bytes:
    """The bytes of an ``Int32Array``. They travel beside the JSON, many times faster than a list."""
    return np.asarray(values, dtype="<i4").tobytes()


def fractions(values: ArrayLike) -> bytes:
    """The bytes of a ``Float32Array``."""
    return np.asarray(values, dtype="<f4").tobytes()


def tree_shape(own: TreeScene) -> dict[str, Any]:
    """What no rotation changes, for the constructor of ``tree.js``."""
    tree = own.tree
    return {
        "name": tree.name or "",
        "labels": list(tree.labels),
        "nodeLabels": {str(node): text for node, text in tree.node_labels.items()},
        "offsets": integers(tree.child_offsets),
        "parents": integers(tree.parents),
        "sizes": integers(tree.sizes),
        "heights": fractions(tree.heights),
        "across": fractions(own.across),
    }


def tree_order(own: TreeScene) -> dict[str, Any]:
    """What a rotation changes, for `arrange` in ``tree.js``."""
    order = {"childIds": integers(own.tree.child_ids), "starts": integers(own.tree.starts)}
    return order | {"along": fractions(own.along)}


def scene_facts(scene: Scene) -> dict[str, Any]:
    """What neither a rotation nor a fold changes, for ``scene.js``."""
    sides = SIDES[: len(scene.trees)]
    lefts, rights, codes, weights = scene.links[0] if scene.links else ((), (), (), None)
    return {
        "sides": list(sides),
        **{side: _tree_facts(own, scene.style.scale) for side, own in zip(sides, scene.trees, strict=True)},
        "links": {
            "left": integers(lefts),
            "right": integers(rights),
            "colors": integers(codes),
            "colorsMatter": scene.colors_matter,
            "weights": None if weights is None else fractions(weights),
        },
        "palette": list(scene.colors),
        "keys": [
            {"title": key.title, "entries": list(key.entries), "limits": key.limits} for key in scene.keys
        ],
        "marks": [mark._asdict() for mark in scene.marks],
        "flow_unit": scene.flow_unit,
        "title": scene.title or "",
        "curved": bool(scene.curved),
        "italic": bool(scene.style.italic),
        "colors_labels": bool(scene.style.color_labels),
    }


def _tree_facts(own: TreeScene, has_scale: bool) -> dict[str, Any]:
    axis = {"ends": own.axis.ends, "label": own.axis.label, "is_whole": own.axis.is_whole}
    return tree_shape(own) | {
        "name": own.name,
        "cladeNames": {str(node): name for node, name in own.clade_names.items()},
        "named": {str(node): name for node, name in own.named.items()},
        "clusters": list(own.clusters),
        "texts": None if own.texts in (None, own.tree.labels) else list(own.texts or ()),
        "hasTexts": own.texts is not None,
        "colors": integers(own.codes),
        "dashed": [] if own.dashed is None else np.flatnonzero(own.dashed).tolist(),
        "support": {str(node): text for node, text in own.support.items()},
        "strips": [
            {"name": name, "codes": integers(codes), "colors": list(colors)}
            for name, codes, colors in own.strips
        ],
        "cut": None if own.cut is None else float(own.to_across(own.cut)),
        "axis": axis if has_scale else None,
        "facts": _node_facts(own.tree),
        "counts": integers(own.counts),
        "isInFocus": own.is_in_focus.astype(np.uint8).tobytes(),
        "wedgeEnds": fractions(own.to_across(own.wedge_ends)),
        "namesakes": integers(own.namesake_of),
    }


def _node_facts(tree: Dendrogram) -> list[dict[str, Any]]:
    """What hovering shows: each column of the tree's table as text, which is empty where it has no value."""
    columns = {"height": tree.heights} | {
        name: each for name, each in tree.columns.items() if name != "label"
    }
    return [{"name": name, "texts": list(map(_fact, column.tolist()))} for name, column in columns.items()]


def _fact(value: object) -> str:
    if isinstance(value, tuple):
        return ", ".join(map(_fact, value))
    if not isinstance(value, float):
        return "" if value is None else str(value)
    if np.isnan(value):
        return ""
    return f"{value:.0f}" if value.is_integer() and abs(value) < 1e15 else f"{value:.6g}"


def scene_order(
    scene: Scene, marked: Sequence[SideNode] = (), selected: tuple[str, Iterable[int]] = ("left", ())
) -> dict[str, Any]:
    """What a rotation, a fold or a selection changes, for `arrange` in ``scene.js``."""
    pinned = scene.pairs[0].pinned if scene.pairs else ()
    # A lone tree stands in for the right one too, which is then not drawn.
    return {
        side: {
            "children": integers(own.tree.child_ids),
            "folded": list(own.folded),
            "pinned": on_side(pinned, side),
            "marked": on_side(marked, side),
            "selected": integers(list(selected[1]) if selected[0] == side else ()),
        }
        for side, own in zip(SIDES, (scene.trees[0], scene.trees[-1]), strict=True)
    }


def on_side(nodes: Iterable[SideNode], side: str) -> list[int]:
    """The nodes of one side."""
    return [int(node) for own, node in nodes if own == side]
