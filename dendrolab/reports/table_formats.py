"""One table as HTML, LaTeX and CSV."""

import numbers
import re
from collections.abc import Callable, Iterable, Mapping
from html import escape
from itertools import groupby

import numpy as np
import pandas as pd

from .escaping import latex_text, latex_words, spreadsheet_text
from .formulas import mathml
from .references import caption_parts

Digits = int | Mapping[object, int]

DEFAULT_DIGITS = 4
ROWS_SHOWN = 200
ROWS_PRINTED = 2000
ROWS_ON_A_PAGE = 40
LONGEST_UNWRAPPED = 45


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _is_missing(value: object) -> bool:
    return bool(pd.api.types.is_scalar(value) and pd.isna(value))


def _side(column: list[object]) -> str:
    """Yes and no are centred, or they would cling to the numbers on their left."""
    is_spelt = any(isinstance(value, str) and re.fullmatch(r"-?\d+\.\d+", value) for value in column)
    if is_spelt or any(_is_number(value) and not _is_missing(value) for value in column):
        return "right"
    return "center" if any(isinstance(value, bool | np.bool_) for value in column) else "left"


def _words(value: object) -> str:
    if isinstance(value, set | frozenset):  # sorted, so that every run gives the same table
        return ", ".join(sorted(map(str, value)))
    return ", ".join(map(str, value)) if isinstance(value, list | tuple) else str(value)


def _printed(value: object, digits: int | None = None) -> str:
    """A cell for a reader. Without `digits` it is a heading, whose numbers are left short."""
    if _is_missing(value):
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if not isinstance(value, numbers.Real):
        return _words(value)
    if isinstance(value, numbers.Integral):
        return str(value) if digits is None else f"{int(value):,}"
    return (f"{value:g}" if digits is None else f"{value:z,.{digits}f}").replace("-", "−").replace("inf", "∞")


def _stored(value: object) -> str:
    """A cell for a program. Twelve digits leave out the rounding noise that differs between machines."""
    if _is_missing(value):
        return ""
    if isinstance(value, float | np.floating):
        return f"{value:z.12g}"
    return str(value) if _is_number(value) else spreadsheet_text(_words(value))


