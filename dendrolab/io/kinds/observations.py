"""Tables whose rows are objects: columns of numbers, and columns of text that describe them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ... import clustering
from ...arrays import Bools
from ...clustering.gaps import describe_gaps, find_gaps, offer_choices, settle_gaps
from ...clustering.metrics import column_shares
from ...errors import InputError, InputWarning, Option, Part, counted, issue, listed, warn, withheld
from ...table_checks import Admitted
from ...table_checks.door import READ
from ...table_checks.rules import (
    DOUBTED,
    LEFT_OUT,
    SET_ASIDE,
    Rule,
    claimed,
    doubt,
    doubt_of_long_table,
    judged,
    stating,
)
from ...table_checks.stated import LONG, places_of
from ...tree import Dendrogram
from .. import account
from ..cells.grid import Grid
from ..cells.headings import Headed, column_names, could_be_ids, counts_up, numeric_columns
from ..cells.las import LAS
from ..cells.marks import censored_values, find_censored, find_codes
from ..cells.measurements import find_variables, is_turned, marks_presence
from ..cells.numbers import Numbers, is_missing, is_text, parse_numbers, read_numbers
from ..cells.stated import listed_columns
from ..duplicates import numbered
from ..options import TableOptions, TreeOptions, choose
from . import Guess, Kind

_WIDEST_LONG = 6
_MOST_SHARES = 30


class _Read(NamedTuple):
    """All columns, with those that take no part as text; the rules that fired; what to say of codes."""

    frame: pd.DataFrame
    verdicts: dict[Rule, Bools]
    is_named: Bools
    codes: InputWarning | None
    confirmed: list[str]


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
        raise InputError(
            f"It holds neither a tree nor a table; it starts with {grid.cells[0, 0][:40]!r}. "
            "A Newick tree looks like '((a,b),c);'. For a table, check ",
            Option("delimiter"),
            ".",
        )
    if options.label_column is None and not options.number_duplicates:
        _refuse_long_table(grid)
    return Guess("It has columns of numbers, and the shape of no other kind", ("observations",))


def _refuse_long_table(grid: Grid) -> None:
    """Its keys recur, so this comes before any column is taken for the labels."""
    if len(grid.places) > _WIDEST_LONG or len(grid.cells) < 4:
        return
    is_numeric = numeric_columns(grid.cells[1:200])
    header = any(map(is_text, grid.cells[0, is_numeric]))
    cells, names = grid.cells[header:], numbered(column_names(grid, header))
    values = parse_numbers(np.where(is_numeric, cells, ""), "," if grid.delimiter == ";" else ".").values
    frame = pd.DataFrame(
        {name: (values if is_numeric[at] else cells)[:, at] for at, name in enumerate(names)}
    )
    frame = frame.iloc[:, int(not grid.cells[0, 0] and counts_up(cells[:, 0])) :]
    words = frame.select_dtypes(exclude="number")
    if (
        words.shape[1]
        and not any(words[name].is_unique for name in words)
        and (long := doubt_of_long_table(frame))
    ):
        raise InputError(long.parts, " For a card sort, pass ", Option("kind", "sorts"), ".")


def read_metadata(grid: Grid, options: TableOptions) -> pd.DataFrame:
    """Every column, as floats if it holds only numbers and gaps, and otherwise as typed."""
    table = find_variables(grid, options, as_typed=True)
    numbers, _ = read_numbers(table.cells, options.decimal, grid.delimiter)
    numbers.values[np.isin(numbers.values, options.codes() or ())] = np.nan
    frame = _frame(table, numbers, numbers.is_text.any(axis=0) | _named_text(table, options))
    return _settled(frame, find_gaps(frame), options.missing, None) if options.missing else frame


def read_observations(grid: Grid, options: TableOptions, *, gaps_may_stay: bool = False) -> pd.DataFrame:
    """Measurements as floats. Other columns, also of ids and depths, stay as typed."""
    frame, verdicts, is_named, codes, confirmed = _read(grid, options)
    _tell(frame, verdicts, [rule for rule in verdicts if rule.action == SET_ASIDE or rule.name == "margins"])
    metadata = frame.columns[is_named | claimed(verdicts, frame.columns, SET_ASIDE)].tolist()
    frame = frame.drop(
        columns=[
            name for rule in verdicts if rule.name == "margins" for name in frame.columns[verdicts[rule]]
        ]
    )
    gaps = find_gaps(frame)
    if options.missing is None and gaps_may_stay and gaps.any():
        said = codes.parts if codes else ()
        warn(describe_gaps(frame, gaps), code="gaps", remedy=[offer_choices(gaps), " " * bool(said), said])
    else:
        frame = _settled(frame, gaps, options.missing or "refuse", codes)
    frame.attrs[READ] = {"confirmed": confirmed, "metadata": metadata}
    return frame


def _read(grid: Grid, options: TableOptions, *, standardize: bool = False, categories: bool = False) -> _Read:
    table, options = _variables(grid, options)
    is_named = _named_text(table, options)
    read, decimal = read_numbers(np.where(is_named, "", table.cells), options.decimal, grid.delimiter)
    values, censored = read.values, find_censored(table.cells, read)
    is_word = read.is_text & ~censored
    is_text = is_word.sum(axis=0) > (~np.isnan(values) | censored).sum(axis=0)
    is_text &= options.columns is None or categories
    frame = _frame(table, read, is_text | is_named)
    keep = [*options.keep, *frame.columns[is_named | (options.columns is not None)]]
    verdicts = judged(frame, keep, standardize=standardize, categories=categories)
    verdicts = {
        rule: fired
        for rule, fired in verdicts.items()
        if rule.name != "empty" or not censored[:, fired].any()
    }
    is_aside = claimed(verdicts, frame.columns, SET_ASIDE)
    is_text |= is_named | is_aside
    if is_aside.sum() > (~is_text & ~claimed(verdicts, frame.columns, LEFT_OUT)).sum():
        raise InputError(
            f"Most of its columns of numbers name or place the rows: {listed(frame.columns[is_aside])}. ",
            [stating(verdicts, frame.columns), ", or pass another ", Option("kind"), "."],
        )
    if options.columns is None:
        _doubt_layout(table, frame, verdicts, options)
    if (censored := censored & ~is_text).any():
        where = table.name_cells(censored)
        values[censored] = censored_values(table.cells[censored], decimal, options.below_detection, where)
    remedy: list[Part] = [
        "Numbers were read with ",
        Option("decimal", decimal),
        ". Correct the cell, or name its column in ",
    ]
    table.refuse_text(is_word & ~is_text, [remedy, Option("text_columns"), " to keep it as metadata."])
    values[:, is_text] = np.nan
    is_code, codes = find_codes(
        values, table.columns, options.codes(), are_stated=options.columns is not None
    )
    values[is_code] = np.nan
    return _Read(
        _frame(table, read, is_text),
        verdicts,
        is_named,
        codes,
        [name for name in keep if name not in frame.columns[is_named]],
    )


def _variables(grid: Grid, options: TableOptions) -> tuple[Headed, TableOptions]:
    """The table with only the stated variables, if any are. In a turned one, they are the file's rows."""
    if options.columns is None:
        return find_variables(grid, options), options
    if not is_turned(grid, options):
        grid, options = listed_columns(grid, replace(options, transpose=False))
        return find_variables(grid, options), options
    table = find_variables(grid, options)
    places = places_of(options.columns, table.columns)
    return table.without(~np.isin(range(len(table.columns)), places)), options


