"""Each file here is named after one measure, and holds its record as `MEASURE`."""

import pkgutil
from importlib import import_module

from ..record import Measure

_FIRST = ("cophenetic", "bakers_gamma", "robinson_foulds", "fowlkes_mallows", "kinship", "patristic")

MEASURES = tuple(dict.fromkeys([*_FIRST, *(module.name for module in pkgutil.iter_modules(__path__))]))
RECORDS: dict[str, Measure] = {name: import_module(f"{__name__}.{name}").MEASURE for name in MEASURES}
MEASURE_TITLES = {name: record.title for name, record in RECORDS.items()}
