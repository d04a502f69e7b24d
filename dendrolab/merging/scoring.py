"""The scores of merged matrices, and their intervals from a bootstrap over whole matrices."""

from collections.abc import Sequence

import numpy as np
from scipy.special import stdtrit, xlogy

from ..arrays import Floats, Ints
from ..errors import check_integer

SCORES = ["accuracy", "kappa", "bits", "largest_share"]
_RESAMPLES = 999


def merged(counts: Floats, groups: Ints) -> Floats:
    """The matrix, or each of a stack, with the rows and the columns of each group added up."""
    members = np.eye(groups.max() + 1)[groups]
    return np.asarray(members.T @ counts @ members)


def resampled(n_matrices: int, seed: int) -> Floats:
    """How often each matrix counts: once in the first row, and in each further row as a resample draws it."""
    rng, count = np.random.default_rng(check_integer(seed, "seed")), _RESAMPLES if n_matrices > 1 else 0
    draws = rng.multinomial(n_matrices, [1 / n_matrices] * n_matrices, count)
    return np.vstack((np.ones(n_matrices), draws))


def scores(counts: Floats, groupings: Sequence[Ints], weights: Floats) -> Floats:
    """The `SCORES` for each row of `weights`, where each matrix is merged by its own grouping.

    Each score is a mean over cases, such as that of ``log p(a, b) / (p(a) p(b))``. A case counts under its
    matrix's grouping, with the shares ``p`` of all matrices under that grouping. So where the groupings
    agree, these are the scores of the summed matrix.
    """
    weights = weights / (weights @ counts.sum(axis=(1, 2)))[:, None]
    hits, chance, nats, largest = np.zeros((4, len(weights)))
    distinct, numbers = np.unique(groupings, axis=0, return_inverse=True)
    for number, groups in enumerate(distinct):
        tables, own = merged(counts, groups), weights * (numbers.ravel() == number)
        cells, true, predicted = tables[:, tables.any(axis=0)], tables.sum(axis=2), tables.sum(axis=1)
        hits += own @ np.trace(tables, axis1=1, axis2=2)
        chance += ((own @ true) * (weights @ predicted)).sum(axis=1)
        largest += own @ true[:, true.sum(axis=0).argmax()]
        for sign, part in ((1, cells), (-1, true), (-1, predicted)):
            nats += sign * xlogy(own @ part, weights @ part).sum(axis=1)
    kappa = (hits - chance) / np.where(chance < 1 - 1e-12, 1 - chance, np.nan)
    return np.column_stack((hits, kappa, np.maximum(nats, 0) / np.log(2), largest))


def intervals(values: Floats, counts: Floats) -> Floats:
    """The two ends of 95% intervals around the first row of `values`, whose other rows are resamples.

    The resamples' percentiles are too close with few matrices, so their spread is widened by Student's t.
    Matrices of unequal size count as fewer, by Kish's formula.
    """
    sizes = counts.sum(axis=(1, 2))
    freedom = max(sizes.sum() ** 2 / (sizes**2).sum() - 1, 1)
    spread = np.ma.masked_invalid(values[1:]).std(axis=0).filled(np.nan) * np.sqrt(1 + 1 / freedom)
    return np.asarray(values[0] + np.outer([-1, 1], stdtrit(freedom, 0.975) * spread))
