"""Tables that were printed for the eye, not delimited: by R, pandas and NumPy, and PHYLIP's matrices."""

import re
from itertools import pairwise
from typing import TypeAlias

from ...errors import InputError
from .grid import Layout
from .numbers import is_missing, is_number
from .program_layouts import Rows, on_their_lines, split_own_layout

_Line: TypeAlias = tuple[int, str]

PHYLIP = Layout("PHYLIP", is_framed=True)
PRINTED = Layout("printed", is_aligned=True)
IN_BLOCKS = Layout("printed in blocks", is_aligned=True)

_STATISTICS = re.compile(r"^\s*(Overall Statistics|Accuracy :|Metric :)", re.MULTILINE)  # caret's and daisy's
_CUT_SHORT = re.compile(
    r'reached .{0,12}getOption\("max.print"\)|^\.\.+ +\.\.\. |  \.\.\.  .*\n.*  \.\.\.  ', re.M
)
_FULL_NAME = re.compile(r"^(\S.{8}[^\s\d.])(?=\d\.\d{3,}(\s|$))")  # of ten letters, touching its first number
_ABOVE_COUNT = re.compile(
    r"(?:.*\n){0,4}?(?=[ \t]*+\d++(?:[ \t]++[A-Za-z]++)?[ \t]*+\n)"
)  # a word may follow it
_MOST_TITLES = 4


def split_printed(text: str) -> tuple[Rows, Layout] | None:
    """The cells and the name of the layout; None if the text is in none of these."""
    if re.match(r"\n*(>|>>>) [A-Za-z]", text):  # pasted from a console, with the commands
        text = re.sub(r"(?m)^(>|>>>|\+)( .*)?$", "", text)
    start = text[:5000].lstrip("\n")
    if re.match(r"\s*(array\()?\[\[", start):
        return [row.replace(",", " ").split() for row in re.findall(r"\[([^\[\]]*)\]", text)], Layout(
            "NumPy's print"
        )
    if (titles := _ABOVE_COUNT.match(start)) and (
        found := _phylip(_filled_lines(text), len(_filled_lines(titles[0])))
    ):
        return found
    if own := split_own_layout(text):
        return own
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


def _phylip(lines: list[_Line], n_titles: int) -> tuple[Rows, Layout] | None:
    """A count, then for each object its name, which may hold spaces, and numbers, which may wrap."""
    if len(lines := lines[n_titles:]) < 2:
        return None
    size, records = int(lines[0][1].split()[0][:100]), dict[int, list[str]]()
    is_wrapped = len(lines) > size + 1
    names_stand_out = not is_number(lines[1][1].split()[0]) or "." in lines[1][1]
    for number, line in lines[1:]:
        tokens = _FULL_NAME.sub(r"\1 ", line).split()
        is_numbered = tokens[0].isdecimal() and tokens[0] != "0" and "." in line  # a strain such as 630
        if (
            is_wrapped
            and records
            and (line[0].isspace() or (names_stand_out and not is_numbered))
            and all(map(_is_value, tokens))
        ):
            records[next(reversed(records))] += tokens
        else:
            records[number] = tokens
    if len(records) != size:
        return None
    for counts, has_diagonal in (([size] * size, False), (range(1, size + 1), True), (range(size), False)):
        cuts = [(tokens, len(tokens) - count) for tokens, count in zip(records.values(), counts, strict=True)]
        if all(_is_record(tokens, cut) for tokens, cut in cuts):
            rows = [[" ".join(tokens[:cut]), *tokens[cut:]] for tokens, cut in cuts]
            if not has_diagonal or len({row[-1] for row in rows}) == 1:
                header = {lines[0][0]: ["", *(row[0] for row in rows)]}
                return on_their_lines(header | dict(zip(records, rows, strict=True))), PHYLIP
    return None


def _is_record(tokens: list[str], cut: int) -> bool:
    has_fraction = any("." in token and is_number(token) for token in tokens[1:cut])
    return cut > 0 and not has_fraction and all(map(_is_value, tokens[cut:]))


def _is_value(token: str) -> bool:
    return is_number(token) or is_missing(token)


def _are_values(words: list[str]) -> bool:
    return bool(words) and all(map(_is_value, words))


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
                return on_their_lines(rows), IN_BLOCKS if len(blocks) > 1 else PRINTED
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
    ends = [
        end
        for start, end in (word.span() for word in re.finditer(r"\S+", header))
        if start > 0
        and all(line[end : end + 1] in ("", " ") for line in body)
        and _are_values([word for line in body if (word := _word_ending_at(line, end))])
    ]
    if not ends or max(map(len, lines)) > ends[-1] or len(header) < ends[-1]:
        return []
    labels = [line[: ends[0]].removesuffix(_word_ending_at(line, ends[0])).rstrip() for line in body]
    gap = header.find(" ", max(map(len, labels)), ends[0])
    if gap < 0 or all(re.search(r"[,;|]([^\]]|$)", label) for label in labels):
        return []
    rows = [
        [line[a:b] for a, b in pairwise([gap if line is header else max(map(len, labels)), *ends])]
        for line in lines
    ]
    values = [cell for row in rows[1:] for cell in row if cell.strip()]
    is_flush = all(cell[0] == " " != cell[-1] or not any(labels) for cell in values)
    if not is_flush or not all(_is_value(cell.strip()) for cell in values):
        return []
    names = _cut_text(header[:gap], labels)
    return [[_plain(cell) for cell in (*name, *row)] for name, row in zip(names, rows, strict=True)]


def _cut_text(header: str, lines: list[str]) -> Rows:
    """What stands left of the numbers: labels, or a data frame's row numbers and its columns of text."""
    ends = [word.end() for word in re.finditer(r"\S+", header)]
    is_flush = all(
        _word_ending_at(line, end) and not line[end : end + 1].strip() for line in lines for end in ends
    )
    numbers = [re.match(r" *\d+(?= +\S)", line[: ends[0]]) for line in lines] if ends else [None]
    if all(numbers) and header[0] == " ":
        ends.insert(0, max(number.end() for number in numbers if number))
    if not is_flush or len(ends) < 2 or max(map(len, lines)) > ends[-1]:
        return [[line] for line in (header, *lines)]
    return [[line[a:b] for a, b in pairwise([0, *ends])] for line in (header, *lines)]


def _word_ending_at(line: str, end: int) -> str:
    return line[line.rfind(" ", 0, end) + 1 : end] if len(line) >= end else ""


def _plain(cell: str) -> str:
    """R numbers an unnamed matrix as ``[1,]`` and ``[,1]``."""
    cell = cell.strip()
    return cell.strip("[],") if cell.startswith("[") and re.fullmatch(r"\[,?\d+,?\]", cell) else cell
