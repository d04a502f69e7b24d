"""The page of `Tanglegram.to_html`, opened from its file with the network off."""

import re
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import dendrolab as dl
from dendrolab.plot.content.scene_from_options import tanglegram_scene
from dendrolab.widgets.scene import minima

from support import random_tree
from support.lab import PATIENCE, wait_until
from support.layouts import random_pair
from support.screen import (
    centre,
    choose,
    drag,
    labels,
    leaves_on_screen,
    measure,
    node,
    press,
    wait_for_leaves,
)


@pytest.fixture
def opened(lab, tmp_path):
    """Writes a layout's page and opens it."""
    page = lab.browser.new_page(
        offline=True, reduced_motion="reduce", viewport={"width": 1100, "height": 700}
    )
    page.set_default_timeout(1000 * PATIENCE)
    faults = []
    page.on("pageerror", faults.append)
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("request", lambda request: request.url.startswith("file:") or faults.append(request.url))
    page.on("dialog", lambda dialog: dialog.accept())

    def open_page(layout, **options):
        layout.to_html(path := tmp_path / "for my supervisor.html", **options)
        page.goto(path.as_uri())
        page.locator(".dl-picture .dl-labels").first.wait_for(state="attached")
        return page

    yield open_page
    page.context.close()
    assert faults == []


def download(page, folder):
    with page.expect_download() as waiting:
        press(page, "Save layout")
    waiting.value.save_as(path := folder / waiting.value.suggested_filename)
    return path


def crossing_pairs(pair, page):
    """The pairs of links that cross on screen, by looking at every pair."""
    left, right = (leaves_on_screen(page, side) for side in ("left", "right"))
    return [
        (a, b)
        for a, b in combinations(pair.links, 2)
        if (left.index(a[0]) - left.index(b[0])) * (right.index(a[1]) - right.index(b[1])) < 0
    ]


@pytest.mark.parametrize("seed", [0, 1, 2, 4])
def test_its_count_is_pythons_after_any_rotations(opened, tmp_path, seed):
    rng = np.random.default_rng(seed)
    pair = random_pair(rng, 18, most_children=4, links=seed > 0)
    page, seen = opened(pair, heights="ranked"), set()
    handles = page.locator(".dl-handle")
    for _ in range(10):
        page.mouse.click(*centre(handles.nth(int(rng.integers(handles.count())))))
        seen.add(count := len(crossing_pairs(pair, page)))
        assert measure(page, "crossings").text_content() == f"{count:,}"
    assert len(seen) > 2
    saved = dl.Tanglegram.load(download(page, tmp_path))
    assert (saved.crossings, saved.left.leaves) == (count, leaves_on_screen(page, "left"))
    assert measure(page, "entanglement").text_content() == f"{saved.entanglement:.4f}"


def test_the_list_of_conflicts_counts_as_brute_force_does(opened):
    rng = np.random.default_rng(5)
    tree = random_tree(rng, 24, most_children=3)
    pair = dl.Tanglegram(tree, tree, [*zip(tree.labels, tree.labels, strict=True), tree.leaves[1:3]])
    for number in tree.interior[-6:-1]:
        pair = pair.rotate("right", number)
    page = opened(pair)
    press(page, "List the conflicts")
    crossing = crossing_pairs(pair, page)
    by_link = sorted((sum(link in both for both in crossing) for link in pair.links), reverse=True)
    expect(page.locator("[data-kind=links] b")).to_have_text([str(count) for count in by_link[:6]])
    clades = page.locator("[data-kind=clades] button").all_text_contents()
    assert len(clades) > 1
    for text in clades:
        size, span = text.split(" leaves: ")
        first, rest = span.split(" to ")
        inside = next(
            (end, leaves)
            for end, own in enumerate((pair.left, pair.right))
            for start in [own.leaves.index(first)]
            if rest.startswith((leaves := own.leaves[start : start + int(size)])[-1])
        )
        end, leaves = inside
        outward = sum((a[end] in leaves) != (b[end] in leaves) for a, b in crossing)
        assert rest == f"{leaves[-1]}{outward}"


