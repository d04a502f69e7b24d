"""The rules on columns, in the order in which they are tried. The first that fits a column decides."""

from collections.abc import Callable, Collection
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats
from ..errors import Advice, InputWarning, Option, Part, listed, withheld
from .margins import summary_rows
from .survey import Survey
from .vocabulary import error_of, plain, sense_of

LEFT_OUT = "left out"
SET_ASIDE = "set aside"  # from a file. In a DataFrame, whose columns the user chose, it is only doubted
DOUBTED = "doubted"

_FEWEST_ROWS = 5  # below this, chance makes any pattern
_SAMPLE_ROWS = 1_000
_MOST_LISTED = 8


class Rule(NamedTuple):
    """Its `name` is the code of its warning, which says that such a column `does` so and so."""

    name: str
    test: Callable[[Survey], Bools]
    action: str
    does: str
    reason: str
    advice: Part = ()


def _is_margin(table: Survey) -> Bools:
    values = table.values[:_SAMPLE_ROWS].T
    names, header = np.array(["", *table.names], dtype=object), ["", *map(str, table.frame.index[-2:])]
    with withheld():
        return summary_rows(names, lambda _: np.vstack([values[0] * np.nan, values]), header, (), "column")[
            1:
        ]


def _is_id(table: Survey) -> Bools:
    is_distinct, digits = table.n_values == table.n_rows, np.floor(np.log10([table.low, table.high]))
    return (
        table.is_whole
        & (table.low >= 0)
        & (
            table.headed("id")
            | table.headed("name") & (table.n_values >= 0.8 * table.n_rows)
            | table.headed("object") & is_distinct
            | table.headed("number") & is_distinct & (digits[0] == digits[1]) & (digits[0] >= 2)
        )
    )


def _are_ratings(table: Survey) -> bool:
    return bool((table.is_whole & (table.high <= 10))[table.is_open].all() and table.is_open.sum() > 1)


def _is_numbering(table: Survey) -> Bools:
    counts = (table.n_values == table.n_rows) & (table.span == table.n_rows - 1) & np.isin(table.low, (0, 1))
    return table.few(counts) & (table.n_rows >= _FEWEST_ROWS and not _are_ratings(table))


def _is_depth(table: Survey) -> Bools:
    def is_in_order(column: Floats) -> bool:
        return len(steps := np.diff(column)) > 1 and max((steps > 0).mean(), (steps < 0).mean()) > 0.79

    return table.among(table.headed("depth"), is_in_order)


def _follows_depth(table: Survey) -> Bools:
    index, values = table.frame.index[:_SAMPLE_ROWS], table.values[:_SAMPLE_ROWS]
    depths = list(values.T[table.headed("depth")])
    if index.dtype.kind == "f" or sense_of(str(index.name)) == "depth":
        depths.append(pd.to_numeric(index.astype(str).str.replace(",", "."), errors="coerce").to_numpy(float))
    found = np.zeros(len(table.names), dtype=bool)
    for depth in depths if table.n_rows >= _FEWEST_ROWS else ():
        found |= pd.DataFrame(values).corrwith(pd.Series(depth)).to_numpy() ** 2 > 0.9999
    return found & ~table.headed("depth") & (np.isfinite(values).sum(axis=0) >= _FEWEST_ROWS)


def _are_piles(table: Survey) -> Bools:
    from_one = (table.low == 1) & (table.n_values == table.high) & (table.high < table.n_rows)
    are_all = from_one[table.is_open].all() and table.is_open.sum() >= 8
    return from_one & bool(are_all and len(set(table.high[table.is_open])) > 3)


def _is_place(table: Survey) -> Bools:
    is_place = table.headed("place", "depth")
    is_place |= is_place.any() & np.array([name.lower() == "long" for name in table.names])
    return is_place & (table.is_open & ~is_place).any()


def _steps_evenly(table: Survey) -> Bools:
    def is_even(column: Floats) -> bool:
        steps = np.diff(np.sort(column))
        return len(column) > _FEWEST_ROWS and steps[0] > 0 and np.allclose(steps, steps[0], rtol=0.01, atol=0)

    is_centred = (
        np.abs(table.values.mean(axis=0) - (table.low + table.high) / 2) < table.span / table.n_rows / 50
    )
    return table.few(table.among(is_centred, is_even)) & (not _are_ratings(table))


