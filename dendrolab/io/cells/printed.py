"""Tables that were printed for the eye, by R, pandas or NumPy, or in a layout that is one program's own."""

import re
from collections.abc import Callable
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from ...errors import InputError
from .grid import Grid, Layout
from .numbers import is_number, is_text

Rows: TypeAlias = list[list[str]]  # one for each line of the file, empty where it was merged into another
_Line: TypeAlias = tuple[int, str]

PHYLIP = Layout("PHYLIP", is_framed=True)
STAIRCASE = Layout("staircase", is_framed=True)
PRINTED = Layout("printed", is_aligned=True)
IN_BLOCKS = Layout("printed in blocks", is_aligned=True)

_STATISTICS = re.compile(r"^\s*(Overall Statistics|Accuracy :|Metric :)", re.MULTILINE)  # caret's and daisy's
_CUT_SHORT = re.compile(
    r'reached .{0,12}getOption\("max.print"\)|^\.\.+ +\.\.\. |  \.\.\.  .*\n.*  \.\.\.  ', re.M
)
_FULL_NAME = re.compile(r"^(\S.{8}[^\s\d.])(?=\d\.\d{3,}(\s|$))")  # of ten letters, touching its first number
# A word may follow the count.
_ABOVE_COUNT = re.compile(r"(?:.*\n){0,4}?(?=[ \t]*+\d++(?:[ \t]++[A-Za-z]++)?[ \t]*+\n)")
_WEKA_HEADER = "<-- classified as"
_WEKA_ROW = re.compile(r"([\d. ]++)\| *+[a-z]++ = (.+)")
_MEGA_NAME = re.compile(r"\[ *+\d++\] *+#(.+)")
_MEGA_ROW = re.compile(r"\[ *+\d++\]([^#]*+)")
_EMBOSS_ROW = re.compile(r"\t(.*)\t\t(\S++) \d++")
_MOST_TITLES = 4


def split_printed(text: str) -> tuple[Rows, Layout] | None:
    """The cells and the name of the layout; None if the text is in none of these."""
    if re.match(r"\n*(>|>>>) [A-Za-z]", text):  # pasted from a console, with the commands
        text = re.sub(r"(?m)^(>|>>>|\+)( .*)?$", "", text)
    start = text[:5000].lstrip("\n")
    if re.match(r"\s*(array\()?\[\[", start):
        rows = [row.replace(",", " ").split() for row in re.findall(r"\[([^\[\]]*)\]", text)]
        return rows, Layout("NumPy's print")
    titles = _ABOVE_COUNT.match(start)
    if titles and (rows := _phylip(_filled_lines(text)[len(_filled_lines(titles[0])) :])):
        return rows, PHYLIP
    for program, (mark, split) in _PROGRAMS.items():
        if re.search(mark, text[:100_000]) and (rows := split([line.rstrip() for line in text.split("\n")])):
            return rows, Layout(program)
    if "\t" in start or '"' in start or "  " not in start:
        return None
    if all(line.startswith("#") for line in start.splitlines() if line):  # pasted from a knitted report
        text = re.sub(r"^#+>?", "", text, flags=re.MULTILINE)
    if _CUT_SHORT.search(text):
        raise InputError("It is a printout that leaves out rows or columns. Save the whole table as CSV.")
    return _aligned(_STATISTICS.split(text, maxsplit=1)[0])


def _filled_lines(text: str) -> list[_Line]:
    lines = (line.rstrip().removesuffix(" \\").rstrip() for line in text.split("\n"))  # pandas marks a wrap
    return [(number, line) for number, line in enumerate(lines) if line]


def _phylip(lines: list[_Line]) -> Rows:
    """A count, then for each object its name, which may hold spaces, and numbers, which may wrap."""
    if len(lines) < 2:
        return []
    size, records = int(lines[0][1].split()[0][:100]), dict[int, list[str]]()
    is_wrapped = len(lines) > size + 1
    names_stand_out = not is_number(lines[1][1].split()[0]) or "." in lines[1][1]
    for number, line in lines[1:]:
        tokens = _FULL_NAME.sub(r"\1 ", line).split()
        is_numbered = tokens[0].isdecimal() and tokens[0] != "0" and "." in line  # a strain such as 630
        has_no_name = line[0].isspace() or (names_stand_out and not is_numbered)
        if is_wrapped and records and has_no_name and not any(map(is_text, tokens)):
            records[next(reversed(records))] += tokens
        else:
            records[number] = tokens
    if len(records) != size:
        return []
    for counts, has_diagonal in (([size] * size, False), (range(1, size + 1), True), (range(size), False)):
        cuts = [(tokens, len(tokens) - count) for tokens, count in zip(records.values(), counts, strict=True)]
        if all(_is_record(tokens, cut) for tokens, cut in cuts):
            rows = [[" ".join(tokens[:cut]), *tokens[cut:]] for tokens, cut in cuts]
            if not has_diagonal or len({row[-1] for row in rows}) == 1:
                header = {lines[0][0]: ["", *(row[0] for row in rows)]}
                return _on_their_lines(header | dict(zip(records, rows, strict=True)))
    return []


