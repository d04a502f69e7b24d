"""The tables that pairs of trees are sampled from."""

import os
import re
from pathlib import Path

import pandas as pd

from ..errors import InputError, listed
from ..io import read_table
from ..io.kinds.observations import measurements
from ..io.text import read_bytes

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
_WISCONSIN_ROW = re.compile(
    rb'(?:\xef\xbb\xbf)?\s*"?\d{5,8}(?:"?[,;\t] ?"?(?:10|[1-9?])){9}"?[,;\t] ?"?[24]"?\s'
)


def load_table(dataset: str | os.PathLike[str] = "breast_cancer") -> pd.DataFrame:
    """A table to sample from: scikit-learn's ``"breast_cancer"``, ``"digits"``, ``"iris"`` or ``"wine"``.

    Anything else is the path of a table of observations. The original Wisconsin table, which Nguyen et al.
    used, is known by its first row: its ids and classes are left out, and so, with a warning, are its rows
    that lack a grade.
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
    if not _WISCONSIN_ROW.match(read_bytes(dataset)):
        return measurements(read_table(dataset, "observations"))
    table = read_table(dataset, "observations", header=False, label_column=False, drop_missing="rows")
    return table.iloc[:, 1:-1].set_axis(_WISCONSIN_FEATURES, axis="columns")
