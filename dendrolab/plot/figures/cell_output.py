"""The picture that Jupyter shows for a tree, a tanglegram or a row."""

import base64
from collections.abc import Callable
from typing import Any

from matplotlib.figure import Figure

from ...tanglegram import Tanglegram, TanglegramRow
from ...tree import Dendrogram
from ..painting.figure import screen_picture
from .dendrograms import dendrogram
from .tanglegrams import tanglegram, tanglegram_row

# Showing a value should be quick, so a larger tree shows only its top, and a larger tanglegram only its text.
_MOST_LEAVES = 20_000
_TIPS = 40


def picture(shown: Dendrogram | Tanglegram | TanglegramRow) -> Figure | None:
    """The figure of a value, or None if it would take too long."""
    if isinstance(shown, Dendrogram):
        return dendrogram(shown, collapse=_TIPS if shown.n_leaves > _MOST_LEAVES else None)
    pairs = [shown] if isinstance(shown, Tanglegram) else shown.pairs
    if max(tree.n_leaves for pair in pairs for tree in (pair.left, pair.right)) > _MOST_LEAVES:
        return None
    return tanglegram(shown) if isinstance(shown, Tanglegram) else tanglegram_row(shown)


def picture_bundle(shown: Any, draw: Callable[[Any], Figure | None] = picture) -> Any:
    """What ``_repr_mimebundle_`` returns: a PNG with its width on screen, and one line of text."""
    bundle = {"text/plain": repr(shown)}
    if (figure := draw(shown)) is None:
        return bundle
    png, metadata = screen_picture(figure)
    return bundle | {"image/png": base64.b64encode(png).decode()}, {"image/png": metadata}
