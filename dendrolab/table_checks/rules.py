"""The rules on columns, and what they find in a table. `RULES` has the order in which they are tried."""

from collections.abc import Callable, Collection
from itertools import compress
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
_FOR_SORTS = Advice(' For a sort, use cluster_sorts(table.T), or kind="sorts".', " Or pass --kind sorts.")


class Rule(NamedTuple):
    """Its `name` is the code of its warning, which says that such a column `does` so and so."""

    name: str
    test: Callable[[Survey], Bools]
    action: str
    does: str

    @property
    def reason(self) -> str:
        """Why its threshold is where it is."""
        return self.test.__doc__ or ""


def _is_empty(table: Survey) -> Bools:
    """No row would be left to compare."""
    return np.isnan(table.low) & np.asarray(table.frame.isna().all())


def _is_text(table: Survey) -> Bools:
    """Only Gower's distance can use text."""
    return ~table.is_numeric & (not table.categories)


def _is_margin(table: Survey) -> Bools:
    """It is named as a statistic, and most rows bear that out within 1% and their rounding."""
    names, values = np.array(["", *table.names], dtype=object), table.values[:_SAMPLE_ROWS].T
    header = ["", *map(str, table.frame.index[-2:])]
    with withheld():
        found = summary_rows(names, lambda _: np.vstack([values[0] * np.nan, values]), header, (), "column")
    return found[1:]


def _is_id(table: Survey) -> Bools:
    """Whole numbers under such a heading. Where it could head a count, they must also differ."""
    share, digits = table.n_values / table.n_rows, np.floor(np.log10([table.low, table.high]))
    is_named = table.headed("id") | table.headed("name") & (share >= 0.8)
    are_serials = table.headed("number") & (digits[0] == digits[1]) & (digits[0] >= 2)
    are_distinct = (share == 1) & (table.headed("object") | are_serials)
    return table.is_whole & (table.low >= 0) & (is_named | are_distinct)


def _are_ratings(table: Survey) -> bool:
    return bool((table.is_whole & (table.high <= 10))[table.is_open].all() and table.is_open.sum() > 1)


def _is_numbering(table: Survey) -> Bools:
    """Each number from 0 or 1 up stands once. Among ranks or ratings, or in under 5 rows, that is chance."""
    counts = (table.n_values == table.n_rows) & (table.span == table.n_rows - 1) & np.isin(table.low, (0, 1))
    return table.few(counts) & (table.n_rows >= _FEWEST_ROWS and not _are_ratings(table))


def _is_depth(table: Survey) -> Bools:
    """It is so headed, and four steps in five go one way, as they do through several wells."""

    def is_in_order(column: Floats) -> bool:
        return len(steps := np.diff(column)) > 1 and max((steps > 0).mean(), (steps < 0).mean()) > 0.79

    return table.among(table.headed("depth"), is_in_order)


def _follows_depth(table: Survey) -> Bools:
    """The depth explains 99.99% of its variance, which leaves room for rounding only."""
    index, values = table.frame.index[:_SAMPLE_ROWS], table.values[:_SAMPLE_ROWS]
    depths = list(values.T[table.headed("depth")])
    if index.dtype.kind == "f" or sense_of(str(index.name)) == "depth":
        depths.append(pd.to_numeric(index.astype(str).str.replace(",", "."), errors="coerce").to_numpy(float))
    found = np.zeros(len(table.names), dtype=bool)
    for depth in depths if table.n_rows >= _FEWEST_ROWS else ():
        found |= pd.DataFrame(values).corrwith(pd.Series(depth)).to_numpy() ** 2 > 0.9999
    return found & ~table.headed("depth") & (np.isfinite(values).sum(axis=0) >= _FEWEST_ROWS)


def _are_piles(table: Survey) -> Bools:
    """All of 8 or more columns count from 1 without a gap, to 4 or more ends; ratings share theirs."""
    from_one = (table.low == 1) & (table.n_values == table.high) & (table.high < table.n_rows)
    are_all = from_one[table.is_open].all() and table.is_open.sum() >= 8
    return from_one & bool(are_all and len(set(table.high[table.is_open])) > 3)


