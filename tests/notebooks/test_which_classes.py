import pandas as pd
import pytest

import dendrolab as dl

from support.notebooks import NOTEBOOKS, page_of, prose_of, table_of

NAME = "10_which_classes_to_merge"

pytestmark = pytest.mark.slow


def run(folder, **parameters):
    return dl.reports.run_notebook(NOTEBOOKS[NAME], parameters, out=folder, progress=False)


def test_the_digits_end_in_a_recommendation_with_intervals(report_of):
    report = report_of(NAME)
    assert len({row["group"] for row in table_of(report, "groups")}) == 6
    for sentence in ("Use the best cut of the images tree", "The consensus is no better", "95% interval"):
        assert sentence in prose_of(report)


def test_the_force_lithologies_keep_reservoir_from_seal(corpus, tmp_path):
    files = {"confusion": "confusion_Olawale", "expert": "penalty_matrix", "log": "well_31_2-10"}
    report = run(
        tmp_path, **{name: str(corpus / f"tables/force2020_{file}.csv") for name, file in files.items()}
    )
    bits = {(row["cut"], row["tree"]): round(float(row["bits"]), 4) for row in table_of(report, "cuts")}
    assert (bits["level", "MATCH"], bits["level", "classifier"], bits["best", "expert"]) == (
        0.5942,
        0.8485,
        0.9481,
    )
    merged = {(row["cut"], row["tree"]): row["merged"] for row in table_of(report, "merged")}
    assert merged["level", "MATCH"].startswith("Sandstone + Sandstone/Shale + Shale")
    groups = {row["class"]: row["group"] for row in table_of(report, "groups")}
    assert groups["Sandstone"] != groups["Shale"]
    prose = prose_of(report)
    assert all(
        words in prose for words in ("consensus is no better", "Basement", "optimistic", "no interval")
    )
    assert "Dolomite + Limestone + Chalk" in (report / "figures/log.svg").read_text(encoding="utf-8")


def test_coded_classes_in_wells_that_lack_some_and_an_experts_polytomy(tmp_path):
    counts = pd.DataFrame(
        [[30, 9, 1, 0], [7, 20, 2, 1], [0, 1, 12, 6], [1, 0, 5, 9]], *[[10, 20, 30, 40]] * 2
    )
    for name, well in (("a", counts), ("b", counts.iloc[:3, :3])):
        well.rename_axis("true").to_csv(tmp_path / f"{name}.csv")
    (tmp_path / "expert.nwk").write_text("((10,20)Clastics,30,40,50);")
    (tmp_path / "log.csv").write_text("depth,GR,code\n1.0,30,10\n1.5,35,20\n2.0,80,\n2.5,85,40\n")
    files = {"confusion": [tmp_path / "a.csv", tmp_path / "b.csv"], "expert": tmp_path / "expert.nwk"}
    report = run(
        tmp_path, **files, groups=3, apart="[[30, 40]]", log=tmp_path / "log.csv", log_classes="code"
    )
    assert [row["group"] for row in table_of(report, "groups")] == ["Clastics", "Clastics", "30", "40"]
    assert "Clastics" in (report / "figures/log.svg").read_text(encoding="utf-8")
    assert "50" in prose_of(report) and page_of(report).select("pre.stderr") == []
