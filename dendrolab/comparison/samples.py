"""Judging a sample of trees whole, from the table of `compare`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from .measures import RECORDS
from .record import Measure

FEWEST_FOR_OUTLIERS = 8
# Times these, a median and a mean absolute deviation estimate the standard deviation of normal values.
_FROM_MEDIAN, _FROM_MEAN = 1.4826, 1.2533


def between_trees(table: Any) -> tuple[Measure, pd.DataFrame]:
    """The measure of a table from `compare`, and its values with NaN on the diagonal."""
    record = RECORDS.get(table.attrs.get("measure", "")) if isinstance(table, pd.DataFrame) else None
    if record and table.index.is_unique and len(table.columns) == len(table) > 1:
        values = table.reindex(columns=table.index).to_numpy(np.float64, copy=True)
        own, known = (part[~np.isnan(part)] for part in (values.diagonal(), values))
        # A table keeps its attrs through slicing and arithmetic, which may leave something else.
        is_in_range = (known == known.round() if record.is_count else np.abs(known) <= 1 + 1e-9).all()
        if set(table.index) == set(table.columns) and is_in_range and (own == (not record.is_distance)).all():
            np.fill_diagonal(values, np.nan)
            return record, pd.DataFrame(values, table.index, table.index)
    raise InputError(
        "This needs the table of compare(trees) with its values unchanged, and the same two or more trees in "
        "its rows and its columns."
    )


def ranking_table(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The first by a graded distance, if any: counts are coarse, and correlations go by the deep branches."""
    records = [RECORDS[table.attrs["measure"]] for table in tables]
    return tables[int(np.argmax([record.is_distance and not record.is_count for record in records]))]


def centrality(table: pd.DataFrame) -> pd.DataFrame:
    """Rank the trees of a sample from the most central to the farthest from the rest.

    Parameters
    ----------
    table : DataFrame
        From `dendrolab.compare`, by any measure.

    Returns
    -------
    DataFrame
        By tree. ``mean`` is its mean value with all the others, and trees that tie share a ``rank``.
        ``is_outlier`` marks, among eight or more, a mean that lies over three robust standard deviations on
        the far side of the median. That is a rule of thumb, and no test.

    Examples
    --------
    >>> trees = [dl.Dendrogram.from_newick(text) for text in ("((a,b),c);", "(a,(b,c));", "(c,(b,a));")]
    >>> dl.comparison.centrality(dl.compare(trees, "robinson_foulds"))["rank"].to_dict()
    {'tree 1': 1, 'tree 3': 1, 'tree 2': 3}
    """
    record, values = between_trees(table)
    means = values.mean(axis=1).round(10).rename_axis("tree")  # so that equal trees tie
    far = -record.sign * means
    excess = far - far.median()
    spread = _FROM_MEDIAN * excess.abs().median() or _FROM_MEAN * excess.abs().mean()
    columns = {
        "mean": means,
        "rank": far.rank(method="min", na_option="bottom").astype(int),
        "is_outlier": (excess > 3 * spread) & (means.count() >= FEWEST_FOR_OUTLIERS),
    }
    return pd.DataFrame(columns).sort_values("rank", kind="stable")
