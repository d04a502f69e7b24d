"""Are there clusters at all? A table is set against others that are like it, but have none."""

import zlib
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.fft import dct, idct

from ..arrays import Floats, Ints, offsets_of
from ..errors import InputError, Option, listed
from ..jobs import run_tasks, seeded_batches
from ..tree import Dendrogram
from .distances import PLAIN, Rows, runs_of, sample_of, warn_of_mismatch

_MOST_ROWS = 3_000


def p_values(
    tree: Dendrogram, ks: Ints, rows: Rows, places: Ints, count: int, seed: int, *jobs: Any
) -> Floats:
    """For each k, the chance that a table without clusters has as unusual a cut, at any k at all.

    This is Westfall and Young's maximum over z-scores, which leaves the user free to pick the best k.
    """
    if not rows.is_plain:
        raise InputError(
            [Option("simulations"), " draws Gaussian measurements, so it needs a table of numbers without "],
            f"gaps, and one of the metrics {listed(PLAIN)}. Leave it out, and go by the stability.",
        )
    if rows.recipe["method"] is None:
        cause = "The tree does not say how it was made, so no other table can be clustered alike."
        raise InputError(cause, " If one linkage made it, pass that as ", Option("method"), ".")
    sample = places[sample_of(len(places), "the p-values", _MOST_ROWS, seed)]
    rows = replace(rows, frame=rows.frame.iloc[sample], values=rows.values[sample])
    # The table has a part in the seed, or an unlucky seed would bend the p-values of all tables one way.
    seed += zlib.crc32(rows.values[:, 0].argsort(kind="stable").astype("<i8").tobytes()) << 32
    tasks = [(rows, ks, own) for _, own in [(0, None), *seeded_batches(count, 1, seed)]]
    scores = np.array(run_tasks(_simulated, tasks, "Simulating", *jobs))
    if len(sample) == len(places) and not np.allclose(scores[0], _explained(tree, ks, rows), atol=0.01):
        finding = f"The p-values are those of {rows.recipe['method']} linkage, whose cuts are not the tree's."
        warn_of_mismatch(finding, "Pass the table and the options that the tree was made with.")
    unusual = (scores - scores.mean(axis=0)) / np.maximum(scores.std(axis=0), 1e-9)
    return np.asarray((unusual.max(axis=1)[:, None] >= unusual[0] - 1e-6).mean(axis=0))


def _simulated(rows: Rows, ks: Ints, seed: np.random.SeedSequence | None) -> Floats:
    """The scores of one table without clusters or, without a seed, of the table itself."""
    if seed is not None:
        draw = one_series if rows.recipe["ordered"] else one_gaussian
        rows = replace(rows, values=draw(rows.values, np.random.default_rng(seed)))
    return _explained(rows.tree(rows.recipe["method"], np.arange(len(rows.values))), ks, rows)


def _explained(tree: Dendrogram, ks: Ints, rows: Rows) -> Floats:
    """The share of the variance that lies between clusters. Unlike a silhouette, it owes outliers little."""
    values = rows.values[tree.order]
    if rows.metric in ("correlation", "cosine"):  # these see only a row's direction
        values = values - values.mean(axis=1, keepdims=True) * (rows.metric == "correlation")
        values /= np.linalg.norm(values, axis=1, keepdims=True)
    values = values - values.mean(axis=0)
    between = [
        (np.add.reduceat(values, offsets_of(sizes)[:-1]) ** 2).sum(axis=1) @ (1 / sizes)
        for sizes in map(np.bincount, runs_of(tree, ks))
    ]
    return np.array(between) / (float((values**2).sum()) or 1)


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
    """Rows that are as smooth and have the same covariance, but no steps: its cosine waves, in random signs.

    Against shuffled rows any smooth curve would have zones, and against Fourier's waves any that drifts.
    """
    waves = dct(values, axis=0)
    waves[1:] *= rng.choice([-1, 1], (len(values) - 1, 1))
    return np.asarray(idct(waves, axis=0))
