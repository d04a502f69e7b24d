import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def corpus():
    """The folder of other people's real files, which the project may not ship."""
    folder = os.environ.get("DENDROLAB_CORPUS")
    if not folder:
        pytest.skip("set DENDROLAB_CORPUS to a folder of real files to run this test")
    return Path(folder).resolve()
