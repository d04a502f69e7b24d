import pytest
from playwright.sync_api import expect

import dendrolab as dl

from support.lab import wait_until
from support.screen import centre, drag, labels, leaves_on_screen, measure, node, press, wait_for_leaves

START = dl.Tanglegram(*dl.datasets.lithofacies().values())
ROOT = START.left.root
EDITOR = "editor = dl.widgets.TanglegramEditor(*trees.values())\neditor"
POLYTOMY = """
left, right = map(dl.Dendrogram.from_newick, ["((a,b,c,d),e);", "((b,(d,a)),(c,e));"])
editor = dl.widgets.TanglegramEditor(left, right)
editor
"""
LARGE = """
import numpy as np
points = np.random.default_rng(0).normal(size=(400, 3))
tree = dl.cluster(points, "ward").replace(labels=[f"leaf_{number}" for number in range(400)])
editor = dl.widgets.TanglegramEditor(tree, tree, folded=[])
editor
"""


@pytest.fixture
def editor(notebook):
    (output,) = notebook.run(EDITOR)
    wait_for_leaves(output, "left", START.left.leaves)
    return output


def test_a_click_on_either_side_rotates_on_screen_and_in_the_kernel(notebook, editor):
    expect(measure(editor, "crossing")).to_have_text("104")
    expect(measure(editor, "crossing", "note")).to_have_text("proved minimum 17 · 87 to go")
    layout = START
    for side, number in (("left", 37), ("right", ROOT)):
        node(editor, side, number).click()
        layout = layout.rotate(side, number)
        wait_for_leaves(editor, side, layout.tree(side).leaves)
        notebook.expect(f"editor.value.{side}.leaves", layout.tree(side).leaves)
        expect(measure(editor, "crossing")).to_have_text(str(layout.crossings))
        expect(measure(editor, "entanglement")).to_have_text(f"{layout.entanglement:.4f}")


def test_a_rotation_starts_from_between_the_two_layouts(notebook, editor):
    first = labels(editor, "left").first
    leaf, before = first.get_attribute("data-leaf"), float(first.get_attribute("y"))
    record = """(picture, leaf) => {
        window.seen = [];
        const label = () => picture.querySelector(`[data-side="left"] [data-leaf="${leaf}"]`);
        const record = () => seen.push(Number(label().getAttribute("y")));
        new MutationObserver(record).observe(picture, { childList: true });
    }"""
    editor.locator(".dl-picture").evaluate(record, leaf)
    # The movement's clock is held, since a loaded machine may paint no frame before its end.
    notebook.page.evaluate("() => { const now = performance.now(); performance.now = () => now; }")
    try:
        node(editor, "left", ROOT).click()
        notebook.page.wait_for_function("(before) => seen.some((y) => y > before)", arg=before)
    finally:
        notebook.page.evaluate("delete performance.now")
    wait_for_leaves(editor, "left", START.left.rotate(ROOT).leaves)
    seen = notebook.page.evaluate("seen")
    assert any(before < y < seen[-1] for y in seen)


def test_a_rotation_shown_ahead_of_the_kernel_lands_where_python_puts_it(notebook, editor):
    def places():
        return editor.locator(".dl-handle").evaluate_all("(all) => all.map((dot) => dot.cy.baseVal.value)")

    node(editor, "left", 35).click()
    expect(editor.locator(".dl-notice")).to_contain_text("Rotated")
    wait_for_leaves(editor, "left", START.left.rotate(35).leaves)
    foreseen = places()
    press(editor, "Undo")
    wait_for_leaves(editor, "left", START.left.leaves)
    press(editor, "Redo")
    wait_for_leaves(editor, "left", START.left.rotate(35).leaves)
    assert foreseen == pytest.approx(places(), abs=0.11)


def test_a_rotation_that_the_kernel_fails_to_make_is_taken_back(notebook, editor):
    notebook.ask("setattr(editor, 'rotate', None)")
    node(editor, "left", ROOT).click()
    expect(editor.get_by_role("alert")).to_contain_text("TypeError")
    wait_for_leaves(editor, "left", START.left.leaves)


