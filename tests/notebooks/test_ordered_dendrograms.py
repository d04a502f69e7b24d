import numpy as np
import pandas as pd
import pytest

import dendrolab as dl

from support.notebooks import page_of, prose_of, record_of, table_of


def test_the_answer_follows_the_ranking(report_of):
    report = report_of("05_ordered_dendrograms")
    rows = table_of(report, "axes")
    independent = [row for row in rows if row["made from"] == "the table"]
    assert {row["axis"] for row in rows if row not in independent} == {"LD1", "LD2", "local PC1"}
    best = max(independent, key=lambda row: int(row["q of cores"]))
    assert f"{best['q of cores']} clusters stand side by side along {best['axis']}." in prose_of(report)


def test_the_roman_amphorae_and_a_q_that_holds_by_construction(corpus, tmp_path):
    table = corpus / "tables" / "roman_amphorae.csv"
    parameters = {"table": table, "color_by": "Site_Name", "cores": 6, "pieces": 6, "permutations": 9}
    report = dl.reports.run_notebook(5, parameters, out=tmp_path, progress=False)
    prose = prose_of(report)
    assert "238 rows and 25 measurements" in prose
    assert "That is just what the construction guarantees" in prose
    (warning,) = page_of(report).select(".note")
    assert "'LOI'" in warning.text
    assert {"PC1", "CA1", "LD1", "MDS1", "local PC1", "CaO"} <= {
        row["axis"] for row in table_of(report, "axes")
    }
    captions = {export["name"]: export["caption"] for export in record_of(report)["exports"]}
    assert "3 clusters of the tree" in captions["bubbles"] and "known_groups" in captions


@pytest.mark.slow
def test_a_column_of_mostly_zeros_orders_nothing(tmp_path):
    noise = pd.DataFrame(np.random.default_rng(0).normal(size=(20, 4)), columns=list("abcd"))
    noise.assign(rare=[1] + [0] * 19).rename("site {}".format).to_csv(tmp_path / "noise.csv")
    parameters = {"table": tmp_path / "noise.csv", "permutations": 19}
    report = dl.reports.run_notebook(5, parameters, out=tmp_path / "out", progress=False)
    assert int(next(row["q"] for row in table_of(report, "axes") if row["axis"] == "rare")) <= 2
    assert "more than chance gives" not in prose_of(report)


@pytest.mark.slow
def test_chosen_columns_that_lie_on_a_line(tmp_path):
    x = np.random.default_rng(0).normal(size=12)
    pd.DataFrame({"x": x, "y": 2 * x, "z": x[::-1], "kiln": [1, 2] * 6}).to_csv(
        tmp_path / "t.csv", index=False
    )
    parameters = {"table": tmp_path / "t.csv", "columns": "x,y", "color_by": "kiln", "permutations": 3}
    report = dl.reports.run_notebook(5, parameters, out=tmp_path / "out", progress=False)
    assert "12 rows and 2 measurements" in prose_of(report)
    assert "known_groups" in {export["name"] for export in record_of(report)["exports"]}


@pytest.mark.slow
def test_distances_are_no_measurements(tmp_path):
    (tmp_path / "km.csv").write_text(",a,b,c\na,0,2,3\nb,2,0,4\nc,3,4,0\n")
    with pytest.raises(dl.reports.NotebookError, match="table holds distances"):
        dl.reports.run_notebook(5, {"table": tmp_path / "km.csv"}, out=tmp_path / "out", progress=False)
