import string
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output

from dendrolab import InputWarning
from dendrolab.errors import withheld
from dendrolab.reports import names, text
from dendrolab.reports.document import Document
from dendrolab.reports.execution import make_static
from dendrolab.reports.markup import prose_html
from dendrolab.reports.pages import duration

from support.notebooks import fetched_by, notebook

WIDGET = {"application/vnd.jupyter.widget-view+json": {"model_id": "1"}, "text/plain": "Widget()"}


def rendered(markdown, folder=Path()):
    return prose_html(markdown, folder)


@given(st.text(string.punctuation + "ab1 é", min_size=1).filter(str.strip))
@pytest.mark.slow
def test_escaped_text_reads_as_written(label):
    for markdown in (text(label), f"**{text(label)}**"):
        page = rendered(markdown)
        assert page.get_text().strip() == " ".join(label.split())
        assert {tag.name for tag in page.find_all()} <= {"p", "span", "strong"}


def test_names_are_listed_as_in_a_sentence():
    assert [names(labels) for labels in ("", "a", "ab", "abc")] == ["none", "a", "a and b", "a, b and c"]
    assert rendered(names(["<b>", "$x$"])).get_text().strip() == "<b> and $x$"


@pytest.mark.parametrize(
    "formula",
    [
        r"$p_{ik} < q_{kj}$",
        r"$$\max_k \min(p_{ik}, q_{kj})$$",
        r"$$\begin{aligned} a &= b \\ c &= d \end{aligned}$$",
        r"$\begin{align} a &= b \\ c &= d \end{align}$",
        r"\begin{equation} a = \frac{b}{c} \end{equation}",
        r"$$f = \begin{cases} 1 & \text{if } a < b \\ 0 & \text{otherwise} \end{cases}$$",
    ],
)
def test_a_formula_becomes_mathml(formula):
    page = rendered(formula)
    assert len(page.find_all("math")) == 1
    assert not set("\\$&") & set(page.get_text())


def test_limits_stand_under_an_operator_only_in_a_displayed_formula():
    assert [bool(rendered(rf"{mark}\max_k x{mark}").munder) for mark in ("$", "$$")] == [False, True]


@pytest.mark.slow
def test_a_bar_covers_all_that_is_under_it():
    page = rendered(r"$\overline{A \cup B} + \bar{C} + \hat{D}$")
    assert [bar.text for bar in page.select("mrow.overline")] == ["A∪B", "C"]


def test_a_broken_formula_shows_its_source():
    with pytest.warns(InputWarning, match="could not be typeset"):
        assert rendered(r"$\left( a$").code.text == r"\left( a"


def test_pictures_are_embedded_or_become_links(tmp_path):
    (tmp_path / "core.png").write_bytes(b"picture")
    with withheld("no_picture") as held:
        page = rendered("![a](core.png) ![far](https://example.org/b.png) ![gone](absent.png)", tmp_path)
    assert len(held) == 2
    assert [image["src"] for image in page.find_all("img")] == ["data:image/png;base64,cGljdHVyZQ=="]
    assert "far gone" in page.get_text()
    assert fetched_by(page) == []


def test_a_link_to_a_notebook_leads_to_its_report():
    page = rendered("[next](04_fuzzy.ipynb#Closure), [manual](../docs/trees.md), [up](#Top)")
    assert [link["href"] for link in page.find_all("a")] == ["../04_fuzzy/report.html#Closure", "#Top"]


def test_title_summary_and_contents_come_from_the_prose():
    cells = new_markdown_cell("# Title\n\nFirst\nwords.\n\nMore."), "## A part", "## A part"
    page = Document(notebook(*cells), Path("a.ipynb"))
    assert (page.title, page.summary) == ("Title", "First words.")
    assert [heading.anchor for heading in page.contents] == ["A-part", "A-part-"]


def test_a_title_for_the_screen_yields_to_a_later_one():
    opening = new_markdown_cell("# Yours\n\nClick.", metadata={"tags": ["screen-only"]})
    assert Document(notebook(opening), Path("a.ipynb")).title == "Yours"
    page = Document(notebook(opening, "# Rocks\n\nWhy?"), Path("a.ipynb"))
    assert (page.title, page.summary) == ("Rocks", "Why?")