def test_undo_redo_reset_and_a_change_from_python(notebook, editor):
    rotated = START.left.rotate(ROOT).leaves
    expect(editor.get_by_role("button", name="Undo")).to_be_disabled()
    notebook.ask(f"editor.rotate('left', {ROOT})")
    wait_for_leaves(editor, "left", rotated)
    for button, leaves in (("Undo", START.left.leaves), ("Redo", rotated), ("Reset", START.left.leaves)):
        press(editor, button)
        wait_for_leaves(editor, "left", leaves)
        notebook.expect("editor.value.left.leaves", leaves)


@pytest.mark.parametrize("button", ["Undo", "Hint"])
def test_z_after_a_button_undoes_a_rotation_and_not_a_cell(notebook, editor, button):
    for number in (37, ROOT) if button == "Undo" else (37,):
        notebook.ask(f"editor.rotate('left', {number})")
    expect(editor.locator(".dl-saving")).to_contain_text("Unsaved")
    press(editor, button)
    notebook.page.keyboard.press("z")
    wait_for_leaves(editor, "left", START.left.leaves)
    # A button that has just greyed itself out must not hand the keys to the notebook.
    notebook.page.keyboard.press("y")
    press(editor, "Undo")
    expect(editor.get_by_role("button", name="Undo")).to_be_disabled()
    for key in "zzy":
        notebook.page.keyboard.press(key)
    wait_for_leaves(editor, "left", START.left.rotate(37).leaves)
    expect(notebook.page.locator(".jp-CodeCell")).to_have_count(1)


def test_hint_rings_the_best_node_and_says_when_none_helps(notebook, editor):
    best = dl.best_rotation(START)
    press(editor, "Hint")
    expect(editor.locator(f'.dl-mark[data-side="{best.side}"][data-node="{best.node}"]')).to_be_attached()
    press(editor, "Untangle")
    expect(measure(editor, "crossing", "note")).to_have_text("✓ the proved minimum")
    notebook.expect("(editor.value.crossings, editor.value.is_optimal)", (17, True))
    press(editor, "Hint")
    expect(editor.locator(".dl-notice")).to_have_text("No single rotation helps: this is the proved minimum.")


def test_a_chosen_method_runs_and_keeps_the_pins(notebook, editor):
    node(editor, "left", 37).click(modifiers=["Shift"])
    expect(editor.locator(".dl-picture .dl-pinned")).to_have_count(1)
    node(editor, "left", 37).click()
    expect(editor.locator(".dl-notice")).to_contain_text("is pinned")
    editor.get_by_label("Method").select_option("step2side")
    press(editor, "Untangle")
    expected = dl.untangle(START, method="step2side", pinned=[("left", 37)])
    notebook.expect("editor.value.method", "step2side")
    wait_for_leaves(editor, "left", expected.left.leaves)
    assert notebook.ask("editor.value.left.children(37)") == START.left.children(37)


def test_hovering_lights_a_subtree_its_links_and_their_partners(editor):
    node(editor, "left", 33).hover()
    under = START.left.leaves_under(33)
    expect(labels(editor, "left", "overlay")).to_have_text(list(under))
    assert set(labels(editor, "right", "overlay").all_text_contents()) == set(under)
    curves = editor.locator(".dl-focus .dl-links path").evaluate_all(
        "(all) => all.map((p) => p.getAttribute('d'))"
    )
    assert "".join(curves).count("C") == len(under)


def test_a_polytomys_children_are_dragged_into_any_order(notebook):
    (editor,) = notebook.run(POLYTOMY)
    wait_for_leaves(editor, "left", "abcde")
    for moved, past, shift, result in (("a", "c", 6, "bcade"), ("d", "c", -6, "bdcae")):
        start, (x, y) = (centre(labels(editor, "left").filter(has_text=text)) for text in (moved, past))
        drag(notebook.page, start, (x, y + shift))
        wait_for_leaves(editor, "left", result)
        notebook.expect("''.join(editor.value.left.leaves)", result)


