import pytest

from dendrolab.benchmark import load_table, run_grid, sample_pairs


@pytest.fixture(scope="session")
def pairs():
    return sample_pairs(load_table(), [7, 24], repeats=3)


@pytest.fixture(scope="session")
def results(pairs):
    return run_grid(pairs, methods=["random", "step2side", "ShUnTan"], time_limit=60, progress=False)
