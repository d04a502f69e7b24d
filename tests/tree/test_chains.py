"""Pruning, rooting and collapsing, and what is then measured."""

import pytest

import dendrolab as dl
from dendrolab.plot.content.captions import likeness

pytestmark = pytest.mark.filterwarnings("error::dendrolab.InputWarning")

newick = dl.Dendrogram.from_newick
WEAK = newick("((((a:1,b:1)60:4,c:1)100:1,d:2)100:1,(e:1,f:2)100:1);")


def test_a_rogue_leaf_does_not_take_a_firm_clade_with_it():
    tree = newick("((((a,b)30,rogue)100,c)90,d);")
    ready = dl.reports.prepare_trees({"x": tree}, leave_out=["rogue"], collapse_support=70)
    assert ready["x"].to_newick() == "(((a,b)100,c)90,d);"


@pytest.mark.parametrize(("length", "n_sides"), [(0, 4), (1, 3)])
def test_a_weak_root_branch_goes_with_its_empty_half(length, n_sides):
    tree = newick(f"(((a:1,b:1)95:1,c:1)30:1,(d:1,(e:1,f:2)99:1):{length});").collapse(support=70)
    assert len(tree.children(tree.root)) == n_sides


@pytest.mark.parametrize("method", ["match", "average", "majority"])
def test_a_leaf_that_was_left_out_has_no_say_in_the_consensus(method):
    texts = ["(((a:1,b:1):1,c:2):8,d:10)", "(((b:3,c:3):3,a:6):4,d:10)"]
    pruned = [
        newick(f"({text}:1,out:{far});").prune(list("abcd"))
        for text, far in zip(texts, (50, 11), strict=True)
    ]
    expected = dl.combine([newick(f"{text};") for text in texts], method)
    assert dl.describe(dl.combine(pruned, method)).to_numpy() == pytest.approx(
        dl.describe(expected).to_numpy()
    )


def test_paths_are_not_trusted_after_weak_branches_have_gone():
    collapsed, untouched = WEAK.collapse(support=70), WEAK.collapse(support=50)
    assert likeness(dl.Tanglegram(WEAK, untouched)) == "patristic correlation 1.00"
    assert likeness(dl.Tanglegram(WEAK, collapsed)) == "3 of 4 clades in both trees"
    assert [dl.reports.usual_measures([WEAK, tree])[0] for tree in (untouched, collapsed)] == [
        "patristic",
        "kinship",
    ]
    with pytest.warns(dl.InputWarning, match="lengthened its paths"):
        dl.congruence(WEAK, collapsed, permutations=9)


def test_coalescent_units_stay_out_of_an_unrooted_consensus():
    astral = newick("(a,(b,((c,d)1:2.0,(e,f)0.9:1.5)1:0.5));")
    likelihood = newick("(a:.01,b:.02,((c:.01,d:.03)100:.02,(e:.01,f:.01)90:.01)100:.005);")
    consensus = dl.combine([astral, likelihood], "majority", rooted=False)
    assert dl.compare([consensus, likelihood], "patristic").iloc[0, 1] == pytest.approx(1)
    fit = dl.comparison.fit_table(consensus, [astral, likelihood])
    assert fit.columns.tolist() == ["kinship", "robinson_foulds"]
    assert fit["kinship"].tolist() == pytest.approx([1, 1])


@pytest.mark.slow
def test_a_figure_says_when_its_moves_may_come_from_the_roots():
    pair = [
        newick("(a:1,b:2,(c:1,(d:1,(e:1,f:2):1):1):1);"),
        newick("(e:1,f:2,(d:1,(c:1,(a:1,b:2):1):1):1);"),
    ]
    with pytest.warns(dl.InputWarning, match="look unrooted"):
        forest = dl.agreement_forest(*pair)
    notes = dl.plot.notes(dl.plot.tanglegram(dl.untangle(*pair, reroot="both"), color=forest))
    assert "The colours rest on roots that may be arbitrary." in notes


def test_numbered_taxa_without_lengths_are_no_decimal_commas(tmp_path):
    tree = newick("((a:1,b:1,c),d:1,e);")
    dl.write_trees(tree, tmp_path / "tree.nex")
    assert dl.read_tree(tmp_path / "tree.nex").to_newick() == tree.to_newick()
