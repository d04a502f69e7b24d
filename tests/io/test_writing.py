"""What is written reads back the same: here, in DendroPy and in ape."""

import os
import subprocess

import dendropy
import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import dendrolab as dl
from dendrolab.errors import withheld
from dendrolab.io import atomic

from support import chain, clades, trees

pytestmark = pytest.mark.filterwarnings(
    "error::dendrolab.InputWarning", "ignore:.*was taken as support", "ignore:.*written as annotations"
)

SUFFIXES = [".nwk", ".nex", ".xml"]
TEXT = st.text(
    st.characters(exclude_categories=["Cc", "Cs", "Cn", "Mn", "Mc"], max_codepoint=0x17F),
    min_size=1,
    max_size=5,
)
NAMES = TEXT | st.sampled_from(["95", "007", "80/95", "9:x", "#H1", "a_b", "a b", "1", "true", "%2C"])
NUMBERS = st.floats(0, 100)
RICH = dl.Dendrogram.from_newick(
    "[&R] (('P. alba':1,b_2:2)95[&posterior=0.9,hpd={1,2}]:1[&rate=0.5],('it''s':1,4:1)Named[&support=70]:2);"
).with_data({"host": {"P. alba": "bat, [big]; it's", "4": "007"}})


def by_clade(tree):
    """All that is known of each node, whatever its number."""
    table = tree.data.drop(columns=["height", "length", "support_1", "support_2"], errors="ignore")
    return {
        (frozenset(tree.leaves_under(node)), int(tree.depths[node])): row.dropna().to_dict()
        for node, row in table.iterrows()
    }


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("written")


@pytest.mark.slow
@pytest.mark.parametrize("suffix", SUFFIXES)
@settings(max_examples=60, phases=[Phase.generate])
@given(trees(), st.data())
def test_write_then_read_gives_the_same_tree(folder, suffix, tree, data):
    def some(values, nodes):
        return data.draw(st.dictionaries(st.sampled_from(nodes), values, max_size=4)) if nodes else {}

    nodes = range(tree.n_nodes)
    support = some(NUMBERS, nodes)
    tree = tree.replace(
        labels=data.draw(st.lists(NAMES, min_size=tree.n_leaves, max_size=tree.n_leaves, unique=True)),
        node_labels=some(NAMES, tree.interior),
        support=[support.get(node, np.nan) for node in nodes],
        data={
            "a, b": some(NAMES, nodes),
            "x": some(NUMBERS, nodes),
            "set": some(st.tuples(NUMBERS, NAMES), nodes),
        },
        rooted=data.draw(st.sampled_from([True, False, None])),
    )
    dl.write_trees(tree, folder / f"tree{suffix}")
    again = dl.read_tree(folder / f"tree{suffix}")
    assert (again.leaves, again.rooted) == (tree.leaves, tree.rooted)
    assert clades(again) == pytest.approx(clades(tree))
    assert by_clade(again) == by_clade(tree)


@pytest.mark.parametrize("suffix", [*SUFFIXES, ".nex.gz"])
def test_several_trees_with_their_names_and_data(tmp_path, suffix):
    path = tmp_path / f"both{suffix}"
    dl.write_trees({"first one": RICH, "second": RICH.prune(["4", "b_2"])}, path)
    first, second = dl.read_trees(path)
    assert (first, by_clade(first), first.branch_columns) == (RICH, by_clade(RICH), RICH.branch_columns)
    assert (second.name, second.leaves) == ("both 2" if suffix == ".nwk" else "second", ("b_2", "4"))


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_depth_and_linkage_matrices(tmp_path, suffix):
    dl.write_trees(chain(1_500).to_linkage(), tmp_path / f"deep{suffix}")
    assert dl.read_tree(tmp_path / f"deep{suffix}").depths.max() == 1_499


def test_without_data_newick_is_plain(tmp_path):
    dl.write_trees(RICH, tmp_path / "plain.txt", kind="newick", data=False)
    assert (tmp_path / "plain.txt").read_text(encoding="utf-8") == RICH.to_newick() + "\n"


@pytest.mark.parametrize(("suffix", "schema"), [(".nwk", "newick"), (".nex", "nexus")])
def test_dendropy_reads_it(tmp_path, suffix, schema):
    dl.write_trees(RICH, tmp_path / f"tree{suffix}")
    theirs = dendropy.Tree.get(path=tmp_path / f"tree{suffix}", schema=schema, preserve_underscores=True)
    assert tuple(leaf.taxon.label for leaf in theirs.leaf_nodes()) == RICH.leaves
    clade = theirs.leaf_nodes()[0].parent_node
    assert (theirs.is_rooted, theirs.length(), clade.label) == (True, 8, "95")
    assert [clade.annotations.get_value(name) for name in ("rate", "hpd")] == ["0.5", ["1", "2"]]


