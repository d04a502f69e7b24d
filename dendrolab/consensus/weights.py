"""How much each tree counts."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import InputError, check_number, counted
from ..labels import as_labels, describe_difference

Weights: TypeAlias = Iterable[float] | Mapping[Any, float] | None


def checked_weights(weights: Weights, names: Collection[str], noun: str = "tree") -> Floats:
    """The `given_weights`, with the largest as 1."""
    values = given_weights(weights, names, noun)
    return values / values.max()


def given_weights(weights: Weights, names: Collection[str], noun: str = "tree") -> Floats:
    """One weight per tree, from a list in the trees' order or a dict or Series by their names."""
    if weights is None:
        return np.ones(len(names))
    if isinstance(weights, pd.Series) and _is_only_numbered(weights, names):
        weights = weights.tolist()
    if isinstance(weights, Mapping | pd.Series):
        by_name = dict(zip(as_labels(weights.keys(), "weights"), dict(weights).values(), strict=True))
        if by_name.keys() != set(names):
            difference = describe_difference(list(names), list(by_name), (f"{noun}s", "weights"))
            raise InputError(f"weights must name each {noun} once, but {difference}")
        weights = [by_name[name] for name in names]
    if isinstance(weights, str) or not isinstance(weights, Iterable):
        raise InputError(f"weights must be a list or dict with one number per {noun}, not {weights!r}.")
    given = list(weights)
    if len(given) != len(names):
        raise InputError(f"weights has {counted(len(given), 'value')} for {counted(len(names), noun)}.")
    values = np.array(
        [check_number(value, f"The weight of {name!r}", 0) for name, value in zip(names, given, strict=True)]
    )
    if not values.any():
        raise InputError(f"weights are all zero; at least one {noun} must count.")
    return values


def _is_only_numbered(weights: pd.Series, names: Collection[str]) -> bool:
    """Whether the index counts from 0, as that of a table's column does, and names none of the trees."""
    numbers = pd.RangeIndex(len(weights))
    return weights.index.equals(numbers) and set(map(str, numbers)).isdisjoint(names)


def weighted_mean(rows: np.ndarray, weights: Floats) -> Floats:
    """The mean of one row per tree. Sorting first makes even the rounding independent of the trees' order."""
    total = np.cumsum(np.sort(weights))[-1]
    return np.cumsum(np.sort(rows * weights[:, None], axis=0), axis=0)[-1] / total
