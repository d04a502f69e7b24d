"""Wherever a tree is expected, another library's is taken, with its names, lengths and support."""

import io

import numpy as np
import pytest
from scipy.cluster.hierarchy import linkage, to_tree

import dendrolab as dl
from dendrolab.tree import as_tree

pytestmark = pytest.mark.slow

TEXT = "(((a:1,b:2)95:0.5,c:3)40:0.25,(d:1.5,e:1)100:2);"


def by_biopython(text):
    from Bio import Phylo

    return Phylo.read(io.StringIO(text), "newick")


def by_dendropy(text):
    import dendropy

    return dendropy.Tree.get(data=text, schema="newick")


def by_scikit_bio(text):
    from skbio import TreeNode

    return TreeNode.read([text])


def by_ete(text):
    # ETE 3 imports a module that Python 3.13 no longer has.
    return pytest.importorskip("ete3").Tree(text)


every_library = pytest.mark.parametrize("read", [by_biopython, by_dendropy, by_scikit_bio, by_ete])


@every_library
@pytest.mark.parametrize("text", [TEXT, "((a,b),(c,d,e));"])
def test_it_is_the_tree_that_the_text_gives(read, text):
    ours, theirs = dl.Dendrogram.from_newick(text), as_tree(read(text))
    assert theirs == ours
    assert theirs.to_newick().removesuffix(":0;").removesuffix(";") == text[:-1]


@every_library
def test_it_is_taken_alone_or_among_others(read, tmp_path):
    tree, ours = read(TEXT), dl.Dendrogram.from_newick(TEXT)
    assert dl.untangle(tree, ours).crossings == dl.untangle([tree, ours]).crossings == 0
    assert dl.combine([tree, tree], "majority").n_leaves == 5
    assert not dl.is_ultrametric(tree) and dl.is_ultrametric(read("((a:1,b:1):1,c:2);"))
    dl.write_trees(tree, tmp_path / "one.nwk")
    assert dl.read_tree(tmp_path / "one.nwk") == ours
    with pytest.raises(dl.InputError, match="not one"):
        dl.combine(tree)


@every_library
def test_an_unrooted_tree_is_still_doubted(read):
    assert as_tree(read("(a:1,b:2,((c:1,d:3):1,e:1):2);")).has_arbitrary_root


@pytest.mark.parametrize("read", [by_biopython, by_dendropy, by_scikit_bio])
def test_names_of_nodes_and_several_values_in_a_label_are_read(read):
    tree = as_tree(read("(((a:1,b:1)87.5/99:1,c:2)Aves:1,d:3);"))
    assert tree.support[tree.common_ancestor(["a", "b"])] == 99
    assert tree.node_labels[tree.common_ancestor(["a", "c"])] == "Aves"


@pytest.mark.parametrize("read", [by_biopython, by_dendropy])
def test_support_in_annotations_is_read(read):
    tree = as_tree(read("((a:1,b:1)[&posterior=0.8]:1,c:2);"))
    assert tree.support[tree.common_ancestor(["a", "b"])] == 0.8


def test_a_deep_tree_does_not_overflow_and_a_nameless_leaf_is_refused():
    from Bio.Phylo.BaseTree import Clade

    top = Clade(name="0")
    for number in range(1, 3000):
        top = Clade(clades=[top, Clade(name=str(number))])
    assert as_tree(top).n_leaves == 3000
    with pytest.raises(dl.InputError, match="no name"):
        as_tree(Clade(clades=[Clade(name="a"), Clade()]))


def test_a_cluster_node_and_a_pipeline_give_the_linkage():
    from sklearn.cluster import AgglomerativeClustering
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler

    rows = np.random.default_rng(0).normal(size=(12, 3))
    expected = linkage(StandardScaler().fit_transform(rows), "ward")
    assert as_tree(to_tree(expected)) == as_tree(expected)
    part = to_tree(expected).right
    assert as_tree(part).leaves == tuple(map(str, part.pre_order()))
    model = make_pipeline(StandardScaler(), AgglomerativeClustering(compute_distances=True))
    with pytest.raises(dl.InputError, match="Fit"):
        as_tree(model)
    assert np.allclose(as_tree(model.fit(rows)).to_linkage(), expected)
