"""Fitting a table to the page: its type size, its columns' widths, and where it must be split."""

import re
import unicodedata
from collections.abc import Sequence
from math import ceil
from typing import NamedTuple

from bs4 import Tag

POINTS_PER_CM = 72 / 2.54
PADDING = 0.45  # on each side of a cell, in ems
LINE = 1.3  # the height of a line, in ems
_SIZES = (9.0, 8.0)  # points
_NARROWEST_TEXT = 9  # ems; a column of phrases is wrapped no tighter
_LONGEST_WORD = 18  # ems; a longer word is broken where the table would not fit otherwise
_EMS = {0.3: " .,:;'!|ijlI", 0.42: "()[]-frst", 0.52: "0123456789/", 0.86: "mw%&@#+<>=−_", 1.02: "MW"}
_EMS_OF = {character: ems for ems, characters in _EMS.items() for character in characters}


class Cell(NamedTuple):
    """What a cell holds, its alignment, and the number of columns that it spans."""

    content: Tag
    align: str = "left"
    span: int = 1


Row = list[Cell]


class Panel(NamedTuple):
    """Some columns of a table, which fit side by side. Sizes are in points; widths include the padding."""

    head: list[Row]
    body: list[Row]
    widths: list[float]
    size: float

    def room(self, row: Row) -> list[float]:
        """The width that each cell of a row has for its text."""
        widths = iter(self.widths)
        return [sum(next(widths) for _ in range(cell.span)) - 2 * PADDING * self.size for cell in row]

    def height(self, row: Row) -> float:
        """About how tall a row is."""
        needs = [ems(cell.content.get_text()) * self.size for cell in row]
        shares = [need / room for need, room in zip(needs, self.room(row), strict=True)]
        lines = [1 if share <= 1 else ceil(1.15 * share) for share in shares]
        return LINE * self.size * max(lines, default=1)


def ems(words: str) -> float:
    """About how wide text is in Computer Modern, the widest of the typefaces that tables are set in."""
    return sum(_EMS_OF.get(character) or _ems_by_kind(character) for character in words)


def _ems_by_kind(character: str) -> float:
    if unicodedata.east_asian_width(character) in "WF":
        return 1.05
    return 0.78 if character.isupper() else 0.55


def pieces(words: str, room: float) -> list[str]:
    """Text, cut inside each word that is wider than `room` ems, so that a line may end there."""
    cut = [""]
    for word in re.split(r"(\s+)", words):
        if ems(word) <= room:
            cut[-1] += word
            continue
        for part in re.findall(r"[^\W_]+[\W_]?|.", word):  # after punctuation, where there is any
            cut += [part] if ems(part) <= room else list(part)
    return cut


def _count(cell: Tag, attribute: str) -> int:
    value = str(cell.get(attribute, "1"))
    return max(int(value), 1) if value.isdecimal() else 1


def _read(table: Tag) -> tuple[list[Row], list[Row], int]:
    """The head and body of an HTML table as full rows, and the number of columns that name the rows."""
    blank = Cell(Tag(name="td"))
    head: list[Row] = []
    body: list[Row] = []
    covered_until: dict[int, int] = {}
    lines = [line for line in table.find_all("tr") if line.find_parent("table") is table]
    for number, line in enumerate(lines):
        row: Row = []
        for tag in line.find_all(["th", "td"], recursive=False):
            while covered_until.get(_width(row), 0) > number:
                row.append(blank)
            for column in range(_width(row), _width(row) + _count(tag, "colspan")):
                covered_until[column] = number + _count(tag, "rowspan")
            side = re.search(r"text-align:\s*(left|right|center)", str(tag.get("style", "")))
            row.append(Cell(tag, side[1] if side else "left", _count(tag, "colspan")))
        (body if body or (line.td and not line.find_parent("thead")) else head).append(row)
    columns = max(map(_width, head + body), default=0)
    for row in head + body:
        row += [blank] * (columns - _width(row))
    return head, body, sum(cell.content.name == "th" for cell in body[0]) if body else 0


