import pytest

import dendrolab as dl

from support.notebooks import prose_of, table_of

EMBEDDING = "06_branching_embedding"


def test_the_embedding_reproduces_the_values_on_real_data(report_of):
    assert [row["agrees"] for row in table_of(report_of(EMBEDDING), "real")] == ["True"] * 4


@pytest.mark.slow
def test_a_table_of_your_own_is_embedded(tmp_path):
    dl.datasets.iris16().to_csv(table := tmp_path / "iris.csv")
    parameters = {"tree_file": table, "columns": "petal_length,petal_width", "repeats": 2, "draws": 1}
    report = dl.reports.run_notebook(6, parameters, out=tmp_path / "out", progress=False)
    assert "embeds the given tree at the best of the angles tried" in prose_of(report)
