import pytest

import dendrolab as dl

from support.controls import control

TREE = dl.cluster(dl.datasets.iris16())


@pytest.fixture
def explorer():
    return dl.widgets.AngleExplorer(TREE)


@pytest.mark.slow
def test_the_slider_redraws_and_rescores(explorer):
    before = explorer.children[-1].value
    control(explorer, "Degrees").value = 60
    assert explorer.points.equals(dl.embed(TREE, 60))
    scores = dl.embedding.goodness(TREE, explorer.points)
    assert explorer.figure().axes[0].get_title() == "60°: cophenetic {:.3f}, kinship {:.3f}".format(*scores)
    assert explorer.children[-1].value != before


@pytest.mark.slow
def test_the_rules_and_the_best_angle_keep_the_controls_in_step(explorer):
    rule, degrees = control(explorer, "Angle"), control(explorer, "Degrees")
    rule.value = "even"
    assert degrees.disabled and explorer.points.equals(dl.embed(TREE, "even"))
    control(explorer, "Best angle").click()
    assert explorer.angle == degrees.value == dl.embed(TREE, "auto").attrs["angle"]
    assert (rule.value, degrees.disabled, explorer.error) == ("fixed", False, "")


def test_a_bad_angle_changes_nothing(explorer):
    with pytest.raises(dl.InputError, match="from 0 to 180"):
        explorer.angle = 200
    assert explorer.angle == 15


@pytest.mark.slow
def test_two_leaves_have_a_static_picture_but_no_goodness():
    explorer = dl.widgets.AngleExplorer([[0, 1, 1.0]], "random")
    assert explorer.figure().axes[0].get_title() == "Random angles"
    assert explorer._repr_mimebundle_()["image/png"].startswith("iVBOR")
