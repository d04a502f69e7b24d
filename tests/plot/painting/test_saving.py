import base64
import pickle
import subprocess
import sys
from xml.etree import ElementTree

import matplotlib as mpl
import pandas as pd
import pytest
from fontTools.subset import Options
from IPython.core.formatters import DisplayFormatter
from matplotlib.figure import Figure

import dendrolab as dl

from support import chain
from support.figures import words

AWKWARD = ["$x^2$ and $\\nope$", "a_b % c", "R&D <b>", "=1+1", "_hidden", "\\$5"]
TREE = chain(len(AWKWARD)).replace(labels=AWKWARD)


def svg_texts(figure, folder):
    root = ElementTree.parse(dl.plot.save(figure, folder / "figure.svg")).getroot()
    return [element.text for element in root.iter("{http://www.w3.org/2000/svg}text")]


@pytest.mark.parametrize(
    ("draw", "times"),
    [
        (lambda **k: dl.plot.dendrogram(TREE, color=pd.Series(AWKWARD, AWKWARD), **k), 2),
        (lambda **k: dl.plot.tanglegram(TREE, TREE, **k), 2),
        (lambda **k: dl.plot.heatmap(dl.fuzzy.similarity(TREE), **k), 2),
        (lambda **k: dl.plot.sagittal(dl.fuzzy.similarity(TREE), **k), 2),
        (lambda **k: dl.plot.fowlkes_mallows_curve(TREE, TREE, **k), 0),
    ],
)
@pytest.mark.slow
def test_awkward_labels_stay_editable_text(draw, times, tmp_path):
    texts = svg_texts(draw(title="From $1 to $2"), tmp_path)
    assert [texts.count(label) for label in AWKWARD] == [times] * len(AWKWARD)
    assert "From $1 to $2" in texts


def test_control_characters_leave_the_svg_well_formed(tmp_path):
    assert "a b c" in svg_texts(dl.plot.dendrogram(chain(2).replace(labels=["a\x00b\nc", "d"])), tmp_path)


def test_pdf_text_is_truetype_even_in_a_plain_figure(tmp_path):
    figure = Figure()
    dl.plot.dendrogram(TREE, ax=figure.add_subplot())
    content = dl.plot.save(figure, tmp_path / "tree.pdf").read_bytes()
    assert b"/FontFile2" in content and b"/Type3" not in content


def test_savefig_keeps_text_too(tmp_path):
    dl.plot.dendrogram(TREE).savefig(tmp_path / "tree.svg")
    assert ">=1+1</text>" in (tmp_path / "tree.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize("suffix", ["svg", "pdf", "png"])
@pytest.mark.parametrize("in_panel", [False, True])
@pytest.mark.slow
def test_the_same_figure_gives_the_same_bytes(suffix, in_panel, tmp_path, monkeypatch):
    def draw():
        return dl.plot.tanglegram(TREE, TREE, ax=dl.plot.panels(1, 2)[1][0] if in_panel else None)

    figure, saved = draw(), set()
    for number, each in enumerate([figure, figure, draw()]):
        monkeypatch.setenv("SOURCE_DATE_EPOCH", str(10**8 * number))
        saved.add(dl.plot.save(each, tmp_path / f"{number}.{suffix}", dpi=60).read_bytes())
    assert len(saved) == 1


@pytest.mark.slow
def test_a_failed_save_leaves_the_old_file(tmp_path):
    path = tmp_path / "tree.png"
    path.write_bytes(b"old")
    figure = dl.plot.dendrogram(TREE)
    figure.text(0, 0, r"$\nope$")
    with pytest.raises(ValueError, match="nope"):
        dl.plot.save(figure, path)
    assert path.read_bytes() == b"old" and list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("name", "message"), [("tree.docx", "'.pdf'"), ("absent/tree.pdf", "folder does not exist")]
)
def test_a_bad_path_is_refused(name, message, tmp_path):
    with pytest.raises(dl.InputError, match=message):
        dl.plot.save(Figure(), tmp_path / name)


def test_drawing_and_saving_change_no_settings(tmp_path):
    before = mpl.rcParams.copy()
    dl.plot.save(dl.plot.tanglegram(TREE, TREE), tmp_path / "pair.svg")
    assert dict.items(mpl.rcParams) == dict.items(before)


@pytest.mark.slow
def test_drawing_never_loads_pyplot():
    code = "import sys, dendrolab as dl; dl.plot.tanglegram([[0, 1, 1]], [[1, 0, 1]]); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "matplotlib" in loaded and "matplotlib.pyplot" not in loaded


@pytest.mark.slow
def test_a_figure_can_be_sent_to_another_process():
    figure = pickle.loads(pickle.dumps(dl.plot.tanglegram(TREE, TREE, k=2)))
    figure.set_figwidth(9)
    figure.draw_without_rendering()
    assert words(figure, "label") == AWKWARD * 2


@pytest.mark.parametrize(
    "make",
    [
        lambda: TREE,
        lambda: dl.Tanglegram(TREE, TREE),
        lambda: dl.TanglegramRow([TREE] * 3),
        lambda: dl.plot.dendrogram(TREE),
    ],
)
@pytest.mark.slow
def test_jupyter_shows_a_sharp_picture_and_a_line_of_text(make):
    value = make()
    data, metadata = DisplayFormatter().format(value)
    picture = (
        data["image/png"] if isinstance(data["image/png"], bytes) else base64.b64decode(data["image/png"])
    )
    assert picture.startswith(b"\x89PNG")
    assert int.from_bytes(picture[16:20]) == pytest.approx(2 * metadata["image/png"]["width"], abs=2)
    assert data["text/plain"] == repr(value)


def test_a_huge_tanglegram_shows_only_its_text():
    tree = chain(20_001)
    assert list(DisplayFormatter().format(dl.Tanglegram(tree, tree))[0]) == ["text/plain"]


@pytest.mark.slow
def test_a_pdf_leaves_the_font_librarys_defaults_as_they_were(tmp_path):
    before = Options().drop_tables
    dl.plot.save(dl.plot.dendrogram(TREE), tmp_path / "tree.pdf")
    assert Options().drop_tables == before and "GPOS" not in before


def test_a_style_overrules_a_default_with_its_usual_value():
    def slants(style):
        figure = dl.plot.dendrogram(dl.Dendrogram.from_newick("(ash,elm);"), style=style)
        figure.draw_without_rendering()
        return {text.get_fontstyle() for text in figure.axes[0].texts if text.get_text() in ("ash", "elm")}

    with dl.plot.set_defaults(dl.plot.Style(italic=True)):
        assert slants(dl.plot.Style(italic=False)) == {"normal"}
        assert slants(dl.plot.Style(font_size=9)) == slants(None) == {"italic"}
