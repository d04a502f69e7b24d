"""`profile`: what each cluster of a cut is like, and which of them a new row would join."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..clustering.agglomerative import check_method
from ..errors import InputError, Option, Part, counted, listed, warn
from ..table_checks import as_frame
from ..tree import Dendrogram, TreeLike, as_tree
from .distances import ANY_METRIC, PRECOMPUTED, Rows, places_of, rows_of, spreads_of, warn_of_others

_MOST_CATEGORIES = 30
_FEWEST_FOR_REACH = 30
_MOST_EXACT = 10_000  # rows in a cluster
_SEARCHED = 500  # in a larger one, the rows that rank all, and the best that are then measured in full


@dataclass(eq=False, repr=False)
class Profile:
    """What marks each cluster. It holds no p-values: clusters differ in the columns that made them.

    Attributes
    ----------
    groups : Series
        Each clustered row's cluster, under the table's index.
    sizes : Series
        The rows in each cluster.
    medoids : Series
        The index of each cluster's most central row, whose distances to the others have the least sum.
    effects : DataFrame
        By cluster and column, the cluster's mean less that of all rows, in their standard deviations.
    shares : DataFrame
        By cluster and (column, category), the share of those of its rows that have a value.

    Examples
    --------
    >>> iris = dl.datasets.iris16()
    >>> dl.profile(dl.cluster(iris), iris, k=3).effects.shape
    (3, 4)
    """

    groups: pd.Series
    sizes: pd.Series
    medoids: pd.Series
    effects: pd.DataFrame
    shares: pd.DataFrame
    _share_effects: pd.DataFrame = field(init=False)  # as `effects`, were each category a column of 0 and 1
    _cut: tuple[Dendrogram, Rows, Ints, Ints] = field(init=False)  # with each leaf's cluster, and the medoids

    def assign(self, rows: Any, *, keep_far: bool = True) -> pd.Series:
        """The cluster that each new row would join first, by the tree's own linkage, metric and scaling.

        A warning names the rows that are far from every cluster. A cluster reaches as far beyond its
        outermost member, seen from the medoid, as that lies beyond the median one.

        Parameters
        ----------
        rows : DataFrame or 2-D array
            Columns are matched by name, and further ones ignored. A Series is one row.
        keep_far : bool
            Whether a far row gets its nearest cluster, or a missing one.

        Returns
        -------
        Series
            With the index of `rows`.

        Examples
        --------
        >>> iris = dl.datasets.iris16()
        >>> dl.profile(dl.cluster(iris), iris, k=3).assign(iris.head(2) + 0.1).tolist()
        [1, 1]
        """
        tree, old, codes, medoids = self._cut
        given = as_frame(rows.to_frame().T.infer_objects() if isinstance(rows, pd.Series) else rows, "rows")
        new, method = old.alike(given), old.recipe["method"] or "average"
        check_method(method, old.recipe["metric"])
        if old.recipe["ordered"]:
            warn("A row gets the zone that it is most like, wherever it lies.", code="zone_by_likeness")
        if old.recipe["method"] is None:
            cause = "The tree does not say which linkage made it, so rows are placed by average linkage."
            remedy: Part = ["Pass ", Option("method"), " to profile(), with the metric and the scaling."]
            warn(cause, code="unknown_linkage", remedy=remedy)
        takes_gaps = old.metric == "gower" or old.recipe["missing"] == "pairwise"
        is_whole = (new.notna().any(axis=1) if takes_gaps else new.notna().all(axis=1)).to_numpy()
        found, is_far = np.full(len(new), np.nan), np.zeros(len(new), dtype=bool)
        if len(whole := new[is_whole]):
            found[is_whole] = _costs(tree, old, codes, whole, method).argmin(axis=1) + 1
            to_medoids = np.vstack([*old.towards(whole, medoids)])
            is_far[is_whole] = (to_medoids > _reaches(old, codes, medoids)).all(axis=1)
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

    def __repr__(self) -> str:
        return f"<Profile: {counted(len(self.sizes), 'cluster')} of {listed(self.sizes.tolist(), 10)} rows>"

    def _repr_mimebundle_(self, **_: object) -> Any:
        from ..plot.figures.cell_output import picture_bundle
        from ..plot.figures.heatmaps import profile

        return picture_bundle(self, profile)


def profile(
    tree: TreeLike,
    table: Any,
    k: int | None = None,
    *,
    height: float | None = None,
    method: str | None = None,
    metric: str | None = None,
    standardize: bool | None = None,
    missing: str | None = None,
) -> Profile:
    """Describe each cluster of a cut: its size, its most central member, and how its columns stand out.

    Parameters
    ----------
    tree : tree
    table : DataFrame or 2-D array
        The table that was clustered. Further columns, of numbers or of categories, are described too.
    k, height
        The cut, as for `Dendrogram.cut`, which also numbers the clusters.
    method, metric, standardize, missing : optional
        As for `choose_k`: by default those that the tree was made with.

    Returns
    -------
    Profile
        It shows as a figure in Jupyter, and `dendrolab.reports.finding` puts it in words.

    Examples
    --------
    >>> iris = dl.datasets.iris16()
    >>> dl.profile(dl.cluster(iris, "ward"), iris, k=3)
    <Profile: 3 clusters of 5, 6, 5 rows>
    """
    tree, frame = as_tree(tree), as_frame(table, "table")
    codes = tree.cut(k, height=height, like=tree.labels).to_numpy() - 1
    rows = rows_of(tree, frame, method=method, metric=metric, standardize=standardize, missing=missing)
    if rows.metric == PRECOMPUTED:
        raise InputError("A profile describes the columns of a table of observations, not distances.")
    own = places_of(tree, frame.index)
    warn_of_others(frame.index, own)
    frame, clusters = frame.iloc[own], pd.RangeIndex(1, codes.max() + 2, name="cluster")
    medoids = np.array([_medoid(rows, np.flatnonzero(codes == code)) for code in clusters - 1])
    sizes = pd.Series(np.bincount(codes), clusters, name="size")
    if sizes.max() > _MOST_EXACT:
        warn(f"Medoids of over {_MOST_EXACT:,} rows are sought by a sample.", code="sampled_rows")
    was_measured = pd.Index(map(str, frame.columns)).isin(rows.frame.columns) & (rows.metric != "gower")
    kinds = np.array([dtype.kind for dtype in frame.infer_objects().dtypes])
    is_number = np.isin(kinds, list("iuf")) | (was_measured & (kinds != "b"))  # also numbers as text
    dummies = _dummies(frame.loc[:, ~is_number])
    found = Profile(
        pd.Series(codes + 1, frame.index, name="cluster").iloc[np.argsort(own)],
        sizes,
        pd.Series(frame.index[medoids].to_list(), clusters, name="medoid"),
        _effects(frame.loc[:, is_number], codes).set_axis(clusters),
        dummies.groupby(codes).mean().set_axis(clusters),
    )
    found._share_effects = _effects(dummies, codes).set_axis(clusters)
    found._cut = tree, rows, codes, medoids
    return found


def _medoid(rows: Rows, leaves: Ints) -> int:
    """The first of the leaves whose distances to the others have the least sum."""

    def sums(first: Ints, second: Ints) -> Floats:
        return np.concatenate([each.sum(axis=1) for each in rows.between(first, second)])

    candidates = leaves
    if len(leaves) > _MOST_EXACT:
        probes = np.random.default_rng(0).choice(leaves, _SEARCHED, replace=False)
        candidates = np.sort(leaves[np.argsort(sums(leaves, probes))[:_SEARCHED]])
    return int(candidates[sums(candidates, leaves).argmin()])


def _effects(numbers: pd.DataFrame, codes: Ints) -> pd.DataFrame:
    values = pd.DataFrame(numbers.to_numpy(float, na_value=np.nan)).replace([np.inf, -np.inf], np.nan)
    scores = (values - values.mean()) / spreads_of(values)
    return scores.groupby(codes).mean().set_axis(numbers.columns, axis=1)


def _dummies(categories: pd.DataFrame) -> pd.DataFrame:
    """A column of 0 and 1 for each category. A row without a value has neither."""
    dummies, varied = dict[tuple[Any, str], pd.Series](), []
    for name, column in categories.items():
        texts = column.astype(object).map(str, na_action="ignore").reset_index(drop=True)
        if texts.nunique() > min(_MOST_CATEGORIES, len(texts) - 1):
            varied.append(name)
        else:
            dummies |= {(name, kind): own for kind, own in pd.get_dummies(texts.dropna()).items()}
    if varied:
        warn(f"Left out, for their many categories: {listed(varied)}.", code="many_categories")
    header = pd.MultiIndex.from_tuples(list(dummies), names=["column", "category"])
    return pd.DataFrame(dummies, range(len(categories)), header, dtype=float)


def _costs(tree: Dendrogram, old: Rows, codes: Ints, new: pd.DataFrame, method: str) -> Floats:
    """What it would cost each new row to merge with each cluster."""
    leaves, sizes = np.argsort(codes, kind="stable"), np.bincount(codes)
    starts = np.cumsum(sizes) - sizes
    weights: Floats = np.ones(len(leaves))
    if method in ("weighted", "median"):  # the two sides of each merge count alike
        depths = tree.depths[leaves]
        weights[:] = 0.5 ** (depths - np.minimum.reduceat(depths, starts).repeat(sizes))
    weights /= np.add.reduceat(weights, starts).repeat(sizes)
    if method in ANY_METRIC:
        reduce = {"single": np.minimum, "complete": np.maximum}.get(method, np.add)
        factors, blocks = weights if reduce is np.add else 1, old.towards(new, leaves)
        return np.vstack([reduce.reduceat(each * factors, starts, axis=1) for each in blocks])
    values = old.values[old.places[leaves]]
    known = np.add.reduceat(~np.isnan(values) * weights[:, None], starts)
    centres = np.add.reduceat(np.nan_to_num(values) * weights[:, None], starts)
    centres /= np.where(known > 0, known, np.nan)
    means = [(new - centre).pow(2).mean(axis=1).fillna(np.inf) for centre in centres]  # gaps do not count
    squares: Floats = np.transpose(means) * new.shape[1]
    added: Floats = squares * sizes / (sizes + 1)
    if method != "log_ward":
        return added if method == "ward" else squares
    scatter = np.add.reduceat(((values - centres.repeat(sizes, axis=0)) ** 2).sum(axis=1), starts)
    scatter += values.var(axis=0).mean() or 1.0
    merged = (sizes + 1) * np.log((scatter + added) / (sizes + 1))
    return np.asarray(merged - sizes * np.log(scatter / sizes))


def _reaches(old: Rows, codes: Ints, medoids: Ints) -> Floats:
    """How far from its medoid each cluster reaches. A small one reaches as far as is usual."""
    reaches = []
    for code, medoid in enumerate(medoids[:, None]):
        (apart,) = old.between(medoid, np.flatnonzero(codes == code))
        reaches.append(2 * apart.max() - np.median(apart))
    sizes = np.bincount(codes)
    usual = np.median(np.repeat(reaches, sizes))
    return np.where(sizes < _FEWEST_FOR_REACH, np.maximum(reaches, usual), reaches) * (1 + 1e-9)
