"""The picture that Jupyter shows for a tree, a tanglegram or a row."""

import base64
from typing import Any

from ..tanglegram import Tanglegram, TanglegramRow
from ..tree import Dendrogram
from .dendrograms import dendrogram
from .figure import screen_picture
from .tanglegrams import tanglegram, tanglegram_row

# Showing a value should be quick, so a larger tree shows only its top, and a larger tanglegram only its text.
_MOST_LEAVES = 20_000
_TIPS = 40


def picture_bundle(shown: Dendrogram | Tanglegram | TanglegramRow) -> Any:
    """What ``_repr_mimebundle_`` returns: a PNG with its width on screen, and one line of text."""
    bundle = {"text/plain": repr(shown)}
    if isinstance(shown, Dendrogram):
        figure = dendrogram(shown, collapse=_TIPS if shown.n_leaves > _MOST_LEAVES else None)
    else:
        pairs = [shown] if isinstance(shown, Tanglegram) else shown.pairs
        if max(tree.n_leaves for pair in pairs for tree in (pair.left, pair.right)) > _MOST_LEAVES:
            return bundle
        figure = tanglegram(shown) if isinstance(shown, Tanglegram) else tanglegram_row(shown)
    picture, metadata = screen_picture(figure)
    return bundle | {"image/png": base64.b64encode(picture).decode()}, {"image/png": metadata}
