"""Time and memory of the checks on a large table in memory. The target is under 1 s for 100,000 by 50."""

import time
import tracemalloc

import numpy as np
import pandas as pd

from dendrolab.clustering.metrics import observations
from dendrolab.errors import withheld
from dendrolab.table_checks import admitted


def tables(n=100_000, width=50):
    random = np.random.default_rng(0)
    values = random.normal(size=(n, width))
    yield "an array", values
    yield "counts", random.poisson(5, values.shape)
    named = pd.DataFrame(values, [f"sample {row}" for row in range(n)]).add_prefix("curve ")
    yield "named rows, text and a depth", named.assign(rock=random.choice(["marl", "coal"], n), MD=range(n))


if __name__ == "__main__":
    print("| Table | Seconds | MB beyond the table |\n|---|---|---|")
    for name, table in tables():
        with withheld():
            start = time.perf_counter()
            observations(admitted(table), None)
            seconds = time.perf_counter() - start
            tracemalloc.start()
            observations(admitted(table), None)
            print(f"| {name} | {seconds:.2f} | {tracemalloc.get_traced_memory()[1] / 1e6:.0f} |")
            tracemalloc.stop()