def _is_serial(table: Survey) -> Bools:
    is_long = (table.low >= (100_000 if table.standardize else 1_000)) & (table.high < 1.25 * table.low)
    is_axis = table.among(table.headed("axis"), lambda column: len(np.unique(column)) == len(column) > 9)
    return table.outranges(is_axis) | table.outranges(is_long & (table.n_values > 0.8 * table.n_rows))


def _is_code(table: Survey) -> Bools:
    def is_level(column: Floats) -> bool:
        counts = np.unique(column, return_counts=True)[1]
        return bool(counts.min() >= max(counts.mean() / 2, 2))

    is_alone = (table.is_whole & table.is_open).sum() == 1 and table.is_open.sum() > 2
    is_gapless = np.isin(table.low, (0, 1)) & (table.n_values == table.span + 1) & (table.n_values <= 12)
    is_headed = table.headed("group", "name", "object")
    return table.recurs & (is_headed | table.among(is_gapless & is_alone, is_level))


def _is_uncertainty(table: Survey) -> Bools:
    measured = set(map(plain, table.names))
    return table.headed("error") | np.array([error_of(name) in measured for name in table.names])


def _has_negated_limit(table: Survey) -> Bools:
    def lies_apart(column: Floats) -> bool:
        others = column[column != column.min()]
        return len(others) < len(column) - 1 and len(np.unique(others)) > 3 and others.min() >= -column.min()

    is_round = np.array([float(f"{low:.1g}") == low for low in table.low])
    return table.among(is_round & (table.low < 0) & (table.low != -1), lies_apart)


RULES = (
    Rule(
        "text",
        lambda table: ~table.is_numeric,
        LEFT_OUT,
        "holds text, which is metadata",
        "Only Gower's distance can use it.",
    ),
    Rule(
        "empty",
        lambda table: table.frame.isna().all().to_numpy(),
        LEFT_OUT,
        "has no value",
        "No row would be left.",
    ),
    Rule(
        "margins",
        _is_margin,
        LEFT_OUT,
        "sums the others up",
        "It is named as a statistic, and most rows bear that out within 1% and their rounding.",
    ),
    Rule(
        "id",
        _is_id,
        SET_ASIDE,
        "names the rows",
        "Whole numbers under such a heading. One that could be a count must differ in most rows, or in all.",
    ),
    Rule(
        "numbering",
        _is_numbering,
        SET_ASIDE,
        "numbers the rows",
        "Each number from 0 or 1 up stands once. Among ranks or ratings, or in under 5 rows, that is chance.",
    ),
    Rule(
        "depth",
        _is_depth,
        SET_ASIDE,
        "gives the rows' depths",
        "It is so headed, and four steps in five go one way, as they do through several wells.",
    ),
    Rule(
        "follows_depth",
        _follows_depth,
        SET_ASIDE,
        "is a linear function of the depth",
        "The depth explains 99.99% of its variance, which leaves room for rounding only.",
    ),
    Rule(
        "piles",
        _are_piles,
        DOUBTED,
        "counts from 1 without a gap, as one person's piles in a card sort do",
        "All of 8 or more columns do, up to 4 or more different ends; ratings share their scale.",
        Advice(
            ' For a sort, use cluster_sorts(table.T), or for a file kind="sorts".',
            " For a sort, pass --kind sorts.",
        ),
    ),
    Rule(
        "keys",
        lambda table: table.keys,
        DOUBTED,
        "spans a grid with another column, as in a long table",
        "No pair of their values recurs, which chance would give in under 2% of tables.",
    ),
    Rule(
        "place",
        _is_place,
        DOUBTED,
        "is headed like a coordinate or a depth",
        "It stands beside other columns; places alone may well be clustered.",
    ),
    Rule(
        "even_steps",
        _steps_evenly,
        DOUBTED,
        "has its values at even steps",
        "In 6 rows or more and within 1%, as a scale has and a measurement has not.",
    ),
    Rule(
        "serial",
        _is_serial,
        DOUBTED,
        "has a far wider range than the others",
        "Three times theirs, and it is headed like a time, or its long numbers begin alike, as dates do.",
    ),
    Rule(
        "code",
        _is_code,
        DOUBTED,
        "looks like a code for groups",
        "Whole numbers that recur: so headed, or alone among fractions and without a count's rare values.",
    ),
    Rule(
        "uncertainty",
        _is_uncertainty,
        DOUBTED,
        "is headed like an uncertainty",
        "A spread beside its own measurement, or with none named; one that stands alone is a measurement.",
    ),
    Rule(
        "negated_limit",
        _has_negated_limit,
        DOUBTED,
        "has one negative value, as some laboratories write a detection limit",
        "It is round and recurs, and all other values lie above its size.",
    ),
)


