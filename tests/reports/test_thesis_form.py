"""A chapter that is handed in as chapter 4, in a university's form."""

import re
import shutil
import subprocess
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pdfplumber
import pytest

import dendrolab as dl
from dendrolab.cli import main
from dendrolab.reports.printing.pandoc import run_pandoc

from support.notebooks import NOTEBOOKS, compile_thesis, page_of, record_of, write_notebook

pytestmark = pytest.mark.slow

EXAMPLE = Path(__file__).parents[2] / "notebooks/thesis.typ"
CELLS = [
    r"""# Rocks

Marl is soft.[^soft] See \eqref{eq:b}, $\eqref{own}$, \ref{eq:a} and [the table](#table-fit), as
[Ward](#cite-ward1963), [he](#cite-Ward63) and [Oku](#cite-oku2018) do.

## Sums

Before
\begin{equation} a = \sum_i x_i \label{eq:a} \end{equation}
between $$c = d \tag{S1} \label{own}$$ and $$e = f$$ after.

\begin{align} g &= h \nonumber \\ &= \begin{pmatrix} 1 \\ 2 \end{pmatrix} \label{eq:b} \\ k &= 3 \end{align}

### Parts

- [x] done
""",
    r"""
import dendrolab as dl, pandas as pd, sklearn
chapter = dl.reports.Chapter(number=4, bibliography="mine.bib")
chapter.figure(dl.cluster([[0], [1], [5]]), "tree", r"By \eqref{eq:a}.")
shown = chapter.table(pd.DataFrame({r"Mean $\rho_c$": [0.5], "$5 or $6": [1]}), "fit", "Fit.")
dl.reports.say(f"{shown} is last.[^1]\n\n[^1]: A *second* note.")
""",
    "## End\n\n[^soft]: Softer than $x^2$,\n    says [Ward](#cite-ward1963).\n\nLast words.",
]
MINE = """@article{Ward63, author = "Ward, Joe H.", journal = {JASA}, year = 1963,
  title = {Hierarchical Grouping to Optimize an {O}bjective Function}}"""
FORM = """#import "parts/sizes.typ": margin
#let plate = "a name of ours"
#let thesis(body) = { set page(paper: "a5", margin: margin); set text(font: "DejaVu Sans Mono"); body }
#show: thesis // the last line"""


def word_template(path):
    """Landscape, with a German name for the plain style, and headings that count themselves."""
    styles = (
        '<w:style w:type="paragraph" w:default="1" w:styleId="Standard"><w:name w:val="Normal"/>'
        '<w:rPr><w:rFonts w:ascii="Arial"/></w:rPr></w:style><w:style w:type="paragraph" w:styleId="U2">'
        '<w:name w:val="heading 2"/><w:pPr><w:numPr><w:numId w:val="1"/></w:numPr></w:pPr></w:style>'
    )
    section = '<w:sectPr><w:pgSz w:w="8000" w:h="12000"/><w:pgMar w:left="1000" w:right="1000"/></w:sectPr>'
    changes = {
        "word/styles.xml": (r"<w:style .*</w:style>", styles),
        "word/document.xml": (r"<w:body>.*</w:body>", f"<w:body>{section}</w:body>"),
    }
    path.write_bytes(run_pandoc("--print-default-data-file", "reference.docx"))
    with zipfile.ZipFile(path) as old:
        parts = {name: old.read(name).decode() for name in old.namelist()}
    with zipfile.ZipFile(path, "w") as new:
        for name, xml in parts.items():
            new.writestr(name, re.sub(*changes[name], xml, flags=re.DOTALL) if name in changes else xml)


@pytest.fixture(scope="module")
def report(tmp_path_factory, program):
    program("pandoc")
    home = tmp_path_factory.mktemp("thesis")
    (home / "form/parts").mkdir(parents=True)
    (home / "form/parts/sizes.typ").write_text("#let margin = 2cm", encoding="utf-8")
    (home / "form/thesis.typ").write_text(FORM, encoding="utf-8")
    (home / "mine.bib").write_text(MINE, encoding="utf-8")
    word_template(home / "thesis.docx")
    write_notebook(home / "rocks.ipynb", *CELLS)
    templates = ["--template", "form/thesis.typ", "--template", "thesis.docx"]
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(home)
        assert main(["run", "rocks.ipynb", "--format", "latex", *templates, "-q"]) == 0
    return home / "reports/rocks"


