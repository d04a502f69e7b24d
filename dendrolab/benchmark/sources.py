"""The tables that pairs of trees are sampled from."""

import os
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Bools
from ..errors import InputError, listed, withheld
from ..io import read_table
from ..io.options import parsed_columns
from ..table_checks import admitted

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
