"""Pairs of trees to untangle: two clusterings of one random sample of a table's rows, and the tables."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Bools
from ..clustering import cluster
from ..errors import InputError, check_integer, listed, withheld
from ..io import read_table
from ..io.options import parsed_columns
from ..table_checks import admitted, numeric_table, standardized
from ..tanglegram import Tanglegram
from ..tree import Dendrogram
from .synthetic import hard_pair, two_linkages

DATASETS = ("breast_cancer", "digits", "iris", "wine")

_WISCONSIN_FEATURES = (
    "clump thickness",
    "uniformity of cell size",
    "uniformity of cell shape",
    "marginal adhesion",
    "single epithelial cell size",
    "bare nuclei",
    "bland chromatin",
    "normal nucleoli",
    "mitoses",
)


def load_table(dataset: str | os.PathLike[str] = "breast_cancer", *, columns: Any = None) -> pd.DataFrame:
    """A table to sample from: scikit-learn's ``"breast_cancer"``, ``"digits"``, ``"iris"`` or ``"wine"``.

    Parameters
    ----------
    dataset : str or path
        One of those, or the path of a table of observations. Rows that lack a number are dropped, with a
        warning. The original Wisconsin table, which Nguyen et al. used, is known by its form, and its ids
        and classes are left out.
    columns : list, dict or str, optional
        The columns to use, as for `read_table`.

    Returns
    -------
    pandas.DataFrame

    Examples
    --------
    >>> dl.benchmark.load_table("wine").shape
    (178, 13)
    """
    if dataset in DATASETS:
        from sklearn import datasets

        table = getattr(datasets, f"load_{dataset}")(as_frame=True).data
        table = pd.DataFrame(admitted(table, parsed_columns(columns))) if columns else table
        return table.loc[:, table.nunique() > 1]  # some of the digits' pixels are always blank
    if not isinstance(dataset, str | os.PathLike) or not Path(dataset).expanduser().is_file():
        raise InputError(
            f"dataset must be one of {listed(DATASETS)} or the path of a table, "
            f"but {str(dataset)!r} is neither."
        )
    fits = _wisconsin_rows(dataset)
    if columns or len(fits) < 2 or not fits[1:].all():
        return pd.DataFrame(
            admitted(read_table(dataset, "observations", drop_missing="rows", columns=columns))
        )
    reading: dict[str, Any] = {"header": not fits[0], "label_column": False, "columns": range(2, 11)}
    table = read_table(dataset, "observations", drop_missing="rows", **reading)
    return table.set_axis(_WISCONSIN_FEATURES, axis="columns")


def _wisconsin_rows(path: str | os.PathLike[str]) -> Bools:
    """Which rows hold an id, nine grades from 1 to 10 and a class of 2 or 4. Some copies add a header."""
    with withheld():  # the second reading repeats them
        cells = read_table(path, "metadata", header=False, label_column=False)
    if cells.shape[1] != len(_WISCONSIN_FEATURES) + 2:
        return np.zeros(len(cells), dtype=bool)
    numbers = cells.apply(pd.to_numeric, errors="coerce").to_numpy(float)
    ids, grades, classes = numbers[:, 0], numbers[:, 1:-1], numbers[:, -1]
    are_grades = (np.isin(grades, range(1, 11)) | np.isnan(grades)).all(axis=1)
    return ~(ids <= 10) & are_grades & np.isin(classes, (2, 4))


class Pair(NamedTuple):
    """Two binary trees of the same leaves.

    Parameters
    ----------
    number : int
        Tells apart the pairs of one size.
    left, right : Dendrogram

    Examples
    --------
    >>> dl.benchmark.Pair(0, *dl.datasets.lithofacies().values()).left.n_leaves
    20
    """

    number: int
    left: Dendrogram
    right: Dendrogram


def sample_pairs(
    table: Any,
    sizes: Iterable[int],
    *,
    repeats: int = 40,
    linkages: Sequence[str] = ("single", "complete"),
    standardize: bool = True,
    seed: int = 0,
) -> list[Pair]:
    """For each size, `repeats` samples of that many rows, each clustered by the two `linkages`.

    Parameters
    ----------
    table : DataFrame or array
        A row for each object.
    sizes : list of int
    repeats : int
    linkages : (str, str)
    standardize : bool
        Whether to turn the whole table into z-scores first.
    seed : int
        A sample depends only on this, its size and its number, so a larger grid holds a smaller one's pairs.

    Returns
    -------
    list of Pair

    Examples
    --------
    >>> len(dl.benchmark.sample_pairs(dl.benchmark.load_table("wine"), [10, 20], repeats=3))
    6
    """
    checked = numeric_table(table, skip_text=True)
    values = (standardized(checked) if standardize else checked).values
    frame = pd.DataFrame(values, index=checked.rows)
    repeats, seed = check_integer(repeats, "repeats", 1), check_integer(seed, "seed")
    linkages, wanted = two_linkages(linkages), checked_sizes(sizes)
    if wanted[-1] > len(frame):
        raise InputError(
            f"sizes goes up to {wanted[-1]:,} leaves, but the table has only {len(frame):,} rows. "
            "Choose smaller sizes, or a larger table."
        )
    pairs = []
    for size in wanted:
        for number in range(repeats):
            rows = np.random.default_rng([seed, size, number]).choice(len(frame), size, replace=False)
            trees = (cluster(frame.iloc[rows], name, allow_square=True) for name in linkages)
            pairs.append(Pair(number, *trees))
    return pairs


def as_list(values: Any, argument: str, example: str, least: int = 0) -> list[Any]:
    """The items of an option that must list at `least` so many. A text is no list of letters."""
    if isinstance(values, str) or not isinstance(values, Iterable) or len(items := list(values)) < least:
        raise InputError(f"{argument} must be a list such as {example}, not {values!r}.")
    return items


def checked_sizes(sizes: Iterable[int]) -> list[int]:
    """Numbers of leaves in rising order, each once."""
    given = as_list(sizes, "sizes", "[20, 40], of numbers of leaves", least=1)
    return sorted({check_integer(size, "Each of sizes", 3) for size in given})


class Merges(NamedTuple):
    """A pair as two linkage matrices with the same leaf ids: all that a method is given, and no labels."""

    left: np.ndarray
    right: np.ndarray

    @classmethod
    def of(cls, left: Dendrogram, right: Dendrogram) -> "Merges":
        """The merges of two trees, with the left one's leaf ids."""
        return cls(left.to_linkage(), right.renumber(left.labels).to_linkage())

    @property
    def n_leaves(self) -> int:
        """The size of each tree."""
        return len(self.left) + 1

    def trees(self) -> tuple[Dendrogram, Dendrogram]:
        """New trees, so that no method profits from what another left in their caches."""
        return Dendrogram.from_linkage(self.left), Dendrogram.from_linkage(self.right)


def practice_pair(size: int) -> Merges:
    """Two unrelated trees, for a method to load and compile on before it is timed."""
    return Merges.of(*hard_pair("unrelated", size))


def scores(layout: Tanglegram) -> dict[str, Any]:
    """The two measures by which every layout is judged, whoever made it."""
    return {"crossings": int(layout.crossings), "entanglement": float(layout.entanglement)}
