"""Notebook 07 on files other than its defaults."""

import pandas as pd
import pytest
from scipy.cluster.hierarchy import cophenet, linkage
from scipy.spatial.distance import squareform

import dendrolab as dl
from dendrolab.reports.findings import plain_finding

from support.notebooks import page_of, prose_of, record_of, table_of

pytestmark = pytest.mark.slow


def report_on(folder, **parameters):
    report = dl.reports.run_notebook(7, {"time_limit": 600, **parameters}, out=folder / "out", progress=False)
    assert page_of(report).select("pre.stderr") == []
    return report


def test_the_example_has_its_own_title_and_answer(report_of):
    report = report_of("07_your_own_trees")
    assert record_of(report)["title"] == "Where numerical and geologist agree, and where they differ"
    prose, trees = prose_of(report), dl.datasets.lithofacies().values()
    for result in (dl.agreement_subtree(*trees), dl.agreement_forest(*trees), dl.untangle(*trees)):
        assert plain_finding(result) in prose
    moved = [tuple(row["leaves"].split(", ")) for row in table_of(report, "moved")]
    assert tuple(moved) == dl.agreement_forest(*trees).moved
    assert "links follow" not in prose and "sample as a whole" not in prose


def test_a_sample_is_judged_whole_and_a_forced_ingroup_is_no_finding(corpus, tmp_path):
    file = corpus / "trees/cetaceans.raxml.bootstraps.trees"
    report = report_on(tmp_path, paths=[file], outgroup="Bos_taurus", method="majority")
    answer = prose_of(report).split("Answer")[-1]
    assert "all 250 trees" in answer and "tree 56" in answer and "tree 165, tree 182 and tree 53" in answer
    assert "from 0.545 to 1" in answer and (report / "figures/map.pdf").exists()
    assert max(int(row["size"]) for row in table_of(report, "clusters")) < 21


def test_gophers_and_lice_end_in_a_finding(corpus, tmp_path):
    folder = corpus / "pairs/gopher_lice"
    report = report_on(
        tmp_path, paths=[folder / "gophers.nwk", folder / "lice.nwk"], links=folder / "links.csv"
    )
    answer = prose_of(report).split("Answer")[-1]
    assert "are more congruent than chance would make them (p = 0.001" in answer
    n_firm = sum(float(row["adjusted p-value"]) <= 0.05 for row in table_of(report, "links"))
    assert f"{n_firm} of the 17 links" in answer
    assert "root looks arbitrary in gophers and lice" in answer


def test_unrooted_trees_with_weak_branches(tmp_path):
    (tmp_path / "runs.tre").write_text(
        "(a:3,b:2,((c:1,d:4)40:2,(e:2,f:1)95:3)80:7);(e:2,f:1,((c:1,d:4)90:2,(a:3,b:2)90:7)90:3);"
    )
    parameters = {"unrooted": True, "collapse_support": [70], "title": "Two runs", "permutations": 9}
    report = report_on(tmp_path, paths=[tmp_path / "runs.tre"], **parameters)
    (pair,), (row,) = table_of(report, "comparison"), table_of(report, "crossings")
    assert (record_of(report)["title"], pair["Robinson-Foulds distance"], row["untangled"]) == (
        "Two runs",
        "1",
        "0",
    )
    for words in ("1 branch with support below 70 collapsed", "chosen for the picture", "has 2 splits"):
        assert words in page_of(report).text


def test_an_arbitrary_root_is_no_finding_of_conflict(tmp_path):
    (tmp_path / "runs.tre").write_text("(a:3,b:2,(c:1,(d:4,e:2):3):7);(d:4,e:2,(c:1,(a:3,b:2):7):3);")
    report = report_on(tmp_path, paths=[tmp_path / "runs.tre"], permutations=0)
    (pair,), answer = table_of(report, "comparison"), prose_of(report).split("Answer")[-1]
    assert (float(pair["Patristic correlation"]), pair["Robinson-Foulds distance"]) == (pytest.approx(1), "0")
    assert "have the same splits" in answer and " move " not in answer and "Baker" not in answer


@pytest.mark.filterwarnings("ignore::dendrolab.InputWarning")
def test_the_force_2020_classifiers_and_penalty_matrix(corpus, tmp_path):
    """The thesis's method on data it never saw, given nothing but the paths. SciPy recomputes MATCH."""
    names = ["confusion_GIR", "confusion_ICA", "confusion_Olawale", "penalty_matrix"]
    paths = [corpus / f"tables/force2020_{name}.csv" for name in names]
    report = report_on(tmp_path, paths=paths)

    *counts, penalties = (pd.read_csv(path, index_col=0) for path in paths)
    heights = [cophenet(dl.cluster_confusion(table).to_linkage()) for table in counts]
    heights = pd.DataFrame([*heights, cophenet(linkage(squareform(penalties), "average"))], index=names).T
    matched = cophenet(linkage((heights / heights.max()).min(axis=1), "single"))

    read = [(row["tree"], row["read as"]) for row in table_of(report, "trees")]
    assert read == list(zip(names, ["confusion"] * 3 + ["distances"], strict=True))
    pairs = {
        (r["first"], r["second"]): float(r["Cophenetic correlation"]) for r in table_of(report, "comparison")
    }
    assert len(pairs) == 6
    assert pairs == pytest.approx({pair: heights.corr().loc[pair] for pair in pairs})
    consensus = dl.read_tree(report / "files/consensus.nwk").renumber(penalties.index)
    assert cophenet(consensus.to_linkage()) == pytest.approx(matched)
    assert [row["untangled"] == row["lower bound"] for row in table_of(report, "crossings")] == [True] * 10
    captions = [export["caption"] for export in record_of(report)["exports"] if export["kind"] == "figure"]
    assert all(any(f"{name} and penalty_matrix" in each for each in captions) for name in names[:3])
    assert page_of(report).text.count("only zeros in the row of 'Basement'") == 3


