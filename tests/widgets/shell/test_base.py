import base64
import io

import pytest
from IPython.core.formatters import DisplayFormatter
from matplotlib.image import imread

import dendrolab as dl
from dendrolab.widgets.shell import base
from dendrolab.widgets.shell.browser import script

from support.controls import parts

MAKERS = {
    "editor": lambda *pair: dl.widgets.TanglegramEditor(*pair),
    "comparison": lambda *pair: dl.widgets.MethodComparison(*pair, methods=["step2side"]),
    "builder": lambda left, right: dl.widgets.TreeBuilder(left, against=right),
    "explorer": lambda *pair: dl.widgets.ConsensusExplorer(pair),
    "angle": lambda tree, _: dl.widgets.AngleExplorer(tree),
}


@pytest.mark.parametrize("newick", ["a;", r"(('$\bad$',b),c,d);"])
@pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)
@pytest.mark.slow
def test_the_output_carries_a_picture_for_where_no_kernel_runs(make, newick):
    tree = dl.Dendrogram.from_newick(newick)
    widget = make(tree, tree)
    bundle = widget._repr_mimebundle_()
    assert bundle["application/vnd.jupyter.widget-view+json"]["model_id"] == widget.model_id
    assert bundle["text/plain"].startswith(f"<{type(widget).__name__}")
    assert imread(io.BytesIO(base64.b64decode(bundle["image/png"]))).min() < 0.5


@pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)
@pytest.mark.filterwarnings("error:Passing unrecognized arguments")
def test_every_widget_shows_as_the_last_line_of_a_cell(make, monkeypatch):
    """It is quick, so that it also runs with the oldest ipywidgets and IPython."""
    shown = []
    monkeypatch.setattr(base, "display", lambda bundle, **_: shown.append(bundle))
    tree = dl.Dendrogram.from_newick("((a:1,b:1):1,c:2);")
    widget = make(tree, tree)
    assert DisplayFormatter().format(widget) == ({}, {})
    assert shown[0]["application/vnd.jupyter.widget-view+json"]["model_id"] == widget.model_id
    assert base64.b64decode(shown[0]["image/png"]).startswith(b"\x89PNG")


@pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)
def test_closing_releases_every_control(make, lithofacies_pair):
    widget = make(lithofacies_pair.left, lithofacies_pair.right)
    controls = parts(widget)
    widget.close()
    assert [part for part in controls if part.comm is not None] == []


@pytest.mark.parametrize("entry", ["scene/tanglegram.js", "explorer/consensus.js", "page/page.js"])
def test_a_script_is_whole_and_has_no_way_to_parse_a_label_as_markup(entry):
    source = script(entry)
    assert "export class Tree" in source
    assert [word for word in ("import ", "import(", "fetch(", "HTML") if word in source] == []