def test_we_read_dendropys_nexml(tmp_path):
    dendropy.Tree.get(data="[&R] ((a:1,b:2)90[&age=3]:1,c:2);", schema="newick").write(
        path=tmp_path / "t.xml", schema="nexml"
    )
    tree = dl.read_tree(tmp_path / "t.xml")
    assert (tree.to_newick(), tree.rooted, tree.data["age"][3]) == ("((a:1,b:2)90:1,c:2);", True, 3)


@pytest.mark.parametrize(("suffix", "reader"), [(".nwk", "read.tree"), (".nex", "read.nexus")])
def test_ape_reads_it(tmp_path, run_r, suffix, reader):
    path = tmp_path / f"tree{suffix}"
    dl.write_trees([RICH.rename({"it's": "c"})] * 2, path)
    code = f't <- {reader}("{path.as_posix()}")[[2]]\n'
    code += 'cat(t$tip.label, t$node.label, sum(t$edge.length), sep="|")'
    assert run_r(code, "ape").replace("'", "") == "P. alba|b_2|c|4||95|Named|8"


@pytest.mark.parametrize(
    ("name", "label", "cause"),
    [("t.csv", "a", "End its name in"), ("t.xml", "\x07", "control"), ("t.nex", "a\nb", "line")],
)
def test_what_cannot_be_written_leaves_no_file(tmp_path, name, label, cause):
    with pytest.raises(dl.InputError, match=cause):
        dl.write_trees(RICH.rename({"4": label}), tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("n_refusals", [2, 99])
def test_a_file_that_another_program_holds_is_waited_for(file, monkeypatch, n_refusals):
    path, refusals, replace = file("old", "tree.nwk"), iter(range(n_refusals)), os.replace

    def as_on_windows(source, target):
        if next(refusals, None) is not None:
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", as_on_windows)
    monkeypatch.setattr(atomic.time, "sleep", lambda _: None)
    if n_refusals == 2:
        atomic.write_text(path, "new")
    else:
        with pytest.raises(dl.InputError, match="another program has it open"):
            atomic.write_text(path, "new")
    assert (path.read_text(), list(path.parent.iterdir())) == ("new" if n_refusals == 2 else "old", [path])


IQTREE = "(a:0.1,b:0.4,((c:0.2,d:0.1)97.3/99:0.2,((e:0.3,f:0.2)61.5/70:0.3,g:0.2)99.8/100:0.5)99/100:0.4);"


def changed_iqtree_trees():
    tree = dl.Dendrogram.from_newick(IQTREE)
    rerooted = [tree.reroot(["c", "d"]), tree.reroot("a"), tree.reroot_at_midpoint()]
    return [tree, *rerooted, tree.collapse(support=80), tree.prune(list("abcde"))]


def test_values_in_a_label_are_not_written_again(tmp_path):
    for tree in changed_iqtree_trees():
        with withheld() as said:
            dl.write_trees(tree, tmp_path / "tree.nwk")
        assert "[" not in (tmp_path / "tree.nwk").read_text().removeprefix("[&R]") and not said
        again = dl.read_tree(tmp_path / "tree.nwk")
        for column in ("support", "support_1", "support_2"):
            assert sorted(again.data[column].dropna()) == sorted(tree.data[column].dropna())


def test_iqtree_opens_what_we_write_from_its_trees(tmp_path, program):
    for tree in changed_iqtree_trees():
        dl.write_trees(tree, file := tmp_path / "tree.nwk")
        done = subprocess.run(
            [program("iqtree2"), "-rf", file, file, "-redo"], capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr


def test_annotations_in_newick_are_told_of_once(tmp_path):
    tree = dl.Dendrogram.from_newick("((a,'b[&c]'),d);")
    with withheld() as said:
        dl.write_trees(tree, tmp_path / "plain.nwk")
        trees = [tree.with_data({"host": {"a": "bat"}})] * 3
        dl.write_trees(trees, tmp_path / "trees.nex")
        dl.write_trees(trees, tmp_path / "bare.nwk", data=False)
        dl.write_trees(trees, tmp_path / "trees.nwk")
    assert [(warning.code, warning.file) for warning in said] == [
        ("annotated_newick", str(tmp_path / "trees.nwk"))
    ]