@pytest.mark.parametrize("seed", range(2))
def test_it_places_nodes_and_bundles_as_the_figure_does(opened, seed):
    rng = np.random.default_rng(seed)
    pair = random_pair(rng, 40, most_children=3)
    focus = ("left", int(np.flatnonzero(pair.left.sizes >= 15)[0])) if seed else None
    folded = [(side, node) for side in ("left", "right") for node in pair.tree(side).interior[:12:2]]
    options = {
        "folded": folded,
        "focus": focus,
        "color": "shared" if seed else {leaf: leaf[-1] for leaf in pair.left.labels},
    }
    page, scene = opened(pair, **options), tanglegram_scene(pair, **options)
    for side, own in zip(("left", "right"), scene.trees, strict=True):
        assert leaves_on_screen(page, side) == tuple(map(own.tip_text, own.tips))
        rows = labels(page, side).evaluate_all("(all) => all.map((text) => Number(text.getAttribute('y')))")
        dots = page.locator(f'circle.dl-handle[data-side="{side}"]').evaluate_all(
            "(all) => all.map((dot) => [Number(dot.dataset.node), dot.cy.baseVal.value])"
        )
        nodes, ys = np.transpose(dots)
        assert ys == pytest.approx(
            np.interp(own.positions[nodes.astype(int)], range(len(rows)), rows), abs=0.2
        )
    curves = page.locator(".dl-picture .dl-links path").evaluate_all(
        "(all) => all.map((p) => p.getAttribute('d'))"
    )
    assert "".join(curves).count("C") == len(scene.bundles().counts)


def test_it_is_small_and_can_be_searched_panned_and_hovered_over(opened, tmp_path):
    rng = np.random.default_rng(0)
    names = [f"specimen {number}|{rng.bytes(40).hex()}" for number in range(200)]
    pair = dl.Tanglegram(
        *(dl.cluster(rng.normal(size=(200, 3)), "ward").replace(labels=names) for _ in range(2))
    )
    table = pd.DataFrame(rng.normal(size=(200, 6)), names, list("uvwxyz"))
    pair = dl.Tanglegram(pair.left.with_data(table), pair.right.with_data(table))
    page = opened(pair, k=4, strips=table)
    assert (tmp_path / "for my supervisor.html").stat().st_size < 300_000
    page.get_by_label("Find a label").fill("specimen 123")
    found = wait_until(lambda: leaves_on_screen(page, "left"))
    labels(page, "left").filter(has_text="123|").hover()
    expect(page.locator(".dl-detail b")).to_have_text(names[123])
    x, y = centre(page.locator(".dl-stage"))
    drag(page, (x, y), (x, y + (150 if pair.left.positions[123] > 100 else -150)))
    wait_until(lambda: leaves_on_screen(page, "left"), lambda shown: shown != found)


def test_a_match_is_unfolded_with_its_partner_in_one_step(opened, lithofacies_pair):
    page = opened(lithofacies_pair, collapse=3)
    folded = leaves_on_screen(page, "right")
    page.get_by_label("Find a label").fill("WCemMSS")
    page.get_by_label("Find a label").press("Enter")
    for side in ("left", "right"):
        expect(labels(page, side).get_by_text("WCemMSS", exact=True)).to_be_visible()
    press(page, "Undo")
    wait_for_leaves(page, "right", folded)


def test_a_link_tells_its_evidence(opened, lithofacies_pair):
    same = dl.Tanglegram(lithofacies_pair.left, lithofacies_pair.left)
    page = opened(same, evidence={link: 8 if link[0] == "Marl" else 2 for link in same.links})
    x = centre(page.locator(".dl-stage"))[0]
    page.mouse.move(x, centre(labels(page, "left").get_by_text("Marl", exact=True))[1])
    expect(page.get_by_role("tooltip")).to_contain_text("evidence 8")


def test_its_layout_opens_in_the_editor_with_pins_and_folds_but_no_stale_proof(
    opened, tmp_path, lithofacies_pair
):
    best = dl.untangle(lithofacies_pair)
    page = opened(best, k=3)
    node(page, "left", 38).click()
    node(page, "left", 37).click()
    page.keyboard.press("z")
    wait_for_leaves(page, "left", best.left.rotate(38).leaves)
    expect(measure(page, "crossings", "note")).to_have_text("proved minimum 17")
    choose(page, "right", 38, "Pin")
    choose(page, "left", 33, "Collapse")
    expect(page.locator(".dl-saving")).to_have_text("Unsaved changes")
    editor = dl.widgets.TanglegramEditor(lithofacies_pair, file=download(page, tmp_path))
    assert editor.value == best.rotate("left", 38).with_pins([("right", 38)])
    assert not editor.value.is_optimal
    assert (editor._state.folded, editor._state.options["k"]) == ({("left", 33)}, 3)


