"""Notebook 00, on its example and on a user's own DataFrames."""

import nbformat
import pytest

import dendrolab as dl

from support.notebooks import NOTEBOOKS, prose_of

pytestmark = pytest.mark.slow


def test_the_example_ends_in_a_finding_and_a_citation(report_of):
    prose = prose_of(report_of("00_start_here"))
    assert "17 crossings" in prose and "7 moves" in prose and "The dendrolab maintainers" in prose


def test_it_takes_dataframes():
    table, names = dl.datasets.iris16(), {}
    for cell in nbformat.read(NOTEBOOKS["00_start_here"], 4).cells:
        exec(cell.source if cell.cell_type == "code" else "", names)
        if "parameters" in cell.metadata.get("tags", ()):
            names |= {"first": table.iloc[:, :2], "second": table.iloc[:, 2:]}
    assert names["best"] == dl.untangle(dl.cluster(table.iloc[:, :2]), dl.cluster(table.iloc[:, 2:]))
