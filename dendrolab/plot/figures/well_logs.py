"""Curves, classes, zones and their tree, side by side down a depth."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...arrays import Floats, Ints
from ...errors import InputError, Option, counted, listed
from ...table_checks import as_frame
from ...tree import Dendrogram, TreeLike, as_tree
from ...tree.lining_up import leaves_of_rows
from ..content.color_values import group_name, lightness
from ..content.geometry import centred_on_children, outer_children, uniform_codes
from ..content.leaf_colors import Key, Palette, color_clusters, uncolored
from ..content.metadata_colors import color_labels
from ..content.palette import BRANCH, INK, MUTED
from ..defaults import as_style
from ..painting.drawing_in_points import Sheet, rectangles
from ..painting.legends import DASHES, Footer
from ..painting.number_scales import Scale
from ..painting.repainting import painted
from ..painting.text_fitting import SMALL, at_most_two_lines, one_line, shortened, text_width
from ..style import Style

_BAND, _CURVE, _LEAST_CURVE, _SPACE, _HEADER, _ROW = 15.0, 80.0, 36.0, 6.0, 48.0, 9.5  # points
_GAP = 5  # a step of more than so many usual ones is left blank

Band = tuple[str, Ints, Sequence[str]]  # a title, each row's code, and the codes' colours


def logs(
    table: Any,
    tree: TreeLike | None = None,
    k: int | None = None,
    *,
    palette: Palette = None,
    title: str | None = None,
    style: Style | None = None,
    size: tuple[float, float] | None = None,
) -> Figure:
    """Draw a well or a core: curves side by side down the depth, then classes, zones and their tree.

    Parameters
    ----------
    table : DataFrame
        Indexed by depth. Columns of numbers are curves, and those of text or categories are classes.
    tree : Dendrogram, optional
        Of the rows, as from ``cluster(table, "ward", ordered=True)``. The table may be a part of them.
    k : int, optional
        The number of zones. They are numbered as by ``tree.cut(k)``.
    palette, title, style, size : optional
        As for `dendrogram`. The palette is for the classes, which have one colour in all columns.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import pandas as pd
    >>> well = pd.DataFrame({"GR": [30, 35, 90, 95]}, index=[10.0, 10.5, 11.0, 11.5])
    >>> figure = dl.plot.logs(well, tree=dl.cluster(well, "ward", ordered=True), k=2)
    """
    if tree is None and k is not None:
        raise InputError(
            Option("k"),
            " needs a tree to cut, such as the zones of cluster() with ",
            Option("ordered", True),
            ".",
        )
    frame, style = as_frame(table, "table"), as_style(style)
    tracks = _Logs(frame, palette, title, style)
    if tree is not None:
        tracks.add_tree(as_tree(tree), k)
    return painted(tracks, style, size, None)


class _Logs:
    """The tracks, with the rows sorted by depth."""

    def __init__(self, frame: pd.DataFrame, palette: Palette, title: str | None, style: Style) -> None:
        depths = pd.to_numeric(frame.index.map(str), errors="coerce").to_numpy(float)
        if not np.isfinite(depths).all() or not np.ptp(depths):
            shown = listed(frame.index[np.argsort(np.isfinite(depths), kind="stable")], 3)
            raise InputError(
                f"The rows must be labelled by several depths, not {shown}. Index them by depth."
            )
        order = np.argsort(depths, kind="stable")
        self.depths, self.title, self.style, self.notes = depths[order], title, style, list[str]()
        steps = np.diff(self.depths)
        usual = np.quantile(steps[steps > 0], 0.9, method="lower")
        self.is_gap = steps > _GAP * usual
        halves = np.pad(np.where(self.is_gap, usual, steps), 1, "edge") / 2
        self.tops, self.bases = self.depths - halves[:-1], self.depths + halves[1:]
        label = frame.index.name or ("row" if isinstance(frame.index, pd.RangeIndex) else "depth")
        self.axis = Scale(self.tops[0], self.bases[-1], str(label), most_steps=14)
        rows = frame.iloc[order].infer_objects()
        self.index, self.order, self.curves = frame.index, order, list(rows.select_dtypes("number").items())
        classes = rows.select_dtypes(exclude="number").astype(object).map(group_name, na_action="ignore")
        self.bands: list[Band] = []
        self.tree: Dendrogram | None = None
        self.keys, self.has_zones = list[Key](), False
        if len(names := pd.Index(classes.to_numpy().ravel()).dropna().unique()):
            coloring = color_labels(list(names), names.to_series(), palette, "table", beside=[])
            colors, in_keys = coloring.lookup(coloring.codes[0], INK), {-1}
            for name, own in classes.items():
                self.bands.append((str(name), codes := names.get_indexer(own), colors))
                if not in_keys.issuperset(used := set(codes) - {-1}):
                    self.keys.append(Key(str(name), sorted((names[code], colors[code]) for code in used)))
                    in_keys |= used

    def add_tree(self, tree: Dendrogram, k: int | None) -> None:
        """Add its zones, and as much of it as these rows hold."""
        leaves, self.has_zones = leaves_of_rows(tree, self.index, "table")[self.order], k is not None
        zones = uncolored([tree]) if k is None else color_clusters([tree], [], [tree.cut_nodes(k)], None)
        if k is not None:
            self.bands.append(("zone", np.where(leaves < 0, -1, zones.codes[0][leaves]), zones.colors))
            self.keys.append(Key("zone", [(str(n), color) for n, color in enumerate(zones.colors, 1)]))
        if (leaves < 0).any():
            self.notes.append(f"The tree lacks {counted(int((leaves < 0).sum()), 'row')}.")
        present, rows = np.unique(leaves[leaves >= 0], return_index=True)
        depths, tree = self.depths[leaves >= 0][rows], tree.prune(tree.labels[leaf] for leaf in present)
        self.tree = tree = tree.sort_children(tree.sum_leaves(depths) / tree.sizes)
        self.leaf_depths = depths[tree.order]
        self.inks = np.array(zones.lookup(uniform_codes(tree, zones.codes[0][present]), BRANCH))
        if (np.diff(self.leaf_depths) < 0).any():
            self.tree = None
            self.notes.append("The tree is not drawn, as it joins rows that are not neighbours.")

    def natural_size(self, width: float | None) -> tuple[float, float]:
        return width or 60 + _CURVE * (len(self.curves) + 1) + (_BAND + _SPACE) * len(self.bands), 540.0

    def _y(self, depths: Any) -> Any:
        return np.interp(depths, (self.axis.low, self.axis.high), self._ends)

    def paint(self, sheet: Sheet) -> None:
        sheet.notes += self.notes
        sheet.heading(self.title)
        Footer(self.keys if self.style.legend else ()).paint(sheet)
        top, bottom = self._ends = sheet.top - _HEADER, min(sheet.bottom + 3, sheet.top - _HEADER - 20)
        left = x = self.axis.thickness(is_vertical=True)
        self.axis.paint(sheet, np.array([x, top]), np.array([x, bottom]))
        room, n_trees = sheet.width - x - len(self.bands) * (_BAND + _SPACE), self.tree is not None
        if (fitting := int(room // _LEAST_CURVE) - n_trees) < bool(self.curves):
            raise InputError("The figure is too narrow for these columns. Leave some out, or widen it.")
        if left_out := [name for name, _ in self.curves[fitting:]]:
            sheet.notes.append(f"There is no room for {listed(left_out, 4)}.")
        width = room / max(len(self.curves[:fitting]) + n_trees, 1) - _SPACE
        for name, values in self.curves[:fitting]:
            readings = values.to_numpy(float, na_value=np.nan)
            across = self._scaled(sheet, str(name), readings, x + _SPACE, width)
            line = np.column_stack((across, self._y(self.depths)))
            line = np.insert(line, np.flatnonzero(self.is_gap) + 1, np.nan, axis=0)
            sheet.lines([line], INK, 0.5 if len(line) < 2_000 else 0.3, "curve")
            is_read = np.pad(np.isfinite(line[:, 0]), 1)
            sheet.rings(line[is_read[1:-1] & ~is_read[:-2] & ~is_read[2:]], 2, "lone readings")
            x += _SPACE + width
        for band in self.bands:
            self._paint_band(sheet, band, x + _SPACE, left)
            x += _SPACE + _BAND
        if self.tree is not None:
            self._paint_tree(sheet, self.tree, x + _SPACE, width)

    def _scaled(self, sheet: Sheet, name: str, values: Floats, x: float, width: float) -> Floats:
        """Head a track with its name and its two ends, as logs are, and give the values' places in it."""
        known, y = np.unique(values[np.isfinite(values)]), self._ends[0] + 2
        span = known[[0, -1]] if len(known) > 1 else known.sum() + np.array([-1, 1])
        low, *_, high = MaxNLocator(8, steps=[1, 2, 5, 10]).tick_values(*span)
        sheet.lines([[(x, y + 2), (x, y), (x + width, y), (x + width, y + 2)]], MUTED, 0.6, "scale")
        ends = f"{low:g}", f"{high:g}"
        lift = _ROW * (text_width("  ".join(ends), SMALL - 0.5) > width)
        sheet.text(x, y + 7, ends[0], SMALL - 0.5, "tick", color=MUTED, ha="left")
        sheet.text(x + width, y + 7 + lift, ends[1], SMALL - 0.5, "tick", color=MUTED, ha="right")
        for row, line in enumerate(at_most_two_lines(one_line(name), SMALL, width + 3)[::-1], 1):
            sheet.text(x + width / 2, y + 8 + lift + row * _ROW, line, SMALL, "heading")
        return np.where(np.isfinite(values), x + width * (values - low) / (high - low), np.nan)

    def _paint_band(self, sheet: Sheet, band: Band, x: float, left: float) -> None:
        """A box for each run of one code. Zones get their numbers, and a line from `left` at each change."""
        name, codes, colors = band
        heading = shortened(one_line(name), SMALL, _HEADER - 3)
        sheet.text(x + _BAND / 2, self._ends[0] + 3, heading, SMALL, "heading", rotation=90, ha="left")
        ends_run = np.append((np.diff(codes) != 0) | self.is_gap, True)
        firsts, lasts = np.roll(ends_run, 1) & (codes >= 0), ends_run & (codes >= 0)
        codes, tops, bases = codes[firsts], self._y(self.tops[firsts]), self._y(self.bases[lasts])
        boxes, fills = rectangles(x, bases, x + _BAND, tops), [colors[code] for code in codes]
        sheet.shapes(boxes, fills, "band", snap=False, rasterized=len(codes) > 5_000)
        if not (self.has_zones and band is self.bands[-1]):
            return
        if self.tree is not None:
            changes = [[(left, y), (x, y)] for y in tops[1:][np.diff(codes) != 0]]
            sheet.lines(changes, MUTED, 0.6, "zone tops", linestyles=[DASHES])
        for run in np.flatnonzero(tops - bases >= SMALL):
            ink, y = INK if lightness(fills[run]) > 0.3 else "white", (tops[run] + bases[run]) / 2
            sheet.text(x + _BAND / 2, y, str(codes[run] + 1), SMALL, "zone", color=ink)

    def _paint_tree(self, sheet: Sheet, tree: Dendrogram, x: float, width: float) -> None:
        """Clades too thin to see are one line."""
        name = "sum of squares" if tree.recipe.get("ordered") else "height"
        xs = self._scaled(sheet, name, tree.heights, x, width)
        ys = self._y(self.leaf_depths)
        is_open = ys[tree.starts] - ys[tree.starts + tree.sizes - 1] >= 1
        is_shown = np.append(is_open[tree.parents[:-1]], True)
        ys = np.interp(centred_on_children(tree, tree.order, np.ones_like(is_shown)), range(len(ys)), ys)
        nodes, (forks, firsts, lasts) = np.flatnonzero(is_shown[:-1]), outer_children(tree, is_shown)
        spokes = [np.where(is_open, xs, xs.min())[nodes], ys[nodes], xs[tree.parents[nodes]], ys[nodes]]
        lines = np.hstack((spokes, [xs[forks], ys[firsts], xs[forks], ys[lasts]])).T.reshape(-1, 2, 2)
        owners = np.append(nodes, forks)
        widths = np.interp(tree.sizes[owners] / tree.n_leaves, [0, 0.02], [0.2, 0.8])
        sheet.lines(lines, self.inks[owners].tolist(), widths, "branches")
