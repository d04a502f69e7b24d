"""Trying the rules on a table's columns, and saying what they found."""

from collections.abc import Collection
from itertools import compress

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats
from ..errors import Advice, InputWarning, Option, Part, listed
from .rules import DOUBTED, LEFT_OUT, RULES, SET_ASIDE, Rule
from .survey import Survey

_MOST_LISTED = 8
_FOR_SORTS = Advice(' For a sort, use cluster_sorts(table.T), or kind="sorts".', " Or pass --kind sorts.")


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
        return {
            f"rule {rule.name}": f"{listed(self.names[fired])}. {rule.reason}"
            for rule, fired in self.fired.items()
        }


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