def _is_record(tokens: list[str], cut: int) -> bool:
    has_fraction = any("." in token and is_number(token) for token in tokens[1:cut])
    return cut > 0 and not has_fraction and not any(map(is_text, tokens[cut:]))


def _aligned(text: str) -> tuple[Rows, Layout] | None:
    """Columns that are flush right under their headings, perhaps in several blocks, below any titles."""
    lines = _filled_lines(text)
    for n_titles in range(min(_MOST_TITLES, len(lines) - 2) + 1):
        for n_above, blocks in _ways_to_wrap(lines[n_titles:]):
            cut = [_cut_block([line for _, line in block[n_above:]]) for block in blocks]
            if all(cut) and len({tuple(row[0] for row in block) for block in cut}) == 1:
                first = lines[n_titles + n_above :]
                rows = {number: [line.strip()] for number, line in lines[: n_titles + n_above]}
                for (number, _), parts in zip(first, zip(*cut, strict=True), strict=False):
                    rows[number] = [parts[0][0], *(cell for part in parts for cell in part[1:])]
                return _on_their_lines(rows), IN_BLOCKS if len(blocks) > 1 else PRINTED
    return None


def _ways_to_wrap(lines: list[_Line]) -> list[tuple[int, list[list[_Line]]]]:
    """Equal blocks that repeat the row labels, each with the number of lines above its header; or one."""
    firsts, ways = [line.split(maxsplit=1)[0] for _, line in lines], []
    for height in range(3, len(lines) // 2 + 1):
        if len(lines) % height == 0 and firsts[2:height] == firsts[height + 2 : 2 * height]:
            blocks = [lines[start : start + height] for start in range(0, len(lines), height)]
            ways += [(0, blocks), (1, blocks)]
    return [*ways, (0, [lines])]


def _cut_block(lines: list[str]) -> Rows:
    """The cells, labels first; none if the lines are not a header above columns of numbers."""
    header, *body = lines
    ends = []
    for start, end in (word.span() for word in re.finditer(r"\S+", header)):
        if start > 0 and all(line[end : end + 1] in ("", " ") for line in body):
            words = [word for line in body if (word := _word_before(line, end))]
            ends += [end] if words and not any(map(is_text, words)) else []
    if not ends or max(map(len, lines)) > ends[-1] or len(header) < ends[-1]:
        return []
    labels = [line[: ends[0]].removesuffix(_word_before(line, ends[0])).rstrip() for line in body]
    gap = header.find(" ", max(map(len, labels)), ends[0])
    if gap < 0 or all(re.search(r"[,;|]([^\]]|$)", label) for label in labels):
        return []
    rows = [_cut(header, gap, *ends), *(_cut(line, max(map(len, labels)), *ends) for line in body)]
    values = [cell for row in rows[1:] for cell in row if cell.strip()]
    is_flush = all(cell[0] == " " != cell[-1] or not any(labels) for cell in values)
    if not is_flush or any(is_text(cell.strip()) for cell in values):
        return []
    names = _cut_text(header[:gap], labels)
    return [[_plain(cell) for cell in (*name, *row)] for name, row in zip(names, rows, strict=True)]


def _cut_text(header: str, lines: list[str]) -> Rows:
    """What stands left of the numbers: labels, or a data frame's row numbers and its columns of text."""
    ends = [word.end() for word in re.finditer(r"\S+", header)]
    is_flush = all(_word_before(line, at) and not line[at : at + 1].strip() for line in lines for at in ends)
    numbers = [re.match(r" *\d+(?= +\S)", line[: ends[0]]) for line in lines] if ends else [None]
    if all(numbers) and header[0] == " ":
        ends.insert(0, max(number.end() for number in numbers if number))
    if not is_flush or len(ends) < 2 or max(map(len, lines)) > ends[-1]:
        return [[line] for line in (header, *lines)]
    return [_cut(line, 0, *ends) for line in (header, *lines)]


def _cut(line: str, *edges: int) -> list[str]:
    return [line[start:end] for start, end in pairwise(edges)]


def _word_before(line: str, end: int) -> str:
    return line[line.rfind(" ", 0, end) + 1 : end] if len(line) >= end else ""


def _plain(cell: str) -> str:
    """R numbers an unnamed matrix as ``[1,]`` and ``[,1]``."""
    cell = cell.strip()
    return cell.strip("[],") if cell.startswith("[") and re.fullmatch(r"\[,?\d+,?\]", cell) else cell


def own_table(sheet: Grid) -> Grid | None:
    """The table, if the sheet has one of the layouts that show only once it is split into cells."""
    firsts = sheet.cells[:100, 0].tolist()
    if (staircase := _unfolded_staircase(sheet)) or "Proximity Matrix" not in firsts:
        return staircase
    # SPSS may put a summary of the cases above its title, and puts the measure's name below it.
    title = firsts.index("Proximity Matrix")
    counts = sheet.cells[title:].astype(bool).sum(axis=1)
    return sheet.below(title + int(np.argmax(counts >= max(counts.max() - 1, 3))))


def _unfolded_staircase(grid: Grid) -> Grid | None:
    """A triangle whose labels stand on its diagonal, as a lower or upper triangle with a header."""
    if len(grid.cells) > grid.cells.shape[1] + 3:
        return None
    cells = grid.cells[:, grid.cells[-40:].astype(bool).any(axis=0) | grid.cells[0].astype(bool)]
    size = cells.shape[1]
    n_titles = len(cells) - size
    if size < 3 or not 0 <= n_titles <= 3 or not all(map(is_text, labels := np.diagonal(cells[n_titles:]))):
        return None
    body = np.where(np.eye(size, dtype=bool), "", cells[n_titles:])
    is_filled = body.astype(bool)
    is_triangle = not (np.triu(is_filled).any() and np.tril(is_filled).any())
    if not is_triangle or is_filled.sum() < size or any(map(is_text, body[is_filled])):
        return None
    framed = np.block([[np.array([[""]], dtype=object), labels], [labels[:, None], body]])
    lines = np.append(grid.lines[n_titles] - 1, grid.lines[n_titles:])
    titles = grid.rows(slice(n_titles)).texts()
    return Grid(framed, lines, grid.delimiter, np.arange(size + 1), titles, STAIRCASE)


def _clustal(lines: list[str]) -> Rows:
    """Its rows are numbered, and it has no header."""
    return [[] if line.startswith("#") else line.split()[1:] for line in lines]


def _weka(lines: list[str]) -> Rows:
    """A report may hold a matrix for the training data first. The last is that of the test."""
    header = max(number for number, line in enumerate(lines) if _WEKA_HEADER in line)
    found = _matches(_WEKA_ROW, [""] * header + lines[header:])
    rows = {number: [row[2], *row[1].split()] for number, row in found.items()}
    return _under_header("true\\predicted", rows)


def _mega(lines: list[str]) -> Rows:
    """Numbered names, and then a triangle. Standard errors stand in brackets."""
    names = [found[1].strip() for found in _matches(_MEGA_NAME, lines).values()]
    found = _matches(_MEGA_ROW, lines)
    if len(found) != len(names):
        return []
    is_upper = any(re.search(r"(?i)DataFormat *= *UpperRight", line) for line in lines)
    rows = {}
    for place, (number, row) in enumerate(found.items()):
        values = re.sub(r"\[[^\[\]]*+\]", " ", row[1]).split()
        rows[number] = [names[place], *[""] * (place + 1 if is_upper else 0), *values]
    return _under_header("distance", rows)


def _emboss(lines: list[str]) -> Rows:
    """An upper triangle, with each name and its number on the right."""
    found = _matches(_EMBOSS_ROW, lines)
    return _under_header("distance", {number: [row[2], *row[1].split("\t")] for number, row in found.items()})


def _matches(pattern: re.Pattern[str], lines: list[str]) -> dict[int, re.Match[str]]:
    return {number: found for number, line in enumerate(lines) if (found := pattern.fullmatch(line))}


def _under_header(corner: str, rows: dict[int, list[str]]) -> Rows:
    """Repeat the rows' names on the line above the first of them."""
    if not rows:
        return []
    return _on_their_lines({min(rows) - 1: [corner, *(row[0] for row in rows.values())]} | rows)


def _on_their_lines(rows: dict[int, list[str]]) -> Rows:
    """Rows by their number from 0, with empty ones between."""
    return [rows.get(number, []) for number in range(max(rows) + 1)]


_PROGRAMS: dict[str, tuple[str, Callable[[list[str]], Rows]]] = {
    "Clustal": (r"(?m)^# +Percent Identity +Matrix", _clustal),
    "Weka": (_WEKA_HEADER, _weka),
    "MEGA": (r"(?i)\A\s*+#mega\s", _mega),
    "EMBOSS": (r"\ADistance Matrix\n-+\n", _emboss),
}
