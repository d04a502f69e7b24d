import re

from playwright.sync_api import expect

import dendrolab as dl

from support.lab import wait_until
from support.screen import centre, press

TREES = dl.datasets.lithofacies()
EXPLORER = "explorer = dl.widgets.ConsensusExplorer(trees, alpha=0.5)\nexplorer"


def test_alpha_links_the_heat_map_the_partition_and_every_cut(notebook):
    (output,) = notebook.run(EXPLORER)
    expect(output.locator(".dl-partition")).to_contain_text("at alpha 0.5")
    cut_before = float(output.locator(".dl-cut").first.get_attribute("x1"))
    track = output.locator(".widget-slider", has_text="Alpha").locator(".noUi-base")
    track.click(position={"x": 0.72 * track.bounding_box()["width"], "y": 2})
    notebook.expect("0.7 <= explorer.alpha <= 0.74")
    alpha = notebook.ask("explorer.alpha")
    relations = [*map(dl.fuzzy.similarity, TREES.values()), dl.fuzzy.match(TREES)]
    counts = [dl.fuzzy.partition(relation, alpha).nunique() for relation in relations]
    expect(output.locator(".dl-cut-tree")).to_contain_text([f"{count} clusters" for count in counts])
    expect(output.locator(".dl-chip")).to_have_count(counts[-1])
    assert float(output.locator(".dl-cut").first.get_attribute("x1")) > cut_before
    runs = output.locator(".dl-cells .dl-in-cut path").evaluate_all(
        "(all) => all.map((p) => p.getAttribute('d'))"
    )
    cells_in_cut = sum(map(int, re.findall(r"h(\d+)v", "".join(runs))))
    assert cells_in_cut == dl.fuzzy.alpha_cut(relations[-1], alpha).to_numpy().sum()


def test_each_composition_marks_the_cells_it_changed(notebook):
    (output,) = notebook.run(EXPLORER)

    def marked():
        paths = output.locator(".dl-cells .dl-changed path")
        return "".join(paths.evaluate_all("(all) => all.map((p) => p.getAttribute('d'))")).count("M")

    for title, steps in (("MATCH", dl.fuzzy.match_steps(TREES)), ("square", dl.fuzzy.square_steps(TREES))):
        output.get_by_label("Show").select_option(title)
        expect(output.locator(".dl-step")).to_contain_text(f"{title}, step 0")
        for number in (1, 2):
            press(output, "Next")
            notebook.expect("(explorer.algorithm, explorer.step)", (title.lower(), number))
            wait_until(marked, steps[number].n_changed.__eq__)


def test_two_labels_or_a_cell_show_the_chain_of_merges(notebook):
    (output,) = notebook.run(EXPLORER)
    heatmap, pair = output.locator(".dl-heatmap"), ("ContMud", "ArgFineSS")
    for label in pair:
        heatmap.get_by_text(label, exact=True).first.click()
        expect(heatmap.locator(".dl-picked").get_by_text(label)).to_have_count(2)
    notebook.expect("explorer.pair", pair)
    chain = dl.consensus.match_chain(TREES, *pair)
    expect(output.locator(".dl-chain i")).to_have_text(list(chain["tree"]))
    expect(output.locator(".dl-badge")).to_have_count(len(chain))
    x, y = centre(heatmap.get_by_text("WCemMSS").last)[0], centre(heatmap.get_by_text("BioFineSS").first)[1]
    notebook.page.mouse.click(x, y)
    notebook.expect("explorer.pair", ("BioFineSS", "WCemMSS"))


def test_the_family_is_live(notebook):
    (output,) = notebook.run(EXPLORER)
    output.get_by_label("Recover").select_option("opening")
    output.locator(".noUi-handle").first.press("Home")
    notebook.expect("explorer.recovery == 'opening' and explorer.how < -1e300")
    tree = dl.combine(TREES, "aggregate", how="min", recovery="opening")
    consensus = output.locator(".dl-cut-tree").last
    expect(consensus).to_contain_text(f"{tree.cut(height=0.5).nunique()} clusters")
    shown = consensus.locator("[data-leaf]").evaluate_all("(all) => all.map((t) => Number(t.dataset.leaf))")
    assert shown == tree.order.tolist()


def test_each_press_makes_one_merge_and_the_slider_still_moves_alpha(notebook):
    (output,) = notebook.run(EXPLORER.replace("0.5", "1"))
    expect(output.locator(".dl-ends")).to_contain_text("all must agree")
    for count in range(19, 0, -1):
        press(output, "Merge")
        expect(output.locator(".dl-chip")).to_have_count(count)
    for _ in range(12):  # without waiting for the kernel
        press(output, "Split")
    expect(output.locator(".dl-chip")).to_have_count(13)
    output.locator(".widget-slider", has_text="Alpha").locator(".noUi-handle").press("End")
    notebook.expect("explorer.alpha", 1)
