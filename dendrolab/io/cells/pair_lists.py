"""Lists with a row for each pair of objects, as mash, fastANI and mothur write them, or a melted matrix."""

import re
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from ... import limits
from ...arrays import Floats, Ints
from ...errors import InputError, Option, counted, listed, warn
from ..options import TableOptions, asking, choose
from . import account
from .grid import Grid
from .headings import counts_up, numeric_columns
from .numbers import Cells, is_text, read_numbers

_SAMPLE_ROWS = 2_000
_MOST_COLUMNS = 16
_WHOLE = re.compile(r"\d+(\.0+)?")
_DISTANCE = re.compile(r"dist|dissim|diverg|differences?\b|\b(d|km|snps?|fst)\b", re.IGNORECASE)
_SIMILARITY = re.compile(r"(?<!dis)simil|ident|correl|\b(sim|ani|aai|r|cor|corr)\b", re.IGNORECASE)
_WEIGHT = re.compile(r"weights?|values?|scores?|length", re.IGNORECASE)
_SIDES = re.compile(r"(?i)from to|source target|row col(umn)?|query (ref|subject|target)\w*|ref\w* query\w*")
_JOINTS = (" vs. ", " vs ", "_vs_", " - ", " – ", " & ", " / ", "--", "-", "–", "|", ":", "/", " ", "_")
_TWINS = re.compile(r"i j|(.*)a \1b|(.*)[10] \2[21]", re.IGNORECASE)  # as they head measurements too


class Pairs(NamedTuple):
    """The two objects of each row as places among `labels`, and the table's columns that they come from."""

    first: Ints
    second: Ints
    labels: list[str]
    sides: tuple[int, int]
    body: Grid
    names: list[str]
    grid: Grid  # the body, below its header if it has one


def said_by(words: str) -> str | None:
    """``"distances"`` or ``"similarities"``, if a heading or title says one of them."""
    spaced = words.replace("_", " ")
    is_far, is_near = bool(_DISTANCE.search(spaced)), bool(_SIMILARITY.search(spaced))
    return None if is_far == is_near else "distances" if is_far else "similarities"


def find_pairs(grid: Grid, options: TableOptions) -> Pairs | None:
    """The list, if two columns draw on the same names, beside a column of numbers."""
    grid = _with_names_apart(grid)
    if not 3 <= grid.cells.shape[1] <= _MOST_COLUMNS or len(grid.cells) < 2 or grid.layout.is_framed:
        return None
    numeric = numeric_columns(grid.cells[1:100])
    header = options.header
    if header is None:
        header = any(map(is_text, grid.cells[0, numeric])) or not grid.cells[0, 0]
    names, sample = grid.names(header), grid.cells[header:][:_SAMPLE_ROWS]
    is_known = bool(_tool(sample[:100]))
    start = int(len(numeric) > 3 and _numbers_rows(names[0], sample[:, 0], header))
    words = np.flatnonzero(~numeric).tolist()[:4]
    for a, b in combinations(words, 2) if len(words) > 1 and not is_known else [(start, start + 1)]:
        headings = f"{names[a]} {names[b]}"[:200]
        names_value = any(said_by(name) or _WEIGHT.fullmatch(name) for name in names if len(name) > 1)
        is_named = bool(_SIDES.fullmatch(headings) or (_TWINS.fullmatch(headings) and names_value))
        are_words = not (numeric[a] and numeric[b])
        is_whole = all(map(_WHOLE.fullmatch, sample[:, [a, b]].flat))
        has_own_labels = a > 0 and not numeric[0] and len(set(sample[:, 0])) == len(sample)
        may_be_numbered = is_named or not header or len(numeric) - start == 3
        could_be = is_known or are_words or (is_whole and may_be_numbered)
        if not could_be or (has_own_labels and not any(map(said_by, names))):
            continue
        if np.delete(numeric, [a, b]).any() and (is_known or set(sample[:, a]) & set(sample[:, b])):
            pairs = numbered_pairs(grid, (a, b), header)
            if is_known or _are_pairs(pairs, must_be_whole=not are_words, is_named=is_named):
                return pairs
    return None


def _with_names_apart(grid: Grid) -> Grid:
    """Beside its value, a pair may stand in one cell: ``a b`` as RAxML writes it, ``a-b`` or ``a vs b``."""
    if grid.cells.shape[1] != 2 or len(grid.cells) < 3:
        return grid
    (heading, value), names = grid.cells[0], grid.cells[:, 0].tolist()
    for joint in _JOINTS:
        cells = [f"{heading}{joint}{heading}", *names[1:]] if is_text(value) else names
        if all(cell.count(joint) == 1 for cell in cells[1:]) and joint in cells[0]:
            sides = np.array([cell.split(joint)[:2] for cell in cells], dtype=object)
            return grid._replace(cells=np.c_[sides, grid.cells[:, 1]], places=grid.places[[0, 0, 1]])
    return grid


