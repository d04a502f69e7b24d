"""Tables whose rows are objects: columns of numbers, and columns of text that describe them."""

from dataclasses import replace
from itertools import compress
from typing import TypeAlias

import numpy as np
import pandas as pd

from ... import clustering
from ...arrays import Bools
from ...clustering.gaps import describe_gaps, find_gaps, offer_choices, settle_gaps
from ...clustering.metrics import column_shares
from ...errors import InputError, InputWarning, Option, Part, counted, issue, listed, warn, withheld
from ...table_checks import Admitted
from ...table_checks.door import LONG, READ, places_of
from ...table_checks.gap_codes import find_codes
from ...table_checks.rules import LEFT_OUT, SET_ASIDE, Verdicts, doubt_of_long_table
from ...table_checks.survey import Survey
from ...tree import Dendrogram
from ..cells import account
from ..cells.delimited import LAS
from ..cells.grid import Grid
from ..cells.headings import Headed, could_be_ids, numeric_columns
from ..cells.marks import censored_values, find_censored
from ..cells.measurements import find_variables, is_turned, listed_columns, marks_presence, with_one_header
from ..cells.numbers import Numbers, is_missing, is_text, read_numbers
from ..duplicates import numbered
from ..options import CHECK_READING, TableOptions, TreeOptions, asking, choose
from . import Guess, Kind

_Codes: TypeAlias = InputWarning | None  # what to say of numbers that were read as gaps
_WIDEST_LONG = 6


def _recognise(grid: Grid, options: TableOptions) -> Guess | None:
    if grid.layout == LAS:
        return Guess("It is a well log", ("observations",))
    if isinstance(options, TreeOptions) and options.metric == "gower":
        return Guess("Gower's distance is for a row of values for each object", ("observations",))
    if marks_presence(grid):
        return Guess("Its cells mark presence and absence", ("observations",))
    return None


def _suspect(grid: Grid, options: TableOptions) -> Guess:
    if min(grid.cells.shape) < 2 and not numeric_columns(grid.cells[1:200]).any():
        fault = f"It holds neither a tree nor a table; it starts with {grid.cells[0, 0][:40]!r}."
        raise asking(f"{fault} A Newick tree looks like '((a,b),c);'. For a table, check", "delimiter")
    if options.label_column is None and not options.number_duplicates:
        _refuse_long_table(grid, options)
    return Guess("It has columns of numbers, and the shape of no other kind", ("observations",))


def _refuse_long_table(grid: Grid, options: TableOptions) -> None:
    """Where a key stands first, this says more than that the labels recur."""
    is_numeric = numeric_columns(grid.cells[-200:])
    if len(is_numeric) > _WIDEST_LONG or is_numeric[0] or len(set(grid.cells[:, 0])) == len(grid.cells):
        return
    header = any(map(is_text, grid.cells[0, is_numeric]))
    table = read_metadata(grid, TableOptions(decimal=options.decimal, header=header, label_column=False))
    if long := doubt_of_long_table(Survey(table)):
        raise InputError(long.parts, " For a card sort, pass ", Option("kind", "sorts"), ".")


def read_metadata(grid: Grid, options: TableOptions) -> pd.DataFrame:
    """Every column, as floats if it holds only numbers and gaps, and otherwise as typed."""
    if options.columns is not None:
        grid, options = listed_columns(grid, options)
    table = find_variables(grid, options, as_typed=True)
    numbers = read_numbers(table.cells, options.decimal, grid.delimiter)
    numbers.values[np.isin(numbers.values, options.codes() or ())] = np.nan
    frame = _frame(table, numbers, numbers.is_text.any(axis=0) | _named_text(table, options))
    return _settled(frame, find_gaps(frame), options.missing, None) if options.missing else frame


