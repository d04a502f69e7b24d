"""One awkward chapter, run once and read back from every format."""

import os
import re
import shutil
import zipfile
from xml.etree import ElementTree

import pdfplumber
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell

import dendrolab as dl
from dendrolab.cli import main

from support.notebooks import compile_thesis, page_of, record_of, write_notebook

pytestmark = pytest.mark.slow

LABELS = [
    r"$x^2$ \input{a} 50% #1 & _u_ ~",
    "#panic() @oku2018 <b> *s* `c` // d",
    '[a](#figure-tree) ]] "q" --e',
    "= 1. Grès α≤2",
    "砂岩と泥岩",
]
FORMULAS = r"""
$$\varepsilon = \sqrt{\frac{\sum_i (a_i - b_i)^2}{\sum_{j=0}^{n-1} (n - 1 - 2j)^2}} \qquad
d_{\text{single}}(U, V) = \min_{u \in U} \left| \frac{u}{2} \right| - \log n$$

$$\begin{aligned} \overline{A \cup B} &= \{x \mid \hat{x} \le 1{,}000.5\} \\
R' \circ S &\subseteq \begin{cases} 1 & \text{if } a < b \\ \binom{n}{2} & \text{otherwise} \end{cases}
\end{aligned}$$

$$\begin{pmatrix} 1 & 2 \\ 3 & -4 \end{pmatrix} \operatorname{tr} W_k \in \mathbb{R}, \quad
\arg\max_\theta \operatorname{arg\,min} |x| \lVert \mathbf{v} \rVert, \; [0, 1), \; 15^\circ$$
"""
OPENING = f"""# Rocks & 100% of 砂岩

See [the figure](#figure-tree), [the table](#table-wide) and [the end](#The-end), as in
[(Oku, 2018)](#cite-oku2018 "Figure 2") and [Someone (2020)](#cite-mine:2020). Here $k_1$ is *small*.
Call `fit(x)`, as [(Oku)](#cite-oku2018) [Ward](#cite-ward1963) says. It is "*near* enough".
{FORMULAS}
- one `a_b`
    1. nested

| Name | Formula |
|---|--:|
| mean | $\\bar{{x}}$ |

![a drawing](drawing.svg)
"""
CODE = f"""
import dendrolab as dl, numpy as np, pandas as pd
from dendrolab.reports import Chapter, names, say, text
chapter = Chapter(bibliography="mine.bib")
labels = {LABELS!r}
tree = dl.cluster(pd.DataFrame({{"x": [0, 1, 3, 7, 9]}}, labels))
say(f"The labels are {{names(labels)}}; see {{chapter.ref('table', 'long')}}.")
caption = rf"Of {{text(labels[0])}} at $\\alpha^2$, for $5 or $6 {{chapter.cite('nguyen2021', 'oku2018')}}."
shown = chapter.figure(tree, "tree", caption)
listing = pd.DataFrame({{"label": labels, "n": range(5)}})
chapter.table(listing, "grès", f"Labels of {{shown}}: {{names(labels)}}.")
wide = pd.DataFrame(np.arange(90).reshape(3, 30) + 1000.5, list("abc"), [f"col{{i}}" for i in range(30)])
chapter.table(wide, "wide", "Wide.", digits=1)
long = pd.DataFrame({{"row": [f"row{{i}}" for i in range(230)], "words": ""}})
long.loc[3, "words"] = "A/Hawaii/02/2013|KF789866|05/28/2013|USA|12_13|H3N2/1-1409" * 3
chapter.table(long, "long", "Long.")
"""
CELLS = [
    OPENING,
    CODE,
    new_markdown_cell("Click here.", metadata={"tags": ["screen-only"]}),
    new_code_cell("idea = {'a_b': 100 % 7}  # 砂\nprint(labels[0])", metadata={"tags": ["show-code"]}),
    "tree",
    "## The end",
    "chapter.methods('Points were clustered.')",
]
MINE = """@string{jr = "Journal of Rocks"}
@article{broken, title = {never closed
@article{mine:2020, author = {M{\\"u}ller, Ada}, title = {On marl}, journal = jr, year = 2020}
"""
DRAWING = '<svg xmlns="http://www.w3.org/2000/svg" width="80" height="10"><path d="M0 0H80V10z"/></svg>'
PLAIN, USUAL = "", r"\usepackage[T1]{fontenc}\usepackage{graphicx,amsmath,amssymb,hyperref}"


