import re
import runpy
from pathlib import Path

import pytest
from PIL import Image

import dendrolab as dl

DOCS = Path(__file__).resolve().parents[3] / "docs"
PAGE = (DOCS / "gallery.md").read_text(encoding="utf-8")


def test_the_gallery_shows_every_figure_and_has_its_pictures():
    helpers = {"PALETTE", "colors_of", "notes", "pages", "save", "set_defaults"}
    assert set(re.findall(r"dl\.plot\.(\w+)", PAGE)) | helpers == set(dl.plot.__all__)
    shown = {(DOCS / link).resolve() for link in re.findall(r"\]\((\S+\.png)\)", PAGE)}
    figures = DOCS.parent / "reports" / "figures"
    assert shown == {figures / "lithofacies.png", *(figures / "gallery").glob("*.png")}


@pytest.mark.slow
def test_the_script_redraws_the_readmes_picture(tmp_path):
    script = runpy.run_path(str(DOCS / "draw_gallery.py"))
    path, figure = next(script["examples"]())
    script["write"](figure, tmp_path / path.name)
    with Image.open(tmp_path / "lithofacies.png") as new, Image.open(path) as kept:
        assert new.size == kept.size