def read_observations(grid: Grid, options: TableOptions, *, gaps_may_stay: bool = False) -> pd.DataFrame:
    """Measurements as floats. Other columns, also of ids and depths, stay as typed."""
    frame, is_named, verdicts, codes = _read(grid, options)
    _tell(verdicts, SET_ASIDE, "margins")
    metadata = frame.columns[is_named | verdicts.of(SET_ASIDE)].tolist()
    confirmed = [*options.keep, *(frame.columns.difference(metadata) if options.columns else ())]
    frame = frame.loc[:, ~verdicts.of("margins")]
    if options.missing is None and gaps_may_stay and (gaps := find_gaps(frame)).any():
        said: Part = [codes.parts, " "] if codes else []
        warn(said, describe_gaps(frame, gaps), code="gaps", remedy=offer_choices(gaps))
    else:
        frame = _settled(frame, find_gaps(frame), options.missing or "refuse", codes)
    frame.attrs[READ] = {"confirmed": confirmed, "metadata": metadata}
    return frame


def _read(grid: Grid, options: TableOptions, **use: bool) -> tuple[pd.DataFrame, Bools, Verdicts, _Codes]:
    """All columns, as text if no measurements; those of `text_columns`; the rules that fired; any codes."""
    table, options = _variables(grid, options)
    if not table.columns:
        raise InputError("It has labels, but no column of numbers. ", CHECK_READING)
    is_named, are_stated = _named_text(table, options), options.columns is not None
    read = read_numbers(np.where(is_named, "", table.cells), options.decimal, grid.delimiter)
    values, censored = read.values, find_censored(table.cells, read)
    is_word = read.is_text & ~censored
    is_text = is_word.sum(axis=0) > (~np.isnan(values) | censored).sum(axis=0)
    is_text = is_named | (is_text & (use.get("categories") or not are_stated))
    if (censored := censored & ~is_text).any():
        where, rule = table.name_cells(censored), options.below_detection
        values[censored] = censored_values(table.cells[censored], read.decimal, rule, where)
    survey = Survey(_frame(table, read, is_text), **use)
    verdicts = Verdicts(survey, [*options.keep, *compress(survey.names, is_named | are_stated)])
    if not are_stated:
        _doubt_whole(table, survey, verdicts, options)
    is_text |= verdicts.of(SET_ASIDE)
    remedy: Part = ["Correct the cell, or name its column in ", Option("text_columns"), " as metadata."]
    read_with: Part = ["Numbers were read with ", Option("decimal", read.decimal), ". "]
    table.refuse_text(is_word & ~is_text, [read_with, remedy])
    values[:, is_text] = np.nan
    is_code, codes = np.isin(values, options.codes() or ()), None
    if options.missing_codes is None:
        is_code, codes = find_codes(values, table.columns, is_free=not are_stated)
    values[is_code] = np.nan
    return _frame(table, read, is_text), is_named, verdicts, codes


def _variables(grid: Grid, options: TableOptions) -> tuple[Headed, TableOptions]:
    """The table with only the stated variables, if any are. In a turned one, they are the file's rows."""
    is_stated, is_across = options.columns is not None, is_turned(grid, options)
    if is_stated and not is_across:
        grid, options = listed_columns(with_one_header(grid, options), replace(options, transpose=False))
    table = find_variables(grid, options)
    if is_stated and is_across:
        table = table.without(~np.isin(range(len(table.columns)), places_of(options.columns, table.columns)))
    return table, options


def _doubt_whole(table: Headed, survey: Survey, verdicts: Verdicts, options: TableOptions) -> None:
    """Ask if most would be set aside. Warn of a long table, and of a first column that may be the labels."""
    is_aside = verdicts.of(SET_ASIDE)
    if 2 * is_aside.sum() > (survey.is_numeric & ~verdicts.of(LEFT_OUT)).sum():
        fault = f"Most of its columns of numbers name or place the rows: {listed(verdicts.names[is_aside])}. "
        raise InputError(fault, verdicts.stating(), ", or pass another ", Option("kind"), ".")
    if long := doubt_of_long_table(survey):
        issue(long)
    first = table.columns[0]
    is_settled = options.label_column is not None or table.places[0] != 0 or first in options.keep
    if not is_settled and survey.is_open[0] and len(table.columns) > 1 and could_be_ids(table.cells[:, 0]):
        confirming: Part = ["; naming it in ", Option("columns"), " confirms it."]
        remedy: Part = ["If it names the rows, pass ", Option("label_column", 1), confirming]
        warn(f"The first column, {first!r}, was read as a variable.", code="labels", remedy=remedy)