def _are_keys(table: Survey) -> Bools:
    """Both recur, but no pair of their values does, which chance would give in under 2% of tables."""
    return table.keys & (table.values_of_keys.sum() != 1)  # a long table is doubted as a whole


def _is_place(table: Survey) -> Bools:
    """It stands beside other columns. Places alone may well be clustered."""
    is_place = table.headed("place", "depth")
    is_place |= is_place.any() & np.array([name.lower() == "long" for name in table.names])
    return is_place & (table.is_open & ~is_place).any()


def _steps_evenly(table: Survey) -> Bools:
    """In 6 rows or more and within 1%, as a scale has and a measurement has not."""

    def is_even(column: Floats) -> bool:
        steps = np.diff(np.sort(column))
        return len(column) > _FEWEST_ROWS and steps[0] > 0 and np.allclose(steps, steps[0], rtol=0.01, atol=0)

    off_centre = np.abs(table.values.mean(axis=0) - (table.low + table.high) / 2)
    is_centred = off_centre < table.span / table.n_rows / 50
    return table.few(table.among(is_centred, is_even)) & (not _are_ratings(table))


def _is_serial(table: Survey) -> Bools:
    """Three times theirs; and it is headed like a time, or its long numbers begin alike, as dates do."""
    is_long = (table.low >= (100_000 if table.standardize else 1_000)) & (table.high < 1.25 * table.low)
    is_axis = table.among(table.headed("axis"), lambda column: len(np.unique(column)) == len(column) > 9)
    return table.outranges(is_axis) | table.outranges(is_long & (table.n_values > 0.8 * table.n_rows))


def _is_code(table: Survey) -> Bools:
    """Whole numbers that recur: so headed, or alone among fractions and without a count's rare values."""

    def is_level(column: Floats) -> bool:
        counts = np.unique(column, return_counts=True)[1]
        return bool(counts.min() >= max(counts.mean() / 2, 3))

    is_alone = (table.is_whole & table.is_open).sum() == 1 and table.is_open.sum() > 2
    is_gapless = np.isin(table.low, (0, 1)) & (table.n_values == table.span + 1) & (table.n_values <= 12)
    is_headed = table.headed("group", "name", "object")
    return table.recurs & (is_headed | table.among(is_gapless & is_alone, is_level))


def _is_uncertainty(table: Survey) -> Bools:
    """A spread beside its own measurement, or of none. One that stands alone is a measurement."""
    measured = set(map(plain, table.names))
    return table.headed("error") | np.array([error_of(name) in measured for name in table.names])


def _has_negated_limit(table: Survey) -> Bools:
    """It is round and recurs, and all others lie above its size, as where a lab writes -0.05 for <0.05."""

    def lies_apart(column: Floats) -> bool:
        others = column[column != column.min()]
        return len(others) < len(column) - 1 and len(np.unique(others)) > 3 and others.min() >= -column.min()

    is_round = np.array([float(f"{low:.1g}") == low for low in table.low])
    return table.among(is_round & (table.low < 0) & (table.low != -1), lies_apart)


RULES = (
    Rule("empty", _is_empty, LEFT_OUT, "has no value"),
    Rule("text", _is_text, LEFT_OUT, "holds text, which is metadata"),
    Rule("margins", _is_margin, LEFT_OUT, "sums the others up"),
    Rule("id", _is_id, SET_ASIDE, "names the rows"),
    Rule("numbering", _is_numbering, SET_ASIDE, "numbers the rows"),
    Rule("depth", _is_depth, SET_ASIDE, "gives the rows' depths"),
    Rule("follows_depth", _follows_depth, SET_ASIDE, "is a linear function of the depth"),
    Rule("piles", _are_piles, DOUBTED, "could number one person's piles in a card sort"),
    Rule("keys", _are_keys, DOUBTED, "spans a grid with another column, as in a long table"),
    Rule("place", _is_place, DOUBTED, "is headed like a coordinate or a depth"),
    Rule("even_steps", _steps_evenly, DOUBTED, "has its values at even steps"),
    Rule("serial", _is_serial, DOUBTED, "has a far wider range than the others"),
    Rule("code", _is_code, DOUBTED, "looks like a code for groups"),
    Rule("uncertainty", _is_uncertainty, DOUBTED, "is headed like an uncertainty"),
    Rule("negated_limit", _has_negated_limit, DOUBTED, "has one negative value, perhaps a detection limit"),
)


