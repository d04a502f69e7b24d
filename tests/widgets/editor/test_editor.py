import re
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dendrolab as dl

from support import random_tree, trees
from support.controls import choose_version, control, gesture, notice, words


@pytest.fixture
def editor(lithofacies_pair):
    return dl.widgets.TanglegramEditor(lithofacies_pair)


def score(editor, part="note"):
    return [measure[part] for measure in editor._canvas.order["score"]]


@settings(max_examples=20)
@given(trees(min_leaves=2, max_leaves=7, count=2), st.data())
@pytest.mark.slow
def test_history_and_picture_follow_any_sequence_of_actions(lithofacies_pair, pair, data):
    editor = dl.widgets.TanglegramEditor(*pair)
    history, place = [editor.value], 0
    for action in data.draw(st.lists(st.sampled_from(["rotate", "rotate", "undo", "redo", "reset"]))):
        if action == "rotate":
            side = data.draw(st.sampled_from(["left", "right"]))
            node = data.draw(st.sampled_from(editor.value.tree(side).interior))
            editor.rotate(side, node)
            layout = history[place].rotate(side, node)
        else:
            getattr(editor, action)()
            place = min(max(place + {"undo": -1, "redo": 1, "reset": 0}[action], 0), len(history) - 1)
            layout = history[0 if action == "reset" else place]
        if layout != history[place]:
            history, place = [*history[: place + 1], layout], place + 1
        assert editor.value == layout
        for side in ("left", "right"):
            sent = np.frombuffer(editor._canvas.order[side]["children"], "<i4")
            assert sent.tolist() == layout.tree(side).child_ids.tolist()


def test_value_is_observed_and_assigned(editor, lithofacies_pair):
    seen = []
    editor.observe(lambda change: seen.append(change.new.crossings), "value")
    editor.rotate("left", 37)
    editor.value = dl.untangle(lithofacies_pair)
    assert score(editor, "value") == ["17", "0.2244"]
    editor.undo()
    assert seen == [70, 17, 70]
    with pytest.raises(dl.InputError, match="must be a Tanglegram"):
        editor.value = lithofacies_pair.left


def test_the_score_says_how_far_there_is_to_go(editor):
    assert score(editor) == ["proved minimum 17 · 87 to go", "proved minimum 0.2244 · 0.5047 to go"]
    editor.rotate("left", 37)
    assert score(editor, "change") == ["−34", "−0.1739"]
    editor.untangle()
    assert (score(editor, "is_minimal"), score(editor, "progress")[0]) == ([True, True], 1)


def test_no_proof_is_claimed_without_one():
    rng = np.random.default_rng(0)
    editor = dl.widgets.TanglegramEditor(random_tree(rng, 80), random_tree(rng, 80), time_limit=0)
    assert score(editor)[0].startswith("minimum between")
    assert not any("proved" in note for note in score(editor))


def test_the_best_with_a_fixed_side_is_not_taken_for_the_minimum(editor, lithofacies_pair):
    control(editor, "Rotate").label = "right only"
    control(editor, "Untangle").click()
    assert editor.value.left == lithofacies_pair.left
    assert 17 < editor.value.crossings < 104
    for each in (editor, dl.widgets.TanglegramEditor(editor.value)):
        assert score(each)[0].startswith("proved minimum 17 ·")


@pytest.mark.parametrize(("choice", "free"), [("left only", "left"), ("right only", "right")])
def test_hints_respect_a_fixed_side(editor, choice, free):
    control(editor, "Rotate").label = choice
    sides = set()
    while best := editor.hint():
        sides.add(best.side)
        editor.rotate(best.side, best.node)
    assert sides == {free}
    assert "tree is fixed" in notice(editor)


def test_pins_hold_against_clicks_hints_and_methods(editor, lithofacies_pair):
    pins = [("left", 37), ("right", 38), ("left", 38), ("right", 37)]
    for pin in pins:
        editor.pin(*pin)
    best = dl.untangle(lithofacies_pair, pinned=pins).crossings
    assert best > 17
    assert score(editor)[0].startswith(f"proved minimum {best} with pins")
    assert editor.hint()[:2] not in pins
    with pytest.raises(dl.InputError, match="pinned"):
        editor.rotate("left", 37)
    editor.untangle()
    assert editor.value.crossings == best
    control(editor, "Unpin all").click()
    assert score(editor)[0].startswith("proved minimum 17 ·")


