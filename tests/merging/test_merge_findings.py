import numpy as np
import pandas as pd
import pytest

import dendrolab as dl
from dendrolab.reports.findings import plain_finding

from support.figures import text_faults

COUNTS = np.array([[300, 90, 10, 0], [70, 200, 20, 10], [0, 10, 120, 60], [10, 0, 50, 30]])
PAIRS = dl.Dendrogram.from_newick("((0:1,1:1)'$a*b$':2,(2:2,3:2):1);")
TREES = {"_pairs": PAIRS, "chain": dl.Dendrogram.from_newick("(((0,1),2),3);")}
WELLS = dict(enumerate(np.random.default_rng(0).poisson(COUNTS, (6, 4, 4))))


def test_one_matrix_claims_no_interval_and_owns_up_to_optimism():
    level, best = (plain_finding(dl.merge_classes(COUNTS, PAIRS, 2, cut=cut)) for cut in ("level", "best"))
    assert "no interval" in level and "95%" not in level and "optimistic" not in level
    assert "optimistic" in best and "$a*b$, holds 71%" in best
    assert "*" not in dl.reports.finding(dl.merge_classes(COUNTS, PAIRS, 2))


def test_several_matrices_give_an_interval_and_an_unsettled_choice_is_told():
    told = plain_finding(dl.merge_classes(WELLS, PAIRS, 3, cut="best"))
    assert "95% interval" in told and "optimistic" not in told and "unsettled" not in told
    opposed = {"a": np.diag([9, 9, 1, 1]), "b": np.diag([1, 1, 8, 8])}
    assert "unsettled" in plain_finding(dl.merge_classes(opposed, PAIRS, 3, cut="best"))


def test_the_finding_goes_by_the_rows_that_are_left():
    scores = dl.merge_scores(WELLS, TREES)
    assert "_pairs at k = 2" in plain_finding(scores) and "(a tie) at k = 3" in plain_finding(scores)
    at_two = plain_finding(scores.query("k == 2"))
    assert "_pairs keeps the most" in at_two and "95% interval" in at_two and "chance" not in at_two
    assert "_pairs and chain tie" in plain_finding(scores.query("k == 3"))
    assert "pairs" not in plain_finding(scores.query("tree == 'chain'"))
    with pytest.raises(dl.InputError):
        plain_finding(scores[["accuracy"]])


def test_a_lead_within_its_interval_may_be_chance():
    wells = {"a": np.diag([9, 9, 1, 1]), "b": np.diag([1, 2, 8, 8]), "c": np.diag([5, 5, 5, 5])}
    other = dl.Dendrogram.from_newick("((0:2,1:2):1,(2:1,3:1):2);")
    trees = {"one": PAIRS, "other": other}
    told = {plain_finding(dl.merge_scores(wells, trees, 3, against=name)) for name in (None, *trees)}
    assert len(told) == 1 and "may be chance" in told.pop()


def test_a_difference_without_an_interval_says_so():
    scores = dl.merge_scores(WELLS, TREES | {"third": PAIRS}, 2, against="third")
    assert "with no interval" in plain_finding(scores.iloc[:2])


def test_an_array_is_told_how_to_name_its_classes():
    with pytest.raises(dl.InputError, match="DataFrame"):
        dl.merge_classes(COUNTS, PAIRS.replace(labels=[1, 2, 3, 4]), 2)


def test_a_polars_crosstab_keeps_its_integer_classes():
    columns = {"true": [1, 2, 3, 4]} | dict(zip("1234", COUNTS.T, strict=True))
    counts = pytest.importorskip("polars").DataFrame(columns)
    assert dl.merge_classes(counts, PAIRS.replace(labels=[1, 2, 3, 4]), 2).groups.index.tolist() == [
        1,
        2,
        3,
        4,
    ]


def test_merging_nothing_is_not_called_optimistic():
    for merge in (dl.merge_classes, dl.merge_scores):
        assert "optimistic" not in plain_finding(merge(COUNTS, PAIRS, 4, cut="best"))


def test_classes_that_are_floats_can_be_kept_apart():
    counts = pd.DataFrame(COUNTS, np.arange(4.0), np.arange(4.0))
    assert dl.merge_classes(counts, PAIRS, 3, cut="best", apart=[(0.0, 1.0)]).groups.iloc[:2].is_unique


@pytest.mark.slow
@pytest.mark.parametrize("width", [8, 15])
def test_the_figure_has_every_score_of_every_tree(width):
    scores = dl.merge_scores(WELLS, TREES)
    figure = dl.plot.merge_scores(scores, style=dl.plot.Style(width_cm=width))
    for ax, score in zip(figure.axes, ["bits", "kappa", "accuracy", "largest_share"], strict=True):
        assert [list(line.get_ydata()) for line in ax.lines] == [list(scores[score][name]) for name in TREES]
        assert ax.collections[0].get_segments()[0][:, 1].tolist() == [
            scores[f"{score}_{end}"].iloc[0] for end in ("low", "high")
        ]
    assert [text.get_text() for text in figure.legends[0].get_texts()] == list(TREES)
    assert not [fault for fault in text_faults(figure) if not fault[1].isdigit()]  # spare ticks are not drawn
