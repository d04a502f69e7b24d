"""Splitting text into cells."""

import csv
import io
import re
from itertools import islice

from ...errors import InputError
from .numbers import is_number

_SAMPLE_CHARACTERS = 200_000
_SAMPLE_ROWS = 100


def split_text(text: str, delimiter: str | None, *, by_spaces: bool = True) -> tuple[list[list[str]], str]:
    """The cells of each line, and the delimiter. A space as delimiter stands for any run of blanks."""
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text):  # Excel's hint
        text, delimiter = text[declared.end() - 1 :], delimiter or declared[1]
    text = text.replace("\u00a0", " ").replace("\u200b", "")
    delimiter = delimiter or _guess_delimiter(text[:_SAMPLE_CHARACTERS], by_spaces)
    rows: list[list[str]] = []
    reader = csv.reader(_lines(text, delimiter), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for row in reader:
            if reader.line_num == len(rows) + 1:
                rows.append(row)
            else:  # a cell runs over several lines; empty rows keep the later line numbers true
                rows.append([" ".join(cell.split()) for cell in row])
                rows += [[] for _ in range(reader.line_num - len(rows))]
    except csv.Error as error:
        raise InputError(
            f"Line {len(rows) + 1:,} cannot be split into cells ({error}). Close its quote, or put the "
            "whole cell in quotes and double those inside it."
        ) from None
    return rows, delimiter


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
    numbers = {
        mark: [c for row in rows for c in row if is_number(c.strip())] for mark, rows in splits.items()
    }
    most_split = max(n_split[delimiter] for delimiter in "\t;,|")
    likely = [mark for mark in "\t;," if 2 * n_split[mark] > most_split]
    # Labels often hold bars and spaces, so those need more in their favour.
    if not likely and most_split:
        likely = ["|"]
    mostly_numbers = 2 * len(numbers[" "]) >= sum(map(len, splits[" "]))
    if by_spaces and 2 * n_split[" "] > len(splits[" "]) and (mostly_numbers or not likely):
        likely.append(" ")
    digits = {mark: sum(map(str.isdigit, "".join(numbers[mark]))) for mark in likely}
    digits[" "] = digits.get(" ", 0) // 2
    return max(likely, key=lambda mark: (digits[mark], n_split[mark] * (mark != " ")), default=",")


def _sample_rows(sample: str, delimiter: str) -> list[list[str]]:
    rows = csv.reader(_lines(sample, delimiter), delimiter=delimiter, skipinitialspace=True)
    try:
        return [row[:1000] for row in islice(filter(any, rows), _SAMPLE_ROWS)]
    except csv.Error:
        return []
