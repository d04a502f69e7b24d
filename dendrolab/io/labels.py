"""`read_labels`: the names of a linkage matrix's leaves, from a file of their own."""

from dataclasses import replace
from typing import Unpack

from ..errors import InputError
from .cells.grid import content_of, read_grid
from .cells.headings import are_usual_headings, chosen_place, counts_up, split_headings
from .options import TableKeywords, table_options
from .text import PathLike, about, read_bytes


def read_labels(path: PathLike, **options: Unpack[TableKeywords]) -> list[str]:
    """Read labels in the order of their leaves: one a line, or the column after a column of numbers.

    The result is for ``read_tree(..., labels=)``. The options are those of `read_table`.
    """
    checked = table_options(options)
    data = read_bytes(path)
    with about(path):
        content = content_of(data, checked.encoding)
        grid = read_grid(content, checked, by_spaces=False)
        is_numbered = grid.cells.shape[1] > 1 and counts_up(grid.cells[1:, 0])
        if isinstance(content, str) and not (is_numbered or checked.delimiter or checked.label_column):
            grid = read_grid(content, replace(checked, delimiter="\t"))  # a label may hold commas
        header = checked.header
        if header is None:
            header = not grid.cells[0, 0].isdecimal() if is_numbered else are_usual_headings(grid.cells)
        place = chosen_place(grid, checked.label_column or 1 + is_numbered, header)
        if place is None or (grid.cells.shape[1] > 1 and not (is_numbered or checked.label_column)):
            raise InputError("It has several columns. Name the one with the labels as label_column=.")
        return split_headings(grid, header, place, checked.number_duplicates).rows
