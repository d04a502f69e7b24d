"""The consensus explorer as a still picture."""

from dataclasses import replace
from textwrap import fill

from matplotlib.figure import Figure

from .. import plot
from ..errors import counted
from ..plot.defaults import as_style
from ..plot.figure import new_figure, on_page
from ..plot.fonts import literal
from .explorer_model import Combination
from .explorer_text import cut_summary, shown_summary

_TREES_PER_ROW = 3
_MOST_TREES = 6
_LETTERS_PER_INCH = 15


def explorer_figure(
    model: Combination,
    alpha: float,
    view: str,
    number: int,
    pair: tuple[str, str] | None,
    style: plot.Style | None,
) -> Figure:
    """The heat map of a view or a step, with its partition, above the cut through each tree."""
    *inputs, consensus = model.panels
    panels, style = [*inputs[: _MOST_TREES - 1], consensus], as_style(style)
    style = replace(style, font_size=style.font_size or 7.5)
    columns = min(len(panels), _TREES_PER_ROW)
    rows = -(-len(panels) // columns)
    tree_inches = min(1.3 + 0.125 * consensus.n_leaves, 4.2)
    map_inches = tree_inches + 0.5
    figure = new_figure(*on_page((8.5, map_inches + rows * tree_inches), style))
    grid = figure.add_gridspec(1 + rows, columns, height_ratios=[map_inches] + [tree_inches] * rows)
    look = model.look(alpha)
    relation, changed = model.shown(view, number)
    plot.heatmap(
        relation,
        order=consensus.leaves,
        groups=model.partition(alpha),
        marked=changed,
        limits=(0, 1),
        value_label="similarity",
        title=cut_summary(model.partition(alpha), alpha),
        style=style,
        ax=figure.add_subplot(grid[0, :]),
    )
    for place, tree in enumerate(panels):
        ax = figure.add_subplot(grid[1 + place // columns, place % columns])
        own = replace(style, legend=False)
        plot.dendrogram(
            tree, orientation="left", height_label="1 − alpha", axis_max=1, style=own, ax=ax, **look
        )
    notes = [shown_summary(model, view, number)]
    if pair is not None:
        notes.append(f"{pair[0]} and {pair[1]} have similarity {relation.at[pair]:.2f}.")
    if hidden := len(inputs) + 1 - len(panels):
        notes.append(f"{counted(hidden, 'more input tree')} not drawn.")
    note = fill(" ".join(notes), int(_LETTERS_PER_INCH * figure.get_figwidth()))
    figure.supxlabel(note, fontsize=8, **literal(note))
    return figure
