import numpy as np
import pandas as pd
import pytest

import dendrolab as dl
from dendrolab.plot.figures.choices import bracket, choose_k

pytestmark = pytest.mark.slow


def test_each_criterion_gets_a_panel_with_its_best_ringed():
    scores = pd.DataFrame({"gap": [1, 3, 2], "silhouette": np.nan, "stability": [1, 1, 0.2]}, [2, 3, 5])
    figure = choose_k(scores, style=dl.plot.Style(width_cm=12))
    assert [ax.get_title() for ax in figure.axes] == ["highest at k = 3", "highest at k = 2, 3"]
    assert figure.axes[0].lines[0].get_xydata().tolist() == [[2, 1], [3, 3], [5, 2]]
    assert figure.get_figwidth() * 2.54 == pytest.approx(12)
    with pytest.raises(dl.InputError, match="table that choose_k"):
        choose_k(dl.cluster(dl.datasets.iris16()))


def test_the_bracket_shows_each_pair_between_its_opening_and_closure():
    dots = bracket([[1, 0.8, 0.2], [0.8, 1, 0.5], [0.2, 0.5, 1]]).axes[0].collections
    shown = {each.get_label(): each.get_offsets()[:, 1].tolist() for each in dots}
    assert shown == {"closure": [0.5, 0.5, 0.8], "relation": [0.2, 0.5, 0.8], "opening": [0.2, 0.2, 0.8]}


def test_the_best_cuts_smallest_cluster_and_the_cuts_that_fail_the_test_show():
    columns = {"silhouette": [0.9, 0.5, 0.4], "smallest": [1, 1, 1], "p_value": [0.6, 0.01, 0.2]}
    (ax,) = choose_k(pd.DataFrame(columns, [2, 3, 4])).axes
    assert "smallest cluster: 1" in ax.get_title() and ax.lines[1].get_xdata().tolist() == [2, 4]
