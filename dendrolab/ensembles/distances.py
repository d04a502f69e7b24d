"""A table's rows as a clustering sees them: its columns, its scaling and its distances."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist, squareform

from .. import limits, table_checks
from ..arrays import Floats, Ints
from ..clustering import cluster_distances, row_distances
from ..clustering.agglomerative import check_method, cluster_rows
from ..clustering.metrics import between_rows, observations, scipy_name, suited
from ..consensus.support import shared_recipe
from ..errors import InputError, Option, Part, counted, either, listed, warn, withheld
from ..labels import look_up, suggestions
from ..table_checks import Admitted, Columns, Table, admitted, as_frame, distance_table, numeric_table
from ..tree import Dendrogram
from ..tree.lining_up import leaves_of_rows

PRECOMPUTED = "precomputed"
# These suit any numbers, and a pair's distance does not depend on the other rows.
PLAIN = ("euclidean", "sqeuclidean", "cityblock", "chebyshev", "correlation", "cosine")
# The linkages that take any metric and never invert.
ANY_METRIC = ("single", "complete", "average", "weighted")
USUAL = {"method": None, "metric": "euclidean", "standardize": False, "ordered": False, "missing": None}

_BLOCK = 4_000_000  # distances at a time
_SAMPLE = 2_000
_STACKED = 2_000  # a width that makes blocks of as many rows


@dataclass(frozen=True)
class Rows:
    """`frame` holds what is clustered, `values` its numbers as scaled, and `matrix` any distances at hand.

    Where they are those of a tree, `places` gives each leaf's row.
    """

    recipe: Mapping[str, Any]
    frame: pd.DataFrame
    values: Floats
    matrix: Floats | None = None
    places: Any = None

    @property
    def metric(self) -> Any:
        """SciPy's name for the metric."""
        return scipy_name(self.recipe["metric"])

    @property
    def is_plain(self) -> bool:
        """Whether any two rows can be measured by `values` alone."""
        return self.metric in PLAIN and not np.isnan(self.values).any()

    def tree(self, method: str, rows: Ints) -> Dendrogram:
        """The tree of some rows, under the scaling of all."""
        labels, ordered = tuple(map(str, self.frame.index[rows])), self.recipe["ordered"]
        if self.metric != PRECOMPUTED:
            check_method(method, self.recipe["metric"], ordered)
        if self.matrix is not None and (self.metric == PRECOMPUTED or method in ANY_METRIC):
            return cluster_distances(self.matrix[np.ix_(rows, rows)], method, labels=labels, progress=False)
        part = Table(self.values[rows], labels, tuple(map(str, self.frame.columns)))
        with withheld():  # the whole table has had its warnings
            return cluster_rows(part, method, self.metric, False, ordered, progress=False)

    def between(self, first: Ints, second: Ints) -> Iterator[Floats]:
        """The distances from a block of the `first` leaves at a time to the `second`."""
        rows, others = self.places[first], self.places[second]
        if self.matrix is None:
            return _measured(self.values[rows], self.values[others], self.metric)
        return (self.matrix[np.ix_(block, others)] for block in _in_blocks(rows, len(others)))

    def alike(self, given: pd.DataFrame) -> pd.DataFrame:
        """New rows' clustered columns, by name, and scaled alike. A plain array must have just those."""
        wanted, header = self.frame.columns, pd.Index(list(map(str, given.columns)))
        if given.columns.equals(pd.RangeIndex(len(wanted))) and not wanted.isin(header).all():
            header = wanted
        new = given.set_axis(header, axis=1).reset_index(drop=True)
        if lacking := [name for name in wanted if name not in header]:
            hint = suggestions(lacking, header)
            raise InputError(f"rows lacks the clustered columns {listed(lacking)}.{hint}")
        if not header.equals(wanted):
            if len(again := wanted.intersection(header[header.duplicated()])):
                raise InputError(f"Columns are matched by name, but rows has {listed(again)} more than once.")
            new = new[wanted]
        if self.metric == "gower":
            return new
        values = numeric_table(new, "rows", allow_gaps=True).values
        # Metrics of amounts and of presence refuse z-scores, and so have no value below zero.
        if self.recipe["standardize"] and np.nanmin(self.values) < 0:
            values = (values - self.frame.mean().to_numpy()) / spreads_of(self.frame).to_numpy()
        return pd.DataFrame(values)

    def towards(self, new: pd.DataFrame, leaves: Ints) -> Iterator[Floats]:
        """The distances from a block of rows that are `alike` at a time to these leaves."""
        places, scaling = self.places[leaves], {}
        if self.metric == "seuclidean":
            scaling = {"V": self.values.var(axis=0, ddof=1)}
        elif self.metric == "mahalanobis":
            scaling = {"VI": np.linalg.inv(np.atleast_2d(np.cov(self.values.T)))}
        elif not self.is_plain or new.isna().any(axis=None):
            return (self._stacked(part.copy())[:, places] for part in _in_blocks(new, _STACKED))
        return _measured(new.to_numpy(), self.values[places], self.metric, **scaling)

    def _stacked(self, new: pd.DataFrame) -> Floats:
        """By the rules of `cluster` on gaps and categories, with the new rows under the table's."""
        is_gower, beyond = self.metric == "gower", np.zeros(len(new))
        old = self.frame if is_gower else pd.DataFrame(self.values)
        for name, column in old.items() if is_gower else ():
            if isinstance(column.dtype, pd.CategoricalDtype) and column.cat.ordered:
                new[name] = new[name].astype(column.dtype)
            elif (kind := column.dtype.kind) in "iufM" and column.nunique() > 1:
                # The table's range must stay the unit, so what lies outside it is added afterwards.
                if kind != "M":
                    new[name] = numeric_table(new[[name]], "rows", allow_gaps=True).values
                given = new[name].astype(column.dtype if kind == "M" else float)
                new[name] = given.clip(low := column.min(), high := column.max())
                beyond += ((new[name] - given).abs() / (high - low) / new.count(axis=1)).fillna(0).to_numpy()
        with withheld():
            both = Admitted(pd.concat([old, new], ignore_index=True))
            square = row_distances(both, self.recipe["metric"], missing="pairwise").to_numpy()
        return np.asarray(square[len(old) :, : len(old)] + beyond[:, None])


