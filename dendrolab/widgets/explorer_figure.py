"""The consensus explorer as a still picture."""

import pandas as pd
from matplotlib.figure import Figure

from .. import fuzzy, plot
from ..errors import counted
from ..plot.figure import new_figure
from .explorer_model import Combination, cut_height
from .explorer_text import cut_summary

_TREES_PER_ROW = 3
_MOST_TREES = 9


def explorer_figure(
    model: Combination, relation: pd.DataFrame, alpha: float, step: fuzzy.Step | None
) -> Figure:
    """The heat map with its partition, above the cut through each tree."""
    *inputs, consensus = model.panels()
    panels = [*inputs[: _MOST_TREES - 1], consensus]
    columns = min(len(panels), _TREES_PER_ROW)
    rows = -(-len(panels) // columns)
    tree_inches = min(1.0 + 0.15 * consensus.n_leaves, 4)
    map_inches = tree_inches + 1.2
    figure = new_figure(8.5, map_inches + rows * tree_inches)
    grid = figure.add_gridspec(1 + rows, columns, height_ratios=[map_inches] + [tree_inches] * rows)
    partition = model.partition(alpha)
    clusters = partition.astype(str)
    plot.heatmap(
        relation,
        order=consensus.leaves,
        groups=partition,
        marked=step.changed if step else None,
        limits=(0, 1),
        value_label="similarity",
        title=cut_summary(partition, alpha) + (f"; after {step.formula}" if step else ""),
        ax=figure.add_subplot(grid[0, :]),
    )
    for number, tree in enumerate(panels):
        plot.dendrogram(
            tree,
            height=cut_height(alpha),
            orientation="left",
            heights="true",
            color=clusters,
            style=plot.Style(legend=False),
            height_label="1 − alpha",
            ax=figure.add_subplot(grid[1 + number // columns, number % columns]),
        )
    if hidden := len(inputs) + 1 - len(panels):
        figure.supxlabel(f"{counted(hidden, 'more input tree')} not drawn", fontsize=8)
    return figure