def test_the_keyboard_does_it_all_and_leaves_the_notebook_alone(notebook):
    (editor,) = notebook.run(POLYTOMY)
    wait_for_leaves(editor, "left", "abcde")
    editor.locator(".dl-stage").focus()
    editor.locator(".dl-stage").press("0")
    for keys, leaves in (
        (["ArrowRight", "Enter"], "dcbae"),
        (["ArrowRight", "Shift+ArrowDown", "Shift+ArrowDown"], "cbdae"),
        (["z"], "cdbae"),
        (["Control+z"], "dcbae"),
        (["y"], "cdbae"),
    ):
        for key in keys:
            notebook.page.keyboard.press(key)
        wait_for_leaves(editor, "left", leaves)
    # In a notebook, these would add cells and delete this one.
    for key in "abddtp":
        notebook.page.keyboard.press(key)
    notebook.expect("editor.value.pinned", (("right", 8),))
    expect(notebook.page.locator(".jp-Cell")).to_have_count(1)
    expect(editor.locator(".dl-cursor")).to_have_attribute("data-side", "right")


def test_search_zoom_and_pan_find_a_leaf_in_a_large_tree(notebook):
    (editor,) = notebook.run(LARGE)
    node(editor, "left", 798).wait_for()
    assert leaves_on_screen(editor, "left") == ()
    editor.get_by_label("Find a label").fill("LEAF 123")
    expect(editor.locator(".dl-tally")).to_have_text("1 of 2")
    found = wait_until(lambda: leaves_on_screen(editor, "left"))
    assert "leaf_123" in found
    assert " ".join(found) in notebook.ask("' '.join(editor.value.left.leaves)")

    x, y = centre(editor.locator(".dl-stage"))
    downwards = 150 if notebook.ask("int(tree.positions[123])") > 200 else -150
    drag(notebook.page, (x, y), (x, y + downwards))
    panned = wait_until(lambda: leaves_on_screen(editor, "left"), lambda shown: shown != found)
    notebook.page.keyboard.down("Control")
    notebook.page.mouse.wheel(0, -200)
    notebook.page.keyboard.up("Control")
    wait_until(lambda: leaves_on_screen(editor, "left"), lambda shown: 0 < len(shown) < 0.8 * len(panned))
    press(editor, "Show everything")
    expect(labels(editor, "left")).to_have_count(0)


def test_save_export_and_load_follow_the_screen(notebook, editor):
    edited = START.rotate("left", ROOT)
    node(editor, "left", ROOT).click()
    notebook.expect("editor.value.left.leaves", edited.left.leaves)
    wait_for_leaves(editor, "left", edited.left.leaves)
    editor.get_by_label("File").fill("by hand")
    for button, file in (("Save", "by hand.json"), ("Newick", "by hand.nwk"), ("SVG", "by hand.svg")):
        press(editor, button)
        expect(editor.locator(".dl-notice")).to_contain_text(file)
    assert dl.Tanglegram.load(notebook.folder / "by hand.json") == edited
    first_line = (notebook.folder / "by hand.nwk").read_text().splitlines()[0]
    assert dl.Dendrogram.from_newick(first_line).leaves == leaves_on_screen(editor, "left")
    press(editor, "Reset")
    wait_for_leaves(editor, "left", START.left.leaves)
    press(editor, "Load")
    wait_for_leaves(editor, "left", edited.left.leaves)


def test_an_error_in_a_callback_appears_in_the_widget(notebook, editor):
    notebook.ask("editor.observe(lambda change: 1 / 0, 'value')")
    node(editor, "left", ROOT).click()
    expect(editor.get_by_role("alert")).to_contain_text("ZeroDivisionError")
    wait_for_leaves(editor, "left", START.left.rotate(ROOT).leaves)
    press(editor, "Hint")
    expect(editor.get_by_role("alert")).to_have_count(0)


