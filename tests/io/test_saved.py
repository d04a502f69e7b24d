import json
import os
import pickle
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dendrolab as dl
from dendrolab.io import saved
from dendrolab.tree.alarms import has_lost_weak_branches

from support import chain, trees

# Written by release 0.1. Every later release must open it, so it is never regenerated.
FORMAT_1 = Path(__file__).parent / "saved" / "format_1.json"
FINDINGS = ("method", "objective", "fixed", "lower_bound", "is_optimal", "seconds", "depth")

load = dl.Tanglegram.load


def document(*, with_findings=True):
    content = json.loads(FORMAT_1.read_bytes())
    if not with_findings:
        del content["findings"], content["checksum"]
    return content


def places(value, route=()):
    """The route to every entry of a JSON document."""
    entries = (
        value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    )
    return [route][: bool(route)] + [
        found for key, entry in entries for found in places(entry, (*route, key))
    ]


def altered(content, route, value):
    holder = content
    for key in route[:-1]:
        holder = holder[key]
    holder[route[-1]] = value
    return json.dumps(content)


def test_a_file_of_format_1_opens_whole():
    layout = load(FORMAT_1)
    assert layout.left.to_newick() == "(((d:2)lone:0.5,(a:1,'b c':1.5,Ærø:0.25)95:1)inner:1,(e:1,f:1)70:2);"
    assert layout.right.to_newick() == "(((5,1),4),(2,3),6);"
    assert (layout.left.name, layout.right.name, layout.pinned) == ("letters", "digits", (("left", 7),))
    assert [f"{a}-{b}" for a, b in layout.links] == ["a-1", "a-2", "b c-3", "Ærø-4", "d-5", "e-3", "e-4"]
    assert [getattr(layout, name) for name in FINDINGS] == [
        "optimal",
        "crossings",
        None,
        4,
        True,
        0.002,
        None,
    ]


@pytest.mark.slow
@given(trees(count=2), st.data())
def test_any_layout_comes_back_whole(tmp_path_factory, pair, data):
    n = pair[0].n_leaves
    texts = st.lists(st.text(st.characters(codec="utf-8")), min_size=n, max_size=n, unique=True)
    left, right = (
        tree.replace(labels=data.draw(texts), name=data.draw(st.none() | st.text())) for tree in pair
    )
    links = data.draw(st.lists(st.tuples(*(st.sampled_from(t.labels) for t in (left, right))), unique=True))
    layout = dl.Tanglegram(left, right, links, pinned=[("right", node) for node in right.interior[::2]])
    path = tmp_path_factory.getbasetemp() / "round trip.json"
    layout.save(path)
    back = load(path)
    assert back == layout
    assert (back.links, back.left.name, back.right.name) == (layout.links, left.name, right.name)


@pytest.mark.parametrize(
    "options", [{}, {"objective": "entanglement"}, {"fixed": "left"}, {"method": "shuntan"}]
)
@pytest.mark.slow
def test_findings_come_back(tmp_path, options):
    result = dl.untangle(*dl.datasets.lithofacies().values(), time_limit=None, progress=False, **options)
    result.save(tmp_path / "result.json")
    back = load(tmp_path / "result.json")
    assert [getattr(back, name) for name in FINDINGS] == [getattr(result, name) for name in FINDINGS]


def test_a_deep_tree_and_infinite_support_come_back(tmp_path):
    tree = chain(3000).replace(support=np.resize([np.inf, np.nan, -np.inf, 0.1], 5999))
    dl.Tanglegram(tree, tree).save(tmp_path / "deep.json")
    json.loads((tmp_path / "deep.json").read_text(), parse_constant=pytest.fail)
    assert load(tmp_path / "deep.json").left == tree


def test_a_failed_save_leaves_the_old_file_and_nothing_else(file, monkeypatch):
    def disk_full(_descriptor):
        raise OSError(28, "No space left on device")

    path = file("precious", "layout.json")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(dl.InputError, match="No space left"):
        load(FORMAT_1).save(path)
    assert {entry.name: entry.read_text() for entry in path.parent.iterdir()} == {"layout.json": "precious"}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
def test_an_editor_may_respace_reorder_and_reencode(file, encoding):
    text = json.dumps(document(), indent="\t", sort_keys=True, ensure_ascii=False).replace(".0,", ",")
    back = load(file(text.replace("\n", "\r\n").encode(encoding)))
    assert (back, back.is_optimal) == (load(FORMAT_1), True)


def test_a_file_edited_on_purpose_opens_without_its_findings(file):
    back = load(file(altered(document(with_findings=False), ("left", "children", 4), [6, 9])))
    assert back == load(FORMAT_1).rotate("left", 10)
    assert (back.is_optimal, back.lower_bound) == (False, None)