def test_a_minimum_for_a_fixed_tree_goes_when_that_tree_is_rotated(opened, lithofacies_pair):
    page = opened(dl.untangle(lithofacies_pair, fixed="left"))
    note = measure(page, "crossings", "note")
    node(page, "right", 38).click()
    expect(note).to_contain_text("with the left tree fixed")
    node(page, "left", 38).click()
    expect(note).to_be_empty()


def test_a_proof_is_withdrawn_whatever_its_words(opened, lithofacies_pair, monkeypatch):
    monkeypatch.setattr(minima, "_minimum_text", lambda *_: "the least")
    page = opened(dl.untangle(lithofacies_pair, pinned=[("left", 38)]))
    node(page, "right", 38).click()
    expect(measure(page, "crossings", "note")).to_have_text("the least")
    choose(page, "left", 38, "Unpin")
    expect(measure(page, "crossings", "note")).to_be_empty()


def random_clusterings(count):
    rng = np.random.default_rng(0)
    return dl.Tanglegram(*(dl.cluster(rng.normal(size=(count, 3)), "ward") for _ in range(2)))


def test_flows_are_as_wide_as_their_counts(opened):
    pair = random_clusterings(400)
    page, sizes = opened(pair, k=3), pair.left.cut(3).value_counts()
    assert set(leaves_on_screen(page, "left")) == {f"cluster {n} ({size})" for n, size in sizes.items()}
    paths = page.locator(".dl-picture .dl-band").evaluate_all("(all) => all.map((p) => p.getAttribute('d'))")
    numbers = [[float(each) for each in re.findall(r"[\d.]+", path)] for path in paths]
    widths = np.sort([each[-1] - each[1] for each in numbers])
    counts = np.sort(pd.crosstab(pair.left.cut(3), pair.right.cut(3)).to_numpy().ravel())
    assert widths == pytest.approx(counts * widths.sum() / 400, abs=0.2)


def test_every_moved_part_is_listed_and_opens_and_no_wedge_of_them_is_grey(opened):
    pair = random_clusterings(400)
    parts = ((), *(pair.left.labels[start : start + 1 + 20 * (start == 0)] for start in (0, *range(21, 400))))
    forest = dl.conflict.AgreementForest(parts, 1)
    page, scene = opened(pair, color=forest, collapse=8), tanglegram_scene(pair, color=forest, collapse=8)
    stripes = [code for own in scene.trees for tip in own.tips for code in own.stripes(tip)]
    drawn = page.locator(".dl-stripes [style] path").evaluate_all("(all) => all.map((p) => p.outerHTML)")
    assert "".join(drawn).count("Z") == len(stripes) == 64
    expect(page.locator(".dl-legend")).to_have_text("400 leaves in 380 moved parts")
    press(page, "List the conflicts")
    entries = page.locator("[data-kind=moved] button")
    expect(entries).to_have_count(380)
    entries.last.click()
    expect(labels(page, "left").get_by_text("399", exact=True)).to_be_visible()
    entries.first.click()
    expect(labels(page, "left").get_by_text(re.compile(r"^(1?\d|20)$")).first).to_be_visible()


def test_labels_stay_text(opened, tmp_path):
    odd = [
        "</script><script>ran=1</script>",
        "<!--<script>",
        "<img src=x onerror=ran=1>",
        "$title é 砂\u2028",
    ]
    tree = dl.Dendrogram.from_linkage([[0, 1, 1], [2, 3, 2], [4, 5, 3]], odd).replace(
        name=f"</title>{odd[2]}"
    )
    page = opened(
        dl.Tanglegram(tree, tree.reroot(odd[2])), title=odd[0], strips=dict(zip(odd, odd, strict=True))
    )
    wait_for_leaves(page, "left", odd)
    assert (page.title(), page.evaluate("window.ran"), page.locator("img").count()) == (odd[0], None, 0)
    assert dl.Tanglegram.load(download(page, tmp_path)).left.labels == tuple(odd)
