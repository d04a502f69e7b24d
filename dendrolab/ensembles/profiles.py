"""`profile`: what each cluster of a cut is like."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..errors import InputError, counted, listed, warn
from ..table_checks import as_frame
from ..tree import TreeLike, as_tree
from .assigning import Assigner
from .distances import PRECOMPUTED, Rows, places_of, recipe_of, rows_of, warn_of_others

_MOST_CATEGORIES = 30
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
    _assigner: Assigner = field(init=False)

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
        return self._assigner.assign(rows, keep_far)

    @property
    def _share_effects(self) -> pd.DataFrame:
        """The shares as `effects`, as if each category were a column of 0 and 1."""
        overall = (
            self.shares.mul(self.sizes, axis=0).sum() / self.shares.notna().mul(self.sizes, axis=0).sum()
        )
        return (self.shares - overall) / np.sqrt(overall * (1 - overall)).replace(0, np.inf)

    def __repr__(self) -> str:
        sizes = listed(self.sizes.tolist(), 10)
        return f"<Profile: {counted(len(self.sizes), 'cluster')} of {sizes} rows>"

    def _repr_mimebundle_(self, **_: object) -> Any:
        from ..plot.display import figure_bundle
        from ..plot.profiles import profile

        return figure_bundle(profile(self), repr(self))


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
    said = {"method": method, "metric": metric, "standardize": standardize, "missing": missing}
    rows, places = rows_of(tree, frame, recipe_of(tree), **said)
    if rows.metric == PRECOMPUTED:
        raise InputError("A profile describes the columns of a table of observations, not distances.")
    own = places_of(tree, frame.index)
    warn_of_others(frame.index, own)
    frame, clusters = frame.iloc[own], pd.RangeIndex(1, codes.max() + 2, name="cluster")
    medoids = np.array([_medoid(rows, places, np.flatnonzero(codes == code)) for code in clusters - 1])
    sizes = pd.Series(np.bincount(codes), clusters, name="size")
    if sizes.max() > _MOST_EXACT:
        warn(f"Medoids of over {_MOST_EXACT:,} rows are sought by a sample.", code="sampled_rows")
    was_measured = pd.Index(map(str, frame.columns)).isin(rows.frame.columns) & (rows.metric != "gower")
    kinds = np.array([dtype.kind for dtype in frame.infer_objects().dtypes])
    is_number = np.isin(kinds, list("iuf")) | (was_measured & (kinds != "b"))  # also numbers as text
    found = Profile(
        pd.Series(codes + 1, frame.index, name="cluster").iloc[np.argsort(own)],
        sizes,
        pd.Series(frame.index[medoids].to_list(), clusters, name="medoid"),
        _effects(frame.loc[:, is_number], codes).set_axis(clusters),
        _shares(frame.loc[:, ~is_number], codes).set_axis(clusters),
    )
    found._assigner = Assigner(tree, rows, places, codes, medoids)
    return found


def _medoid(rows: Rows, places: Ints, leaves: Ints) -> int:
    """The first of the leaves whose distances to the others have the least sum."""

    def sums(first: Ints, second: Ints) -> Floats:
        return np.concatenate([each.sum(axis=1) for each in rows.between(places[first], places[second])])

    candidates = leaves
    if len(leaves) > _MOST_EXACT:
        probes = np.random.default_rng(0).choice(leaves, _SEARCHED, replace=False)
        candidates = np.sort(leaves[np.argsort(sums(leaves, probes))[:_SEARCHED]])
    return int(candidates[sums(candidates, leaves).argmin()])


def _effects(numbers: pd.DataFrame, codes: Ints) -> pd.DataFrame:
    values = pd.DataFrame(numbers.to_numpy(float, na_value=np.nan)).replace([np.inf, -np.inf], np.nan)
    spreads = values.std(ddof=0).where(values.max() > values.min(), np.inf)
    return ((values - values.mean()) / spreads).groupby(codes).mean().set_axis(numbers.columns, axis=1)


def _shares(categories: pd.DataFrame, codes: Ints) -> pd.DataFrame:
    shares, varied = dict[tuple[Any, str], pd.Series](), []
    for name, column in categories.items():
        texts = column.astype(object).map(str, na_action="ignore").reset_index(drop=True)
        if texts.nunique() > min(_MOST_CATEGORIES, len(texts) - 1):
            varied.append(name)
        else:
            counts = pd.get_dummies(texts, dtype=float).groupby(codes).sum()
            shares |= {(name, kind): own / counts.sum(axis=1) for kind, own in counts.items()}
    if varied:
        warn(f"Left out, for their many categories: {listed(varied)}.", code="many_categories")
    header = pd.MultiIndex.from_tuples(list(shares), names=["column", "category"])
    return pd.DataFrame(shares, range(codes.max() + 1), header, dtype=float)