@pytest.mark.parametrize("method", dl.untangling.METHODS)
@pytest.mark.slow
def test_every_method_runs_from_the_layout_on_screen(editor, method):
    editor.rotate("right", 38)
    before = editor.value
    control(editor, "Method").value = method
    control(editor, "Untangle").click()
    assert (editor.error, editor.value) == ("", dl.untangle(before, method=method))
    editor.undo()
    assert editor.value == before


def test_following_hints_can_end_above_the_minimum_and_says_so(editor):
    while best := editor.hint():
        promised = int(re.search(r"down to (\d+)", notice(editor))[1])
        editor.rotate(best.side, best.node)
        assert editor.value.crossings == promised
    assert editor.value.crossings > 17
    assert (
        notice(editor) == "No single rotation helps, but several changes together bring crossings down to 17."
    )


@pytest.mark.parametrize(
    ("leaf", "by", "leaves"), [(0, 2, "bcad"), (3, -1, "abdc"), (1, -5, "bacd"), (1, 9, "acdb")]
)
def test_a_child_moves_among_its_siblings(leaf, by, leaves):
    star = dl.Dendrogram.from_newick("(a,b,c,d);")
    editor = dl.widgets.TanglegramEditor(star, star)
    gesture(editor, "move", side="right", node=leaf, by=by)
    gesture(editor, "move", side="right", node=star.root, by=by)
    assert (editor.error, editor.value.right.leaves) == ("", tuple(leaves))


def test_ranked_heights_are_suggested_for_overlapping_nodes_and_part_them(editor):
    tree = dl.Dendrogram.from_newick("(((a:1,b:1):1,c:2):998,d:1000);")
    crowded = dl.widgets.TanglegramEditor(tree, tree)
    assert ("ranked" in notice(crowded), "ranked" in notice(editor)) == (True, False)
    control(crowded, "Heights").value = "ranked"
    assert np.frombuffer(crowded._canvas.scene["left"]["across"], "<f4")[4:] == pytest.approx(
        [1 / 3, 2 / 3, 1]
    )


def test_a_rotation_sends_no_labels_again(editor):
    editor._canvas.observe(pytest.fail, "scene")
    editor.rotate("left", 37)
    editor.untangle()
    assert editor._canvas.order["scene"] == 1


def test_loading_other_trees_brings_their_own_minimum_and_can_be_undone(editor, lithofacies_pair, tmp_path):
    left, right = map(dl.Dendrogram.from_newick, ["((a,b),(c,d));", "((a,c),(b,d));"])
    dl.Tanglegram(left, right.rotate(6)).save(tmp_path / "other.json")
    with pytest.warns(dl.InputWarning, match="holds other trees"):
        editor.load(tmp_path / "other.json")
    assert editor._canvas.scene["left"]["labels"] == list("abcd")
    assert score(editor)[0].startswith("proved minimum 1 ·")
    editor.undo()
    assert (editor.value, score(editor)[0]) == (lithofacies_pair, "proved minimum 17 · 87 to go")


def test_svg_has_the_order_on_screen(editor, tmp_path):
    editor.rotate("left", 38)
    editor.export(tmp_path / "figure.svg")
    places = {}
    for text in ElementTree.parse(tmp_path / "figure.svg").iterfind(".//{*}text"):
        if text.text in editor.value.left.labels:
            place = (
                (text.get("x"), text.get("y"))
                if text.get("x")
                else re.findall(r"[\d.]+", text.get("transform"))
            )
            places.setdefault(text.text, []).append(tuple(map(float, place)))
    for outermost, tree in ((min, editor.value.left), (max, editor.value.right)):
        assert tuple(sorted(places, key=lambda label: outermost(places[label])[1])) == tree.leaves


