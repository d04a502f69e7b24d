"""The method comparison, markup in labels, and what a restart leaves."""

import re

from playwright.sync_api import expect

import dendrolab as dl

from support.lab import wait_until
from support.screen import labels, node, press, wait_for_leaves

TREES = dl.datasets.lithofacies()
COMPARISON = "comparison = dl.widgets.MethodComparison(*trees.values(), methods=['step2side'])\ncomparison"
EXPLORER = "explorer = dl.widgets.ConsensusExplorer(trees, alpha=0.5)\nexplorer"
MARKUP = "<img src=x onerror=window.ran=1>"
WITH_MARKUP = f"""
markup = {MARKUP!r}
odd = dl.Dendrogram.from_linkage([[0, 1, 1], [2, 3, 2]], [markup, "$a$ & <b>", "c"]).replace(name=markup)
dl.widgets.TanglegramEditor(odd, odd)
"""


def test_ticking_a_method_adds_its_panel(notebook):
    (output,) = notebook.run(COMPARISON)
    panels = output.locator(".widget-gridbox .dl-panel")
    expect(panels).to_contain_text(["21 crossings, 4 above the minimum"])
    output.get_by_label("ShUnTan", exact=True).check()
    expect(panels).to_contain_text(["step2side", "17 crossings, the minimum"])
    expect(panels.last).to_contain_text(re.compile(r"entanglement 0\.2244 · [\d.]+ m?s"))
    wait_for_leaves(panels.last, "left", notebook.ask("comparison.results['shuntan'].left.leaves"))
    assert panels.first.bounding_box()["y"] == panels.last.bounding_box()["y"]
    output.get_by_label("step2side", exact=True).uncheck()
    notebook.expect("comparison.methods", ("shuntan",))
    expect(panels).to_have_count(1)


def test_the_slider_steps_through_accepted_rotations(notebook):
    (output,) = notebook.run(COMPARISON)
    stepper = output.locator(".dl-panel").last
    trace = dl.untangle(*TREES.values(), "step2side", trace=True).trace
    press(output, "Step by step")
    press(output, "Next")
    ((side, number),) = trace[1].rotated
    expect(stepper.locator(f'.dl-mark[data-side="{side}"][data-node="{number}"]')).to_be_attached()
    output.get_by_role("slider").press("ArrowRight")
    notebook.expect("comparison.step.crossings", trace[2].layout.crossings)
    wait_for_leaves(stepper, "left", trace[2].layout.left.leaves)


def test_steps_appear_when_the_first_published_method_is_ticked(notebook):
    (output,) = notebook.run(COMPARISON.replace("step2side", "optimal"))
    stepper = output.locator(".dl-panel").last
    expect(output.locator(".dl-panel")).to_have_count(2)
    expect(stepper).to_be_hidden()
    output.get_by_label("step1side", exact=True).check()
    press(output, "Step by step")
    wait_for_leaves(stepper, "left", TREES["numerical"].leaves)


def test_markup_in_labels_and_names_is_shown_as_text(notebook):
    editor, comparison, explorer = notebook.run(
        WITH_MARKUP,
        "dl.widgets.MethodComparison(odd, odd, methods=['step2side'])",
        "explorer = dl.widgets.ConsensusExplorer({markup: odd, 'b': odd}, pair=[markup, 'c'])\n"
        "explorer.algorithm = 'square'\nexplorer",
    )
    labels(editor, "left").filter(has_text="<img src").hover()
    expect(editor.locator(".dl-detail b")).to_have_text(MARKUP)
    editor.get_by_label("File").fill(MARKUP)
    editor.get_by_label("File").press("Enter")
    press(editor, "Load")
    expect(editor.get_by_role("alert")).to_contain_text(MARKUP)
    expect(comparison.locator(".dl-names span").first).to_have_text(MARKUP)
    for part in (".dl-step", ".dl-partition", ".dl-chain"):
        expect(explorer.locator(part)).to_contain_text(MARKUP)
    expect(explorer.locator(".dl-partition")).to_contain_text("$a$ & <b>")
    assert notebook.page.locator(".dendrolab-widget :is(img, mjx-container)").count() == 0
    assert notebook.page.evaluate("window.ran") is None


def reload_with_widgets(notebook):
    """Reload once, and draw the outputs again if JupyterLab gave up on models that it has.

    Its `get_model` looks for a model every 100 ms for 2 s, and fails without a last look. So if the models
    arrive during the last wait, which a loaded machine stretches, every output says "model not found". A
    lone `IntSlider` fails alike, without dendrolab, when the page's 100 ms timers are made to fire late.
    """
    widgets = notebook.page.locator(".dendrolab-widget")
    given_up = notebook.page.get_by_text("model not found")
    notebook.reopen(restart=False)
    wait_until(lambda: widgets.count() + given_up.count() == 3)
    if given_up.count():
        notebook.in_panel(
            "[...panel.model.cells].forEach(({ outputs }) => outputs.fromJSON(outputs.toJSON()))"
        )


def test_work_outlives_a_reload_and_a_restart_and_dead_widgets_say_so(lab):
    editing = (
        "import dendrolab as dl\ntrees = dl.datasets.lithofacies()\n"
        "dl.widgets.TanglegramEditor(*trees.values(), file='kept.json')"
    )
    building = "dl.widgets.TreeBuilder(list('abc'), file='kept tree.json')"
    with lab.notebook() as notebook:
        editor, builder, _ = notebook.run(editing, building, EXPLORER)
        page = notebook.page
        for label in "ac":
            labels(builder, "left").filter(has_text=label).click()
        press(builder, "Group")
        wait_for_leaves(builder, "left", "acb")
        editor.get_by_label("Clusters").fill("3")
        editor.get_by_label("Clusters").press("Enter")
        expect(editor.locator(".dl-cut-line")).to_have_count(2)
        node(editor, "right", 38).click(modifiers=["Shift"])
        node(editor, "left", 38).click()
        rotated = TREES["numerical"].rotate(38).leaves
        wait_for_leaves(page.locator(".dendrolab-widget").first, "left", rotated)
        expect(editor.locator(".dl-notice")).to_contain_text("Rotated")
        reload_with_widgets(notebook)
        wait_for_leaves(page.locator(".dendrolab-widget").first, "left", rotated)
        expect(page.locator(".dendrolab-widget")).to_have_count(3)
        pictures = page.locator(".jp-OutputArea img:visible")
        expect(pictures).to_have_count(0)
        notebook.restart()
        expect(page.locator(".dl-kernel")).to_contain_text(["is gone"] * 3)
        editor, builder, _ = notebook.run(editing, building, EXPLORER)
        wait_for_leaves(editor, "left", rotated)
        wait_for_leaves(builder, "left", "acb")
        expect(editor.locator(".dl-cut-line")).to_have_count(2)
        expect(editor.locator(".dl-picture .dl-pinned")).to_have_count(1)
        expect(editor.locator(".dl-saving")).to_have_text("Saved in kept.json")
        notebook.reopen(restart=True)
        expect(pictures).to_have_count(3)
        assert all(pictures.evaluate_all("(all) => all.map((picture) => picture.naturalWidth > 300)"))
        expect(page.locator(".jp-OutputArea .jupyter-widgets:visible")).to_have_count(0)