def _numbers_rows(name: str, column: Cells, header: bool) -> bool:
    """Row numbers as pandas and R write them, perhaps of rows that were filtered."""
    is_unnamed = header and (name == "column 1" or name.startswith("Unnamed: 0"))
    are_distinct = all(map(str.isdecimal, column)) and len(set(column)) == len(column)
    return counts_up(column) or (is_unnamed and are_distinct)


def number_places(pairs: Pairs) -> list[int]:
    """The columns that could hold the values."""
    sample = pairs.body.cells[:100]
    is_free = numeric_columns(sample)
    is_free[list(pairs.sides)] = False
    is_free[0] &= not _numbers_rows(pairs.names[0], sample[:, 0], len(pairs.grid.lines) > len(pairs.first))
    return np.flatnonzero(is_free).tolist()


def numbered_pairs(grid: Grid, sides: tuple[int, int], header: bool) -> Pairs:
    """Number the objects in the order in which they first stand."""
    codes, labels = pd.factorize(grid.cells[header:, sides].ravel())
    return Pairs(codes[0::2], codes[1::2], list(labels), sides, grid.body(header), grid.names(header), grid)


def _are_pairs(pairs: Pairs, *, must_be_whole: bool, is_named: bool) -> bool:
    n, n_rows = len(pairs.labels), len(pairs.first)
    on_left, on_right = (np.bincount(side, minlength=n) > 0 for side in (pairs.first, pairs.second))
    n_shared, n_fewer = (on_left & on_right).sum(), min(on_left.sum(), on_right.sum())
    if "" in pairs.labels or n < 2 or 2 * n_shared < n_fewer:
        return False
    if is_named:
        return not must_be_whole or bool((pairs.first != pairs.second).any() and n_fewer < n_rows)
    is_unique = len(pd.unique(pairs.first * n + pairs.second)) >= 0.9 * n_rows
    if must_be_whole:  # columns of whole numbers overlap by chance
        numbers = np.array([float(label) if _WHOLE.fullmatch(label) else np.nan for label in pairs.labels])
        steps = numbers[pairs.first] - numbers[pairs.second]
        is_half = (steps < 0).all() or (steps > 0).all()
        n_own, n_apart = int((steps == 0).sum()), len(_unordered(pairs)[0])
        is_full = n_own in (0, n) and n_apart == n * (n - 1) // 2 and n_rows - n_own in (n_apart, 2 * n_apart)
        is_dense = is_full or (is_half and n_apart == n_rows > max(n, n * (n - 1) / 4))
        return bool(n > 2 and is_unique and n_fewer >= n - 2 and is_dense)
    return bool(is_unique and max(on_left.sum(), on_right.sum()) < n_rows)


def _unordered(pairs: Pairs) -> tuple[Ints, Ints]:
    """Each pair of two different objects once, whichever way round it is listed."""
    low, high = np.minimum(pairs.first, pairs.second), np.maximum(pairs.first, pairs.second)
    return np.divmod(pd.unique((low * len(pairs.labels) + high)[low != high]), len(pairs.labels))


def _tool(rows: Cells) -> str | None:
    """The program that writes these five columns without a header."""
    if rows.shape[1] != 5 or not len(rows):
        return None
    if all(re.fullmatch(r"\d+/\d+", cell) for cell in rows[:, 4]):
        return "mash"
    is_ani = all(re.fullmatch(r"100([.,]0+)?|[6-9]\d([.,]\d+)?", cell) for cell in rows[:, 2])
    are_fragments = all(map(str.isdecimal, rows[:, 3:].flat)) and bool(set(rows[:, 0]) & set(rows[:, 1]))
    return "fastANI" if is_ani and are_fragments and is_text(rows[0, 0]) else None


def value_place(pairs: Pairs, options: TableOptions) -> int:
    """The column that holds the value of each pair."""
    if options.value_column is not None:
        return choose(options.value_column, pairs.names, "value_column")
    if _tool(pairs.body.cells[:100]):
        return 2
    places = number_places(pairs) or [0]
    telling = [place for place in places if said_by(pairs.names[place])]
    exact = [place for place in telling if pairs.names[place].isalpha()]
    for found in (places, telling, exact):
        if len(found) == 1:
            return found[0]
    names = [pairs.names[place] for place in places]
    doubt = f"It is a list of pairs with several columns of numbers: {listed(names)}."
    raise asking(f"{doubt} Choose one, as in", "value_column", names[0])


