"""Placing new rows in the clusters of a cut, as the tree's linkage would merge them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..clustering import row_distances
from ..clustering.agglomerative import check_method
from ..errors import InputError, Option, counted, listed, warn, withheld
from ..labels import suggestions
from ..table_checks import Admitted, as_frame, numeric_table
from ..tree import Dendrogram
from .distances import ANY_METRIC, Rows, in_blocks, measured

_FEWEST_FOR_REACH = 30
_STACKED = 2_000  # a width that makes blocks of as many rows


@dataclass(frozen=True)
class Assigner:
    """A cut tree. `places` and `codes` give each leaf's row and cluster; `medoids` are leaves."""

    tree: Dendrogram
    rows: Rows
    places: Ints
    codes: Ints
    medoids: Ints

    def assign(self, table: Any, keep_far: bool) -> pd.Series:
        """See `Profile.assign`."""
        if isinstance(table, pd.Series):
            table = table.to_frame().T.infer_objects()
        given = as_frame(table, "rows")
        new, method = self._scaled(self._matched(given)), self._method()
        takes_gaps = self.rows.metric == "gower" or self.rows.recipe["missing"] == "pairwise"
        is_whole = (new.notna().any(axis=1) if takes_gaps else new.notna().all(axis=1)).to_numpy()
        found, is_far = np.full(len(new), np.nan), np.zeros(len(new), dtype=bool)
        if is_whole.any():
            whole = new[is_whole]
            found[is_whole] = self._costs(whole, method).argmin(axis=1) + 1
            to_medoids = np.vstack([*self._distances(whole, self.medoids)])
            is_far[is_whole] = (to_medoids > self._reaches()).all(axis=1)
        if not is_whole.all():
            warn(f"Rows with gaps get no cluster: {listed(given.index[~is_whole])}.", code="rows_with_gaps")
        if is_far.any():
            warn(
                f"{counted(int(is_far.sum()), 'row is', 'rows are')} far from every cluster: "
                f"{listed(given.index[is_far])}.",
                code="far_rows",
                remedy=["To leave such rows without one, pass ", Option("keep_far", False), "."] * keep_far,
            )
        result = pd.Series(found, given.index, name="cluster").mask(is_far & (not keep_far))
        return result.astype("Int64" if result.hasnans else "int64")

    def _method(self) -> str:
        recipe = self.rows.recipe
        if recipe["ordered"]:
            warn("A row gets the zone that it is most like, wherever it lies.", code="zone_by_likeness")
        if recipe["method"] is None:
            warn(
                "The tree does not say which linkage made it, so rows are placed by average linkage.",
                code="unknown_linkage",
                remedy=["Pass ", Option("method"), " to profile(), with the metric and the scaling."],
            )
        check_method(recipe["method"] or "average", recipe["metric"])
        return str(recipe["method"] or "average")

    def _matched(self, given: pd.DataFrame) -> pd.DataFrame:
        """The clustered columns, by name. A plain array has none, and must have just those."""
        wanted, header = self.rows.frame.columns, pd.Index(list(map(str, given.columns)))
        if given.columns.equals(pd.RangeIndex(len(wanted))) and not wanted.isin(header).all():
            header = wanted
        if lacking := [name for name in wanted if name not in header]:
            hint = suggestions(lacking, header)
            raise InputError(f"rows lacks the clustered columns {listed(lacking)}.{hint}")
        if not header.equals(wanted) and len(again := wanted.intersection(header[header.duplicated()])):
            raise InputError(f"Columns are matched by name, but rows has {listed(again)} more than once.")
        matched = given.set_axis(header, axis=1).reset_index(drop=True)
        return matched if header.equals(wanted) else matched[wanted]

    def _scaled(self, new: pd.DataFrame) -> pd.DataFrame:
        if self.rows.metric == "gower":
            return new
        values, old = numeric_table(new, "rows", allow_gaps=True).values, self.rows.frame.to_numpy()
        # Metrics of amounts and of presence refuse z-scores, and so have no value below zero.
        if self.rows.recipe["standardize"] and np.nanmin(self.rows.values) < 0:
            spreads = np.where(
                np.nanmax(old, axis=0) > np.nanmin(old, axis=0), np.nanstd(old, axis=0), np.inf
            )
            values = (values - np.nanmean(old, axis=0)) / spreads
        return pd.DataFrame(values)

    def _distances(self, new: pd.DataFrame, leaves: Ints) -> Iterator[Floats]:
        """From a block of new rows at a time to these leaves."""
        old, metric, places, scaling = self.rows.values, self.rows.metric, self.places[leaves], {}
        if metric == "seuclidean":
            scaling = {"V": old.var(axis=0, ddof=1)}
        elif metric == "mahalanobis":
            scaling = {"VI": np.linalg.inv(np.atleast_2d(np.cov(old.T)))}
        elif not self.rows.is_plain or new.isna().any(axis=None):
            return (self._stacked(part)[:, places] for part in in_blocks(new, _STACKED))
        return measured(new.to_numpy(), old[places], metric, **scaling)

    def _stacked(self, new: pd.DataFrame) -> Floats:
        """By the rules of `cluster` on gaps and categories, with the new rows under the table's."""
        is_gower, beyond = self.rows.metric == "gower", np.zeros(len(new))
        old = self.rows.frame if is_gower else pd.DataFrame(self.rows.values)
        new = new.copy()
        for name, column in old.items() if is_gower else ():
            if isinstance(column.dtype, pd.CategoricalDtype) and column.cat.ordered:
                new[name] = new[name].astype(column.dtype)
            elif column.dtype.kind in "iuf" and (span := column.max() - column.min()):
                # The table's range must stay the unit, so what lies outside it is added afterwards.
                values = numeric_table(new[[name]], "rows", allow_gaps=True).values[:, 0]
                new[name] = values.clip(column.min(), column.max())
                beyond += ((new[name] - values).abs() / span / new.count(axis=1)).fillna(0).to_numpy()
        with withheld():
            both = pd.concat([old, new], ignore_index=True)
            square = row_distances(Admitted(both), self.rows.recipe["metric"], missing="pairwise").to_numpy()
        return np.asarray(square[len(old) :, : len(old)] + beyond[:, None])

    def _costs(self, new: pd.DataFrame, method: str) -> Floats:
        """What it would cost each new row to merge with each cluster."""
        leaves, sizes = np.argsort(self.codes, kind="stable"), np.bincount(self.codes)
        starts = np.cumsum(sizes) - sizes
        weights: Floats = np.ones(len(leaves))
        if method in ("weighted", "median"):  # the two sides of each merge count alike
            depths = self.tree.depths[leaves]
            weights[:] = 0.5 ** (depths - np.minimum.reduceat(depths, starts).repeat(sizes))
        weights /= np.add.reduceat(weights, starts).repeat(sizes)
        if method in ANY_METRIC:
            reduce = {"single": np.minimum, "complete": np.maximum}.get(method, np.add)
            factors = weights if reduce is np.add else 1
            blocks = self._distances(new, leaves)
            return np.vstack([reduce.reduceat(each * factors, starts, axis=1) for each in blocks])
        values = self.rows.values[self.places[leaves]]
        known = np.add.reduceat(~np.isnan(values) * weights[:, None], starts)
        centres = np.add.reduceat(np.nan_to_num(values) * weights[:, None], starts)
        centres /= np.where(known > 0, known, np.nan)
        means = [(new - centre).pow(2).mean(axis=1).fillna(np.inf) for centre in centres]  # gaps do not count
        squares: Floats = np.transpose(means) * new.shape[1]
        if method in ("centroid", "median"):
            return squares
        added: Floats = squares * sizes / (sizes + 1)
        if method == "ward":
            return added
        scatter = np.add.reduceat(((values - centres.repeat(sizes, axis=0)) ** 2).sum(axis=1), starts)
        scatter += values.var(axis=0).mean() or 1.0
        merged = (sizes + 1) * np.log((scatter + added) / (sizes + 1))
        return np.asarray(merged - sizes * np.log(scatter / sizes))

    def _reaches(self) -> Floats:
        """How far from its medoid each cluster reaches. A small one reaches as far as is usual."""
        reaches = []
        for code, medoid in enumerate(self.medoids):
            (apart,) = self.rows.between(self.places[[medoid]], self.places[self.codes == code])
            reaches.append(2 * apart.max() - np.median(apart))
        sizes = np.bincount(self.codes)
        usual = np.median(np.repeat(reaches, sizes))
        return np.where(sizes < _FEWEST_FOR_REACH, np.maximum(reaches, usual), reaches) * (1 + 1e-9)
