"""A sample of trees is judged whole, and what is said of a comparison is true."""

import json

import numpy as np
import pytest

import dendrolab as dl
from dendrolab.cli import main
from dendrolab.comparison import centrality, permutation_test
from dendrolab.errors import withheld
from dendrolab.reports.findings import plain_finding

from support import chain, random_tree

newick = dl.Dendrogram.from_newick
CETACEANS = "trees/cetaceans.raxml.bootstraps.trees"


@pytest.fixture(scope="module")
def sample():
    """Chains that differ by a swap of neighbours, and one unrelated tree."""
    orders = [[*range(at), at + 1, at, *range(at + 2, 16)] for at in range(2, 13)]
    trees = {f"swap {number}": chain(16, order) for number, order in enumerate(orders)}
    return trees | {"plain": chain(16), "odd": random_tree(np.random.default_rng(0), 16)}


def test_the_cetaceans(corpus):
    trees = dl.read_trees(corpus / CETACEANS)
    table = dl.compare(trees, "information")
    ranked, said = centrality(table), plain_finding(table)
    assert table.iloc[0, 1] == pytest.approx(0.200179, abs=1e-6)
    assert ranked.index[0] == "tree 56" and (ranked["rank"] == 1).sum() == 9
    assert list(ranked.index[ranked["is_outlier"]]) == ["tree 53", "tree 182", "tree 165"]
    assert "31,125 pairs among all 250" in said and "tree 56 (0.136), tied with 8 others" in said
    assert "from 0.545 to 1," in plain_finding(dl.compare([tree.reroot("Bos_taurus") for tree in trees]))


@pytest.mark.parametrize("measure", ["information", "robinson_foulds", "kinship"])
def test_centre_and_outlier_whichever_way_a_measure_runs(sample, measure):
    table = dl.compare(sample, measure)
    ranked = centrality(table)
    assert ranked.index[[0, -1]].tolist() == ["plain", "odd"] and ranked["is_outlier"].iloc[-1]
    assert ranked.loc["odd", "mean"] == pytest.approx(table["odd"].drop("odd").mean())
    assert "most central is plain" in plain_finding(table)


def test_equal_trees_have_no_centre_and_no_outlier():
    table = dl.compare([chain(6)] * 9, "information")
    assert set(centrality(table)["rank"]) == {1} and not centrality(table)["is_outlier"].any()
    assert "central" not in plain_finding(table)


def test_a_common_second_shape_is_no_outlier():
    table = dl.compare([chain(6)] * 12 + [chain(6, [0, 2, 1, 3, 4, 5])] * 8, "robinson_foulds")
    assert not centrality(table)["is_outlier"].any()
    assert "tied with 11 others" in plain_finding(table) and "tied with 7 others" in plain_finding(table)


def test_a_slice_is_told_as_one_and_anything_else_is_refused(sample):
    table = dl.compare(sample, "kinship")
    assert "6 pairs among 4 of the 13 trees" in plain_finding(table.iloc[:4, :4])
    assert plain_finding(table.sort_index(axis=1)) == plain_finding(table)
    scaled = dl.compare(sample, "robinson_foulds") / 28, dl.compare(sample, "information") * 100
    for changed in (*scaled, table.head(), 1 - table, table["odd"], table.describe(), table.iloc[:1, :1]):
        with pytest.raises(dl.InputError):
            plain_finding(changed)


def test_what_is_undefined_or_doubtful_is_said():
    trees = [newick(text) for text in ("(a,b,(c,d));", "(c,d,(a,b));", "(a,b,c,d);")]
    with withheld():
        assert "undefined for 2 pairs" in plain_finding(dl.compare(trees))
        assert "roots look arbitrary" in plain_finding(dl.compare(trees[:2], "robinson_foulds"))
    assert "roots" not in plain_finding(dl.compare(trees[:2], "information"))


def test_a_near_miss_is_not_rounded_to_full_agreement():
    tree = chain(30)
    assert "is 0.9999" in plain_finding(dl.compare(tree, tree.replace(heights=tree.heights**1.03)))


def test_names_stay_text():
    assert "*" not in dl.reports.finding(
        dl.compare({"*a*": chain(4), "b": chain(4), "*c": chain(4, [3, 1, 2, 0])})
    )


def test_p_values_are_worded_with_their_limits(sample):
    pair = sample["plain"], sample["swap 3"]
    assert "are more alike" in plain_finding(permutation_test(*pair, permutations=19))
    assert "too few" in plain_finding(permutation_test(*pair, permutations=18))
    found = dl.reports.compare_pairs([*pair, sample["odd"]], ["information"], tested=True, permutations=39)
    assert f"{(found.pairs['p_information'] <= 0.05).sum()} of the 3 pairs" in plain_finding(found)


@pytest.mark.slow
def test_the_map_keeps_three_trees_distances(sample):
    table = dl.compare([sample[name] for name in ("plain", "swap 3", "odd")], "information")
    dots = dl.plot.comparison_map(table).axes[0].collections[0].get_offsets().data
    apart = np.linalg.norm(dots[:, None] - dots, axis=2)
    np.testing.assert_allclose(np.sort(apart, axis=None), np.sort(table, axis=None), atol=1e-9)
    figure = dl.plot.comparison_map(dl.compare(sample, "kinship"))
    assert [text.get_text() for text in figure.axes[0].get_legend().get_texts()] == [
        "most central",
        "other",
        "outlier",
    ]
    assert dl.plot.comparison_map(dl.compare([chain(5)] * 3)).axes[0].collections


@pytest.mark.slow
def test_the_commands_judge_a_sample_whole(sample, tmp_path, capsys):
    path, figure = tmp_path / "sample.nwk", tmp_path / "map.svg"
    path.write_text("\n".join(tree.to_newick() for tree in sample.values()))
    assert main(["compare", str(path), "--map", "-o", str(figure)]) == 0
    assert "most central is sample 12" in capsys.readouterr().out and figure.exists()
    main(["compare", str(path), "--json"])
    facts = json.loads(capsys.readouterr().out)
    assert facts["ranked_by"] == "information" and facts["centrality"]["sample 13"]["is_outlier"]
    main(["combine", str(path)])
    assert "majority rule never does" in capsys.readouterr().out