def _doubt_layout(
    table: Headed, frame: pd.DataFrame, verdicts: dict[Rule, Bools], options: TableOptions
) -> None:
    if long := doubt_of_long_table(frame):
        issue(long)
    is_settled = options.label_column is not None or options.transpose or table.columns[0] in options.keep
    is_judged = any(fired[0] for fired in verdicts.values()) or frame.dtypes.iloc[0] != np.float64
    if (
        table.label_place is None
        and len(table.columns) > 1
        and not (is_settled or is_judged)
        and could_be_ids(table.cells[:, 0])
    ):
        warn(
            f"The first column, {table.columns[0]!r}, was read as a variable.",
            code="labels",
            remedy=[
                "If it names the rows, pass ",
                Option("label_column", 1),
                "; ",
                Option("columns"),
                " or ",
                Option("label_column", False),
                " confirms it.",
            ],
        )


def _tell(frame: pd.DataFrame, verdicts: dict[Rule, Bools], rules: list[Rule]) -> None:
    for rule in rules:
        names = frame.columns[verdicts[rule]]
        account.note(**{f"rule {rule.name}": f"{listed(names)}: {rule.action}. {rule.reason}"})
        account.set_aside(rule.name, names if rule.action != DOUBTED else ())
        issue(doubt(rule, verdicts, frame.columns, of_file=True))