def text_of(path):
    with pdfplumber.open(path) as pdf:
        return "".join(letter["text"] for page in pdf.pages for letter in page.chars).replace(" ", "")


def text_of_page(report):
    return "".join(part.text for part in page_of(report).select("header, .prose, figure, .references"))


def word_part(report, name):
    return zipfile.ZipFile(report / "chapter.docx").read(f"word/{name}.xml").decode()


@pytest.mark.parametrize("kind", ["html", "pdf", "docx", "latex"])
def test_every_format_has_the_numbers_notes_and_formulas(report, kind, program):
    if kind == "latex":
        log = compile_thesis(report.parent, ["rocks/chapter.tex"], program("pdflatex"))
        assert not re.search("undefined|multiply", log)
        words = text_of(report.parent / "thesis.pdf")
    elif kind == "docx":
        parts = (ElementTree.fromstring(word_part(report, name)) for name in ("document", "footnotes"))
        words = "".join(words for part in parts for words in part.itertext())
    else:
        words = text_of(report / "chapter.pdf") if kind == "pdf" else text_of_page(report)
    words = re.sub(r"\s", "", words)
    expected = ["Chapter 4", "4.1 Sums", "4.1.1 Parts", "4.2 End", "4.3 Methods", "Figure 4.1", "By (4.1)."]
    expected += ["See (4.2), (S1), 4.1 and Table 4.1, as Ward (1963), Ward (1963) and", "(4.3)", "[x] done"]
    expected += ["Softer than", ", says Ward (1963).", "A second note.", "Last words.", "scikit-learn"]
    assert [part for part in expected if part.replace(" ", "") not in words] == []
    assert [words.count(number) for number in ("(4.1)", "(S1)", "(4.2)", "(4.4)")] == [2, 2, 2, 0]
    assert not re.search(r"\[\^|\\|seaborn", words)
    assert re.search("Mean[ρ𝜌]c?𝑐?", words)
    assert "5or" in words
    assert words.lower().count("hierarchicalgrouping") == 1


def test_the_pdf_takes_its_form_from_the_template_and_keeps_within_it(report):
    with pdfplumber.open(report / "chapter.pdf") as pdf:
        assert {round(page.width * 2.54 / 72, 1) for page in pdf.pages} == {14.8}
        assert "DejaVuSansMono" in pdf.chars[0]["fontname"]
        assert max(mark["x1"] for mark in pdf.images + pdf.lines + pdf.curves) * 2.54 / 72 < 12.81


def test_word_takes_its_form_from_the_template_and_its_notes_and_numbers_are_its_own(report):
    body, styles = word_part(report, "document"), word_part(report, "styles")
    assert 'w:w="8000"' in body.rpartition("<w:sectPr")[2]
    assert max(map(int, re.findall(r'<wp:extent cx="(\d+)"', body))) <= 6000 * 635 * 1.001
    assert (body.count("SEQ Equation"), body.count("<w:footnoteReference ")) == (3, 2)
    assert re.search("Softer than.*<m:oMath>.*says", word_part(report, "footnotes"))
    assert '<w:pStyle w:val="U2"' in body
    assert "Arial" in styles
    assert not re.search("Times New Roman|numPr", styles)
    assert re.search('"Cell 9 right" ?/><w:basedOn w:val="Standard"', styles)


def test_a_rerun_keeps_the_form_of_what_it_was_not_asked_for(report, tmp_path):
    shutil.copytree(report, tmp_path / "out/rocks")
    source = write_notebook(tmp_path / "rocks.ipynb", "# Anew\n\n## Part")
    again = dl.reports.run_notebook(source, out=tmp_path / "out", template=EXAMPLE, number=7, progress=False)
    assert text_of(again / "chapter.pdf").endswith("CHAPTER7Anew7.1Part")
    assert "Chapter 7. Anew" in word_part(again, "document")
    assert "Arial" in word_part(again, "styles")
    assert "scikit-learn" not in record_of(again)["libraries"]


