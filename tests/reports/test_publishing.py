import hashlib
import json
import shutil
import sys

import nbformat
import pytest
from bs4 import BeautifulSoup

import dendrolab as dl
from dendrolab.reports import NotebookError, run_notebook

from support.notebooks import contents, fetched_by, page_of, record_of, table_of, write_notebook

pytestmark = pytest.mark.slow

LABEL = "=<i>$5 & 10$_%"
PARAMETERS = 'label = ""\nfast = True\nsource = ""\nseed = 0'
CELLS = [
    "# A trial\n\nIts summary.\n\n## Results\n\n$$\\max_k x_k$$",
    """
import sys
import dendrolab as dl, matplotlib.pyplot as plt, pandas as pd
from dendrolab.reports import Chapter, say, text
chapter = Chapter()
chapter.input(dl.datasets.path("iris16"))
chapter.figure(plt.subplots(figsize=(1, 1))[0], "axes", label)
chapter.table(pd.DataFrame({"label": [label], "fast": [fast], "python": [sys.executable]}), "values", label)
chapter.file("(a,b);", "tree.nwk", "A tree.")
say(f"The label is {text(label)}.")
""",
    "plt.subplots(figsize=(1, 1))\npd.DataFrame({'plain': [1]})",
    "from IPython.display import clear_output\ndisplay(pd.DataFrame({'cleared': [1]}))\nclear_output()",
]


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """A report made in awkward surroundings: odd names, a stray kernel, a backend that shows nothing."""
    home = tmp_path_factory.mktemp("a {folder}")
    (home / "kernels/python3").mkdir(parents=True)
    stray = {"argv": ["no-such-python"], "display_name": "Stray", "language": "python"}
    (home / "kernels/python3/kernel.json").write_text(json.dumps(stray))
    (home / "source.csv").write_text("a,b")
    source = write_notebook(home / "09 trial #{1}.ipynb", *CELLS, parameters=PARAMETERS)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(home)
        patch.setenv("JUPYTER_PATH", str(home))
        patch.setenv("MPLBACKEND", "Agg")
        given = {"label": LABEL, "fast": "false", "source": "source.csv"}
        return run_notebook(source, given, out=home / "out", progress=False)


@pytest.fixture
def copy(report, tmp_path):
    """The same report, to be replaced."""
    return shutil.copytree(report.parent, tmp_path / "out") / report.name


def test_the_folder_holds_every_figure_and_table_in_every_format(report):
    files = {name: content for name, content in contents(report).items() if content}
    figures = [f"figures/{name}.{kind}" for name in ("axes", "unnamed_1") for kind in ("pdf", "svg", "png")]
    tables = [f"tables/{name}.{kind}" for name in ("values", "unnamed_1") for kind in ("csv", "tex")]
    others = ["files/tree.nwk", "record.json", "report.html", f"{report.name}.ipynb"]
    assert sorted(files) == sorted(figures + tables + others)
    for name, signature in zip(figures, (b"%PDF", b"<?xml", b"\x89PNG") * 2, strict=True):
        assert files[name].startswith(signature)
    executed = nbformat.read(report / f"{report.name}.ipynb", 4)
    assert all(cell.execution_count for cell in executed.cells if cell.cell_type == "code")


def test_typed_values_reach_a_kernel_of_this_interpreter(report):
    assert table_of(report, "values") == [{"label": f"'{LABEL}", "fast": "False", "python": sys.executable}]


def test_the_page_reads_offline_and_shows_each_figure_once(report):
    page = page_of(report)
    assert fetched_by(page) == []
    assert (len(page.find_all("img")), len(page.find_all("math"))) == (2, 1)
    assert f"The label is {LABEL}." in page.get_text()
    assert f"Figure 1. {LABEL}" in page.figcaption.get_text()
    assert page.find("i") is None


def test_the_record_tells_how_to_repeat_the_run(report):
    record = record_of(report)
    assert record["parameters"] == {"label": LABEL, "fast": False, "source": "source.csv", "seed": 0}
    assert (record["changed"], record["seeds"]) == (["label", "fast", "source"], {"seed": 0})
    assert record["versions"]["dendrolab"] == dl.__version__
    assert {"python", "numpy", "scipy"} <= set(record["versions"])
    inputs = {"source.csv": b"a,b", "data/iris16.csv": dl.datasets.path("iris16").read_bytes()}
    assert {file["path"]: file["sha256"] for file in record["inputs"]} == {
        path: hashlib.sha256(content).hexdigest() for path, content in inputs.items()
    }


def test_a_new_run_drops_stale_exports_keeps_a_users_files_and_joins_the_index(copy, tmp_path):
    (copy / "files/mine.json").write_text("by hand")
    other = shutil.copytree(copy, copy.with_name("01_other"))
    run_notebook(write_notebook(tmp_path / f"{copy.name}.ipynb", "# Anew"), out=copy.parent, progress=False)
    assert set(contents(copy)) == {
        "files",
        "files/mine.json",
        "record.json",
        "report.html",
        f"{copy.name}.ipynb",
    }
    index = BeautifulSoup((copy.parent / "index.html").read_text(encoding="utf-8"), "html.parser")
    assert {link.text: link["href"] for link in index.select("h2 a")} == {
        "A trial": f"{other.name}/report.html",
        "Anew": "09%20trial%20%23%7B1%7D/report.html",
    }


def test_a_cell_that_is_tagged_as_raising_does_not_end_the_run(tmp_path):
    cell = nbformat.v4.new_code_cell("1 / 0", metadata={"tags": ["raises-exception"]})
    report = run_notebook(
        write_notebook(tmp_path / "a.ipynb", cell, "print(2)"), out=tmp_path, progress=False
    )
    assert [part.text for part in page_of(report).select("pre[class]")] == [
        "ZeroDivisionError: division by zero",
        "2",
    ]


def test_a_notebook_keeps_the_parameters_that_an_earlier_run_put_in(tmp_path):
    source = write_notebook(
        tmp_path / "a.ipynb", "print(seed, k, name)", parameters="seed = 0\nk = 1\nname = ''"
    )
    first = run_notebook(source, {"seed": 7, "k": 2, "name": "🪨"}, out=tmp_path / "first", progress=False)
    second = run_notebook(first / "a.ipynb", {"k": 3}, out=tmp_path / "second", progress=False)
    assert page_of(second).select_one("pre.stdout").text == "7 3 🪨"
    assert record_of(second)["seeds"] == {"seed": 7}


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("1 / 0", "ZeroDivisionError: division by zero"),
        ("import sys; sys.exit(0)", "It called exit"),
        ("import os; os._exit(1)", "Kernel died"),
    ],
)
def test_a_failed_run_names_the_cell_and_leaves_the_report_whole(copy, tmp_path, code, cause):
    before = contents(copy.parent)
    source = write_notebook(tmp_path / f"{copy.name}.ipynb", "## Sums", code, parameters="k = 1")
    with pytest.raises(NotebookError, match=rf"at cell 3 of 3 \(under 'Sums', starting .*\): {cause}"):
        run_notebook(source, {"k": 2}, out=copy.parent, progress=False)
    assert contents(copy.parent) == before


@pytest.mark.parametrize("name", ["trial/notes.txt", "trial", "index.html"])
def test_what_is_not_a_report_is_never_replaced(tmp_path, name):
    mine = tmp_path / "out" / name
    mine.parent.mkdir(parents=True)
    mine.write_text("mine")
    with pytest.raises(dl.InputError, match="is not part of a dendrolab report"):
        run_notebook(write_notebook(tmp_path / "trial.ipynb", "1"), out=tmp_path / "out")
    assert mine.read_text() == "mine"