def _tell(verdicts: Verdicts, *actions: str) -> None:
    account.note(**verdicts.facts())
    for rule, fired in verdicts.fired.items():
        if not actions or (verdicts.of(*actions) & fired).any():
            account.set_aside(rule.name, verdicts.names[fired & verdicts.of(LEFT_OUT, SET_ASIDE)])
            issue(verdicts.warning(rule, of_file=True))


def _frame(table: Headed, numbers: Numbers, is_text: Bools) -> pd.DataFrame:
    columns = dict(zip(names := numbered(table.columns), numbers.values.T, strict=True))
    for name, cells in compress(zip(names, table.cells.T, strict=True), is_text):
        columns[name] = np.where(cells == "", None, cells)
    return pd.DataFrame(columns, index=pd.Index(table.rows, name=table.corner or None))


def _named_text(table: Headed, options: TableOptions) -> Bools:
    """Which columns `text_columns` names. Its numbers count the file's columns, labels too."""
    labels = [] if table.label_place is None else [table.label_place]
    names = np.insert(np.array(table.columns, dtype=object), labels, table.corner).tolist()
    places = [choose(wanted, names, "text_columns") for wanted in options.text_columns]
    return np.delete(np.isin(range(len(names)), places), labels)


def _settled(frame: pd.DataFrame, gaps: Bools, missing: str, codes: _Codes) -> pd.DataFrame:
    try:
        kept = settle_gaps(frame, gaps, missing)
    except InputError as error:
        raise InputError([codes.parts, " "] if codes else [], error.parts) from None
    if codes:
        issue(codes)
    account.set_aside("rows with missing values", frame.index.difference(kept.index, sort=False))
    account.set_aside("columns with missing values", frame.columns.difference(kept.columns, sort=False))
    if missing == "pairwise" and gaps.any():
        values = counted(int(gaps.sum()), "value")
        account.note(missing=f"{values}; rows are compared on the columns that both have")
    return kept


def _categories(frame: pd.DataFrame) -> pd.DataFrame:
    """Text as R's `read.csv` would hand it to `daisy`: NA is a gap, and TRUE and FALSE are logical."""
    frame = frame.copy()
    for name in frame.select_dtypes(exclude="number"):
        marks = {cell for cell in frame[name].dropna() if is_missing(cell)}
        gaps = {cell for cell in marks if cell.lower() not in ("none", "-")}  # more often categories
        cells = [None if pd.isna(cell) or cell in gaps else cell for cell in frame[name]]
        if {cell.lower() for cell in cells if cell} <= {"true", "false"}:
            frame[name] = pd.array([cell and cell.lower() == "true" for cell in cells], dtype="boolean")
        else:
            frame[name] = pd.Series(cells, frame.index, dtype=object)
    return frame


def _tree(grid: Grid, options: TreeOptions) -> Dendrogram:
    is_gower = options.metric == "gower"
    frame, named, verdicts, codes = _read(grid, options, standardize=options.standardize, categories=is_gower)
    if (is_out := named | verdicts.of(LEFT_OUT, SET_ASIDE)).all():
        gower: Part = [" ", Option("metric", "gower"), " clusters categories."]
        raise InputError("It has no column of numbers. ", CHECK_READING, gower)
    account.set_aside("text_columns=", frame.columns[named])
    _tell(verdicts)
    frame = _categories(frame.loc[:, ~is_out]) if is_gower else frame.loc[:, ~is_out]
    missing = options.missing or ("pairwise" if is_gower else "refuse")
    frame = _settled(frame, find_gaps(frame, in_text=is_gower), missing, codes)
    down, across = ("object", "variable") if is_turned(grid, options) else ("row", "column")
    size = f"{counted(len(frame), down)} by {counted(frame.shape[1], across)}"
    account.note(used=f"{size}: {listed(frame.columns)}")
    if account.current().sheet:  # someone listens
        account.note(shares=column_shares(frame, options.metric, options.standardize))
    passed, how = Admitted(frame), (options.method, options.metric, options.standardize)
    with withheld("pairwise"):  # said above
        return clustering.cluster(passed, *how, allow_square=True, missing=missing, ordered=options.ordered)


_TAKEN = ("metric", "standardize", "transpose", "below_detection", "missing_codes")
KIND = Kind(_recognise, _tree, read_observations, _suspect, _TAKEN, ({role: role for role in LONG},))