def test_an_optional_stretch_that_shows_nothing_is_left_out():
    def optional(prose):
        return new_markdown_cell(prose, metadata={"tags": ["optional"]})

    shows = new_code_cell("1", outputs=[new_output("stream", text="1")])
    cells = optional("## Idle\n\n[it](#figure-a)"), "pass", optional("## Busy"), shows, "## Last"
    assert [heading.title for heading in Document(notebook(*cells), Path("a.ipynb")).contents] == [
        "Busy",
        "Last",
    ]


@pytest.mark.parametrize(
    ("markdown", "code"),
    [
        ("A mark.[^1]", "footnote"),
        ("[^1]: Unused.", "footnote"),
        (r"See \eqref{gone}.", "broken_reference"),
        ("[Up](#Nowhere)", "broken_reference"),
        (r"$$a \label{a}$$ $$b \label{a}$$", "repeated_label"),
        (r"$$a \label{a}$$ $$b \tag{1}$$", "repeated_label"),
        (r"\begin{itemize} a \end{itemize}", "bad_formula"),
        (r"$a \tag{1}$", "bad_formula"),
        (r"As \cite{ward1963} says", "unset_markdown"),
        (r"\newpage", "unset_markdown"),
        ("As [@ward1963] says", "unset_markdown"),
        ("A^[note]", "unset_markdown"),
        ("> [!NOTE]\n> Mind.", "unset_markdown"),
        (":::{note}\nMind.", "unset_markdown"),
        ("```{note}\nMind.\n```", "unset_markdown"),
        ("```mermaid\ngraph TD\n```", "unset_markdown"),
        ('<video src="a.mp4"></video>', "unset_markdown"),
        (
            r"`[^1]` and `\cite{a}` in C:\data\rocks, by [@ada](https://example.org)" + "\n```\n[^1]: a\n```",
            "",
        ),
    ],
)
def test_what_cannot_be_set_is_warned_of(markdown, code):
    with withheld() as held:
        Document(notebook(new_markdown_cell(markdown)), Path("a.ipynb"))
    assert [warning.code for warning in held] == code.split()


def test_cells_may_each_have_their_own_first_footnote():
    cells = (new_markdown_cell(f"A[^1]\n\n[^1]: {note}") for note in ("One", "Two"))
    page = Document(notebook(*cells), Path("a.ipynb"))
    assert [block.html.small.text for block in page.blocks] == ["1One", "2Two"]


def test_code_is_folded_unless_it_is_tagged():
    shown = new_code_cell("idea = 1", metadata={"tags": ["show-code"]})
    page = Document(notebook("a = 1", "b = 2", shown, parameters="k = 1"), Path("a.ipynb"))
    assert [(block.text, block.is_open) for block in page.blocks] == [
        ("Parameters", True),
        ("Code", False),
        ("Code", True),
    ]


def test_only_what_reads_without_a_kernel_is_kept():
    outputs = [
        new_output("display_data", WIDGET | {"image/png": "AAAA"}),
        new_output("display_data", {"text/html": "again"}, metadata={"dendrolab": {"spare": True}}),
        new_output("display_data", WIDGET),
        new_output("stream", name="stderr", text="\r 10%|#    | 1/10 [00:01<00:09, 1it/s]"),
        new_output("stream", name="stderr", text="\n/tmp/1.py:3: InputWarning: Set aside.\n  cluster(t)\n"),
    ]
    executed = notebook(new_code_cell("editor", outputs=outputs))
    executed.metadata["widgets"] = {}
    make_static(executed)
    picture, warning = executed.cells[0].outputs
    assert set(picture.data) == {"image/png", "text/plain"}
    assert warning.text == "InputWarning: Set aside.\n"
    assert "widgets" not in executed.metadata
    assert Document(executed, Path("a.ipynb")).blocks[1].kind == "widget"


def test_durations():
    assert [duration(seconds) for seconds in (0.2, 59.4, 125)] == ["1 s", "59 s", "2 min 5 s"]
