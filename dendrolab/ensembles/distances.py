"""A table's rows as a clustering sees them: its columns, its scaling and its distances."""

from collections.abc import Iterator, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist, squareform

from .. import limits
from ..arrays import Floats, Ints, offsets_of
from ..clustering import cluster_distances, row_distances
from ..clustering.agglomerative import check_method, cluster_rows
from ..clustering.metrics import between_rows, observations, scipy_name, suited
from ..errors import InputError, Option, Part, counted, listed, warn, withheld
from ..labels import look_up
from ..table_checks import Columns, Table, admitted, as_frame, distance_table, looks_like_distances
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


@dataclass(frozen=True)
class Rows:
    """`frame` holds what is clustered, `values` its numbers as scaled, and `matrix` any distances at hand."""

    recipe: Mapping[str, Any]
    frame: pd.DataFrame
    values: Floats
    matrix: Floats | None = None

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
            tree = cluster_distances(self.matrix[np.ix_(rows, rows)], method, labels=labels, progress=False)
        else:
            part = Table(self.values[rows], labels, tuple(map(str, self.frame.columns)))
            with withheld():  # the whole table has had its warnings
                tree = cluster_rows(part, method, self.metric, False, ordered, progress=False)
        return self.signed(tree, method)

    def signed(self, tree: Dendrogram, method: str) -> Dendrogram:
        """The tree, with the recipe that `cluster` would give a tree of the whole table."""
        metric = self.recipe["metric"] if isinstance(self.metric, str) else "custom"
        own = {"by": "cluster", "method": method, "metric": metric, "columns": list(self.frame.columns)}
        return tree.replace(recipe=dict(self.recipe) | own)

    def between(self, first: Ints, second: Ints) -> Iterator[Floats]:
        """The distances from a block of the `first` rows at a time to the `second`."""
        if self.matrix is None:
            return measured(self.values[first], self.values[second], self.metric)
        return (self.matrix[np.ix_(block, second)] for block in in_blocks(first, len(second)))


def measured(first: Floats, second: Floats, metric: str, **scaling: Floats) -> Iterator[Floats]:
    """The distances from a block of the `first` values at a time to the `second`."""
    for block in in_blocks(first, len(second)):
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
    if is_square and looks_like_distances(numbers.to_numpy(float, na_value=np.nan)):
        raise InputError(
            "table is square and symmetric with a zero diagonal, so it looks like distances. Pass ",
            [Option("metric", PRECOMPUTED), "."],
        )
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


def in_blocks(items: Any, width: int) -> list[Any]:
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


def recipe_of(tree: Dendrogram) -> dict[str, Any]:
    """How `cluster` made the tree, if it did."""
    return dict(tree.recipe) if tree.recipe.get("by") in ("cluster", "bootstrap_support") else {}


def runs_of(tree: Dendrogram, ks: Ints) -> Ints:
    """For each k, each leaf's cluster, in drawing order. If a polytomy skips k, the next finer cut."""
    last_first, before = tree.merge_order[::-1], np.zeros(tree.n_nodes, dtype=np.int64)
    before[last_first] = 1 + offsets_of(tree.child_counts[last_first - tree.n_leaves] - 1)[:-1]
    return np.array([offsets_of(before[tree.gap_nodes] < k) for k in ks])


def warn_of_mismatch(finding: str, *remedy: Part) -> None:
    """Say that a tree is judged by something other than what made it."""
    warn(finding, code="recipe_mismatch", remedy=remedy)


def rows_of(tree: Dendrogram, table: Any, made: Mapping[str, Any], **said: Any) -> tuple[Rows, Ints]:
    """The table as the tree saw it, and each leaf's row. What the user `said` overrules how it was `made`."""
    said = {name: value for name, value in said.items() if value is not None}
    recipe, columns = USUAL | dict(made) | said, None
    is_oblong = recipe["metric"] == PRECOMPUTED and len(set(np.shape(table))) == 2
    if "metric" not in said and (is_oblong or recipe["metric"] == "custom"):
        recipe["metric"] = "euclidean"
        finding = "The tree was made from distances of your own, but the table's are taken as Euclidean."
        warn_of_mismatch(finding, "To say which they were, pass ", Option("metric"), ".")
    if recipe["metric"] == PRECOMPUTED:
        recipe = USUAL | {"method": recipe["method"], "metric": PRECOMPUTED} | said
    elif made.get("columns"):
        columns = _stated(as_frame(table, "table"), made["columns"])
        for name in sorted(said.keys() - {"missing"}):
            if made[name] not in (None, "custom") and scipy_name(said[name]) != scipy_name(made[name]):
                own, other = Option(name, made[name]), Option(name, said[name])
                warn_of_mismatch(f"The tree was made with {own}, not {other}.", "Leave the option out.")
    with withheld() if columns and not said else nullcontext():  # making the tree gave these warnings
        rows = checked_rows(table, recipe, columns)
    return rows, places_of(tree, rows.frame.index)


def _stated(frame: pd.DataFrame, names: list[str]) -> list[str] | None:
    """The clustered columns, if the table has them all and can tell them apart."""
    header = list(map(str, frame.columns))
    if not (lacking := sorted(set(names) - set(header))):
        return names if len(set(names)) == len(names) else None
    if len(lacking) < len(names) or len(header) != len(names):  # or else they only go by other names
        finding = f"Distances are measured without {listed(lacking)}, which the tree was made from."
        warn_of_mismatch(finding, "Pass the table that was clustered.")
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
