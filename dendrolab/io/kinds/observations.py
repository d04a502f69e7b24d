"""Tables whose rows are objects: columns of numbers, and columns of text that describe them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ... import clustering, limits
from ...arrays import Bools
from ...clustering.gaps import describe_gaps, find_gaps, offer_choices, settle_gaps
from ...errors import InputError, Option, Part, counted, listed, warn, withheld
from ...table_checks import Admitted
from ...table_checks.stated import LONG
from ...tree import Dendrogram
from .. import account
from ..cells.doubts import doubt_measurements
from ..cells.grid import Grid, without_summary_columns
from ..cells.headings import Headed, numeric_columns
from ..cells.marks import censored_values, find_censored, find_codes
from ..cells.measurements import find_variables, is_turned, marks_presence, positions_and_ids
from ..cells.numbers import Numbers, is_missing, is_text, read_numbers
from ..cells.stated import listed_columns
from ..duplicates import numbered
from ..options import TableOptions, TreeOptions, choose
from . import Guess, Kind


def _recognise(grid: Grid, options: TableOptions) -> Guess | None:
    if grid.layout == "LAS":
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
    if _is_long(grid) and options.label_column is None and not options.number_duplicates:
        objects, variables, values = grid.cells[0].tolist()
        raise InputError(
            f"It has a row for each {objects!r} and {variables!r}. Give each object one row, as pandas does "
            f"with pivot(index={objects!r}, columns={variables!r}, values={values!r}). "
            "For a card sort, pass ",
            Option("kind", "sorts"),
            ".",
        )
    return Guess("It has columns of numbers, and the shape of no other kind", ("observations",))


def _is_long(grid: Grid) -> bool:
    """Whether two columns of recurring names together name each row's one number."""
    if grid.cells.shape[1] != 3 or numeric_columns(grid.cells[:200]).tolist() != [False, False, True]:
        return False
    first, second = grid.cells[1:, :2].T
    n_pairs = len(set(zip(first, second, strict=True)))
    return is_text(grid.cells[0, 2]) and max(len(set(first)), len(set(second))) < n_pairs == len(first)


def read_metadata(grid: Grid, options: TableOptions) -> pd.DataFrame:
    """Every column, as floats if it holds only numbers and gaps, and otherwise as typed."""
    table = find_variables(grid, options, as_typed=True)
    numbers, _ = read_numbers(table.cells, options.decimal, grid.delimiter)
    numbers.values[np.isin(numbers.values, options.codes() or ())] = np.nan
    frame = _frame(table, numbers, numbers.is_text.any(axis=0) | _named_text(table, options))
    return _settled(frame, find_gaps(frame), options.missing, []) if options.missing else frame


def read_observations(grid: Grid, options: TableOptions, *, gaps_may_stay: bool = False) -> pd.DataFrame:
    """Measurements as floats. Other columns, also of ids and depths, stay as typed."""
    frame, _, _, said = _read(grid, options)
    gaps = find_gaps(frame)
    if options.missing is None and gaps_may_stay and gaps.any():
        warn(_before(said), describe_gaps(frame, gaps), code="gaps", remedy=offer_choices(gaps))
        return frame
    return _settled(frame, gaps, options.missing or "refuse", said)


def _read(grid: Grid, options: TableOptions) -> tuple[pd.DataFrame, list[str], list[str], list[Part]]:
    """The table, its columns of ids, those of `text_columns`, and what to say of missing-value codes."""
    if options.columns is not None and not options.transpose:
        grid, options = listed_columns(grid, replace(options, transpose=False))
    table = find_variables(without_summary_columns(grid, options), options)
    is_named = _named_text(table, options)
    is_id = positions_and_ids(table, is_named, options)
    is_aside = is_named | is_id
    read, decimal = read_numbers(np.where(is_aside, "", table.cells), options.decimal, grid.delimiter)
    values, censored = read.values, find_censored(table.cells, read)
    is_word = read.is_text & ~censored
    is_text = is_aside | (is_word.sum(axis=0) > (~np.isnan(values) | censored).sum(axis=0))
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
    is_code, said = find_codes(values, table.columns, options.codes())
    values[is_code] = np.nan
    frame = _frame(table, read, is_text)
    return frame, frame.columns[is_id].tolist(), frame.columns[is_named].tolist(), said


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


def _before(said: list[Part]) -> list[Part]:
    return [*said, " "] if said else []


def _settled(frame: pd.DataFrame, gaps: Bools, missing: str, said: list[Part]) -> pd.DataFrame:
    try:
        kept = settle_gaps(frame, gaps, missing)
    except InputError as error:
        raise InputError(_before(said), error.parts) from None
    if said:
        warn(said)
    account.set_aside("rows with missing values", frame.index.difference(kept.index, sort=False))
    account.set_aside("columns with missing values", frame.columns.difference(kept.columns, sort=False))
    if missing == "pairwise" and gaps.any():
        account.note(
            missing=f"{counted(int(gaps.sum()), 'value')}; rows are compared on the columns that both have"
        )
    return kept


def measurements(frame: pd.DataFrame) -> pd.DataFrame:
    """The columns of numbers. The others are named in a warning."""
    numbers = frame.select_dtypes("number")
    if numbers.empty:
        raise InputError(
            "It has no column of numbers. Check ",
            [Option("delimiter"), ", or pass another ", Option("kind"), "; ", Option("metric", "gower")],
            " clusters categories.",
        )
    if text := [name for name in frame.columns if name not in numbers.columns]:
        account.set_aside("text columns", text)
        warn(f"Text columns count as metadata, and take no part in the clustering: {listed(text)}.")
    return numbers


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
    if options.missing != "drop_rows" and not is_turned(grid, options):
        limits.check_square(len(grid.cells) - 1, "Clustering its rows", "Cluster a sample of them")
    frame, ids, named, said = _read(grid, options)
    is_gower = options.metric == "gower"
    account.set_aside("text columns", named if is_gower else [])
    frame = _without_empty(frame.drop(columns=ids + named if is_gower else ids))
    frame = _categories(frame) if is_gower else measurements(frame)
    missing = options.missing or ("pairwise" if is_gower else "refuse")
    frame = _settled(frame, find_gaps(frame, in_text=is_gower), missing, said)
    down, across = ("object", "variable") if is_turned(grid, options) else ("row", "column")
    size = f"{counted(len(frame), down)} by {counted(frame.shape[1], across)}"
    account.note(used=f"{size}: {listed(frame.columns)}")
    if options.columns is None:
        doubt_measurements(frame.select_dtypes("number"), options)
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


def _without_empty(frame: pd.DataFrame) -> pd.DataFrame:
    is_empty = frame.isna().all().to_numpy()
    if not is_empty.any() or is_empty.all():
        return frame
    account.set_aside("empty columns", frame.columns[is_empty])
    warn(f"Columns without any value were left out: {listed(frame.columns[is_empty])}.")
    return frame.loc[:, ~is_empty]


KIND = Kind(
    _recognise,
    _tree,
    read_observations,
    _suspect,
    takes=("metric", "standardize", "transpose", "below_detection", "missing_codes"),
    roles=({role: role for role in LONG},),
)