def test_an_editor_learns_that_another_kernel_has_replaced_its_file(notebook):
    (editor,) = notebook.run(EDITOR.replace("values()", "values(), file='shared.json'"))
    node(editor, "right", ROOT).click()
    expect(editor.locator(".dl-notice")).to_contain_text("Rotated")
    notebook.expect("editor.is_saved")
    notebook.page.mouse.move(0, 0)
    dl.widgets.TanglegramEditor(START, file=notebook.folder / "shared.json").reset()
    # A widget in another notebook tells this as it saves.
    telling = "(path) => new BroadcastChannel('dendrolab-saving').postMessage(path)"
    expect(editor.locator("[data-kernel=ready]")).to_be_attached()
    notebook.page.evaluate(telling, editor.locator(".dl-saving").get_attribute("title"))
    expect(editor.locator(".dl-saving")).to_have_text("Saved in shared.earlier-1.json")
    (notebook.folder / "dendrolab-versions" / "shared.earlier-1.json").unlink()
    editor.locator(".dl-stage").hover()
    expect(editor.locator(".dl-saving")).to_have_text("Not saved")


def test_a_double_click_replaces_no_file_and_the_answer_keeps_the_keys(notebook, editor):
    (given := notebook.folder / "given.nwk").write_text("(a,b);")
    node(editor, "left", ROOT).click()
    editor.get_by_label("File").fill("given")
    editor.get_by_role("button", name="Newick").dblclick(delay=100)
    expect(editor.get_by_role("alert")).to_contain_text("given.nwk exists")
    notebook.expect("editor.error", "")
    press(editor, "Cancel")
    expect(editor.get_by_role("alert")).to_have_count(0)
    assert given.read_text() == "(a,b);"
    notebook.page.keyboard.press("z")
    wait_for_leaves(editor, "left", START.left.leaves)


def test_after_a_hint_enter_makes_that_rotation_or_nothing(notebook, editor):
    keyboard, layout = notebook.page.keyboard, START
    for ask_for_hint in (lambda: press(editor, "Hint"), lambda: keyboard.press("h")):
        best = dl.best_rotation(layout)
        editor.get_by_role("button", name="Reset").focus()
        ask_for_hint()
        expect(editor.locator(f'.dl-mark[data-side="{best.side}"][data-node="{best.node}"]')).to_be_attached()
        keyboard.press("Enter")
        layout = layout.rotate(best.side, best.node)
        notebook.expect("editor.value.crossings", layout.crossings)
    with notebook.busy():
        keyboard.press("h")
        keyboard.press("Enter")
    expect(editor.locator(".dl-mark")).to_be_attached()
    assert notebook.ask("editor.value.crossings") == layout.crossings
    press(editor, "Untangle")
    notebook.expect("editor.value.crossings", 17)
    keyboard.press("h")
    expect(editor.locator(".dl-notice")).to_contain_text("No single rotation")
    for key in ("Enter", "s"):
        keyboard.press(key)
    notebook.expect("(len(editor.selection) > 0, editor.value.crossings)", (True, 17))


def test_search_goes_to_an_exact_match_first_even_outside_the_focus(notebook):
    (editor,) = notebook.run(
        """tree = dl.Dendrogram.from_newick("((a10:1,a11:1):1,(b:1,a1:1):1);")
editor = dl.widgets.TanglegramEditor(tree, tree, focus=("left", tree.common_ancestor(["a10", "a11"])))
editor"""
    )
    wait_for_leaves(editor, "left", ["a10", "a11"])
    editor.get_by_label("Find a label").fill("a1")
    expect(editor.locator(".dl-tally")).to_have_text("1 of 6, out of focus")
    editor.get_by_label("Find a label").press("Enter")
    notebook.expect("editor.selection", ("a1",))
    wait_for_leaves(editor, "left", ["a10", "a11", "b", "a1"])
    expect(editor.locator(".dl-tally")).to_have_text("1 of 6")


def test_two_editors_leave_each_other_alone(notebook):
    first, second = notebook.run(EDITOR, EDITOR.replace("editor", "other"))
    node(second, "left", ROOT).click()
    wait_for_leaves(second, "left", START.left.rotate(ROOT).leaves)
    notebook.page.keyboard.press("t")
    notebook.page.keyboard.press("p")
    notebook.expect("other.value.pinned", (("right", ROOT),))
    second.get_by_label("Find a label").fill("Marl")
    expect(second.locator(".dl-match")).to_have_count(4)
    assert first.locator(".dl-match, .dl-focus, .dl-pinned").count() == 0
    assert leaves_on_screen(first, "left") == START.left.leaves
    assert notebook.ask("editor.value == dl.Tanglegram(*trees.values())")