def test_pdf_has_the_order_on_screen(editor, tmp_path, program):
    editor.rotate("right", 38)
    editor.export(tmp_path / "figure.pdf")
    text = subprocess.check_output([program("pdftotext"), "-layout", tmp_path / "figure.pdf", "-"], text=True)
    found = [word for word in text.split() if word in editor.value.left.labels]
    assert (tuple(found[::2]), tuple(found[1::2])) == (editor.value.left.leaves, editor.value.right.leaves)


@pytest.mark.slow
def test_png_and_newick_have_the_order_on_screen(editor, lithofacies_pair, tmp_path):
    editor.rotate("left", 38)
    editor.export(tmp_path / "screen.png")
    dl.plot.save(dl.plot.tanglegram(lithofacies_pair.rotate("left", 38)), tmp_path / "expected.png")
    assert (tmp_path / "screen.png").read_bytes() == (tmp_path / "expected.png").read_bytes()
    editor.export(tmp_path / "trees.nwk")
    read = [dl.Dendrogram.from_newick(line) for line in (tmp_path / "trees.nwk").read_text().splitlines()]
    assert [tree.leaves for tree in read] == [editor.value.left.leaves, editor.value.right.leaves]


def test_a_button_asks_before_replacing_a_file_that_is_not_its_own(editor, tmp_path):
    path = tmp_path / "v1.2.json"
    path.write_text("precious")
    control(editor, "File").value = str(tmp_path / "v1.2")
    for _ in range(2):
        control(editor, "Save").click()
        assert (path.read_text(), "exists" in words(editor)) == ("precious", True)
    control(editor, "Replace it").click()
    editor.rotate("left", 37)
    control(editor, "Save").click()
    assert dl.Tanglegram.load(path) == editor.value


def test_a_replaced_input_is_put_back_after_a_restart(lithofacies_pair, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (path := tmp_path / "input.nwk").write_text("(a,b);")
    editor = dl.widgets.TanglegramEditor(lithofacies_pair)
    for _ in range(2):
        editor.export(path)
    editor.close()
    editor = dl.widgets.TanglegramEditor(lithofacies_pair)
    assert len(editor._files.versions.options[1:]) == 1
    choose_version(editor, "input.nwk")
    control(editor, "Put it back").click()
    assert (path.read_text(), editor.error) == ("(a,b);", "")


def test_a_damaged_file_is_reported_in_the_widget_and_loses_nothing(editor, tmp_path):
    editor.rotate("left", 37)
    (tmp_path / "<b>.json").write_text('{"format": ')
    control(editor, "File").value = str(tmp_path / "<b>.json")
    control(editor, "Load").click()
    assert "&lt;b&gt;.json is damaged" in words(editor)
    assert editor.value.crossings == 70


@pytest.mark.parametrize(
    ("call", "complaint"),
    [
        (lambda editor: editor.rotate("top", 37), "side must be one of"),
        (lambda editor: editor.rotate("left", 0), "is the leaf"),
        (lambda editor: editor.unpin("left", 37), "is not pinned"),
        (lambda editor: editor.untangle("step3side"), "Did you mean"),
        (lambda editor: editor.export("figure.doc"), "Cannot tell a format"),
        (lambda editor: type(editor)(editor.value.left), "Give a Tanglegram or two trees"),
        (lambda editor: type(editor)(editor.value, editor.value.left), "its own right tree"),
        (lambda editor: type(editor)(editor.value, time_limit=-1), "time_limit"),
        (lambda editor: type(editor)(editor.value, colour="shared"), "Did you mean 'color'"),
        (lambda editor: type(editor)(editor.value, file=3), "file must be a path"),
        (lambda editor: editor.restyle(k=99), "k must be"),
        (lambda editor: editor.restyle(size=(3, 3)), "printed figure"),
        (lambda editor: editor.collapse("left", 0), "must head a clade"),
        (lambda editor: editor.reroot("left", 38), "holds all the leaves"),
        (lambda editor: setattr(editor, "selection", ["marl"]), "Did you mean 'Marl'"),
    ],
)
@pytest.mark.slow
def test_bad_calls_raise_and_change_nothing(editor, lithofacies_pair, call, complaint):
    with pytest.raises(dl.InputError, match=complaint):
        call(editor)
    assert (editor.value, control(editor, "Undo").disabled) == (lithofacies_pair, True)