def judged(
    frame: pd.DataFrame, keep: Collection[str] = (), *, standardize: bool = False, categories: bool = False
) -> dict[Rule, Bools]:
    """Each rule that fires, with its columns. With `categories`, text is in use. `keep` is never doubted."""
    verdicts = {}
    with np.errstate(all="ignore"):
        table = Survey(frame, standardize=standardize)
        is_free = ~np.isin(table.names, list(keep))
        is_alone = table.is_open.sum() < 2 and not (categories and frame.shape[1] > 1)
        for rule in RULES[categories:]:
            if rule.action != LEFT_OUT:
                is_free &= table.is_numeric & (not is_alone)
            if is_free.any() and (fired := rule.test(table) & is_free).any():
                verdicts[rule] = fired
                is_free, table.is_open = is_free & ~fired, table.is_open & ~fired
    return verdicts


def claimed(verdicts: dict[Rule, Bools], headings: pd.Index, *actions: str) -> Bools:
    """The columns for which a rule with one of these actions fired."""
    marks = [fired for rule, fired in verdicts.items() if rule.action in actions]
    return np.any([np.zeros(len(headings), dtype=bool), *marks], axis=0)


def naming_rule(heading: str, column: Floats) -> Rule | None:
    """The rule by which one column, seen alone, would be set aside."""
    with np.errstate(all="ignore"):
        table = Survey(pd.DataFrame({heading: column}))
        return next((rule for rule in RULES if rule.action == SET_ASIDE and rule.test(table)[0]), None)


def doubt(rule: Rule, verdicts: dict[Rule, Bools], headings: pd.Index, *, of_file: bool) -> InputWarning:
    """The warning of one of the verdicts."""
    names = headings[verdicts[rule]].tolist()
    stays = rule.action == DOUBTED or (rule.action == SET_ASIDE and not of_file)
    if len(names) == 1:
        fate = "counts as a measurement, and" if stays else f"was {rule.action}, since it"
    else:
        fate = "count as measurements, and each" if stays else f"were {rule.action}, since each"
    remedy: list[Part] = [
        stating(verdicts, headings),
        ", adding any that is one." if rule.name != "text" else ".",
    ]
    if of_file and rule.action != LEFT_OUT and len(names) <= _MOST_LISTED:
        given = names[0] if len(names) == 1 else names
        remedy += [
            " Or pass ",
            Option("text_columns", given),
            " for metadata, ",
            Option("keep", given),
            " for use.",
        ]
    return InputWarning(f"{listed(names)} {fate} {rule.does}.", code=rule.name, remedy=[remedy, rule.advice])


def stating(verdicts: dict[Rule, Bools], headings: pd.Index) -> list[Part]:
    """The remedy for every doubt about columns, with those that no rule fired on."""
    sound = headings[~claimed(verdicts, headings, LEFT_OUT, SET_ASIDE, DOUBTED)].map(str).tolist()
    return [
        "State the measurements with ",
        Option("columns", sound if 0 < len(sound) <= _MOST_LISTED else ...),
    ]


def doubt_of_long_table(frame: pd.DataFrame) -> InputWarning | None:
    """A warning if two keys span a grid, beside one column of numbers."""
    if not 0 < sum(map(pd.api.types.is_numeric_dtype, frame.dtypes)) <= 3:
        return None
    table = Survey(frame)
    # Two columns of words and one of numbers need no test against chance.
    is_plain = (
        table.is_numeric.tolist() == [False, False, True]
        and not frame.iloc[:, :2].astype(str).duplicated().any()
    )
    keys = ~table.is_numeric if is_plain and table.n_values[:2].max() < table.n_rows else table.keys
    if not keys.any() or (table.is_open & ~keys).sum() != 1:
        return None
    (first, second), (value,) = frame.columns[keys].map(str), frame.columns[table.is_open & ~keys].map(str)
    return InputWarning(
        f"It is a long table, with a row for each {first!r} and {second!r}.",
        code="long_table",
        remedy=[
            ["To pivot it, pass ", Option("columns", {"object": first, "variable": second, "value": value})],
            ", or those two the other way round. A list of columns clusters the rows as they are.",
        ],
    )
