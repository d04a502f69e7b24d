"""Splitting text into cells: at a delimiter, or as a well log in the Log ASCII Standard."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

import numpy as np

from ...arrays import Ints
from ...errors import InputError
from . import account
from .grid import Layout
from .numbers import is_number, is_text

# All cells in one list, since a list for each of a million lines is slow; and how many each line has.
Ragged = tuple[list[str], Ints]
_SAMPLE_CHARACTERS = 200_000
_SAMPLE_ROWS = 100
LAS = Layout("LAS", is_framed=True)
_LAS_START = re.compile(r"(?:\s*+[^#~\s].*+){0,3}+(?:\s*+#[^\n]*+)*+\s*+~[VW]", re.IGNORECASE)
_LAS_DATA = re.compile(r"^ *~(?:A|Log_Data).*$", re.MULTILINE | re.IGNORECASE)


def ragged(rows: Iterable[list[str]]) -> Ragged:
    """From the cells of each line."""
    cells, widths = list[str](), []
    for row in rows:
        cells += row
        widths.append(len(row))
    return cells, np.array(widths, dtype=np.int64)


def split_text(text: str, delimiter: str | None, by_spaces: bool) -> tuple[Ragged, str]:
    """The cells of each line, and the delimiter. A space as delimiter stands for any run of blanks."""
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text):  # Excel's hint
        text, delimiter = text[declared.end() - 1 :], delimiter or declared[1]
    delimiter = delimiter or _guess_delimiter(text[:_SAMPLE_CHARACTERS], by_spaces)
    if delimiter != " " and delimiter.isascii() and (widths := _plain_widths(text, delimiter)) is not None:
        return (text.replace('"', "").replace("\n", delimiter).split(delimiter), widths), delimiter
    return ragged(_rows(text, delimiter)), delimiter


def _plain_widths(text: str, delimiter: str) -> Ints | None:
    """The number of cells on each line, if quotes only wrap cells that would do as well without them."""
    data = np.frombuffer(f"\n{text}\n".encode(errors="replace"), dtype=np.uint8)
    is_break = (data == ord(delimiter)) | (data == ord("\n"))
    breaks, quotes = np.flatnonzero(is_break), np.flatnonzero(data == ord('"'))
    opening, closing = quotes[0::2], quotes[1::2]
    if len(opening) != len(closing) or not is_break[opening - 1].all():
        return None
    if (breaks[np.searchsorted(breaks, opening)] != closing + 1).any():
        return None
    return np.diff(np.flatnonzero(data[breaks] == ord("\n")))


def _rows(text: str, delimiter: str) -> Iterator[list[str]]:
    reader = csv.reader(_lines(text, delimiter), delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for row in reader:
            if reader.line_num == line:
                yield row
            else:  # a cell runs over several lines; empty rows keep the later line numbers true
                yield [" ".join(cell.split()) for cell in row]
                yield from [[]] * (reader.line_num - line)
            line = reader.line_num + 1
    except csv.Error as error:
        remedy = "Close its quote, or put the whole cell in quotes and double those inside it."
        raise InputError(f"Line {line:,} cannot be split into cells ({error}). {remedy}") from None


def _lines(text: str, delimiter: str) -> io.StringIO:
    if delimiter == " ":
        text = "\n".join(line.strip() for line in text.replace("\t", " ").split("\n"))
    elif '" ' in text:  # the csv module allows spaces before a quoted cell, but not after it
        mark = re.escape(delimiter)
        text = re.sub(rf'((?:^|{mark}) *+"(?:[^"]++|"")*+") ++(?={mark}|$)', r"\1", text, flags=re.MULTILINE)
    return io.StringIO(text)


def _guess_delimiter(sample: str, by_spaces: bool) -> str:
    """Of the delimiters that split most rows, the one that leaves the most digits in whole numbers."""
    splits = {delimiter: _sample_rows(sample, delimiter) for delimiter in "\t;,| "}
    n_split = {delimiter: sum(len(row) > 1 for row in rows) for delimiter, rows in splits.items()}
    numbers = {mark: [c for c in chain(*rows) if is_number(c.strip())] for mark, rows in splits.items()}
    most_split = max(n_split[delimiter] for delimiter in "\t;,|")
    likely = [mark for mark in "\t;," if 2 * n_split[mark] > most_split]
    # Labels often hold bars and spaces, so those need more in their favour.
    if not likely and most_split:
        likely = ["|"]
    mostly_numbers = 2 * len(numbers[" "]) >= sum(map(len, splits[" "]))
    by_spaces = by_spaces and not any(_leaves_no_run(splits[mark]) for mark in likely)
    if by_spaces and 2 * n_split[" "] > len(splits[" "]) and (mostly_numbers or not likely):
        likely.append(" ")
    digits = {mark: sum(map(str.isdigit, "".join(numbers[mark]))) for mark in likely}
    digits[" "] = digits.get(" ", 0) // 2
    return max(likely, key=lambda mark: (digits[mark], n_split[mark] * (mark != " ")), default=",")


def _leaves_no_run(rows: list[list[str]]) -> bool:
    """Whether most rows have several cells, and no cell holds two numbers: any spaces are then in labels."""
    wide = [row for row in rows if len(row) > 2]
    has_run = any(re.search(r"\d\s+[-+.]*\d|^\S+\s+-?\d*\.\d+$", cell) for row in wide for cell in row)
    return 2 * len(wide) > len(rows) and not has_run


def _sample_rows(sample: str, delimiter: str) -> list[list[str]]:
    rows = csv.reader(_lines(sample, delimiter), delimiter=delimiter, skipinitialspace=True)
    try:
        return [row[:1000] for row in islice(filter(any, rows), _SAMPLE_ROWS)]
    except csv.Error:
        return []


def is_las(text: str) -> bool:
    """Whether the text opens with a version or well section, below any title and comments."""
    return bool(_LAS_START.match(text))


def split_las(text: str) -> list[list[str]]:
    """The curves' names, then their readings, empty where the file has its null value."""
    import lasio

    text, rows = _with_rows_apart(text)
    try:
        log = lasio.read(io.StringIO(text), mnemonic_case="preserve", engine="normal")
        columns = [list(map(str, curve.data.tolist())) for curve in log.curves]
    except Exception as error:  # lasio lets many kinds through
        reason = str(error).strip().rpartition("\n")[2][:200]
        raise InputError(f"This LAS file cannot be read ({reason}). Save it as LAS 2.0.") from None
    columns = [["" if cell == "nan" else cell for cell in column] for column in columns]
    if not columns or not columns[0]:
        raise InputError("It is a LAS file without readings. Check its ~C and ~A sections.")
    has_text = any(is_text(cell) for column in columns for cell in column[:20])
    if not log.curves[-1].original_mnemonic and (rows or has_text):
        raise InputError("Its lines hold more values than it has curves. Put quotes around each text.")
    if "NULL" in log.well:
        account.note(null=f"{log.well['NULL'].value} marks a missing reading")
    columns[0] = _as_typed(columns[0], text, len(columns), rows)
    if len(columns) in (widths := set(map(len, rows))) and len(widths) > 1:
        raise InputError(f"Not every line has a value for each of its {len(columns):,} curves. Mend those.")
    return [[curve.mnemonic for curve in log.curves], *map(list, zip(*columns, strict=True))]