def _frame(table: Headed, numbers: Numbers, is_text: Bools) -> pd.DataFrame:
    columns = {
        name: np.where(cells == "", None, cells) if as_text else values
        for name, as_text, cells, values in zip(
            numbered(table.columns), is_text, table.cells.T, numbers.values.T, strict=True
        )
    }
    return pd.DataFrame(columns, index=pd.Index(table.rows, name=table.corner or None))


def _named_text(table: Headed, options: TableOptions) -> Bools:
    """Which columns `text_columns` names. Its numbers count the file's columns, labels too."""
    names = list(table.columns)
    labels = len(names) if table.label_place is None else table.label_place
    if table.label_place is not None:
        names.insert(labels, table.corner)
    places = [choose(wanted, names, "text_columns") for wanted in options.text_columns]
    return np.isin(
        range(len(table.columns)), [place - (place > labels) for place in places if place != labels]
    )


def _settled(frame: pd.DataFrame, gaps: Bools, missing: str, codes: InputWarning | None) -> pd.DataFrame:
    try:
        kept = settle_gaps(frame, gaps, missing)
    except InputError as error:
        raise InputError([codes.parts, " "] if codes else [], error.parts) from None
    if codes:
        issue(codes)
    account.set_aside("rows with missing values", frame.index.difference(kept.index, sort=False))
    account.set_aside("columns with missing values", frame.columns.difference(kept.columns, sort=False))
    if missing == "pairwise" and gaps.any():
        account.note(
            missing=f"{counted(int(gaps.sum()), 'value')}; rows are compared on the columns that both have"
        )
    return kept


def _categories(frame: pd.DataFrame) -> pd.DataFrame:
    """Text as R's `read.csv` would hand it to `daisy`: NA is a gap, and TRUE and FALSE are logical."""
    frame = frame.copy()
    for name in frame.select_dtypes(exclude="number"):
        cells = [None if pd.isna(cell) or _is_gap(cell) else cell for cell in frame[name]]
        if {cell.lower() for cell in cells if cell} <= {"true", "false"}:
            frame[name] = pd.array([cell and cell.lower() == "true" for cell in cells], dtype="boolean")
        else:
            frame[name] = pd.Series(cells, frame.index, dtype=object)
    return frame


def _is_gap(cell: str) -> bool:
    return is_missing(cell) and cell.lower() not in ("none", "-")  # which are categories more often


def _tree(grid: Grid, options: TreeOptions) -> Dendrogram:
    is_gower = options.metric == "gower"
    frame, verdicts, is_named, codes, _ = _read(
        grid, options, standardize=options.standardize, categories=is_gower
    )
    if (is_out := is_named | claimed(verdicts, frame.columns, LEFT_OUT, SET_ASIDE)).all():
        raise InputError(
            "It has no column of numbers. Check ",
            [Option("delimiter"), ", or pass another ", Option("kind"), "; ", Option("metric", "gower")],
            " clusters categories.",
        )
    account.set_aside("text_columns=", frame.columns[is_named])
    _tell(frame, verdicts, list(verdicts))
    frame = _categories(frame.loc[:, ~is_out]) if is_gower else frame.loc[:, ~is_out]
    missing = options.missing or ("pairwise" if is_gower else "refuse")
    frame = _settled(frame, find_gaps(frame, in_text=is_gower), missing, codes)
    down, across = ("object", "variable") if is_turned(grid, options) else ("row", "column")
    size = f"{counted(len(frame), down)} by {counted(frame.shape[1], across)}"
    account.note(used=f"{size}: {listed(frame.columns)}")
    if account.is_heard():
        account.note(shares=shares_in_words(frame, options.metric, options.standardize))
    with withheld("pairwise"):  # said above
        return clustering.cluster(
            Admitted(frame),
            options.method,
            options.metric,
            options.standardize,
            allow_square=True,
            missing=missing,
            ordered=options.ordered,
        )


def shares_in_words(frame: pd.DataFrame, metric: str, standardize: bool) -> str:
    """Each column's share of the distances, the largest first."""
    shares, whole = column_shares(frame, metric, standardize)
    largest = shares.sort_values(ascending=False, kind="stable")[:_MOST_SHARES]
    rest = (
        f", the other {len(shares) - len(largest):,} {1 - largest.sum():.0%}"
        if len(shares) > len(largest)
        else ""
    )
    return ", ".join(f"{name!r} {share:.0%}" for name, share in largest.items()) + f"{rest} of {whole}"


KIND = Kind(
    _recognise,
    _tree,
    read_observations,
    _suspect,
    takes=("metric", "standardize", "transpose", "below_detection", "missing_codes"),
    roles=({role: role for role in LONG},),
)
