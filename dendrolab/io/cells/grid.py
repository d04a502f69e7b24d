"""A table's cells as a rectangle of text."""

from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Ints
from .numbers import Cells


class Layout(NamedTuple):
    """What the reader of a layout knows of its cells. Only the kind that it holds asks which it is."""

    name: str = ""
    is_framed: bool = False  # the reader made the header, and the first column holds the labels
    is_aligned: bool = False  # printed for the eye, so that only a title lacks a second cell
    is_from_r: bool = False


class Grid(NamedTuple):
    """Cells without stray spaces, the line of the file that each row is on, and the delimiter, if any.

    `places` are the sheet's columns that these are, and `remarks` the titles and notes that were passed over.
    """

    cells: Cells
    lines: Ints
    delimiter: str | None
    places: Ints
    remarks: tuple[str, ...] = ()
    layout: Layout = Layout()

    def rows(self, kept: slice | Bools) -> "Grid":
        """The grid with only these rows."""
        return self._replace(cells=self.cells[kept], lines=self.lines[kept])

    def columns(self, kept: slice | Bools | list[int]) -> "Grid":
        """The grid with only these columns."""
        return self._replace(cells=self.cells[:, kept], places=self.places[kept])

    def body(self, header: bool = True) -> "Grid":
        """The rows below the header, if there is one."""
        return self.rows(slice(int(header), None))

    def names(self, header: bool = True) -> list[str]:
        """The headings. A column without one is called after its place: ``column 3``."""
        return [(header and cell) or f"column {number}" for number, cell in enumerate(self.cells[0], 1)]

    def without_second_row(self, header: list[str] | None = None) -> "Grid":
        """For a row that belongs to the header, which may be given anew."""
        grid = self.rows(np.arange(len(self.cells)) != 1)
        grid.cells[0] = header or grid.cells[0]
        return grid

    def filled_columns(self) -> "Grid":
        """The grid without its empty columns."""
        return self.columns(np.asarray(self.cells.astype(bool).any(axis=0)))

    def texts(self) -> tuple[str, ...]:
        """Each row as a remark."""
        return tuple(" ".join(filter(None, row))[:120] for row in self.cells)

    def below(self, n_titles: int) -> "Grid":
        """The grid without its first rows, which become its remarks."""
        return self.rows(slice(n_titles, None))._replace(remarks=self.rows(slice(n_titles)).texts())
