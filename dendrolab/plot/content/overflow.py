"""What a scene does when it has more labels than a page has rows: fold clades, or take further pages."""

import math
from dataclasses import replace

from ..style import is_for_page
from .geometry import below_last_merges
from .scene import Scene


def _most_rows(scene: Scene) -> int:
    """The most labelled rows of any tree, unless the caller has chosen what is in view."""
    if any(each.window for each in scene.trees):
        return 0
    return max((len(each.tips) for each in scene.trees if each.texts is not None), default=0)


def folded_to_fit(scene: Scene, n_rows: int) -> Scene:
    """The scene with clades folded to this many rows, if its style asks for that."""
    style = scene.style
    is_usual = style.overflow == "auto" and scene.hides_crowded and is_for_page(style)
    if _most_rows(scene) <= n_rows or not (is_usual or style.overflow == "collapse"):
        return scene
    if not scene.links and not scene.trees[0].folded:
        tree = scene.trees[0].tree
        # Undoing the last merges shows a clustering's cut, but stops short at a large polytomy.
        cut = scene.with_folded([below_last_merges(tree, n_rows)])
        tips = cut.trees[0].tips
        if len(tips) > n_rows / 2 and tree.sizes[tips].max() < tree.n_leaves / 2:
            return cut
    return scene.folded_to(n_rows)


def split_to_fit(scene: Scene, n_rows: int) -> list[Scene]:
    """A scene for each page of this many rows, if its style asks for further pages."""
    count = math.ceil(_most_rows(scene) / n_rows)
    if scene.style.overflow != "pages" or count < 2:
        return [scene]
    pages, lengths = [], [len(each.tips) for each in scene.trees]
    for page in range(count):
        rows = [(page * n // count, (page + 1) * n // count) if n >= count else None for n in lengths]
        pages.append(replace(scene.with_windows(rows), page=(page + 1, count)))
    return pages
