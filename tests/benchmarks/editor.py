"""From a click on a node to the redrawn picture, in JupyterLab and headless Chromium without a GPU.

The clock starts with the pointer's event and stops when the browser presents the frame that holds the new
score and picture, so it covers the kernel, the messages and the painting. With animation, that frame is
the first of the movement; without, it is the final layout. The trees are unrelated, so links cross a lot.
The browser, the server and the kernel all need the processor at once, so run it on an idle machine.
"""

import statistics
import sys
import tempfile
from pathlib import Path

from measuring import print_table

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support.lab import find_chromium, running_lab

TARGETS_MS = {200: 100, 2000: 500}
CLICKS = 11
WINDOW = {"width": 1280, "height": 900}

EDITOR = """
import numpy as np
import dendrolab as dl

rng = np.random.default_rng(0)
left, right = (dl.cluster(rng.normal(size=({leaves}, 4)), "ward") for _ in range(2))
editor = dl.widgets.TanglegramEditor(left, right, time_limit=2)
editor
"""

STOPWATCH = """() => {
  window.delays = [];
  window.paints?.disconnect();
  let clicked;
  addEventListener("pointerup", (event) => (clicked = event.timeStamp), true);
  const score = document.querySelector(".dl-score");
  const time = () => score.querySelector(".dl-note").setAttribute("elementtiming", "score");
  new MutationObserver(time).observe(score, { childList: true });
  const record = (list) => list.getEntries().forEach((entry) => delays.push(entry.renderTime - clicked));
  window.paints = new PerformanceObserver(record);
  paints.observe({ type: "element" });
}"""


def click_delays(notebook, leaves):
    page = notebook.page
    page.evaluate("delays.length = 0")
    for number in range(CLICKS):
        # The roots and the nodes next to them, which move the most leaves.
        side, node = ("left", "right")[number % 2], 2 * leaves - 2 - number % 3
        before = notebook.ask(f"editor.value.{side}.children({node})")
        page.locator(f'.dl-handle[data-side="{side}"][data-node="{node}"]').hover()
        page.wait_for_timeout(200)
        page.mouse.down()
        page.wait_for_timeout(80)
        page.mouse.up()
        # Polling would compete with the work that is being timed.
        page.wait_for_timeout(500)
        page.wait_for_function(f"delays.length > {number} && !document.querySelector('.dl-moving')")
        assert notebook.ask(f"editor.value.{side}.children({node})") == before[::-1]
    return page.evaluate("delays")


def rows(notebook):
    for leaves, target in TARGETS_MS.items():
        (output,) = notebook.run(EDITOR.format(leaves=leaves))
        output.locator(".dl-handle").first.wait_for()
        notebook.page.evaluate(STOPWATCH)
        for motion, words in (("no-preference", "on"), ("reduce", "off")):
            notebook.page.emulate_media(reduced_motion=motion)
            delays = click_delays(notebook, leaves)
            yield f"{leaves:,}", words, f"{statistics.median(delays):.0f}", f"{max(delays):.0f}", target


if __name__ == "__main__":
    if not find_chromium():
        sys.exit("This benchmark needs Chromium on the PATH, or named by DENDROLAB_CHROMIUM.")
    with (
        tempfile.TemporaryDirectory() as home,
        running_lab(Path(home)) as lab,
        lab.notebook(viewport=WINDOW) as notebook,
    ):
        print_table(["Leaves", "Animation", "Median ms", f"Worst of {CLICKS}", "Target"], rows(notebook))