def spreads_of(numbers: pd.DataFrame) -> pd.Series:
    """Each column's standard deviation. That of a constant one is infinite, so that it has no effect."""
    return numbers.std(ddof=0).where(numbers.max() > numbers.min(), np.inf)


def _measured(first: Floats, second: Floats, metric: str, **scaling: Floats) -> Iterator[Floats]:
    """The distances from a block of the `first` values at a time to the `second`."""
    for block in _in_blocks(first, len(second)):
        if np.isnan((distances := cdist(block, second, metric, **scaling)).sum()):
            raise InputError(f"The {metric} distance is undefined for a constant or empty row. Drop it.")
        yield distances


def checked_rows(table: Any, recipe: Mapping[str, Any], columns: Columns | None = None) -> Rows:
    """Whatever is doubtful about the table is said here."""
    metric, standardize, missing = recipe["metric"], recipe["standardize"], recipe["missing"]
    if metric == PRECOMPUTED:
        for idle in (Option("standardize", standardize), Option("missing", missing)):
            if idle.value:
                warn(idle, " has no effect on distances.", code="ignored_option", remedy="Leave it out.")
        checked = distance_table(table, "table")
        return Rows(recipe, pd.DataFrame(index=list(checked.rows)), np.empty(0), checked.values)
    numbers = as_frame(table, "table").select_dtypes("number")
    is_square = columns is None and len(numbers) == numbers.shape[1]
    if is_square and table_checks.looks_like_distances(numbers.to_numpy(float, na_value=np.nan)):
        cause = "table is square and symmetric with a zero diagonal, so it looks like distances."
        raise InputError(cause, " Pass ", Option("metric", PRECOMPUTED), ".")
    table = admitted(table, columns, metric=metric, standardize=standardize)
    if metric == "gower":
        square = row_distances(table, metric, standardize=standardize, missing=missing)
        frame = table.set_axis(list(map(str, table.index))).rename(columns=str).loc[square.index]
        frame = frame.dropna(axis=1) if missing == "drop_columns" else frame
        return Rows(recipe, frame, np.empty(0), square.to_numpy())
    checked = observations(table, missing)
    frame = pd.DataFrame(checked.values, list(checked.rows), list(checked.columns), copy=True)
    rows = Rows(recipe, frame, np.array(suited(checked, scipy_name(metric), metric, standardize), order="C"))
    if rows.is_plain:
        return rows
    with withheld():
        return replace(rows, matrix=squareform(between_rows(checked, metric, standardize)))


