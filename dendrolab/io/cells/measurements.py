"""Which cells of a table are its objects and its measurements: as ``columns=`` states, or as they look."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import accumulate
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ...arrays import Bools
from ...errors import InputError, Option, Part, listed, warn, withheld
from ...table_checks.door import LONG, places_of, widened
from ..duplicates import unique_labels
from ..options import TableOptions, guessed
from . import account
from .grid import Grid
from .headings import Headed, counts_up, has_header, label_place, naming_rule_of, numeric_columns
from .marks import as_presence, is_censored
from .numbers import Cells, is_missing, is_number, is_text
from .sheet import summaries, without_totals

_Options = TypeVar("_Options", bound=TableOptions)
_SAMPLE_ROWS = 1_000
_OXIDE = r"[A-Z][a-z]?\d?O\d?"
_FEATURE = re.compile(rf"(?i:z?otu|asv|ens[a-z]{{1,4}})[\W_]*\d+.*|[dk]__.*|{_OXIDE}")
_ELEMENTS = "Ag|Al|As|Au|Ba?|Be|Bi|Br|C[adelorsu]?|Fe?|Ga|H[fg]|K|L[ai]|M[gno]|N[abdi]?|Pb?|Rb|S[bceimnr]?"
_ELEMENT = re.compile(rf"({_ELEMENTS}|T[ahil]|U|V|W|Yb?|Z[nr]|pH|{_OXIDE})([ _].*)?")
_UNITS_LABEL = re.compile(r"|-+|[\[(]?units?[\])]?:?|einheit(en)?|unit[ée]s?|#q2:types", re.IGNORECASE)
_UNIT = re.compile(
    r".*[/%‰°()\[\]].*|[kcmµμun]?(m|g|l|s|pa|v|mol)[23²³]?|pp[mbt]|api|ft|ohm.?m|years?|yr|kg", re.I
)
_WITH_UNIT = re.compile(r".+[(\[](.*[%‰°].*|\w{1,4}/\w{1,4}|[kcmµμn]?[mg][23²³]?|pp[mbt]|mD|[kMG]?Pa)[)\]]")
_QIIME_CORNER = re.compile(r"#\s*(otu|asv|feature)[\W_]*id", re.IGNORECASE)
_FEATURES = re.compile(
    r"#?(otu|asv|feature|gene|probe|transcript|clade|variable|parameter|analyte|element|oxide|metabolite)s?"
    r"([\W_]*(id|name|symbol))?|id_ref",
    re.IGNORECASE,
)
_SAMPLE = re.compile(
    r"(sample|specimen|patient|subject|site|station|plot|gsm|[se]rr)[\W_]*(\d+\w?|[A-Z])", re.I
)
_MOTHUR_SHARED = ["label", "group", "numotus"]


def find_variables(grid: Grid, options: TableOptions, *, as_typed: bool = False) -> Headed:
    """The table with its objects in the rows. Unless `as_typed`, marks of presence become 1 and 0."""
    if [cell.lower() for cell in grid.cells[0, :3]] == _MOTHUR_SHARED and options.label_column is None:
        account.set_aside("mothur's own columns", grid.cells[0, [0, 2]])
        grid = grid.columns([1, *range(3, len(grid.places))])
    grid = with_one_header(grid, options)
    if not as_typed and len(grid.cells) > 2:
        grid = _with_presence(grid, options)
    if not (options.transpose if as_typed else is_turned(grid, options)):
        table = _headed(grid, options)
        account.note(orientation="objects in rows, variables in columns")
        if options.transpose is None and not as_typed:
            _doubt_orientation(table)
        return table
    if options.transpose is None:
        finding = "It is a QIIME table, so its columns, the samples, are the objects."
        guessed(finding, "orientation", "transpose", False)
    if not as_typed:
        grid = grid.columns(~summaries(grid.cells.T, options, "column"))
    if options.header is None and any(map(is_text, grid.cells[0])):
        options = replace(options, header=True)
    table = _headed(grid, replace(options, number_duplicates=True))
    if numeric_columns(table.cells[:_SAMPLE_ROWS]).any():
        table = table.without_remarks()
    account.note(orientation="objects in columns, variables in rows", labels="the header")
    objects = list(unique_labels(table.columns, options.number_duplicates))
    return Headed(table.cells.T, objects, table.rows, "", None, np.full(len(table.rows), -1))


def _headed(grid: Grid, options: TableOptions) -> Headed:
    """Split a table whose rows are objects and whose columns are variables."""
    header = has_header(grid, options)
    place = label_place(grid, options, header) if len(grid.cells) > header else None
    return Headed.of(grid, header, place, options.number_duplicates)


def is_turned(grid: Grid, options: TableOptions) -> bool:
    """Whether the objects are the file's columns."""
    return bool(_QIIME_CORNER.fullmatch(grid.cells[0, 0])) if options.transpose is None else options.transpose