class Verdicts:
    """The first rule that fits a column decides. No rule is tried on those to `keep`."""

    def __init__(self, table: Survey, keep: Collection[str] = ()) -> None:
        self.names, self.fired = pd.Index(table.names), dict[Rule, Bools]()
        self._is_usable = table.is_numeric | table.categories
        is_free = ~self.names.isin(keep)
        has_others = len(table.names) > 1 if table.categories else table.is_open.sum() > 1
        for rule in RULES:
            if rule.action != LEFT_OUT:
                is_free &= table.is_numeric & has_others
            with np.errstate(all="ignore"):
                fired = is_free & (is_free.any() and rule.test(table))
            if fired.any():
                self.fired[rule] = fired
                is_free, table.is_open = is_free & ~fired, table.is_open & ~fired

    def of(self, *actions: str) -> Bools:
        """The columns for which a rule fired that has one of these actions or names."""
        marks = [fired for rule, fired in self.fired.items() if {rule.action, rule.name} & {*actions}]
        return np.asarray(np.any([np.zeros(len(self.names), dtype=bool), *marks], axis=0))

    def stating(self) -> Part:
        """The remedy for every doubt about columns, with those that no rule fired on."""
        sound = self.names[self._is_usable & ~self.of(LEFT_OUT, SET_ASIDE, DOUBTED)].tolist()
        example = sound if 0 < len(sound) <= _MOST_LISTED else ...
        return ["State the measurements with ", Option("columns", example)]

    def warning(self, rule: Rule, *, of_file: bool) -> InputWarning:
        """What one of the rules found, and what became of its columns."""
        names = self.names[self.fired[rule]].tolist()
        if rule.action == DOUBTED or (rule.action == SET_ASIDE and not of_file):
            fates = "counts as a measurement, and", "count as measurements, and each"
        else:
            fates = f"was {rule.action}, since it", f"were {rule.action}, since each"
        remedy: list[Part] = [self.stating(), "." if rule.action == LEFT_OUT else ", adding any that is one."]
        if rule.name == "piles":
            remedy.append(_FOR_SORTS)
        elif of_file and rule.action != LEFT_OUT and len(names) <= _MOST_LISTED:
            given = names if len(names) > 1 else names[0]
            remedy += [" Or pass ", Option("text_columns", given), " or ", Option("keep", given), "."]
        finding = f"{listed(names)} {fates[len(names) > 1]} {rule.does}."
        return InputWarning(finding, code=rule.name, remedy=remedy)

    def facts(self) -> dict[str, str]:
        """Each rule that fired, with its columns and its reason."""
        found = self.fired.items()
        return {f"rule {rule.name}": f"{listed(self.names[fired])}. {rule.reason}" for rule, fired in found}


def naming_rule(heading: str, column: Floats) -> Rule | None:
    """The rule by which one column, seen alone, would be set aside."""
    table = Survey(pd.DataFrame({heading: column}))
    with np.errstate(all="ignore"):
        return next((rule for rule in RULES if rule.action == SET_ASIDE and rule.test(table)[0]), None)


def doubt_of_long_table(table: Survey) -> InputWarning | None:
    """A warning if two keys span a grid, beside one column of numbers."""
    if table.is_numeric.sum() > 4 or not table.keys.any() or table.values_of_keys.sum() != 1:
        return None
    first, second = compress(table.names, table.keys)
    (value,) = compress(table.names, table.values_of_keys)
    roles = Option("columns", {"object": first, "variable": second, "value": value})
    return InputWarning(
        f"It is a long table, with a row for each {first!r} and {second!r}.",
        code="long_table",
        remedy=["To pivot it, pass ", roles, ", or the keys the other way round. A list keeps the rows."],
    )
