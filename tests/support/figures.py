"""Reading a figure by its artists: what they are, and where they fall once it is drawn."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.colors import to_hex
from matplotlib.text import Text

import dendrolab as dl


def long_labels(n, length=60):
    """Distinct labels of this length, with wide, narrow and descending letters."""
    return [f"{number} {'Wgq jiÅ/M_' * length}"[: length - 1] + "WiM"[number % 3] for number in range(n)]


def parts(figure, role):
    """The visible artists that play this role, such as "links"."""
    return figure.findobj(lambda artist: artist.get_visible() and artist.get_label() == f"_{role}")


def words(figure, role):
    return [text.get_text() for text in parts(figure, role)]


def lines(figure, role):
    """Each polyline of this role as (pixels, colour)."""
    found = []
    for collection in parts(figure, role):
        paths = [collection.get_transform().transform(path.vertices) for path in collection.get_paths()]
        colors = collection.get_edgecolor() if role not in ("strip", "wedges") else collection.get_facecolor()
        found += zip(paths, map(to_hex, np.broadcast_to(colors, (len(paths), 4))), strict=True)
    return found


def anchor(text):
    """The pixel at which a text is placed."""
    return text.get_transform().transform(text.get_position())


def corners(text):
    """The four corners of a text's box in pixels, turned as the text is."""
    angle = text.get_rotation()
    if angle % 90 == 0:
        return text.get_window_extent().corners()[[0, 1, 3, 2]]
    text.set_rotation(0)
    level = text.get_window_extent().corners()[[0, 1, 3, 2]] - anchor(text)
    text.set_rotation(angle)
    cos, sin = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    return level @ [[cos, sin], [-sin, cos]] + anchor(text)


def _overlap(first, second):
    """Two rectangles overlap unless one of their sides separates them."""
    for box in (first, second):
        for side in (box[1] - box[0], box[2] - box[1]):
            a, b = first @ side, second @ side
            if a.max() <= b.min() or b.max() <= a.min():
                return False
    return True


def text_faults(figure, within=None):
    """Draw the figure, and name each text that leaves it (or the axes `within`) or overlaps another."""
    figure.draw_without_rendering()
    texts = [text for text in (within or figure).findobj(Text) if text.get_visible() and text.get_text()]
    boxes = np.array([corners(text) for text in texts]).reshape(-1, 4, 2)
    low, high, page = boxes.min(axis=1), boxes.max(axis=1), (within or figure).bbox.padded(0.5 * bool(within))
    outside = np.flatnonzero(((low < page.min) | (high > page.max)).any(axis=1))
    near = np.argwhere(np.triu(((low[:, None] < high) & (high[:, None] > low)).all(axis=2), 1))
    return [f"{texts[i].get_text()!r} is clipped" for i in outside] + [
        f"{texts[i].get_text()!r} overlaps {texts[j].get_text()!r}"
        for i, j in near
        if _overlap(boxes[i], boxes[j])
    ]


def every_plot(n, length=12):
    """For each figure's name, a function of its options that draws seeded data with `n` labels this long."""
    rng, labels, plot = np.random.default_rng(0), long_labels(n, length), dl.plot
    table = pd.DataFrame(rng.normal(size=(n, 3)), labels, ["a_1 %", "b & $2", "c"])
    trees = {f"{method}_&": dl.cluster(table, method) for method in ("average", "complete", "ward")}
    (first, second, _), few = trees.values(), labels[:6]
    groups = pd.Series(rng.choice(["x_1 #", "$y$"], n), labels, name="g_&")
    well = table.join(groups).reset_index(drop=True)
    counts = pd.DataFrame(1 + 9 * np.eye(n), labels, labels)
    return {
        "dendrogram": partial(plot.dendrogram, first, k=3, strips=groups),
        "upright": partial(plot.dendrogram, first, orientation="top", color=groups),
        "circular": partial(plot.dendrogram, first, orientation="circular", strips=groups),
        "support": partial(plot.dendrogram, dl.combine(trees, method="majority"), support=True),
        "tanglegram": partial(plot.tanglegram, first, second, k=3, strips=groups),
        "tanglegram_row": partial(plot.tanglegram_row, trees),
        "heatmap": partial(plot.heatmap, dl.describe(first), tree=first),
        "sagittal": partial(plot.sagittal, pd.DataFrame(rng.random((6, 6)), few, few), names=["X_1", "Y"]),
        "comparison_heatmap": partial(plot.comparison_heatmap, trees),
        "fowlkes_mallows_curve": partial(plot.fowlkes_mallows_curve, first, second),
        "embedding": partial(plot.embedding, table, color=groups),
        "ordered_dendrogram": partial(plot.ordered_dendrogram, first, table.iloc[:, 0], labels=True),
        "dendrogram_3d": partial(plot.dendrogram_3d, first, table, color=groups),
        "spanning_tree": partial(plot.spanning_tree, table, color=table.iloc[:, 1]),
        "distance_preservation": partial(plot.distance_preservation, table.iloc[:, :2], table=table),
        "cluster_bubbles": partial(plot.cluster_bubbles, table, groups),
        "density_contours": partial(plot.density_contours, table, color=groups),
        "choose_k": partial(plot.choose_k, dl.choose_k(first, table)),
        "clustered": partial(plot.heatmap, table, tree=first, k=3, strips=groups, standardize=True),
        "profile": partial(plot.profile, dl.profile(first, table.join(groups), k=3)),
        "logs": partial(plot.logs, well, tree=dl.cluster(well.iloc[:, :3], "ward", ordered=True), k=3),
        "merge_scores": partial(plot.merge_scores, dl.merge_scores(counts, trees, k=[2, 3, 4])),
        "bracket": partial(plot.bracket, dl.fuzzy.aggregate(trees, "mean")),
        "comparison_map": partial(plot.comparison_map, dl.compare(trees, "robinson_foulds")),
    }