def pair_values(pairs: Pairs, options: TableOptions) -> Floats:
    """Each row's value, NaN where it has none."""
    place = value_place(pairs, options)
    values, is_word, _ = read_numbers(pairs.body.cells[:, [place]], options.decimal, pairs.body.delimiter)
    if is_word.any():
        row = is_word.argmax()
        fault = f"Line {pairs.body.lines[row]:,} holds {pairs.body.cells[row, place][:40]!r}"
        raise asking(f"{fault} where a pair needs a number. Correct it, or pass another", "value_column")
    tell_pairs(pairs, [place])
    return np.where(np.isin(values[:, 0], options.codes() or ()), np.nan, values[:, 0])


def tell_pairs(pairs: Pairs, value_places: list[int]) -> None:
    """Enter in the account which columns were used."""
    account.note(
        layout=f"a list of {counted(len(pairs.first), 'pair')}",
        labels=listed(pairs.names[side] for side in pairs.sides),
        values=listed(pairs.names[place] for place in value_places) or "one case a row",
    )
    account.mark_long(pairs.grid, len(pairs.grid.lines) > len(pairs.first), list(pairs.sides), value_places)


def meaning(pairs: Pairs, options: TableOptions) -> tuple[str, tuple[str, ...]]:
    """Why the values are what kind, or could be several."""
    it = "It is a list of pairs"
    if tool := _tool(pairs.body.cells[:100]):
        return f"{it} as {tool} writes it", ("distances" if tool == "mash" else "similarities",)
    heading = pairs.names[value_place(pairs, options)]
    if kind := said_by(heading):
        return f"{it} whose values are headed {heading!r}", (kind,)
    values = pair_values(pairs, options)
    own, top = values[(pairs.first == pairs.second) & ~np.isnan(values)], np.fmax.reduce(values)
    if not len(own):
        return f"{it}, and nothing tells whether large values are near or far", ("distances", "similarities")
    if np.allclose(own, 0, atol=1e-6 * abs(top)):
        return f"{it} in which each object is at 0 from itself", ("distances",)
    if np.allclose(own, top, rtol=1e-3) and np.isclose(top, (1, 100)).any():
        return f"{it} in which each object has {top:g} with itself", ("similarities",)
    kinds = ("similarities", "confusion", "observations")
    return f"{it} with neither 0 nor 1 for an object and itself", kinds


def pair_matrix(pairs: Pairs, options: TableOptions) -> Floats:
    """The values in a square table, NaN where a pair is not listed that way round."""
    values, n = pair_values(pairs, options), len(pairs.labels)
    if options.missing in (None, "refuse"):
        _refuse_unlisted(pairs)
    limits.check_square(n, "This list of pairs")
    matrix = np.full((n, n), np.nan)
    matrix[pairs.first, pairs.second] = values
    if (differs := ~np.isclose(matrix[pairs.first, pairs.second], values, equal_nan=True)).any():
        row = int(differs.argmax())
        pair = f"{listed(pairs.body.cells[row, list(pairs.sides)])} of line {pairs.body.lines[row]:,}"
        raise InputError(f"The pair {pair} stands again with another value. Keep one row for each pair.")
    if len({label.rpartition("/")[2] for label in pairs.labels}) < n:
        warn("The same file name in different folders counts as two objects.", code="near_duplicates")
    return matrix


def _refuse_unlisted(pairs: Pairs) -> None:
    """Before any matrix is made, since a short list can name very many objects."""
    n = len(pairs.labels)
    low, high = _unordered(pairs)
    n_partners = np.bincount(low, minlength=n) + np.bincount(high, minlength=n)
    if n_lacking := n * (n - 1) // 2 - len(low):
        lonely = int(n_partners.argmin())
        stranger = np.setdiff1d(np.arange(n), [lonely, *low[high == lonely], *high[low == lonely]])[0]
        fault = f"It lacks {n_lacking:,} of the {n * (n - 1) // 2:,} pairs of its {n:,} objects"
        example = f"{pairs.labels[lonely]!r} with {pairs.labels[stranger]!r}"
        raise InputError(f"{fault}, such as {example}. Add them, or pass ", GAP_CHOICES)


GAP_CHOICES = (
    (Option("drop_missing", "rows"), " to drop the objects that lack most, or "),
    (Option("missing", "farthest"), " if the missing pairs lie beyond a cutoff."),
)
