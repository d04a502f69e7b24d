"""The registry of what a table can hold. Each kind has one file, which recognises, reads and clusters it."""

import re
from collections.abc import Callable, Iterable, Mapping
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from ...errors import InputError, Option, Part, either, listed, warn, withheld
from ...labels import names_by_number
from ...tree import Dendrogram
from ..cells import account
from ..cells.grid import Grid
from ..cells.sheet import read_grid
from ..options import TableOptions, TreeOptions, asking

if TYPE_CHECKING:
    import pandas as pd

# In the order in which they are tried. Named by module, since Newick should not wait for pandas.
_ENTRIES = {
    "sorts": "sorts.KIND",
    "confusion": "confusion.KIND",
    "distances": "proximities.DISTANCES",
    "linkage": "merges.KIND",
    "edges": "edges.KIND",
    "similarities": "proximities.SIMILARITIES",
    "observations": "observations.KIND",
    "outline": "outlines.KIND",
}
TABLE_KINDS = tuple(_ENTRIES)
_Options = TypeVar("_Options", bound=TableOptions)
_SPECIFIC = ("metric", "standardize", "transpose", "missing_codes", "below_detection", "value_column")


class Guess(NamedTuple):
    """What a table could be, and why, as a sentence without its full stop.

    Two kinds make a question. One kind with a `caveat` is read with a warning.
    """

    why: str
    kinds: tuple[str, ...]
    caveat: tuple[Part, ...] = ()
    code: str = "assumed_kind"


class Kind(NamedTuple):
    """One entry of the registry.

    A kind that holds a tree as it is has no `table` to cluster. `suspect` is asked only when no entry
    recognises the table. `takes` names those options that not every kind has a use for. `roles` are the
    keys of ``columns=`` that state its long form, each with a heading that the kind knows.
    """

    recognise: Callable[[Grid, TableOptions], Guess | None]
    tree: Callable[[Grid, TreeOptions], Dendrogram]
    table: Callable[[Grid, TableOptions], "pd.DataFrame"] | None = None
    suspect: Callable[[Grid, TableOptions], Guess | None] | None = None
    takes: tuple[str, ...] = ()
    roles: tuple[dict[str, str], ...] = ()


def entry(kind: str) -> Kind:
    """The registry's entry for one of `TABLE_KINDS`."""
    module, name = _ENTRIES[kind].split(".")
    found: Kind = getattr(import_module(f".{module}", __name__), name)
    return found


def guess(grid: Grid, options: TableOptions, among: Iterable[str] = TABLE_KINDS) -> Guess | None:
    """The verdict of the first entry that recognises the table, or else suspects it."""
    entries = [entry(kind) for kind in among]
    tests = [each.recognise for each in entries] + [each.suspect for each in entries]
    with withheld(), account.listening():  # the real reading repeats what applies
        return next((found for test in tests if test and (found := test(grid, options))), None)


def guess_among(grid: Grid, options: TableOptions, kinds: tuple[str, ...]) -> Guess:
    """As `guess`, where the options leave only these kinds."""
    if len(kinds) == 1:
        return Guess("That was asked for", kinds)
    return guess(grid, options, kinds) or Guess("Nothing tells whether large values are near or far", kinds)


def table_tree(content: str | bytes, kind: str | None, options: TreeOptions) -> tuple[Dendrogram, str]:
    """The tree of a table's text or workbook, and the kind that it was read as."""
    grid = read_grid(content, options)
    grid, options, kinds = as_stated(grid, options, kind)
    kind = settled_kind(guess_among(grid, options, kinds))
    reader, defaults = entry(kind), TreeOptions()
    given = [name for name in _SPECIFIC if getattr(options, name) != getattr(defaults, name)]
    if reader.table is None:  # `read_sources` warns where no file at all is clustered
        given = [name for name in given if name not in ("metric", "standardize")]
    if options.ordered and "standardize" not in reader.takes:
        raise InputError(Option("ordered", True), f" is for observations, but it was read as {kind}.")
    if idle := [Option(name, getattr(options, name)) for name in given if name not in reader.takes]:
        warn(f"It was read as {kind}, which has no use for ", either(idle), ".", code="ignored_option")
    tree = reader.tree(grid, options)
    if reader.table is not None:
        metric = f", {options.metric} distance" if "metric" in reader.takes else ""
        scale = ", standardized" if "standardize" in reader.takes and options.standardize else ""
        account.note(clustering=f"{options.method} linkage{metric}{scale}")
        tree = tree if options.labels is None else _named(tree, options.labels)
    return tree, kind


def as_stated(grid: Grid, options: _Options, kind: str | None) -> tuple[Grid, _Options, tuple[str, ...]]:
    """The table as ``columns=`` leaves it, the options that read it then, and the kinds that it may be."""
    from ..cells.measurements import listed_columns, with_roles

    kinds, columns = (kind,) if kind else TABLE_KINDS, options.columns
    if columns is None:
        return grid, options, kinds
    if not isinstance(columns, Mapping):
        if kind in (None, "observations"):
            return grid, options, ("observations",)
        return *listed_columns(grid, options, has_labels=entry(kinds[0]).table is not None), kinds
    known = [(name, roles) for name in kinds for roles in entry(name).roles]
    if not (fitting := {name: roles for name, roles in known if set(roles) == set(columns)}):
        choices = "; or ".join(dict.fromkeys(listed(roles) for _, roles in known)) or "a list of columns"
        raise InputError(Option("columns"), f" has the roles {listed(columns)}. Give {choices}.")
    return *with_roles(grid, options, next(iter(fitting.values()))), tuple(fitting)


def settled_kind(found: Guess) -> str:
    """The one kind of a verdict; otherwise an error that names the option for each."""
    account.current().why = found.why
    if len(found.kinds) > 1:
        raise asking(f"{found.why}, so it could be read in more than one way. Pass", "kind", *found.kinds)
    account.current().kind = found.kinds[0]
    if found.caveat:
        warn(f"{found.why}, and was read as {found.kinds[0]}.", code=found.code, remedy=found.caveat)
    return found.kinds[0]


def _named(tree: Dendrogram, labels: Iterable[object]) -> Dendrogram:
    """Name the objects of a table that only numbers them: ``0``, ``V1`` or ``column 2``."""
    names = list(labels)
    found = (re.fullmatch(r"(?:column |V|X)?(\d{1,9})", label) for label in tree.labels)
    numbers = {number[0]: int(number[1]) for number in found if number}
    if len(numbers) == tree.n_leaves and min(numbers.values()) <= 2:
        name_of = names_by_number(numbers, names, "objects")
        return tree.replace(labels=[name_of[label] for label in tree.labels])
    if set(map(str, names)) != set(tree.labels):
        own = f"It has labels of its own, {listed(tree.labels, 3)}, so "
        warn(own, Option("labels"), " was not used.", code="ignored_option")
    return tree
