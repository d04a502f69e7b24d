"""Exploring in the editor: each item of the menu, hovering, the list of conflicts, and large trees."""

import pytest
from playwright.sync_api import expect

import dendrolab as dl

from support.lab import wait_until
from support.screen import centre, choose, labels, leaves_on_screen, node, open_menu, press, wait_for_leaves

NEWICK = ["(((a:1,b:1)90:1,c:2)60:1,((d:1,e:1)99:1,f:2)75:1);", "((((a:1,b:1):1,f:2):1,c:3):1,(d:1,e:1):3);"]
LEFT = dl.Dendrogram.from_newick(NEWICK[0])
CLADE = LEFT.common_ancestor(["d", "f"])
SMALL = f"""
import pandas as pd
left, right = map(dl.Dendrogram.from_newick, {NEWICK})
sites = pd.DataFrame({{"site": list("xxyyzz")}}, list("abcdef"))
editor = dl.widgets.TanglegramEditor(left.with_data(sites), right, strips=sites, support=70, k=2)
selections = []
editor.observe(lambda change: selections.append("".join(change.new)), "selection")
editor
"""
LARGE = """
import numpy as np
tree = dl.cluster(np.random.default_rng(0).normal(size=(400, 3)), "ward").rename("leaf {}".format)
editor = dl.widgets.TanglegramEditor(tree, tree.rotate(tree.root), time_limit=0)
editor
"""
# Each item, its key, the rows of the left tree after it, and what is then true in the kernel.
ITEMS = [
    ("Rotate", "r", "abcfde", "editor.value.left.leaves[3] == 'f'"),
    ("Pin", "p", "abcdef", f"editor.value.pinned == (('left', {CLADE}),)"),
    ("Collapse", "c", [*"abc", "d and 2 more"], f"editor._state.folded == {{('left', {CLADE})}}"),
    ("Focus", "f", "def", f"editor._state.focus == ('left', {CLADE})"),
    ("Reroot here", "o", "defabc", "editor.value.left == left.reroot(['d', 'e', 'f'])"),
]


@pytest.fixture
def editor(notebook):
    (output,) = notebook.run(SMALL)
    wait_for_leaves(output, "left", "abcdef")
    return output


@pytest.mark.parametrize("by", ["mouse", "keyboard"])
def test_each_item_of_the_menu_works_and_is_undone(notebook, editor, by):
    keyboard = notebook.page.keyboard
    for item, key, rows, truth in ITEMS:
        if by == "mouse":
            choose(editor, "left", CLADE, item)
        else:
            open_menu(editor, "left", CLADE).press("Escape")
            keyboard.press("m")
            expect(editor.get_by_role("menu")).to_be_visible()
            keyboard.press(key)
        notebook.expect(truth)
        wait_for_leaves(editor, "left", rows)
        keyboard.press("z")
        notebook.expect(truth, False)
        wait_for_leaves(editor, "left", "abcdef")
    expect(notebook.page.locator(".lm-Menu")).to_have_count(0)


def test_the_keyboard_walks_to_a_node_and_through_its_menu(notebook, editor):
    editor.locator(".dl-stage").focus()
    for key in ("0", "ArrowRight", "ArrowDown", "Shift+F10", "ArrowUp", "Enter"):
        notebook.page.keyboard.press(key)
    expect(editor.locator(".dl-notice")).to_contain_text("Copied 3 labels")
    assert notebook.page.evaluate("navigator.clipboard.readText()") == "d\ne\nf"
    notebook.expect("selections", ["def"])


def test_a_wedge_opens_by_a_click_and_the_focus_ends_by_a_button(editor):
    choose(editor, "left", CLADE, "Collapse")
    labels(editor, "left").filter(has_text="2 more").click()
    wait_for_leaves(editor, "left", "abcdef")
    choose(editor, "left", CLADE, "Focus")
    wait_for_leaves(editor, "right", "fde")
    press(editor, "Leave the focus")
    wait_for_leaves(editor, "right", "abfcde")