def _width(row: Row) -> int:
    return sum(cell.span for cell in row)


def _by_column(row: Row) -> list[Cell]:
    return [cell for cell in row for _ in range(cell.span)]


def _part_of(row: Row, columns: Sequence[int]) -> Row:
    cells, part = _by_column(row), list[Cell]()
    for previous, column in zip([None, *columns], columns, strict=False):
        is_continued = previous is not None and cells[previous] is cells[column] and cells[column].span > 1
        part.append(cells[column]._replace(span=part.pop().span + 1 if is_continued else 1))
    return part


class _Needs(NamedTuple):
    """The widths in ems of a column: with nothing wrapped, with its heading wrapped, and at the least."""

    whole: float
    body: float
    least: float


def _needs(headings: list[Cell], cells: list[Cell]) -> _Needs:
    titles = [(cell.content.get_text(), cell.span) for cell in headings]
    texts = {cell.content.get_text() for cell in cells if cell.span == 1}
    words = [ems(word) / span for title, span in titles for word in title.split()]
    heading = max([*words, *(ems(title) / span / 2.5 for title, span in titles), 1])
    body = max(map(ems, texts), default=0)
    longest = max((ems(word) for text in texts for word in text.split()), default=0)
    least = min(max(heading, longest, min(body, _NARROWEST_TEXT)), _LONGEST_WORD)
    whole = max(body, heading, *(ems(title) / span for title, span in titles))
    return _Needs(*(width + 2 * PADDING + 0.1 for width in (whole, max(body, heading), least)))


def _shared_out(needs: Sequence[_Needs], room: float) -> list[float]:
    """Widths that fill no more than `room`. Short columns are served first, and headings last."""
    least = sum(need.least for need in needs)
    widths = [need.least * min(1, room / least) for need in needs]
    for wanted in ([need.body for need in needs], [need.whole for need in needs]):
        order = sorted(range(len(needs)), key=lambda column: wanted[column] - widths[column])
        for served, column in enumerate(order):
            share = max(room - sum(widths), 0) / (len(order) - served)
            widths[column] += min(wanted[column] - widths[column], share)
    return widths


def _groups(needs: Sequence[_Needs], stubs: int, room: float) -> list[list[int]]:
    """Runs of columns that fit, each led by the columns that name the rows, and about equally wide."""

    def filled(most: float) -> list[list[int]]:
        groups = [list(range(stubs))]
        for column in range(stubs, len(needs)):
            if len(groups[-1]) > stubs and sum(needs[place].least for place in [*groups[-1], column]) > most:
                groups.append(list(range(stubs)))
            groups[-1].append(column)
        return groups

    fewest = len(filled(room))
    return next(groups for step in range(10, 21) if len(groups := filled(room * step / 20)) == fewest)


def panels(table: Tag, width_cm: float) -> list[Panel]:
    """An HTML table as panels that fit the page: one, unless its columns cannot stand side by side."""
    head, body, stubs = _read(table)
    if not head + body or not (head + body)[0]:
        return []
    headings, cells = ([_by_column(row) for row in rows] for rows in (head, body))
    needs = [
        _needs([row[column] for row in headings], [row[column] for row in cells])
        for column in range(_width((head + body)[0]))
    ]
    points = width_cm * POINTS_PER_CM
    # Prose may wrap at the larger size; a table of figures should not have to.
    needed = sum(need.least if need.body > _LONGEST_WORD + 2 else need.body for need in needs)
    size = next((size for size in _SIZES if needed * size <= points), _SIZES[-1])
    return [
        Panel(
            [_part_of(row, columns) for row in head],
            [_part_of(row, columns) for row in body],
            [size * width for width in _shared_out([needs[column] for column in columns], points / size)],
            size,
        )
        for columns in _groups(needs, min(max(stubs, 1), len(needs)), points / size)
    ]