def test_bibtex_finds_no_repeated_entry_beside_her_own_file(report, tmp_path, program):
    shutil.copytree(report.parents[1], tmp_path, dirs_exist_ok=True)
    compile_thesis(
        tmp_path,
        ["reports/rocks/chapter.tex"],
        program("pdflatex"),
        r"\usepackage{natbib}\def\dendrolabnatbib{}",
    )
    aux = (tmp_path / "thesis.aux").read_text(encoding="utf-8")
    for ours in ("reports/rocks/references", "reports/dendrolab"):
        (tmp_path / "thesis.aux").write_text(rf"{aux}\bibstyle{{plainnat}}" + f"\n\\bibdata{{mine,{ours}}}\n")
        assert (
            subprocess.run([program("bibtex"), "thesis"], cwd=tmp_path, capture_output=True).returncode == 0
        )
        assert (tmp_path / "thesis.bbl").read_text(encoding="utf-8").count(r"\bibitem") == 2


def test_a_book_keeps_a_chapters_own_number_and_counts_on_from_it(report, tmp_path):
    source = write_notebook(tmp_path / "next.ipynb", r"# Next" + "\n\n$$a \\label{a}$$")
    other = dl.reports.run_notebook(source, out=tmp_path / "out", progress=False)
    assert page_of(other).select_one(".equation .number").text == "(1)"
    words = text_of(dl.reports.bind([report, other], tmp_path / "all.pdf", template=EXAMPLE))
    assert all(part in words for part in ("CHAPTER4Rocks", "Figure4.1", "CHAPTER5Next", "(5.1)"))


def test_figures_stay_in_their_section_and_small_ones_share_a_page(tmp_path):
    opening = """
import dendrolab as dl
chapter = dl.reports.Chapter()
def show(name, height_cm):
    chapter.figure(dl.plot.panels(height_cm=height_cm)[0], name, name)
"""
    cells = ["# Plates", opening, "## First", "show('a', 12); show('b', 12); show('c', 4); show('d', 4)"]
    source = write_notebook(tmp_path / "a.ipynb", *cells, "## Second\n\nWords.", "show('e', 4)")
    report = dl.reports.run_notebook(source, out=tmp_path, formats="pdf", progress=False)
    with pdfplumber.open(report / "chapter.pdf") as pdf:
        pages = [re.findall(r"Figure \d|Second", page.extract_text()) for page in pdf.pages]
    assert ", ".join(map(", ".join, pages)) == "Figure 1, Figure 2, Figure 3, Figure 4, Second, Figure 5"
    assert pages[1][:3] == ["Figure 2", "Figure 3", "Figure 4"]


def test_chapter_0_comes_first_and_chapter_10_after_chapter_2(tmp_path):
    names = ["00_start", "2_next", "10_last"]
    for name in names:
        source = write_notebook(tmp_path / f"{name}.ipynb", f"# Of {name[-4:]}\n\n## Part")
        dl.reports.run_notebook(source, out=tmp_path / "out", progress=False)
    index = (tmp_path / "out/index.html").read_text(encoding="utf-8")
    assert sorted(names, key=index.index) == names
    words = text_of(dl.reports.bind(tmp_path / "out", tmp_path / "all.pdf"))
    assert "Oftart0.1Part" in words
    assert re.search(r"Chapter1Ofnext1\.1Part.*Chapter2Oflast2\.1Part", words)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.tex", "", "one .typ for the PDF"),
        ("a.docx", "words", "not a Word file"),
        ("a.typ", "#set page(papr: 1)", r"a\.typ: .*unexpected argument: papr"),
        ("a.typ", "#let thesis(body) = body", "has no #set or #show rule"),
        ("absent.typ", None, "There is no template"),
    ],
)
def test_a_template_that_cannot_be_used_is_refused_before_the_run(tmp_path, name, content, message):
    if content is not None:
        (tmp_path / name).write_text(content, encoding="utf-8")
    with pytest.raises(dl.InputError, match=message):
        dl.reports.run_notebook(
            next(iter(NOTEBOOKS.values())), out=tmp_path / "out", template=tmp_path / name
        )
    assert not (tmp_path / "out").exists()