def test_the_selection_goes_both_ways(notebook, editor):
    choose(editor, "left", CLADE, "Select")
    labels(editor, "right").filter(has_text="c").click()
    notebook.expect("selections", ["def", "c"])
    notebook.page.keyboard.press("Escape")
    expect(editor.locator(".dl-selection")).to_have_count(0)
    notebook.ask("setattr(editor, 'selection', ['a', 'f'])")
    wait_until(lambda: editor.locator(".dl-selected").get_attribute("d").count("M") == 2)


def test_the_look_is_painted_and_hovering_tells_the_rest(editor):
    expect(editor.locator('.dl-support[data-side="left"] text')).to_have_text(["75", "90", "99"])
    expect(editor.locator(".dl-strip > g")).to_have_count(6)
    expect(editor.locator(".dl-legend")).to_contain_text("sitexyz")
    expect(editor.locator('.dl-scale[data-side="left"] text').first).to_have_text("0")
    node(editor, "left", CLADE).hover()
    expect(editor.get_by_role("tooltip")).to_contain_text("length1support75")
    labels(editor, "left").filter(has_text="c").hover()
    expect(editor.get_by_role("tooltip")).to_contain_text("sitey")
    editor.get_by_label("Colour").select_option("moved parts")
    expect(editor.locator('.dl-picture .dl-labels[data-side="left"] [style]')).to_have_text(["f"])


def test_a_click_in_the_list_of_conflicts_goes_there(notebook, editor):
    press(editor, "List the conflicts")
    expect(editor.locator("[data-kind=links] button")).to_have_text(["f3", "c1", "d1", "e1"])
    expect(editor.locator("[data-kind=moved]")).to_contain_text("1 move (proved fewest)")
    for kind in ("clades", "moved"):
        editor.locator(f"[data-kind={kind}] button").click()
    notebook.expect("selections", ["de", "f"])


def at_rest(editor, side):
    """The labels in view, once late answers from the kernel have stopped moving them."""

    def twice():
        before = leaves_on_screen(editor, side)
        editor.page.wait_for_timeout(700)
        return before, leaves_on_screen(editor, side)

    return wait_until(twice, lambda both: both[0] == both[1])[0]


def test_large_trees_unfold_to_a_match_and_each_side_scrolls_to_its_partner(notebook):
    (editor,) = notebook.run(LARGE)
    expect(editor.locator(".dl-picture .dl-wedges path").first).to_be_attached()
    editor.get_by_label("Find a label").fill("leaf 123")
    editor.get_by_label("Find a label").press("Enter")
    for side in ("left", "right"):
        wait_until(lambda side=side: "leaf 123" in leaves_on_screen(editor, side))
    press(editor, "Expand all")
    expect(editor.locator(".dl-picture .dl-wedges path")).to_have_count(0)
    editor.get_by_label("Find a label").fill("leaf 124")
    wait_until(lambda: "leaf 124" in leaves_on_screen(editor, "left"))

    notebook.page.mouse.move(*centre(labels(editor, "right").first))
    is_low = notebook.ask("int(editor.value.right.positions[124]) > 200")
    left = at_rest(editor, "left")
    assert "leaf 124" in left
    notebook.page.mouse.wheel(0, -900 if is_low else 900)
    wait_until(lambda: "leaf 124" not in leaves_on_screen(editor, "right"))
    assert leaves_on_screen(editor, "left") == left
    labels(editor, "left").filter(has_text="leaf 124").click(button="right")
    editor.get_by_role("menuitem", name="Scroll to its partners").click()
    right = wait_until(lambda: leaves_on_screen(editor, "right"), lambda shown: "leaf 124" in shown)

    # A row that the edge cuts may count as in view for one painter and not for the other.
    texts = "editor.figure(visible=True).findobj(lambda artist: artist.get_label() == '_label')"
    printed = f"{{text.get_text() for text in {texts}}}"
    cut = {*left[:1], *left[-1:], *right[:1], *right[-1:]}
    wait_until(lambda: notebook.ask(printed) ^ {*left, *right}, cut.issuperset)
