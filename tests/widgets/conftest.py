import pytest

import dendrolab as dl


@pytest.fixture(scope="session")
def lithofacies_pair():
    pair = dl.Tanglegram(*dl.datasets.lithofacies().values())
    # A machine's first run compiles, which must not eat into a widget's time limit.
    for options in ({"method": "shuntan"}, {"objective": "crossings"}, {"objective": "entanglement"}):
        dl.untangle(pair, time_limit=None, progress=False, **options)
    return pair