@pytest.fixture(scope="module")
def report(tmp_path_factory, program):
    program("pandoc")
    home = tmp_path_factory.mktemp("printed")
    (home / "mine.bib").write_text(MINE, encoding="utf-8")
    (home / "drawing.svg").write_text(DRAWING, encoding="utf-8")
    write_notebook(home / "2_rocks.ipynb", *CELLS, parameters="k = 3\nseed = 7")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(home)
        assert main(["run", "2_rocks.ipynb", "--format", "pdf,docx,latex", "-q"]) == 0
    (home / "drawing.svg").unlink()  # binding must not need it
    return home / "reports/2_rocks"


def squeezed(words):
    return re.sub(r"\s", "", words)


def text_of(path):
    with pdfplumber.open(path) as pdf:
        return squeezed("".join(letter["text"] for page in pdf.pages for letter in page.chars))


def word_xml(report):
    return zipfile.ZipFile(report / "chapter.docx").read("word/document.xml").decode()


def compiled(report, folder, preamble, program):
    """The PDF and the log of a thesis that has the chapter in another folder."""
    shutil.copytree(report, folder / "parts" / report.name)
    log = compile_thesis(folder, [f"parts/{report.name}/chapter.tex"], program("pdflatex"), preamble)
    return folder / "thesis.pdf", log


@pytest.fixture(scope="module")
def texts(report):
    word = "".join(ElementTree.fromstring(word_xml(report)).itertext())
    return {
        "pdf": text_of(report / "chapter.pdf"),
        "docx": squeezed(word),
        "html": squeezed(page_of(report).text),
    }


@pytest.mark.parametrize("kind", ["html", "pdf", "docx"])
def test_every_format_has_the_labels_numbers_references_and_methods(texts, kind):
    expected = [
        *LABELS,
        "See Figure 1, Table 2 and the end, as in (Oku, 2018, Figure 2) and Müller (2020).",
        "Call fit(x), as (Oku, 2018) Ward (1963) says.",
        "; see Table 3.",
        f"Figure 1. Of {LABELS[0]} at",
        ", for $5 or $6 (Nguyen, 2021; Oku, 2018).",
        "Table 1. Labels of Figure 1:",
        "Müller, A. (2020). On marl. Journal of Rocks.",
        "Points were clustered. The results were computed on",
        "Its parameters were k = 3. Random numbers were drawn with seed = 7. The run read mine.bib",
    ]
    assert [words for words in expected if squeezed(words) not in texts[kind]] == []
    assert ("Clickhere" in texts[kind]) == (kind == "html")


@pytest.mark.parametrize("kind", ["pdf", "docx"])
def test_print_loses_no_row_or_column(texts, kind):
    assert all(f"row{row}" in texts[kind] for row in range(230))
    assert all(f"{1000.5 + cell:,}" in texts[kind] for cell in range(90))
    assert "Table2,continued." in texts[kind]


@pytest.mark.parametrize("kind", ["pdf", "docx"])
def test_print_curls_the_quotes_of_prose_and_not_those_of_a_label(texts, kind):
    assert "“nearenough”" in texts[kind]
    assert "“q”" not in texts[kind]


def test_nothing_in_the_pdf_leaves_the_text_block_and_its_links_work(report):
    with pdfplumber.open(report / "chapter.pdf") as pdf:
        letters = [letter for page in pdf.pages for letter in page.chars if letter["text"].strip()]
        assert min(letter["x0"] for letter in letters) * 2.54 / 72 > 2.9
        assert max(letter["x1"] for letter in letters) * 2.54 / 72 < 18.1
        assert len([link for link in pdf.pages[0].annots if not link["uri"]]) >= 5
    assert "𝛼" in text_of(report / "chapter.pdf")
    assert "frac" not in text_of(report / "chapter.pdf")