def _in_blocks(items: Any, width: int) -> list[Any]:
    """Runs of the items, short enough to have `width` distances each."""
    step = max(_BLOCK // width, 1)
    return [items[start : start + step] for start in range(0, len(items), step)]


def sample_of(count: int, what: str, most: int | None = None, seed: int = 0) -> Ints:
    """The numbers below `count` or, with a warning, a rising sample of them where they are too many."""
    if count <= (most or limits.MAX_SQUARE):
        return np.arange(count)
    size = min(_SAMPLE, most or limits.MAX_SQUARE)
    warn(f"A sample of {size:,} of the {count:,} rows was drawn for {what}.", code="sampled_rows")
    return np.sort(np.random.default_rng(seed).choice(count, size, replace=False))


def recipe_of(tree: Dendrogram, others: Iterable[Dendrogram] = ()) -> dict[str, Any]:
    """How `cluster` made the tree; or else how its inputs, or the `others`, all measured their table."""
    if tree.recipe.get("by") in ("cluster", "bootstrap_support"):
        return dict(tree.recipe)
    return dict(tree.recipe.get("inputs") or shared_recipe(others))


def warn_of_mismatch(finding: str, *remedy: Part) -> None:
    """Say that a tree is judged by something other than what made it."""
    warn(finding, code="recipe_mismatch", remedy=remedy)


def rows_of(tree: Dendrogram, table: Any, others: Iterable[Dendrogram] = (), **said: Any) -> Rows:
    """The table as the tree, or else the `others`, saw it. What the user `said` overrules their recipe."""
    said = {name: value for name, value in said.items() if value is not None}
    made, columns = recipe_of(tree, others), None
    recipe = USUAL | made | said
    if "object" in made and made["object"] in map(str, as_frame(table, "table").columns):
        fault = f"table needs one row for each {made['object']!r}, with those as its index."
        raise InputError(f"{fault} Widen a long table with table.pivot(index=..., columns=..., values=...).")
    is_oblong = recipe["metric"] == PRECOMPUTED and len(set(np.shape(table))) == 2
    if "metric" not in said and (is_oblong or recipe["metric"] == "custom"):
        recipe["metric"] = "euclidean"
        finding = "The tree was made from distances of your own, but the table's are taken as Euclidean."
        warn_of_mismatch(finding, "To say which they were, pass ", Option("metric"), ".")
    if made and (lacking := sorted({"metric", "standardize"} - {*made, *said})):
        finding = "The trees that were combined did not measure alike, so the usual options stand in."
        warn_of_mismatch(finding, "To say what you want, pass ", either(map(Option, lacking)), ".")
    if recipe["metric"] == PRECOMPUTED:
        recipe = USUAL | {"method": recipe["method"], "metric": PRECOMPUTED} | said
    elif made.get("columns"):
        columns = _stated(as_frame(table, "table"), made["columns"])
        for name in sorted(said.keys() - {"missing"}):
            if made.get(name) not in (None, "custom") and scipy_name(said[name]) != scipy_name(made[name]):
                own, other = Option(name, made[name]), Option(name, said[name])
                warn_of_mismatch(f"The tree was made with {own}, not {other}.", "Leave the option out.")
    with withheld() if columns and not said else nullcontext():  # making the tree gave these warnings
        rows = checked_rows(table, recipe, columns)
    return replace(rows, places=places_of(tree, rows.frame.index))


def _stated(frame: pd.DataFrame, names: list[str]) -> list[str] | None:
    """The clustered columns, if the table has them all and can tell them apart."""
    header = list(map(str, frame.columns))
    if not (lacking := sorted(set(names) - set(header))):
        return names if len(set(names)) == len(names) else None
    is_array = list(map(str, range(len(names)))) in (header, names)  # whose columns go by their numbers
    if len(header) != len(names) or not is_array:
        finding = f"Distances are measured without {listed(lacking)}, which the tree was made from."
        warn_of_mismatch(finding, "Pass the table that was clustered, with a column for each variable.")
    return None


def places_of(tree: Dendrogram, index: pd.Index) -> Ints:
    """The row of each leaf, by leaf id. Other rows may stand among them."""
    leaves = leaves_of_rows(tree, index, "table")
    places = {tree.labels[leaf]: row for row, leaf in enumerate(leaves.tolist()) if leaf >= 0}
    return look_up(tree.labels, places, "The tree", "the index of table")


def warn_of_others(index: pd.Index, places: Ints, noun: str = "row") -> list[str]:
    """Name what is left out for being no leaf. For a figure, it gives the note too."""
    if not len(others := index.delete(places)):
        return []
    note = f"Left out: {counted(len(others), noun)} that the tree lacks"
    warn(f"{note}, {listed(others)}.", code="rows_without_leaf")
    return [f"{note}."]
