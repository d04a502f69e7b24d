"""Many grades into one: the weighted power means, their two limits, and the median."""

import math
import numbers
from typing import TypeAlias

import numpy as np

from ..arrays import Floats
from ..errors import InputError, Option, check_choice, warn

How: TypeAlias = str | float

NAMED_POWERS = {"max": math.inf, "mean": 1.0, "min": -math.inf}
AGGREGATORS = (*NAMED_POWERS, "median")
# Shares are sums of rounded weights; an exact half must still be seen as one.
_ROUNDING = 1e-12
# Below this a power differs from 0 by less than rounding, and dividing by it may overflow.
_LEAST_POWER = 1e-20


def checked_how(how: object) -> How:
    """``"median"``, or the power that `how` stands for."""
    if isinstance(how, str) and not any(map(str.isdigit, how)):
        try:
            return NAMED_POWERS.get(check_choice(how, AGGREGATORS, "how"), how)
        except InputError as error:
            other_kind = " It may also be a power, such as 0 for the geometric mean."
            raise InputError(error.parts, other_kind) from None
    if isinstance(how, numbers.Real) and not isinstance(how, bool) and not math.isnan(how):
        return float(how)
    raise InputError(f"how must be 'max', 'mean', 'min', 'median' or a power (a number), not {how!r}.")


def how_title(how: How) -> str:
    """A checked aggregator in words."""
    if isinstance(how, str):
        return how
    return {math.inf: "maximum", 1: "mean", -math.inf: "minimum"}.get(how, f"power mean {how:g}")


def warn_of_idle_weights(how: How, weights: Floats) -> None:
    """The maximum and the minimum heed only whether a weight is zero."""
    if how in (math.inf, -math.inf) and np.ptp(weights[weights > 0]):
        power = 4 if how == math.inf else -4
        warn(
            f"Weights above 0 do not change the {how_title(how)}: one input decides, however little "
            "it counts.",
            code="ignored_option",
            remedy=["Use a power such as ", Option("how", power), ", or leave them out."],
        )


def aggregated(grades: Floats, weights: Floats, how: How) -> Floats:
    """One grade for each row of `grades`, which has a column for each input. NaN is no opinion.

    Terms are sorted before they are added, so that not even rounding depends on the order of the inputs.
    """
    if not weights.all():
        grades, weights = grades[:, weights > 0], weights[weights > 0]
    lowest, highest = np.fmin.reduce(grades, axis=1), np.fmax.reduce(grades, axis=1)
    if how in (math.inf, -math.inf):
        return highest if how == math.inf else lowest
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        if isinstance(how, str):
            return _median(grades, weights)
        # Clipping keeps a unanimous grade exact, and with it the inputs' ties.
        return np.clip(_power_mean(grades, weights, how, highest if how > 0 else lowest), lowest, highest)


def aggregated_levels(levels: Floats, weights: Floats, how: How) -> Floats:
    """`aggregated` for levels, which are one minus the grades."""
    # Where it can be avoided, a level is not subtracted from 1: a tiny one would lose its digits.
    if how in (1, "median"):
        return aggregated(levels, weights, how)
    if how in (math.inf, -math.inf):
        return aggregated(levels, weights, -float(how))
    return 1 - aggregated(1 - levels, weights, how)


def _power_mean(grades: Floats, weights: Floats, power: float, leading: Floats) -> Floats:
    """In units of each row's `leading` grade, so that no power overflows or vanishes."""
    if power == 1:
        return _mean(grades, weights)
    logs = np.log(grades / leading[:, None])
    if abs(power) < _LEAST_POWER:
        exponent = _mean(logs, weights)
    elif abs(power) < 1e-3:
        exponent = np.log1p(_mean(np.expm1(power * logs), weights)) / power
    else:
        exponent = np.log(_mean(np.exp(power * logs), weights)) / power
    return np.where(leading == 0, 0.0, leading * np.exp(exponent))


def _mean(terms: Floats, weights: Floats) -> Floats:
    held = ~np.isnan(terms)
    return _total(np.where(held, terms * weights, 0.0)) / _total(held * weights)


def _total(terms: Floats) -> Floats:
    return np.sort(np.ascontiguousarray(terms), axis=1).sum(axis=1)


def _median(grades: Floats, weights: Floats) -> Floats:
    """The grade with half the weight on each side, or halfway between two that have."""
    order = np.argsort(grades, axis=1)
    rising = np.take_along_axis(grades, order, axis=1)
    running = np.cumsum(np.where(np.isnan(rising), 0.0, weights[order]), axis=1)
    shares, rows = running / running[:, -1:], np.arange(len(grades))
    lower, upper = (shares >= 0.5 - _ROUNDING).argmax(axis=1), (shares > 0.5 + _ROUNDING).argmax(axis=1)
    return (rising[rows, lower] + rising[rows, upper]) / 2
