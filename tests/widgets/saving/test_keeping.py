"""Nothing is lost: saving each change, resuming, two widgets on one file, older versions of the trees."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dendrolab as dl
from dendrolab.plot.style import stated
from dendrolab.widgets.editor import looks
from dendrolab.widgets.saving import changed_trees as versions
from dendrolab.widgets.saving.keeping import FOLDER, MOST_VERSIONS, versions_of

from support import shuffled, trees
from support.controls import choose_version, control, gesture, notice, words

Builder, Editor = dl.widgets.TreeBuilder, dl.widgets.TanglegramEditor
LEFT, RIGHT = "(((a:1,b:1):1,c:2):1,((d:1,e:1):1,f:2):1);", "((((a:1,b:1):1,f:2):1,c:3):1,(d:1,e:1):3);"
pytestmark = pytest.mark.filterwarnings("error::dendrolab.InputWarning")


def pair_of(*texts):
    return dl.Tanglegram(*map(dl.Dendrogram.from_newick, texts))


@pytest.fixture
def pair(lithofacies_pair):
    return pair_of(LEFT, RIGHT)


@pytest.fixture
def file(tmp_path):
    return tmp_path / "layout.json"


def offered(editor, file):
    versions = [version for _, version in editor._files.versions.options[1:] if version.file == file]
    return [dl.Tanglegram.load(version.path) for version in versions]


def screen(editor):
    """All that the browser is given to draw."""
    scene, order = editor._canvas.scene, editor._canvas.order
    return {k: v for k, v in scene.items() if k not in ("number", "trees")}, order["left"], order["right"]


@pytest.mark.slow
def test_every_change_is_resumed_with_its_look_and_pins(pair, file):
    sites = pd.Series(pd.Categorical(list("yyxxzz"), ["z", "y", "x"]), list("abcdef"), name="site")
    strips = pd.DataFrame({"depth": [0.5, 1.5, np.nan, 2, 3, 4], "wet": [True, False] * 3}, list("abcdef"))
    options = {"color": sites, "strips": strips, "labels": {"a": "A"}, "style": dl.plot.Style(italic=True)}
    editor = Editor(pair, file=file, **options)
    for change in (
        lambda: editor.rotate("left", 10),
        lambda: editor.pin("right", 9),
        lambda: editor.restyle(k=3, heights="ranked"),
        lambda: editor.collapse("left", 6),
        lambda: editor.focus_on("right", 9),
        lambda: editor.reroot("right", 2),
        editor.undo,
        lambda: editor.restyle(focus=None),
    ):
        change()
        assert editor.is_saved
        assert dl.Tanglegram.load(file) == editor.value
        for again in (Editor(pair, file=file, **options), Editor(pair, file=file)):
            assert (again.value, screen(again)) == (editor.value, screen(editor))
    again.reset()
    assert again.value == pair


def test_a_saved_look_draws_the_figure_that_the_editor_would(pair, file):
    dated = pd.Series(["x", "y"], pd.to_datetime(["2020-01-01", "2020-01-02"]))
    assert "color" in looks.pack_options({"color": dated})
    editor = Editor(pair, file=file, color="forest", heights="ranked", style=dl.plot.Style(italic=False))
    editor.collapse("left", 6)
    editor.focus_on("right", 9)
    layout, look = dl.Tanglegram.load(file), dl.widgets.saved_look(file)
    assert screen(Editor(layout, **look)) == screen(editor)
    assert stated(look["style"]) == {"italic": False}
    pair.save(file)
    assert dl.widgets.saved_look(file) == {}


def test_an_option_edited_in_the_cell_wins_over_the_saved_one(pair, file):
    control(Editor(pair, file=file, k=2), "Clusters").value = 3
    assert control(Editor(pair, file=file, k=2), "Clusters").value == 3
    assert control(Editor(pair, file=file, k=4), "Clusters").value == 4


def test_a_cut_given_another_way_replaces_the_saved_one_and_keeps_the_rest(pair, file):
    Editor(pair, file=file, k=2).restyle(curved=False)
    assert Editor(pair, file=file, height=1.5)._state.options == {"curved": False, "height": 1.5}


@pytest.mark.parametrize("kind", [dict, pd.Series])
def test_numbers_for_the_links_are_resumed(pair, file, kind):
    editor = Editor(pair, file=file, evidence=kind({link: n for n, link in enumerate(pair.links)}))
    editor.rotate("left", 10)
    assert screen(Editor(pair, file=file)) == screen(editor)


@pytest.mark.parametrize("find", [dl.agreement_forest, dl.agreement_subtree])
@pytest.mark.slow
def test_an_agreement_is_never_shown_on_rerooted_trees(pair, file, find):
    editor = Editor(pair, file=file, color=find(pair))
    editor.reroot("left", 0)
    fresh = screen(Editor(editor.value, color="forest"))
    for each in (editor, Editor(pair, file=file, color=find(pair))):
        assert screen(each) == fresh
        assert len(control(each, "Colour").options) == 3


def test_saving_by_name_keeps_what_another_editor_wrote(pair, file):
    first, second = Editor(pair, file=file), Editor(pair, file=file)
    first.rotate("left", 10)
    second.save(file)
    assert offered(second, file)[0] == first.value
    second.rotate("right", 10)
    assert dl.Tanglegram.load(file) == second.value


def test_a_proof_and_newer_node_data_both_survive_resuming(pair, file):
    Editor(pair, file=file).untangle()
    known = pair.left.with_data(pd.DataFrame({"mass": range(6)}, list("abcdef")))
    again = Editor(known, pair.right, file=file)
    assert (again.value.is_optimal, "mass" in again.value.left.data) == (True, True)


def test_without_a_file_work_is_shown_as_unsaved(pair, file):
    editor = Editor(pair)
    editor.rotate("left", 10)
    assert (editor.is_saved, editor._canvas.saving["text"][:7]) == (False, "Unsaved")
    editor.save(file)
    assert editor._canvas.saving["text"] == "Saved in layout.json"
    editor.restyle(k=2)
    assert not editor.is_saved
    editor.undo()
    assert editor.is_saved


def test_a_second_editors_reset_and_untangle_leave_the_first_ones_work_on_offer(pair, file):
    first = Editor(pair, file=file)
    first.rotate("left", 10)
    first.pin("left", 10)
    second = Editor(pair, file=file)
    second.reset()
    second.untangle()
    assert first._canvas.saving["text"] == "Saved in layout.earlier-1.json"
    later = Editor(pair, file=file)
    assert "layout.earlier-" in notice(later)
    choose_version(later, "layout.json", "1 pin")
    assert later.value == dl.Tanglegram.load(file) == first.value
    with pytest.warns(dl.InputWarning) as caught:
        second.rotate("right", 10)
    assert caught.pop(dl.InputWarning).message.code == "file_changed"


def test_a_widgets_own_steps_keep_no_versions(pair, file):
    editor = Editor(pair, file=file)
    for change in (lambda: editor.rotate("left", 10), lambda: editor.restyle(k=2), editor.undo, editor.redo):
        change()
    control(editor, "Save").click()
    assert list(file.parent.iterdir()) == [file]


@pytest.mark.slow
def test_versions_are_bounded_and_the_last_to_go_is_one_that_a_widget_shows(tmp_path):
    file = tmp_path / "expert.json"
    (idle := Builder(list("abc"), file=file)).group(["a", "b"], name="mine")
    busy = Builder(list("abc"), file=file)
    for level in range(1, 2 * MOST_VERSIONS):
        busy.reset()
        busy.group(["b", "c"], level / 100)
    assert len(versions_of(file)) == MOST_VERSIONS
    assert dl.read_tree(idle._canvas.saving["path"]) == idle.value


def test_saved_is_withdrawn_when_the_file_goes(pair, file):
    (editor := Editor(pair, file=file)).rotate("left", 10)
    file.unlink()
    gesture(editor, "check")
    assert (editor.is_saved, editor._canvas.saving["text"]) == (False, "Not saved")
    control(editor, "Save").click()
    assert (editor.is_saved, dl.Tanglegram.load(file)) == (True, editor.value)


def test_nothing_is_replaced_if_it_cannot_be_kept(pair, file):
    (editor := Editor(pair, file=file)).rotate("left", 10)
    (file.parent / FOLDER).write_text("in the way")
    with pytest.warns(dl.InputWarning, match="Cannot keep a copy"):
        editor.reset()
    assert dl.Tanglegram.load(file) == pair.rotate("left", 10)


def test_copies_from_the_first_release_are_offered(pair, file):
    pair.save(file)
    pair.rotate("left", 10).save(file.with_stem("layout.copy-2"))
    editor = Editor(pair, file=file)
    assert "layout.copy-2.json" in notice(editor)
    choose_version(editor, "layout.copy-2.json")
    assert editor.value == pair.rotate("left", 10)


def test_a_builders_reset_is_taken_back_after_a_restart(tmp_path):
    file = tmp_path / "expert.json"
    builder = Builder(list("abcd"), file=file)
    assert not list(tmp_path.iterdir())
    builder.group(["a", "c"], name="fine")
    built = builder.value
    control(builder, "Reset").click()
    builder.close()
    choose_version(builder := Builder(list("abcd"), file=file), "1 group ('fine')")
    assert builder.value == dl.read_tree(file) == built


def test_loading_other_trees_writes_nothing_until_it_is_answered(pair, file):
    pair_of(*NEWER).save(other := file.with_stem("other"))
    (editor := Editor(pair, file=file)).rotate("left", 10)
    mine, content = editor.value, file.read_bytes()
    for way_back in (lambda: control(editor, "Cancel").click(), editor.undo):
        with pytest.warns(dl.InputWarning, match="other trees"):
            editor.load(other)
        assert (file.read_bytes(), editor._canvas.saving["text"]) == (content, "Saved in other.json")
        way_back()
        assert (editor.value, file.read_bytes(), "other trees" in words(editor)) == (mine, content, False)
    editor.redo()
    assert (dl.Tanglegram.load(file), offered(editor, file)) == (pair_of(*NEWER), [mine])


def test_a_failed_save_is_told_and_the_next_change_tries_again(pair, tmp_path):
    (folder := tmp_path / "drive").mkdir()
    editor = Editor(pair, file=folder / "layout.json")
    folder.rename(tmp_path / "unplugged")
    with pytest.warns(dl.InputWarning, match="not saved"):
        editor.rotate("left", 10)
    assert (editor.is_saved, editor._canvas.saving["text"]) == (False, "Not saved")
    (tmp_path / "unplugged").rename(folder)
    editor.rotate("left", 9)
    assert dl.Tanglegram.load(folder / "layout.json") == editor.value


@pytest.mark.parametrize("content", ['{"format": ', "(a,b);", '{"thesis": "precious"}'])
def test_a_file_that_is_no_layout_is_refused_and_left_alone(pair, file, content):
    file.write_text(content)
    with pytest.raises(dl.InputError, match=r"layout\.json.*another name"):
        Editor(pair, file=file)
    assert file.read_text() == content


@pytest.mark.parametrize("entry", [{"options": {"k": "many"}}, {"options": 3}, {"folded": [["left", 99]]}])
def test_a_damaged_look_costs_only_the_look(pair, file, entry):
    pair.rotate("left", 10).save(file)
    file.write_text(json.dumps(json.loads(file.read_text()) | {"editor": entry}))
    with pytest.warns(dl.InputWarning, match="look cannot be restored"):
        assert Editor(pair, file=file).value == pair.rotate("left", 10)


NEWER = ("(((a:1,b:1):1,c:2):1,((d:1,g:1):1,f:2):1);", "((((a:1,b:1):1,c:2):1,f:3):1,(d:1,g:1):3);")


def older_work(pair, file):
    editor = Editor(pair, file=file)
    editor.rotate("left", 10)
    editor.rotate("left", pair.left.common_ancestor(["a", "b"]))
    editor.pin("left", pair.left.common_ancestor(["a", "b"]))
    return editor.value


def test_resuming_with_newer_trees_says_what_differs_and_offers_the_order(pair, file):
    older, newer = older_work(pair, file), pair_of(*NEWER)
    differences = r"left tree has gained 1 leaf \('g'\).*lost 1 leaf \('e'\).*right tree has lost 1 clade"
    with pytest.warns(dl.InputWarning, match=differences):
        editor = Editor(newer, file=file)
    assert (editor.value, dl.Tanglegram.load(file)) == (newer, older)
    control(editor, "Carry the order over").click()
    assert "".join(editor.value.left.leaves) == "dgfbac"
    assert editor.value.pinned == (("left", newer.left.common_ancestor(["a", "b"])),)
    assert offered(editor, file) == [older]
    assert "layout.earlier-1.json" in notice(editor)
    assert Editor(newer, file=file).value == editor.value


def test_loading_an_older_layout_says_what_differs_and_offers_the_order(pair, file):
    older, editor = older_work(pair, file), Editor(pair_of(*NEWER))
    with pytest.warns(dl.InputWarning, match=r"gained 1 leaf.*carry_over=True"):
        editor.load(file)
    assert editor.value == older
    control(editor, "Carry the order over").click()
    carried = editor.value
    assert "".join(carried.left.leaves) == "dgfbac"
    editor.reset()
    editor.load(file, carry_over=True)
    assert editor.value == carried


@pytest.mark.parametrize(
    ("newer", "phrase"),
    [
        (lambda pair: pair_of(LEFT.replace("f:2", "f:1.5"), RIGHT), "left tree has other heights"),
        (lambda pair: dl.Tanglegram(pair.left, pair.right, [*pair.links, ("a", "f")]), "1 link came or went"),
    ],
)
def test_other_heights_and_links_are_differences_too(pair, newer, phrase):
    (found,) = versions.differences(pair, newer(pair))
    assert phrase in found


@settings(max_examples=30)
@given(trees(min_leaves=2, count=2), st.integers(0, 99))
def test_versions_are_compared_by_their_clades_whatever_the_numbering(both, seed):
    rng, (tree, other) = np.random.default_rng(seed), both
    twin = shuffled(rng, tree).renumber(rng.permutation(tree.labels))
    assert versions.tree_differences(tree, twin, "it") == []
    assert versions.in_order_of(tree, twin).leaves == tree.leaves
    other = other.prune(other.labels[1:])
    theirs = {frozenset(other.leaves_under(node)) for node in range(other.n_nodes)}
    matches = versions.same_clades(tree, other)
    for node in range(tree.n_nodes):
        clade = frozenset(tree.leaves_under(node)) & set(other.labels)
        assert (node in matches) == (clade in theirs)
        assert node not in matches or set(other.leaves_under(matches[node])) == clade
