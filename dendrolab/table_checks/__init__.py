"""The one door: a table from a file or from memory becomes a checked table, and passes the same checks."""

from .confusion import confusion_table
from .door import Admitted, admitted
from .frames import Table, as_frame, numeric_table, standardized
from .squares import ROUNDING, distance_table, looks_like_distances, square_table
from .stated import Columns

__all__ = [
    "ROUNDING",
    "Admitted",
    "Columns",
    "Table",
    "admitted",
    "as_frame",
    "confusion_table",
    "distance_table",
    "looks_like_distances",
    "numeric_table",
    "square_table",
    "standardized",
]
