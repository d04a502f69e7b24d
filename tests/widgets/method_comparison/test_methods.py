import pytest

import dendrolab as dl

from support.controls import control, words


@pytest.fixture
def comparison(lithofacies_pair):
    return dl.widgets.MethodComparison(lithofacies_pair, methods=["step2side", "stepBothSides"])


def test_the_table_gives_the_distance_from_the_proved_minimum(comparison):
    table = comparison.table()
    assert table["crossings"].to_dict() == {"step2side": 21, "step_both_sides": 17}
    assert list(table["above_minimum"]) == [4, 0]
    assert list(table["entanglement"].round(4)) == [0.2390, 0.2244]
    assert (table["seconds"] > 0).all()
    assert "The minimum is 17, proved" in words(comparison)


@pytest.mark.slow
def test_boxes_and_methods_follow_each_other_and_each_method_runs_once(comparison):
    first = comparison.results["step2side"]
    control(comparison, "step2side").value = False
    control(comparison, "ladderize").value = True
    assert comparison.methods == ("step_both_sides", "ladderize")
    comparison.methods = ["S&U", "step2side"]
    ticked = [title for title in dl.untangling.METHOD_TITLES.values() if control(comparison, title).value]
    assert (ticked, comparison.error) == (["step2side", "ShUnTan"], "")
    assert comparison.results["step2side"] is first


@pytest.mark.parametrize("method", ["step1side", "step2side", "step_both_sides", "shuf_s2s", "shuntan"])
@pytest.mark.slow
def test_the_slider_leads_from_the_start_to_the_result(comparison, lithofacies_pair, method):
    comparison.methods = [method]
    assert comparison.step == lithofacies_pair
    for _ in range(control(comparison, "Step").max + 1):
        control(comparison, "Next").click()
    assert (comparison.error, comparison.step) == ("", comparison.results[method])


@pytest.mark.slow
def test_ticking_another_method_keeps_the_step(comparison):
    control(comparison, "Step through").value = "step_both_sides"
    control(comparison, "Step").value = 3
    control(comparison, "ShUnTan").value = True
    assert comparison.step == comparison.results["step_both_sides"].trace[3].layout


@pytest.mark.parametrize("methods", [[], ["optimal"]])
def test_without_a_published_method_there_are_no_steps(comparison, methods):
    comparison.methods = methods
    assert (comparison.step, comparison.error, len(comparison.figure().axes)) == (None, "", 1)


def test_a_method_that_runs_out_of_time_says_so_and_no_minimum_is_claimed(lithofacies_pair):
    with pytest.warns(dl.InputWarning, match="time_limit"):
        comparison = dl.widgets.MethodComparison(lithofacies_pair, methods=["shuntan"], time_limit=0)
    assert "stopped at the time limit" in words(comparison)
    assert "above the lower bound" in words(comparison)
    assert "proved" not in words(comparison)


def test_a_failing_method_is_reported_and_unticked(comparison, monkeypatch):
    monkeypatch.setattr(dl.untangling, "untangle", lambda *_, **__: 1 / 0)
    control(comparison, "ShUnTan").value = True
    assert "ZeroDivisionError" in comparison.error
    assert not control(comparison, "ShUnTan").value


@pytest.mark.parametrize(
    ("methods", "complaint"), [("optimal", "must be a list"), (["best"], "must be one of")]
)
def test_bad_methods_are_refused(lithofacies_pair, methods, complaint):
    with pytest.raises(dl.InputError, match=complaint):
        dl.widgets.MethodComparison(lithofacies_pair, methods=methods)
