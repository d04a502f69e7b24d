import pytest

import dendrolab as dl

from support.notebooks import NOTEBOOKS, page_of, prose_of, scores, table_of

LITHOFACIES = "02_lithofacies_case_study"

pytestmark = pytest.mark.slow


def test_the_case_study_reproduces_the_thesis_and_proves_its_layouts(report_of):
    report = report_of(LITHOFACIES)
    assert [row["agrees"] for row in table_of(report, "published")] == ["True"] * 16
    assert [row["same result"] for row in table_of(report, "routes")] == ["True"] * 3
    found = scores(table_of(report, "untangling"), "pair", "layout")
    minima = {
        "numerical, geologist": (0.2244, 17),
        "numerical, combined": (0.1819, 12),
        "geologist, combined": (0.0274, 1),
    }
    for pair, minimum in minima.items():
        assert found[pair, "S&U"] == found[pair, "least entanglement"] == minimum
    for sentence in (
        "already the best possible",
        "into the other in 7 moves",
        "are more alike than chance would make them (p = 0.001",
        "It is enough to move: CarMarl, ContMud and WCemFineSS",
        "10 of the 20 leaves",
        "it falls to 0.31",
        "cut into 2 is fragile: it rests on the difference between merges at 0.7400 and 0.7404",
        "S&U leaves 3 crossings; with it, 1",
        "22 crossings, and after it S&U leaves 12",
    ):
        assert sentence in prose_of(report)


def test_an_unfinished_tree_from_the_builder_takes_the_geologists_place(tmp_path):
    numerical = dl.datasets.lithofacies()["numerical"]
    builder = dl.widgets.TreeBuilder(sorted(set(numerical.labels) - {"Marl"}), file=tmp_path / "expert.json")
    builder.group(["MudStone", "CarMarl", "ContMud"], level=0.2, name="Mudstones & shales")
    builder.group(["GraMSSDispc", "PCemGraMSS", "WCemMSS", "BioFineSS"], level=0.5)
    by_hand = dl.Tanglegram(numerical.prune(builder.value.labels), builder.value)
    dl.widgets.TanglegramEditor(by_hand, title="As I left it").save(tmp_path / "mine.json")
    parameters = {"expert": tmp_path / "expert.json", "layout": tmp_path / "mine.json"}
    parameters |= {"descriptor": "partition_membership", "permutations": 9}
    report = dl.reports.run_notebook(NOTEBOOKS[LITHOFACIES], parameters, out=tmp_path, progress=False)

    (row,) = table_of(report, "saved_layout")
    assert (int(row["crossings"]), int(row["fewest possible"])) == (
        by_hand.crossings,
        dl.untangle(by_hand).crossings,
    )
    prose, causes = prose_of(report), [row["caused by"] for row in table_of(report, "merges")]
    assert "are not shown to be more alike" in prose  # nine shuffles cannot show it
    assert page_of(report).select("pre.stderr") == []
    assert "It lacks Marl" in prose and "by the rank of the merge" in prose
    assert f"the numerical tree alone {causes.count('numerical')}" in prose
    assert "already the best possible" not in prose and "We reproduce" not in prose
    assert "repeat" not in prose.replace("repeats", "") and "After Nguyen" not in page_of(report).text
    assert [row["group"] for row in table_of(report, "named_groups")] == ["Mudstones & shales"]
    for figure, words in (("sources", "Mudstones"), ("cuts", "Mudstones"), ("saved_layout", "As I left it")):
        assert words in (report / f"figures/{figure}.svg").read_text(encoding="utf-8")