def with_one_header(grid: Grid, options: TableOptions) -> Grid:
    """A header may have more rows: levels such as replicates, units, and lines without values."""
    if options.header is False:
        return grid
    if grid.layout.is_aligned and len(grid.cells) > 3 and not (grid.cells[0, 0] or grid.cells[1, 1:].any()):
        # pandas prints the labels' heading on a line of its own, below the header.
        grid = grid.without_second_row([grid.cells[1, 0], *grid.cells[0, 1:]])
    table = grid
    while options.header is None and len(table.cells) > 3 and (joined := _joined_headings(table.cells)):
        table = table.without_second_row([table.cells[0, 0], *joined])
    headings = [cell for cell in grid.cells[0, numeric_columns(grid.cells[-20:])] if is_text(cell)]
    if table is not grid:
        finding = f"Lines {grid.lines[0]:,} to {table.lines[1] - 1:,} were read as one header"
        guessed(f"{finding}: {listed(table.cells[0, 1:], 3)}.", "header", "header", True)
    elif options.header is None and len(set(headings)) < len(headings):
        remedy: Part = ["If the header has more rows, join them; ", Option("header", True), " confirms one."]
        warn("Its headings repeat, and only its first row is the header.", code="header", remedy=remedy)
    table = _without_units(table)
    is_longer = 3 < len(table.cells) < len(grid.cells)
    if is_longer and not table.cells[1, numeric_columns(table.cells[2:_SAMPLE_ROWS])].any():
        warn(f"Line {table.lines[1]:,} has no values, and was passed over as a header.", code="header")
        return table.without_second_row()
    return table


def _joined_headings(cells: Cells) -> list[str] | None:
    """Under a heading that is repeated or merged, the next row must tell the columns apart, as no data do."""
    above: list[str] = list(accumulate(cells[0, 1:], lambda before, cell: cell or before))

    def is_level(row: Cells) -> bool:
        runs: dict[str, list[str]] = {}
        for heading, cell in zip(above, row[1:], strict=True):
            runs.setdefault(heading, []).append(cell)
        long = [run for run in runs.values() if len(run) > 1]
        are_alike = len(long) > 1 and all(run == long[0] for run in long) and len(set(long[0])) > 1
        return are_alike or (sum(map(len, long)) > 2 and all(counts_up(np.array(run)) for run in long))

    if not any(map(is_text, cells[:2, 1:].flat)) or not is_level(cells[1]) or any(map(is_level, cells[-2:])):
        return None
    return [f"{heading} {cell}".strip() for heading, cell in zip(above, cells[1, 1:], strict=True)]


def _without_units(grid: Grid) -> Grid:
    """Without the rows of units that stand between the header and the numbers."""
    for _ in range(2):
        if len(grid.cells) < 4:
            break
        header, row = grid.cells[:2]
        numeric = numeric_columns(grid.cells[2:_SAMPLE_ROWS])
        units = [cell for cell in row[numeric] if not is_missing(cell)]
        words = [cell for cell in units if is_text(cell) and not is_censored(cell)]
        if not row[0] and set(row) == {"", "-"}:  # no column has a dimension
            words = ["-"]
        is_unlabelled = numeric[0] or _UNITS_LABEL.fullmatch(row[0])
        is_all_words = len(set(words)) > 1 and len(words) == numeric.sum()
        are_known = 2 * sum(bool(_UNIT.fullmatch(word)) for word in words) > len(units)
        has_no_values = set(units) - set(words) <= {"1"} and any(map(is_text, header[numeric]))
        if not (words and has_no_values and (is_unlabelled or is_all_words or are_known)):
            break
        account.set_aside("a row of units", words)
        warn(f"Line {grid.lines[1]:,} was passed over as units: {listed(words, 4)}.", code="units")
        grid = grid.without_second_row()
    return grid


def marks_presence(grid: Grid) -> bool:
    """Whether the cells are ticks, or TRUE and FALSE."""
    return len(grid.cells) > 2 and _presence(without_totals(grid)[0]) is not None


def _presence(grid: Grid) -> tuple[Cells, Bools] | None:
    """`as_presence` for the rows below the header. Ids and depths may stand beside the marks."""
    headings, body = grid.cells[0], grid.cells[1:]
    return as_presence(body, lambda at: counts_up(body[:, at]) or naming_rule_of(headings[at], body[:, at]))


def _with_presence(whole: Grid, options: TableOptions) -> Grid:
    grid, totals = without_totals(whole)  # ticks cannot be summed here
    if not (found := _presence(grid)):
        return whole
    account.pass_over("totals", totals, "margins")
    body, is_marked = found
    is_data = options.header is False or set(grid.cells[0, is_marked]) <= set(grid.cells[1:, is_marked].flat)
    if is_data and (headless := as_presence(grid.cells)):
        return grid._replace(cells=headless[0])
    return grid._replace(cells=np.vstack([grid.cells[:1], body]))


