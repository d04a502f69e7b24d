"""Take the screenshots of the widgets that the README and ``widgets.md`` show. It needs Chromium."""

import io
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Locator

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests"))

EDITOR = """
import dendrolab as dl

trees = dl.datasets.lithofacies()
editor = dl.widgets.TanglegramEditor(*trees.values())
for _ in range(3):
    editor.rotate(*editor.hint()[:2])
editor.hint()
editor
"""
COMPARISON = "dl.widgets.MethodComparison(*trees.values())"
EXPLORER = "dl.widgets.ConsensusExplorer(trees, alpha=0.5, pair=['ContMud', 'ArgFineSS'])"


def photograph(output: Locator, name: str) -> None:
    output.locator("svg text").first.wait_for()
    output.page.mouse.move(0, 0)
    output.page.wait_for_timeout(1000)
    picture = Image.open(io.BytesIO(output.locator(".dendrolab-widget").screenshot())).convert("RGB")
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        ROOT / "reports" / "figures" / f"{name}.png", optimize=True
    )


if __name__ == "__main__":
    from support.lab import running_lab

    with (
        tempfile.TemporaryDirectory() as home,
        running_lab(Path(home)) as lab,
        lab.notebook(device_scale_factor=1.5) as notebook,
    ):
        editor, comparison, explorer = notebook.run(EDITOR, COMPARISON, EXPLORER)
        photograph(editor, "editor")
        comparison.get_by_role("button", name="Next").click()
        comparison.locator(".dl-mark").wait_for()
        photograph(comparison, "comparison")
        photograph(explorer, "explorer")
