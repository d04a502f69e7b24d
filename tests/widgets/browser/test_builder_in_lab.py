from playwright.sync_api import expect

from support.lab import wait_until
from support.screen import centre, choose, drag, labels, leaves_on_screen, node, press, wait_for_leaves

BUILDER = """
data = dl.Dendrogram.from_newick("(((a:1,e:1):1,c:2):1,(b:1,d:1):2);")
builder = dl.widgets.TreeBuilder(list("abcde"), against=data)
def groups():
    tree = builder.value
    return {"".join(sorted(tree.leaves_under(n))): float(tree.heights[n]) for n in tree.interior[:-1]}
builder
"""


def test_a_tree_is_built_by_clicking_dragging_and_typing(notebook):
    (output,) = notebook.run(BUILDER)
    own, consensus = output.locator(".dl-canvas").first, output.locator(".dl-panel")
    wait_for_leaves(own, "left", "abcde")

    def label(text):
        return labels(own, "left").filter(has_text=text)

    for text in "ac":
        label(text).click()
    output.get_by_label("Level").fill("0,1")
    output.get_by_label("Level").press("Enter")
    press(output, "Group")
    notebook.expect("groups()", {"ac": 0.1})
    wait_for_leaves(own, "left", "acbde")
    wait_for_leaves(consensus, "left", "acebd")

    drag(notebook.page, centre(label("e")), centre(label("b")))
    notebook.expect("groups()", {"ac": 0.1, "be": 0.5})
    wait_for_leaves(own, "left", "acbed")
    (x, y), root_x = centre(node(own, "left", 6)), centre(node(own, "left", 7))[0]
    drag(notebook.page, (x, y), ((x + root_x) / 2, y))
    notebook.expect("abs(groups()['be'] - 0.75) < 0.02")

    expect(own.locator(".dl-notice")).to_contain_text("Set the level")
    choose(own, "left", 6, "Name")
    notebook.page.keyboard.type("<b>mud z\n")
    expect(own.locator(".dl-clade-names text")).to_have_text(["<b>mud z"])

    drag(notebook.page, centre(node(own, "left", 6)), centre(node(own, "left", 5)))
    expect(output.get_by_role("alert")).to_contain_text("Lower the one or raise the other")
    assert set(notebook.ask("groups()")) == {"ac", "be"}

    choose(own, "left", 5, "Ungroup")
    notebook.expect("list(groups())", ["be"])
    label("a").click()
    label("e").click(modifiers=["Shift"])
    notebook.page.keyboard.press("g")
    notebook.expect("list(groups())", ["be", "abce"])


def test_many_labels_open_readable_and_a_busy_kernel_gets_the_whole_level(notebook):
    (output,) = notebook.run("builder = dl.widgets.TreeBuilder([f'rock {n}' for n in range(90)])\nbuilder")
    for number in (0, 2):
        labels(output, "left").get_by_text(f"rock {number}", exact=True).click()
    notebook.expect("builder.selection", ("rock 0", "rock 2"))
    with notebook.busy():
        output.get_by_label("Level").press_sequentially("0.25")
        press(output, "Group")
    notebook.expect("builder.value.heights[90:].tolist()", [0.25, 1])
    notebook.ask("setattr(builder, 'value', builder.value.prune(builder.value.labels[:60]))")
    wait_until(lambda: leaves_on_screen(output, "left"), lambda shown: shown and "rock 89" not in shown)
    press(output, "Show everything")
    press(output, "Show labels")
    expect(labels(output, "left").filter(has_text="rock 30")).to_be_visible()


def test_without_another_tree_it_shows_one(notebook):
    (output,) = notebook.run("dl.widgets.TreeBuilder(['sand', 'silt', 'marl'])")
    wait_for_leaves(output, "left", ["sand", "silt", "marl"])
    expect(output.locator(".dl-picture .dl-labels")).to_have_count(1)


NAMED = """
from dendrolab.widgets.builder.grouping import leaves_of
builder = dl.widgets.TreeBuilder(list("abcdefg"), against=dl.Dendrogram.from_newick("((a,c),(b,d),(e,f),g);"))
builder.group(["a", "b"], 0.2, "Sands")
builder.group(["c", "d"], 0.9, "Mudstones & shales")
builder.group(["e", "f"], 0.3, "Carbonates")
def members(name):
    return "".join(sorted(leaves_of(builder.value, name)))
builder
"""


def test_a_groups_name_is_whole_and_takes_clicks_and_drops(notebook):
    (output,) = notebook.run(NAMED)
    wait_for_leaves(output.locator(".dl-canvas").first, "left", "abcdefg")

    def name(number):
        return output.locator(f'.dl-clade-names [data-name="{number}"]')

    numbers = notebook.ask("{name: node for node, name in builder.value.node_labels.items()}")
    sands, muds = name(numbers["Sands"]), name(numbers["Mudstones & shales"])
    assert " ".join(muds.all_text_contents()) == "Mudstones & shales"
    assert muds.first.bounding_box()["x"] >= output.locator(".dl-stage").first.bounding_box()["x"]
    notebook.page.mouse.click(*centre(sands))
    notebook.expect("builder.selection", ("a", "b"))
    drag(notebook.page, centre(sands), centre(muds.last))
    notebook.expect("members('Mudstones & shales')", "abcd")
    assert notebook.ask("sorted(builder.value.heights[7:].tolist())") == [0.2, 0.3, 0.9, 1]


def test_a_reset_is_taken_back_from_the_menu_of_versions(notebook):
    source = "builder = dl.widgets.TreeBuilder(list('abc'), file='reset.json')\nbuilder"
    (output,) = notebook.run(source)
    notebook.ask("builder.group(['a', 'c'], name='mine')")
    press(output, "Reset")
    expect(output.locator(".dl-notice")).to_contain_text("Earlier versions")
    (output,) = notebook.run("builder.close()\n" + source)
    wait_for_leaves(output, "left", "abc")
    output.locator(".dl-versions select").select_option(index=1)
    expect(output.locator(".dl-clade-names")).to_have_text("mine")
    expect(output.locator(".dl-versions option:checked")).to_have_text("Earlier versions")
