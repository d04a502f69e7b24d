"""The foot of a figure: a caption and legends, wrapped to its width."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..content.captions import Caption
from ..content.leaf_colors import Key
from ..content.palette import BRANCH, FAINT, INK
from ..content.scene import Mark, Scene
from ..style import is_for_page, weighted
from .drawing_in_points import Sheet, rectangles
from .text_fitting import LINE, SMALL, one_line, shortened, text_width, wrapped

DASHES = (0, (2.2, 1.6))

_ROW = SMALL * LINE + 2
_SPACE = 10.0
_MOST_ENTRIES = 40


class _Item(NamedTuple):
    """A `gap`, a swatch of some colours, `swatch` points wide, and the text after it."""

    text: str
    colors: Sequence[str] = ()
    swatch: float = 0
    is_title: bool = False
    gap: float = _SPACE
    mark: Mark | None = None

    @property
    def indent(self) -> float:
        return self.swatch + 3 if self.swatch else 0

    @property
    def width(self) -> float:
        return self.indent + text_width(self.text, SMALL, bold=self.is_title)


def _items(key: Key) -> list[_Item]:
    items = [_Item(key.title, is_title=True)] if key.title else []
    if key.limits:
        low, high = (f"{limit:,.0f}" if 1e3 <= abs(limit) < 1e9 else f"{limit:.3g}" for limit in key.limits)
        items += [_Item(low), _Item(high, [color for _, color in key.entries], 54, gap=3)]
    else:
        items += [_Item(text, [color], 7) for text, color in key.entries[:_MOST_ENTRIES]]
        if others := key.entries[_MOST_ENTRIES:]:
            items.append(_Item(f"and {len(others):,} more"))
    if key.has_gaps:
        items.append(_Item("no value", [key.gap_color], 7))
    return items


def _row_width(row: Sequence[_Item]) -> float:
    return sum(item.gap + item.width for item in row) - row[0].gap


@dataclass(frozen=True)
class Footer:
    """The `caption`'s phrases, then the `keys` and the `marks`."""

    keys: Sequence[Key] = ()
    caption: Sequence[str] = ()
    marks: Sequence[Mark] = ()

    def _rows(self, width: float) -> list[list[_Item]]:
        rows: list[list[_Item]] = []
        marks = [_Item(m.text, m.colors, 7 if len(m.colors) == 1 else 15, mark=m) for m in self.marks]
        for group in filter(None, [*map(_items, self.keys), marks]):
            group[0] = group[0]._replace(gap=2 * _SPACE)
            if not rows or _row_width(rows[-1] + group) > width:
                rows.append([])
            for item in group:
                text = shortened(one_line(item.text), SMALL, width - item.indent, bold=item.is_title)
                item = item._replace(text=text)
                if rows[-1] and _row_width([*rows[-1], item]) > width:
                    rows.append([])
                rows[-1].append(item)
        return rows

    def _caption_lines(self, width: float) -> list[str]:
        return wrapped([one_line(part) for part in self.caption], SMALL + 1, width, "  ·  ")

    def height(self, width: float) -> float:
        """The room that it takes at this width."""
        count = len(self._rows(width)) + len(self._caption_lines(width))
        return count * _ROW + 5 if count else 0

    def paint(self, sheet: Sheet) -> None:
        """Take room at the bottom of the sheet."""
        height = self.height(sheet.width)
        y = sheet.bottom + height - 5 - _ROW / 2
        sheet.bottom += height
        for line in self._caption_lines(sheet.width):
            sheet.text(sheet.width / 2, y, line, SMALL + 1, "caption")
            y -= _ROW
        for row in self._rows(sheet.width):
            x = (sheet.width - _row_width(row)) / 2 - row[0].gap
            for item in row:
                _paint_item(sheet, item, x + item.gap, y)
                x += item.gap + item.width
            y -= _ROW


def with_room_for_trees(scene: Scene, sheet: Sheet) -> Scene:
    """The scene without its caption and legends, if they would take most of a small page."""
    footer = Footer(scene.keys, scene.caption, scene.marks)
    if not is_for_page(scene.style) or footer.height(sheet.width) <= 0.6 * (sheet.top - sheet.bottom):
        return scene
    remarks = [*scene.remarks, "There is no room for the legend."]
    return replace(scene, keys=(), marks=(), wording=Caption(), remarks=remarks)


def _paint_item(sheet: Sheet, item: _Item, x: float, y: float) -> None:
    line = [[(x, y), (x + item.swatch, y)]]
    if item.mark and item.mark.kind == "line":
        width, opacity = weighted(1.0, item.mark.weight)
        sheet.lines(line, BRANCH, width, "swatch", alpha=opacity)
    elif item.mark and item.mark.kind == "dashed":
        sheet.lines(line, FAINT, 1.1, "swatch")
        sheet.lines(line, BRANCH, 1.1, "swatch", linestyles=[DASHES])
        sheet.rings(np.array([(x + item.swatch - 1.5, y)]), 3.2, "swatch")
    elif item.colors:
        edges = np.linspace(x, x + item.swatch, len(item.colors) + 1)
        boxes = rectangles(edges[:-1], y - 3.2, edges[1:], y + 3.8)
        sheet.shapes(boxes, item.colors, "swatch", edgecolors="face", linewidths=0.2)
    look = {"weight": "bold", "color": INK} if item.is_title else {"color": BRANCH}
    sheet.text(x + item.indent, y, item.text, SMALL, "legend", ha="left", **look)
