"""The tables that pairs of trees are sampled from."""

import os
import re
import warnings
from pathlib import Path

import pandas as pd

from ..errors import InputError, InputWarning, listed
from ..io import read_table
from ..io.cells.grid import content_of, read_grid
from ..io.kinds.observations import measurements
from ..io.options import table_options
from ..io.text import about, read_bytes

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
# An id, nine grades from 1 to 10 or "?", and the class: 2 for benign, 4 for malignant.
_WISCONSIN_ROW = re.compile(r"\d{5,8}(?: (?:10|[1-9?]|NA)){9} [24]")


def load_table(dataset: str | os.PathLike[str] = "breast_cancer") -> pd.DataFrame:
    """A table to sample from: scikit-learn's ``"breast_cancer"``, ``"digits"``, ``"iris"`` or ``"wine"``.

    Anything else is the path of a table of observations. Rows that lack a number are dropped, with a warning.
    The original Wisconsin table, which Nguyen et al. used, is known by its first rows, and its ids and
    classes are left out.
    """
    if dataset in DATASETS:
        from sklearn import datasets

        table = getattr(datasets, f"load_{dataset}")(as_frame=True).data
        return table.loc[:, table.nunique() > 1]  # some of the digits' pixels are always blank
    if not isinstance(dataset, str | os.PathLike) or not Path(dataset).expanduser().is_file():
        raise InputError(
            f"dataset must be one of {listed(DATASETS)} or the path of a table, "
            f"but {str(dataset)!r} is neither."
        )
    fits = _wisconsin_rows(dataset)
    if not any(fits):
        return measurements(read_table(dataset, "observations", drop_missing="rows"))
    table = read_table(dataset, "observations", header=not fits[0], label_column=False, drop_missing="rows")
    return table.iloc[:, 1:-1].set_axis(_WISCONSIN_FEATURES, axis="columns")


def _wisconsin_rows(path: str | os.PathLike[str]) -> list[bool]:
    """Whether each of the first two rows looks like the Wisconsin table's. Some copies add a header."""
    data = read_bytes(path)
    with about(path), warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # read_table repeats them
        grid = read_grid(content_of(data, None), table_options({}))
    return [bool(_WISCONSIN_ROW.fullmatch(" ".join(row))) for row in grid.cells[:2]]