@pytest.mark.parametrize(
    ("route", "value", "complaint"),
    [
        (("version",), 4, "version 4, from a newer dendrolab"),
        (("version",), "1", "version must be a whole number"),
        (("format",), "other", "is not a saved tanglegram"),
        (("extra",), 1, "'extra', which version 1 does not define"),
        (("left", "heights", 6), 1.6, "does not match its checksum"),
        (("left", "children", 4), [6, 9], "findings contradict its layout"),
        (("left", "children", 0), [4, 4], "in the left tree, child_ids must hold each node"),
        (("right", "labels", 0), "1", "in the right tree, labels has duplicate"),
        (("links", 0), ["a", "7"], "'7', which the right tree lacks"),
        (("links", 0), ["a", "2"], "links repeats"),
        (("pinned", 0), ["left", 0], "A pinned left node must be"),
        (("findings", "lower_bound"), 3, "is called optimal but does not meet"),
        (("findings", "fixed"), "both", "fixed must be one of"),
    ],
)
def test_damage_is_named(file, route, value, complaint):
    path = file(altered(document(), route, value), "bad.json")
    with pytest.raises(dl.InputError, match=f"bad.json.*{re.escape(complaint)}"):
        load(path)


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        ("", "is empty"),
        ("(a,b);", "is not JSON"),
        ("[1]", "is not a saved tanglegram"),
        ('{"format": 1, "format": 2}', "'format' twice"),
        ('{"a":' + "[" * 100_000, "nested too deeply"),
        (FORMAT_1.read_text("utf-8").encode("cp1252"), "save it as UTF-8"),
    ],
    ids=["empty", "newick", "list", "repeated key", "deep", "code page"],
)
def test_other_files_are_refused(file, content, complaint):
    with pytest.raises(dl.InputError, match=complaint):
        load(file(content))


def test_missing_and_oversized_files_are_refused(tmp_path, monkeypatch):
    for path, complaint in ((tmp_path / "absent.json", "There is no file"), (tmp_path, "Cannot read")):
        with pytest.raises(dl.InputError, match=complaint):
            load(path)
    monkeypatch.setattr(dl.limits, "MAX_FILE_BYTES", 100)
    with pytest.raises(dl.InputError, match="MAX_FILE_BYTES"):
        load(FORMAT_1)


def test_every_truncation_is_refused(file):
    content = FORMAT_1.read_bytes().rstrip()
    for length in range(0, len(content), 7):
        with pytest.raises(dl.InputError):
            load(file(content[:length]))


@pytest.mark.parametrize(
    "value", [None, True, -7, 10**400, 0.37, "text", [], [[]], {"a": 1}], ids=lambda v: repr(v)[:8]
)
@pytest.mark.slow
def test_no_wrong_entry_crashes_or_gets_past_the_checksum(file, value):
    original = json.dumps(document())
    for route in places(document()):
        if (text := altered(document(), route, value)) != original:
            with pytest.raises(dl.InputError):
                load(file(text))


def test_version_2_opens_whole_and_its_history_gains_its_numbers(tmp_path):
    old = Path(__file__).with_name("saved")
    pair = dl.Tanglegram.load(old / "format_2.json")
    tree, editor = saved.load_tree_and_editor(old / "tree_2.json")
    assert pair.is_optimal and editor == {"note": "kept"} and tree.data["host"].tolist()[:2] == ["bat", "cat"]
    pair.save(tmp_path / "again.json")
    again = dl.Tanglegram.load(tmp_path / "again.json")
    assert again == pair and again.notes == pair.notes
    for each in (tree, pair.left, again.left):
        assert [change.facts for change in each.history] == [
            {},
            {"branches": 1, "tolerance": 0},
            {"branches": 1, "tolerance": 0.01},
            {"branches": 1, "support": 70},
        ]
    assert [change.facts for change in again.right.history] == [{"branches": 0, "support": 50}]
    assert has_lost_weak_branches(again.left) and not has_lost_weak_branches(again.right)


def test_a_tree_is_saved_and_pickled_with_its_recipe_and_its_history(tmp_path):
    tree = dl.cluster(dl.datasets.iris16(), "ward").collapse(0.2)
    saved.save_tree(tree, tmp_path / "tree.json")
    for again in (saved.load_tree(tmp_path / "tree.json"), pickle.loads(pickle.dumps(tree))):
        assert again.recipe == tree.recipe and again.recipe["method"] == "ward"
        ((kind, _),) = again.history
        assert kind == "collapse" and again.history[0].facts["tolerance"] == 0.2