def _with_rows_apart(text: str) -> tuple[str, list[list[str]]]:
    """lasio splits at spaces, so commas or tabs between the columns become those, and text gets quotes."""
    start, declared = _LAS_DATA.search(text), re.search(r"(?im)^([ \t]*DLM[ \t]*\.[ \t]*)(COMMA|TAB)", text)
    if not (start and declared):
        return text, []
    section = text[start.end() :].partition("\n~")[0].split("\n")
    lines = (line for line in section if line.strip() and not line.lstrip().startswith("#"))
    reader = csv.reader(lines, delimiter="," if len(declared[2]) > 3 else "\t", skipinitialspace=True)
    rows = [list(map(str.strip, row)) for row in reader]
    spelt = ([f'"{cell}"' if is_text(cell) else cell or "nan" for cell in row] for row in rows)
    head = text[: start.end()].replace(declared[0], declared[1] + "SPACE")
    return "\n".join([head, *map(" ".join, spelt), ""]), rows


def _as_typed(depths: list[str], text: str, n_curves: int, rows: list[list[str]]) -> list[str]:
    """Depths become labels, so they keep the file's digits, which lasio does not."""
    cells = list(chain(*rows))
    typed = (cells or re.sub(r"#.*", "", _LAS_DATA.split(text)[-1]).split())[::n_curves]
    try:
        return typed if list(map(float, typed)) == list(map(float, depths)) else depths
    except ValueError:
        return depths