class Table:
    """A DataFrame laid out as a grid. Its index leads each row; unnamed `row_numbers` only on request."""

    def __init__(
        self, frame: pd.DataFrame, digits: Digits = DEFAULT_DIGITS, *, row_numbers: bool = False
    ) -> None:
        index = frame.index
        is_numbering = index.name is None and pd.api.types.is_integer_dtype(index)
        self.stubs = index.nlevels if row_numbers or not is_numbering else 0
        self.n_rows = len(frame)
        self.columns = [index.get_level_values(level).tolist() for level in range(self.stubs)]
        self.columns += [frame.iloc[:, place].tolist() for place in range(frame.shape[1])]
        blanks = (None,) * (frame.columns.nlevels - 1)
        self.headings = [(*blanks, name) for name in index.names[: self.stubs]]
        self.headings += [name if blanks else (name,) for name in frame.columns]
        self.labels = set(map(_printed, self.columns[0])) if self.stubs else set()
        self.digits: list[int | None] = [None] * self.stubs
        self.digits += [
            digits.get(name, DEFAULT_DIGITS) if isinstance(digits, Mapping) else digits
            for name in frame.columns
        ]
        self.sides = ["left"] * self.stubs + [_side(column) for column in self.columns[self.stubs :]]

    def _header(self) -> list[list[tuple[str, int, int]]]:
        """Each header row as (text, first column, span). Equal upper headings are joined."""
        depth = max(map(len, self.headings), default=0)
        names = [tuple(map(_printed, heading)) for heading in self.headings]
        rows = []
        for level in range(depth):
            keys = [name[: level + 1] if level < depth - 1 else place for place, name in enumerate(names)]
            runs = [list(run) for _, run in groupby(range(len(names)), keys.__getitem__)]
            rows.append([(names[run[0]][level], run[0], len(run)) for run in runs])
        return rows

    def _heading(self, name: str, words: Callable[[str], str], formula: Callable[[str], str]) -> str:
        """A heading with its formulas set. One that also names a row is a user's label, and stays text."""
        parts = caption_parts(name)
        if len(parts) == 1 or name in self.labels:
            return words(name)
        return "".join(formula(part) if is_maths else words(part) for part, is_maths in parts)

    def _body(self, most: int | None = None) -> list[list[str]]:
        """The printed rows. An outer index label is given only where it changes."""
        columns = [
            [_printed(value, digits) for value in column[:most]]
            for column, digits in zip(self.columns, self.digits, strict=True)
        ]
        rows = [list(row) for row in zip(*columns, strict=True)]
        for row, above in zip(rows[:0:-1], rows[-2::-1], strict=True):
            for level in range(self.stubs - 1):
                if row[level] != above[level]:
                    break
                row[level] = ""
        return rows

    def html(self, most: int = ROWS_SHOWN) -> str:
        """A ``<table>`` of the first `most` rows, which says how many it leaves out."""

        def cell(tag: str, content: str, place: int, span: int = 1, *, is_heading: bool = False) -> str:
            inside = self._heading(content, escape, mathml) if is_heading else escape(content)
            side = "center" if span > 1 else self.sides[place]
            spanning = f' colspan="{span}"' if span > 1 else ""
            wrapping = ' class="wraps"' if len(content) > LONGEST_UNWRAPPED // 2 else ""
            return f'<{tag}{spanning}{wrapping} style="text-align:{side}">{inside}</{tag}>'

        head = ["".join(cell("th", *heading, is_heading=True) for heading in row) for row in self._header()]
        body = [
            "".join(cell("th" if place < self.stubs else "td", item, place) for place, item in enumerate(row))
            for row in self._body(most)
        ]
        if self.n_rows > most:
            note = f"The first {most:,} of {self.n_rows:,} rows. The exported table has them all."
            body.append(f'<td colspan="{len(self.columns)}" style="text-align:left"><em>{note}</em></td>')
        head_rows, body_rows = ("\n".join(f"<tr>{row}</tr>" for row in part) for part in (head, body))
        return f"<table>\n<thead>{head_rows}</thead>\n<tbody>{body_rows}</tbody>\n</table>"

    def csv(self) -> str:
        """Every row, unrounded, under a single header row."""
        names = [" ".join(filter(None, map(_printed, heading))) for heading in self.headings]
        rows = [list(map(_stored, row)) for row in zip(*self.columns, strict=True)]
        frame = pd.DataFrame(rows, columns=list(map(spreadsheet_text, names)))
        return frame.to_csv(index=False, lineterminator="\n")

    def latex(self, caption: str, label: str) -> str:
        """A booktabs table to ``\\input``: a float that shrinks to the line, or a longtable if it is long."""
        body = self._body()
        widest = [max((len(row[place]) for row in body), default=0) for place in range(len(self.columns))]
        wrapped = sum(width > LONGEST_UNWRAPPED for width in widest)
        paragraph = rf"p{{{0.55 / max(wrapped, 1):.2f}\linewidth}}"
        alignment = "".join(
            paragraph if width > LONGEST_UNWRAPPED else side[0]
            for width, side in zip(widest, self.sides, strict=True)
        )
        header = [[self._latex_heading(name, span) for name, _, span in row] for row in self._header()]
        head = [r"\toprule", *map(_latex_row, header), r"\midrule"]
        rows = [*(_latex_row(map(latex_text, row)) for row in body), r"\bottomrule"]
        parts = [f"${part}$" if is_maths else latex_words(part) for part, is_maths in caption_parts(caption)]
        title = rf"\caption{{{''.join(parts).strip()}}}\label{{tab:{label}}}"
        if self.n_rows > ROWS_ON_A_PAGE:
            lines = [
                r"% Needs \usepackage{booktabs,longtable}",
                rf"\begin{{longtable}}{{{alignment or 'l'}}}",
                *(title + r" \\", *head, r"\endfirsthead", *head, r"\endhead", *rows),
                r"\end{longtable}",
            ]
        else:
            lines = [
                r"% Needs \usepackage{booktabs,graphicx}",
                *(r"\begin{table}[htbp]", r"\centering", r"\setlength{\belowcaptionskip}{6pt}", title),
                r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
                *(rf"\begin{{tabular}}{{{alignment or 'l'}}}", *head, *rows, r"\end{tabular}}"),
                r"\end{table}",
            ]
        return "\n".join(lines) + "\n"

    def _latex_heading(self, name: str, span: int) -> str:
        heading = self._heading(name, latex_words, "${}$".format).strip()
        return heading if span == 1 else rf"\multicolumn{{{span}}}{{c}}{{{heading}}}"


def _latex_row(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"