def test_words_references_are_fields_that_lead_to_bookmarks(report):
    xml = word_xml(report)
    wanted = re.findall(r'REF (\w+)|w:anchor="(\w+)"', xml)
    assert len(wanted) >= 8
    assert {"".join(name) for name in wanted} <= set(re.findall(r'w:name="(\w+)"', xml))
    assert (xml.count("SEQ Figure"), xml.count("SEQ Table"), xml.count("<m:oMathPara>")) == (1, 3, 3)
    assert xml.count("<w:drawing>") == 3


@pytest.mark.parametrize("preamble", [PLAIN, USUAL], ids=["no packages", "usual packages"])
def test_the_latex_compiles_under_input(report, tmp_path, program, preamble):
    pdf, log = compiled(report, tmp_path, preamble, program)
    assert not re.search(r"undefined|multiply|Overfull \\vbox|Float too large", log)
    words = text_of(pdf)
    expected = [
        "See Figure 1.1, Table 1.2",
        "(Oku, 2018, Figure 2)",
        "Call fit(x), as",
        "On marl",
        "row229",
        "1,089.5",
        LABELS[-1],
    ]
    assert [part for part in [*expected, "input{a} 50% #1 &"] if squeezed(part) not in words] == []


def test_the_latex_can_cite_from_a_thesiss_own_bibliography(report, tmp_path, program):
    compiled(report, tmp_path, r"\usepackage{natbib}\def\dendrolabnatbib{}", program)
    assert r"\citation{mine:2020}" in (tmp_path / "thesis.aux").read_text(encoding="utf-8")
    assert "broken" not in (report / "references.bib").read_text(encoding="utf-8")


def test_a_tree_shown_as_a_value_is_exported(report):
    assert [export["name"] for export in record_of(report)["exports"]][-1] == "unnamed_1"
    assert squeezed(LABELS[1]) in text_of(report / "figures/unnamed_1.pdf")


def test_bound_chapters_have_contents_their_own_numbers_and_one_reference_list(report, tmp_path):
    for name in ("10_again", "2_rocks"):
        shutil.copytree(report, tmp_path / "out" / name)
    assert main(["bind", str(tmp_path / "out"), "-o", str(tmp_path / "all.pdf"), "--title", "#Mine $"]) == 0
    words = text_of(tmp_path / "all.pdf")
    assert words.startswith("#Mine$Contents")
    for chapter in (1, 2):
        assert f"SeeFigure{chapter}.1,Table{chapter}.2" in words
        assert f"Table{chapter}.3.Long." in words
    assert words.count("Onmarl") == 1


def test_a_rerun_remakes_every_format_that_the_folder_still_has(report, tmp_path):
    (shutil.copytree(report, tmp_path / "out" / report.name) / "chapter.docx").unlink()
    source = write_notebook(tmp_path / f"{report.name}.ipynb", "# Anew")
    again = dl.reports.run_notebook(source, out=tmp_path / "out", progress=False)
    assert set(os.listdir(again)) == {source.name, "record.json", "report.html", "chapter.pdf", "chapter.tex"}
    assert text_of(again / "chapter.pdf").startswith("Anew")
    assert r"\chapter{Anew}" in (again / "chapter.tex").read_text(encoding="utf-8")


def test_without_pandoc_the_pdf_is_written_and_word_says_how_to_get_it(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    source = write_notebook(tmp_path / "plain.ipynb", "# Plain\n\nWords.")
    with pytest.raises(dl.InputError, match="conda install -c conda-forge pandoc"):
        dl.reports.run_notebook(source, out=tmp_path / "out", formats="pdf,docx")
    assert not (tmp_path / "out").exists()
    report = dl.reports.run_notebook(source, out=tmp_path / "out", formats=["pdf"], progress=False)
    assert text_of(report / "chapter.pdf").startswith("PlainWords.")
