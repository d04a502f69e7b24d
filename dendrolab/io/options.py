"""The options that say how to read a table, for where the file alone does not."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

from ..errors import InputError, Option, Part, check_choice, either, listed, warn

if TYPE_CHECKING:
    from ..table_checks import Columns

MISSING = ("refuse", "drop_rows", "drop_columns", "pairwise", "farthest")
BELOW_DETECTION = ("half", "zero", "limit", "missing")
CHECK_READING = ("Check ", Option("delimiter"), ", or pass another ", Option("kind"), ".")
_CHOICES = {
    "decimal": (".", ","),
    "drop_missing": ("rows", "columns"),
    "missing": MISSING,
    "below_detection": BELOW_DETECTION,
}


@dataclass(frozen=True)
class TableOptions:
    """The keywords that `read_table` describes, checked. None means "work it out"."""

    sheet: str | int | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header: bool | None = None
    label_column: str | int | bool | None = None
    text_columns: Sequence[str | int] = ()
    drop_missing: str | None = None
    number_duplicates: bool = False
    transpose: bool | None = None
    missing: str | None = None
    missing_codes: str | float | Sequence[float] | None = None
    below_detection: str | None = None
    value_column: str | int | None = None
    keep: Sequence[str] = ()
    columns: "Columns | None" = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "columns", parsed_columns(self.columns))
        if self.missing == "drop":
            object.__setattr__(self, "missing", "drop_rows")
        for name, choices in _CHOICES.items():
            if getattr(self, name) is not None:
                check_choice(getattr(self, name), choices, name)
        if self.drop_missing is not None:
            if self.missing not in (None, f"drop_{self.drop_missing}"):
                raise InputError("Pass ", Option("missing"), " or ", Option("drop_missing"), ", not both.")
            object.__setattr__(self, "missing", f"drop_{self.drop_missing}")
        for name in ("header", "number_duplicates", "transpose"):
            if not isinstance(value := getattr(self, name), bool | None):
                raise InputError(f"{name} must be True or False, not {value!r}.")
        one_character = isinstance(self.delimiter, str) and len(self.delimiter) == 1
        if self.delimiter is not None and (not one_character or self.delimiter in '"\r\n'):
            raise InputError(f'delimiter must be one character, such as ";", not {self.delimiter!r}.')
        for name in ("text_columns", "keep"):
            if isinstance(value := getattr(self, name), str | int | None):
                object.__setattr__(self, name, [] if value is None else [value])

    def codes(self) -> tuple[float, ...] | None:
        """`missing_codes` as numbers."""
        given = self.missing_codes
        if given is None:
            return None
        if isinstance(given, str):
            parts: Iterable[Any] = [] if given == "none" else given.replace(",", " ").split()
        else:
            parts = given if isinstance(given, Iterable) else [given]
        try:
            return tuple(map(float, parts))
        except (TypeError, ValueError):
            raise InputError(Option("missing_codes", given), ' must be numbers or "none".') from None


@dataclass(frozen=True)
class TreeOptions(TableOptions):
    """Also how the table becomes a tree."""

    method: str = "average"
    metric: str = "euclidean"
    standardize: bool = False
    ordered: bool = False
    labels: Iterable[object] | None = None


def parsed_columns(given: Any) -> "Columns | None":
    """A list or a dict; also from text as a shell gives it: ``Ca,Mg`` or ``person=1,card=3,pile=4``."""
    if given is None or isinstance(given, Mapping):
        return given
    if not isinstance(given, str):
        return list(given) if isinstance(given, Iterable) else [given]
    parts = next(csv.reader([" ".join(given.splitlines())], skipinitialspace=True))
    roles = [part.partition("=") for part in parts]
    if len(parts) > 1 and all(role.isalpha() and name for role, _, name in roles):
        return {role: name for role, _, name in roles}
    return parts or None


def tree_options(keywords: Mapping[str, Any], known: type[TableOptions] = TreeOptions) -> TreeOptions:
    """The keywords of `read_tree`, checked; or only those that are `known` to another reader."""
    for name in keywords:
        check_choice(name, [field.name for field in fields(known)], "An option for reading a table")
    return TreeOptions(**keywords)


def table_options(keywords: Mapping[str, Any]) -> TableOptions:
    """The keywords of `read_table`, checked."""
    return tree_options(keywords, TableOptions)


def guessed(finding: str, code: str, option: str, value: object = ..., confirming: object = ...) -> None:
    """Warn of a guess, with the option that overrules it, and perhaps the value that confirms it."""
    sure: Part = "." if confirming is ... else ["; ", Option(option, confirming), " confirms the reading."]
    warn(finding, code=code, remedy=["To read it otherwise, pass ", Option(option, value), sure])


def asking(words: str, option: str, *values: object) -> InputError:
    """An error whose words end in the option that settles the matter, with each value that may."""
    return InputError(f"{words} ", either(Option(option, value) for value in values or [...]), ".")


def choose(wanted: object, names: Sequence[str], argument: str) -> int:
    """The place among `names` of one that is given by name, or by its number counted from 1."""
    if isinstance(wanted, str) and wanted in names:
        return names.index(wanted)
    if str(wanted).isdecimal() and 1 <= int(str(wanted)) <= len(names):
        return int(str(wanted)) - 1
    remedy = f"Give a number from 1 to {len(names):,}, or one of the names {listed(names)}."
    raise InputError(Option(argument, wanted), f" is not there. {remedy}")
