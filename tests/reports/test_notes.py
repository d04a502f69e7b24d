"""What a report makes of warnings, and of links to reports that are not there."""

import nbformat
import pdfplumber
import pytest

from dendrolab.reports import run_notebook

from support.notebooks import page_of, record_of, write_notebook

pytestmark = pytest.mark.slow

WARNING = """
import warnings
import dendrolab as dl
chapter = dl.reports.Chapter()
doubt = dl.InputWarning("It is *square*.", code="square", remedy="Say its kind.").about("/data/a.csv")
warnings.warn(doubt)
warnings.warn(doubt)
warnings.warn("Not ours.")
with warnings.catch_warnings(action="ignore"):
    warnings.warn(dl.InputWarning("Silenced."))
chapter.methods("Little.", unused=["depth", "seed"])
"""


def test_a_warning_is_one_note_whose_remedy_stays_off_paper(tmp_path):
    opening = '# Doubts\n\nAs <span data-cite="oku2018" title="Table 1">he</span> says.'
    source = write_notebook(tmp_path / "a.ipynb", opening, WARNING, parameters="depth = 2\nk = 3\nseed = 1")
    report = run_notebook(source, out=tmp_path / "out", formats="pdf", progress=False)
    page = page_of(report)
    assert [note.text.split() for note in page.select(".note")] == [
        ["Note.", "a.csv:", "It", "is", "*square*.", "Say", "its", "kind."]
    ]
    assert "Not ours." in page.select_one("pre.stderr").text
    assert "Say its kind" in str(nbformat.read(report / "a.ipynb", 4).cells[-1].outputs)
    assert record_of(report)["summary"] == "As Oku (2018, Table 1) says."
    with pdfplumber.open(report / "chapter.pdf") as pdf:
        printed = " ".join(pdf.pages[0].extract_text().split())
    assert "Note. a.csv: It is *square*." in printed
    assert "were k = 3." in printed
    assert not any(words in printed for words in ("Say its kind", "Silenced", "seed"))


def test_a_link_to_another_report_is_plain_words_until_that_one_is_there(tmp_path):
    def run(name, prose):
        source = write_notebook(tmp_path / f"{name}.ipynb", prose)
        return run_notebook(source, out=tmp_path / "out", progress=False)

    first = run("a", "# A\n\nSee [the other](b%20c.ipynb#End).")
    assert page_of(first).select(".prose a[href]") == []
    run("b c", "# B")
    assert page_of(first).select_one(".prose a")["href"] == "../b%20c/report.html#End"
