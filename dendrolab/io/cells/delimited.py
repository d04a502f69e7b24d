"""Splitting text into cells."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, islice

from ...errors import InputError
from .numbers import is_number

_SAMPLE_CHARACTERS = 200_000
_SAMPLE_ROWS = 100


def split_text(text: str, delimiter: str | None, by_spaces: bool) -> tuple[Iterator[list[str]], str]:
    """The cells of each line, and the delimiter. A space as delimiter stands for any run of blanks."""
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text):  # Excel's hint
        text, delimiter = text[declared.end() - 1 :], delimiter or declared[1]
    delimiter = delimiter or _guess_delimiter(text[:_SAMPLE_CHARACTERS], by_spaces)
    return _rows(text, delimiter), delimiter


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
