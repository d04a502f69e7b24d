"""`read_links`: which leaves of two trees belong together."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, counted, listed, warn, withheld
from ..tree import Dendrogram, TreeLike, as_tree
from .cells.grid import Grid
from .cells.headings import are_usual_headings, counts_up, recurs_below, text_header
from .cells.numbers import Cells
from .cells.sheet import read_grid
from .formats import format_of
from .formats.jane import jane_links
from .formats.nexus import nexus_links
from .options import TableOptions, asking, table_options
from .text import PathLike, opened

Pairs = list[tuple[str, str]]

_WITH_COLON = re.compile(r"[^:;,\t]+:[^:\t]*")
_MAPPING_SUFFIXES = (".link", ".links", ".map", ".mapping")
_LINKED = re.compile(r"1([.,]0+)?(e\+0+)?|true|x|yes", re.IGNORECASE)
_UNLINKED = re.compile(r"|0([.,]0+)?(e\+0+)?|false|no|-|\.", re.IGNORECASE)


def read_links(path: PathLike, left: TreeLike = None, right: TreeLike = None, **options: Any) -> Pairs:
    """Read which leaves of two trees belong together.

    Parameters
    ----------
    path : path
        Two columns of labels; a 0/1 matrix of left by right labels; lines such as ``parasite:host`` (eMPRess)
        or ``species:gene;gene`` (GeneRax); or a file of Jane, TreeMap or CoRe-PA, which gives hosts first.
    left, right : tree, optional
        Their leaves settle whether the first row is a header, and which side comes first.
    **options
        Those of `read_table`.

    Returns
    -------
    list of tuple
        (left label, right label) pairs.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "genes.link")
    ...     _ = path.write_text("ash:g1;g2\\nelm:g3\\n", encoding="utf-8")
    ...     dl.read_links(path)
    [('ash', 'g1'), ('ash', 'g2'), ('elm', 'g3')]
    """
    checked = table_options(options)
    if (left is None) != (right is None):
        raise InputError("Give both left and right, or neither.")
    trees = None if left is None else (as_tree(left, "left"), as_tree(right, "right"))
    with opened(path, checked.encoding) as content:
        pairs = _from_program(content, Path(path), trees) if not checked.delimiter else None
        is_table = pairs is None
        if pairs is None:
            grid = read_grid(content, checked)
            pairs = _from_matrix(grid) if _is_matrix(grid.cells) else _from_columns(grid, checked, trees)
        if not pairs:
            raise asking("It holds no link. If its only line is one, pass", "header", False)
        is_swapped = trees and _n_known(pairs, trees[::-1]) > _n_known(pairs, trees)
        if is_swapped and is_table:
            warn("It names the right tree's leaves first, so its two sides were swapped.", code="orientation")
        return [(second, first) for first, second in pairs] if is_swapped else pairs


def holds_links(path: PathLike, encoding: str | None = None) -> bool:
    """Whether a file of trees also says which of their leaves belong together, as Jane's do.

    Parameters
    ----------
    path : path
    encoding : str, optional

    Returns
    -------
    bool
        If so, `read_links` reads them from the same file.

    Examples
    --------
    >>> dl.io.holds_links(dl.datasets.path("iris16"))
    False
    """
    with withheld(), opened(path, encoding) as content:  # the warnings came with the trees
        return isinstance(content, str) and bool(_beside_trees(content, Path(path)))


def _beside_trees(text: str, path: Path) -> Pairs | None:
    reader = {"nexus": nexus_links, "jane": jane_links}.get(format_of(text, path) or "")
    return reader(text) if reader else None


def _from_program(content: str | bytes, path: Path, trees: tuple[Dendrogram, ...] | None) -> Pairs | None:
    """The links of a file that is no table; None for one that is."""
    if isinstance(content, bytes):
        return None
    if (pairs := _beside_trees(content, path)) is not None:
        if not pairs:
            raise InputError("It holds no links. They belong under PHI, or RANGE in a DISTRIBUTION block.")
        return pairs
    lines = [line for line in map(str.strip, content.split("\n")) if line and not line.startswith("#")]
    if not lines or not all(map(_WITH_COLON.fullmatch, lines)):
        return None
    pairs = [
        (first.strip(), second.strip())
        for first, others in (line.split(":") for line in lines)
        for second in re.split("[;,]", others)
        if second.strip()
    ]
    # A table's labels may hold a colon too, as in "chr1:100,gene".
    if trees:
        is_known = max(_n_known(pairs, trees), _n_known(pairs, trees[::-1])) > len(pairs)
        words = [word for word in re.split(r"[;,\s]+", lines[-1]) if ":" in word]
        if is_known or any(word in tree.leaf_ids for word in words for tree in trees):
            return pairs if is_known else None
    is_ruled = any(all(len(line.rstrip(mark).split(mark)) == 2 for line in lines) for mark in ",;")
    is_ruled |= all(re.fullmatch(r"\S*[^\s:;,] +[^\s:;,]\S*", line) for line in lines)
    return pairs if path.suffix.lower() in _MAPPING_SUFFIXES or not is_ruled else None


def _n_known(pairs: Pairs, trees: tuple[Dendrogram, ...]) -> int:
    return sum((first in trees[0].leaf_ids) + (second in trees[1].leaf_ids) for first, second in pairs)


def _is_matrix(cells: Cells) -> bool:
    """Whether there are labels on two sides of marks. One stray cell should not hide that."""
    marks = cells[1:100, 1:]
    n_marks = sum(bool(_LINKED.fullmatch(cell) or _UNLINKED.fullmatch(cell)) for cell in marks.flat)
    return cells.shape[1] > 2 and 4 * n_marks >= 3 * marks.size > 0


def _from_matrix(grid: Grid) -> Pairs:
    cells = grid.cells
    for labels in (cells[0, 1:], cells[1:, 0]):
        if not all(labels) or (cells[0, 0] in ("0", "1")) or len(set(labels)) < len(labels):
            rule = "A matrix of links needs its own label above each column and before each row"
            raise InputError(f"{rule}, but has {listed(labels)}.")
    marks, used = cells[1:, 1:], set(cells[1:, 1:].flat)
    linked = {cell for cell in used if _LINKED.fullmatch(cell)}
    if stray := sorted(cell for cell in used - linked if not _UNLINKED.fullmatch(cell)):
        row, column = np.argwhere(marks == stray[0])[0] + 1
        fault = f"row {cells[row, 0]!r}, column {cells[0, column]!r} holds {stray[0][:40]!r}"
        raise InputError(f"A matrix of links holds 0 and 1, but {fault}. Write 1 for a link, and 0 for none.")
    places = np.argwhere(np.isin(marks, list(linked))) + 1
    return [(cells[row, 0], cells[0, column]) for row, column in places]


def _from_columns(grid: Grid, options: TableOptions, trees: tuple[Dendrogram, ...] | None) -> Pairs:
    cells, header = grid.cells, options.header
    if cells.shape[1] == 3 and (counts_up(cells[1:, 0]) or not cells[0, 0]):  # row numbers from R or pandas
        header = cells[0, 0] not in ("0", "1") if header is None else header
        grid = grid._replace(cells=cells[:, 1:])
    elif cells.shape[1] > 2 and not any(_UNLINKED.fullmatch(cell) for cell in set(cells[:, 2:].flat) - {""}):
        others = listed(cells[0, 2:], 4)
        warn(f"The first two columns give the links; others were set aside: {others}.", code="extra_columns")
        grid = grid._replace(cells=cells[:, :2])
    if grid.cells.shape[1] != 2:
        fault = f"this has {counted(cells.shape[1], 'column')}, starting {listed(cells[0], 4)}"
        raise InputError(f"Links are two columns of labels or a matrix of 0 and 1, but {fault}. Keep two.")
    if header is None and trees:
        header = not any(cell in tree.leaf_ids for cell in grid.cells[0] for tree in trees)
        header = text_header(grid, True) if header and _is_like_the_rest(grid.cells) else header
    elif header is None:
        header = are_usual_headings(grid.cells) or text_header(grid, not _is_like_the_rest(grid.cells))
    body = grid.body(header)
    is_half = (body.cells == "").any(axis=1)
    if lines := listed(body.lines[is_half].tolist()):
        warn(f"Only one label, and so no link, stands on line {lines}.", code="half_link")
    return [(first, second) for first, second in body.cells[~is_half].tolist()]


def _is_like_the_rest(cells: Cells) -> bool:
    """Whether the first row is built as the others are, with capitals, digits and marks in the same order."""

    def build(label: str) -> str:
        classes = ("9" if c.isdigit() else "A" if c.isupper() else "a" if c.isalpha() else c for c in label)
        return re.sub(r"(.)\1+", r"\1", "".join(classes))

    if len(cells) == 1 or cells[0, 0] == cells[0, 1] or recurs_below(cells):
        return True
    return all(build(column[0]) in set(map(build, column[1:])) for column in cells[:1000].T)