def _doubt_orientation(table: Headed) -> None:
    def mostly(pattern: re.Pattern[str], names: list[str]) -> bool:
        return len(names) > 1 and sum(bool(pattern.fullmatch(name)) for name in names) >= 0.8 * len(names)

    are_codes = sum(any(map(str.isdigit, name)) for name in table.columns) >= max(0.8 * len(table.columns), 2)
    rows = table.rows[:100]
    # Samples may be named after their dose or size, as in ``Sand (2 mm)``, but then share the unit.
    units = {re.sub(r"[\d. ]", "", found[1]) for found in map(_WITH_UNIT.fullmatch, rows) if found}
    are_variables = mostly(_FEATURE, rows) or (mostly(_WITH_UNIT, rows) and len(units) > 1)
    are_elements = len(rows) > 3 and mostly(_ELEMENT, rows) and are_codes
    if _FEATURES.fullmatch(table.corner) or mostly(_SAMPLE, table.columns) or are_variables or are_elements:
        finding = "Its rows were read as the objects, but its columns may be the samples"
        guessed(f"{finding}: {listed(table.columns, 3)}.", "orientation", "transpose", True, False)


def listed_columns(grid: Grid, options: _Options, *, has_labels: bool = True) -> tuple[Grid, _Options]:
    """The labels, the listed columns and any `text_columns`; and options that say so."""
    with withheld(), account.listening():
        header = _is_named(grid, options) or has_header(grid, options)
        names = grid.names(header)
        places = places_of(options.columns, names)
        label = label_place(grid, options, header) if has_labels and len(grid.cells) > header else None
    is_guessed = label is not None and options.label_column is None
    is_class = is_guessed and 2 * len(set(grid.cells[header:, label])) <= len(grid.cells) - header
    if (is_guessed and label in places) or (is_class and not options.number_duplicates):
        label = None
    labels = [] if label is None else [label]
    texts = places_of(options.text_columns, names) if options.text_columns else []
    grid = grid if header else _under(names, grid)
    grid = _only(grid, True, list(dict.fromkeys([*labels, *places, *texts])))
    settled: dict[str, Any] = {"header": True, "label_column": bool(labels) if has_labels else None}
    settled["keep"] = [*options.keep, *(names[place] for place in places)]
    return grid, replace(options, text_columns=[names[place] for place in texts], **settled)


def with_roles(grid: Grid, options: _Options, headings: dict[str, str]) -> tuple[Grid, _Options]:
    """The columns of a long table under these headings, by their roles. Observations are made wide."""
    header = _is_named(grid, options)
    places = places_of(options.columns, grid.names(header), list(headings))
    if options.header is None and not header:  # keys recur below, and headings do not
        first = set(grid.cells[0, places])
        header = not any(map(is_number, first)) and first.isdisjoint(grid.cells[1:, places].flat)
    names = grid.names(header)
    roles = (f"{names[place]!r} as {role}" for place, role in zip(places, headings, strict=True))
    account.note(roles=", ".join(roles))
    body = _only(grid, header, places).body(header)
    if not len(body.cells):
        raise InputError("It has a header but no rows.")
    options = replace(options, header=True, label_column=None, value_column=None, text_columns=())
    if tuple(headings) != LONG:
        return _under([*headings.values()], body), replace(options, columns=None)
    wide = widened(pd.DataFrame(body.cells, dtype=object).mask(body.cells == "")).fillna("")
    top = np.array([names[places[0]], *wide], dtype=object)
    cells = np.vstack([top, np.c_[wide.index.to_numpy(dtype=object), wide.to_numpy(dtype=object)]])
    account.mark(grid, header, places[:2], places[2:])
    made = Grid(cells, np.zeros(len(cells), dtype=np.int64), grid.delimiter, np.full(cells.shape[1], -1))
    return made, replace(options, label_column=True, columns=list(wide))


def _is_named(grid: Grid, options: TableOptions) -> bool:
    """Whether there is a header, as far as the options tell."""
    given = options.columns or ()
    wanted = map(str, given.values() if isinstance(given, Mapping) else given)
    names = {each for each in wanted if not (each.isdecimal() and int(each) <= len(grid.places))}
    return not names.isdisjoint(grid.cells[0]) if options.header is None else options.header


def _under(header: list[str], body: Grid) -> Grid:
    cells = np.vstack([np.array(header, dtype=object), body.cells])
    return body._replace(cells=cells, lines=np.append(body.lines[0] - 1, body.lines))


def _only(grid: Grid, header: bool, places: list[int]) -> Grid:
    others = (name for place, name in enumerate(grid.names(header)) if place not in places)
    account.set_aside("not in columns=", others)
    return grid.columns(places)
