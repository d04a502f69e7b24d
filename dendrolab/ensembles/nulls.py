"""Tables without clusters that are otherwise like a given one, and p-values against them."""

import numpy as np

from ..arrays import Floats


def one_gaussian(values: Floats, rng: np.random.Generator) -> Floats:
    """Gaussian rows with exactly the same mean and covariance.

    Given those two, all such tables are equally likely under one Gaussian, so that the test is exact.
    """
    mean = values.mean(axis=0)
    _, spreads, axes = np.linalg.svd(values - mean, full_matrices=False)
    rank = min(len(values) - 1, len(spreads))
    noise = rng.normal(size=(len(values), rank))
    scores, triangle = np.linalg.qr(noise - noise.mean(axis=0))
    return np.asarray(mean + (scores * np.sign(triangle.diagonal()) * spreads[:rank]) @ axes[:rank])


def one_series(values: Floats, rng: np.random.Generator) -> Floats:
    """Rows with the same covariance at every lag, and no steps: the waves of the table, in random phases.

    Neighbouring rows of a log are alike, so against shuffled rows any smooth curve would have zones.
    """
    waves = np.fft.rfft(values, axis=0)
    phases = rng.uniform(0, 2 * np.pi, len(waves))
    phases[0] = 0  # the mean
    if len(values) % 2 == 0:
        phases[-1] = 0  # the shortest wave has no phase
    return np.fft.irfft(waves * np.exp(1j * phases)[:, None], len(values), axis=0)


def adjusted_p_values(scores: Floats) -> Floats:
    """For each column, the chance of a score as unusual as that of the first row, in any column at all.

    This is Westfall and Young's maximum over z-scores. It leaves the user free to pick the best column.
    """
    unusual = (scores - scores.mean(axis=0)) / np.maximum(scores.std(axis=0), 1e-9)
    return np.asarray((unusual.max(axis=1)[:, None] >= unusual[0] - 1e-6).mean(axis=0))