def test_links_metadata_and_a_saved_layout(tmp_path):
    files = {
        "hosts.nwk": "((Ape,'<b>Bat'),(Cat,(Dog,Eel)));",
        "lice.nwk": "((x,y),(z,w));",
        "links.csv": "mammal,louse\nApe,z\n<b>Bat,y\nCat,x\nEel,w",
        "diets.csv": "name,diet\nApe,fruit\n<b>Bat,fruit\nCat,meat\nDog,meat",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    hosts, lice, links, diets = (tmp_path / name for name in files)
    trees = dl.read_trees([hosts, lice])
    dl.Tanglegram(*trees, dl.read_links(links, *trees)).save(tmp_path / "mine.json")
    report = report_on(
        tmp_path,
        paths=[hosts, lice],
        links=links,
        leave_out=["Eel"],
        metadata=diets,
        layout=tmp_path / "mine.json",
    )

    (row,) = table_of(report, "crossings")
    assert (row["crossings as read"], row["untangled"]) == ("3", "0")
    prose = prose_of(report)
    assert "among its 3 links" in prose and "not shown to be more congruent" in prose
    assert [(row["leaves as read"], row["leaves"]) for row in table_of(report, "trees")] == [
        ("5", "4"),
        ("4", "4"),
    ]
    assert "What they have in common" not in prose and "left out of all that follows: Eel" in prose
    assert "The saved layout has 3 crossings; for its trees, the proved minimum is 1." in prose
    assert ">meat</text>" in (report / "figures/tanglegram_1.svg").read_text(encoding="utf-8")
    assert all(name in str(record_of(report)["inputs"]) for name in [*files, "mine.json"])


def test_a_weighted_consensus_of_the_shared_leaves(tmp_path):
    (tmp_path / "a.nwk").write_text("(((a:1,b:1):1,c:2):2,(d:3,only_here:3):1,unwanted:4);")
    (tmp_path / "b.csv").write_text("group,name\nx,a\nx,c\ny,b\ny,d\ny,unwanted")
    paths = [tmp_path / "a.nwk", tmp_path / "b.csv"]
    parameters = {"method": "average", "weights": [1, 3], "keep_shared": True, "leave_out": ["unwanted"]}
    report = report_on(tmp_path, paths=paths, permutations=0, **parameters)

    expected = dl.combine(
        [tree.prune(list("abcd")) for tree in dl.read_trees(paths)], "average", weights=[1, 3]
    )
    consensus = dl.read_tree(report / "files/consensus.nwk").renumber(expected.labels)
    assert cophenet(consensus.to_linkage()) == pytest.approx(cophenet(expected.to_linkage()))
    assert "Kept the 4 shared leaves, and left out 'only_here'" in prose_of(report)


def test_missing_lengths_are_told_and_kept_out_of_the_first_answer(tmp_path):
    (tmp_path / "two.tre").write_text("(((a,b),c):1,((d:1,e:1):1,f:2):1);(((a,b),c),((d,e),f));")
    prose = prose_of(report_on(tmp_path, paths=[tmp_path / "two.tre"], names=["tree 1", "tree 2"]))
    answer = prose.split("Answer")[-1]
    assert "kinship correlation is 1;" in answer and "do not conflict" in answer
    assert "no length, while others have one" in prose


def test_clusters_are_counted_as_clusters_whatever_the_roots_look_like(tmp_path):
    one, other = "(a:1,b:2,(c:1,(d:1,(e:1,f:2):1):1):1);", "(e:1,f:2,(d:1,(c:1,(a:1,b:2):1):1):1);"
    (tmp_path / "runs.tre").write_text(one + other + one)
    report = report_on(tmp_path, paths=[tmp_path / "runs.tre"], method="majority", permutations=0)
    assert [float(row["support"]) for row in table_of(report, "clusters")] == pytest.approx([2 / 3] * 3)


def test_unrooted_trees_with_gaps_are_compared_but_not_combined(tmp_path):
    (tmp_path / "genes.tre").write_text("(((a,b),c),(d,e));((a,c),(d,e));((b,c),(d,e));")
    parameters = {"unrooted": True, "leaves": "pairwise", "permutations": 0}
    assert "What they have in common" not in prose_of(
        report_on(tmp_path, paths=[tmp_path / "genes.tre"], **parameters)
    )
