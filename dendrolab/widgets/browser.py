"""What goes to the browser: scripts, styles and trees. Nothing is built or fetched."""

import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..plot.geometry import TreeGeometry

_STATIC = Path(__file__).parent / "static"
_IMPORT = re.compile(r'^import \{[^}]*\} from "\./([\w.]+)";\n', re.MULTILINE)


def script(entry: str) -> str:
    """A module of ``static/`` joined with those it imports, because anywidget loads only one file.

    The modules share one scope, so their top-level names must differ.
    """
    bodies: dict[str, str] = {}

    def include(name: str) -> None:
        source = (_STATIC / name).read_text(encoding="utf-8")
        for needed in _IMPORT.findall(source):
            if needed not in bodies:
                include(needed)
        bodies[name] = _IMPORT.sub("", source)

    include(entry)
    return "\n".join(bodies.values())


def stylesheet(name: str) -> str:
    """A style sheet of ``static/``, after the rules that all widgets share."""
    return "\n".join((_STATIC / file).read_text(encoding="utf-8") for file in ("common.css", name))


def integers(values: ArrayLike) -> bytes:
    """The bytes of an ``Int32Array``. They travel beside the JSON, many times faster than a list."""
    return np.asarray(values, dtype="<i4").tobytes()


def fractions(values: ArrayLike) -> bytes:
    """The bytes of a ``Float32Array``."""
    return np.asarray(values, dtype="<f4").tobytes()


def tree_shape(geometry: TreeGeometry) -> dict[str, Any]:
    """What no rotation changes, for the constructor of ``tree.js``."""
    tree = geometry.tree
    return {
        "name": tree.name or "",
        "labels": list(tree.labels),
        "node_labels": {str(node): text for node, text in tree.node_labels.items()},
        "offsets": integers(tree.child_offsets),
        "parents": integers(tree.parents),
        "sizes": integers(tree.sizes),
        "heights": fractions(tree.heights),
        "across": fractions(geometry.across),
    }


def tree_order(geometry: TreeGeometry) -> dict[str, Any]:
    """What a rotation changes, for `arrange` in ``tree.js``."""
    return {
        "children": integers(geometry.tree.child_ids),
        "starts": integers(geometry.tree.starts),
        "along": fractions(geometry.along),
    }
