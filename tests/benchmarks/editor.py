"""From a click on a node to the redrawn picture, in JupyterLab and headless Chromium without a GPU.

The clock starts with the pointer's event and stops when the browser presents a frame. For the picture, that
is the first frame of the movement, or the final layout if animation is off. For the score, it is the frame
with the kernel's new counts. The trees are unrelated, so links cross a lot.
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

# The browser reports when an element with this attribute is presented, so one is added with each change.
STOPWATCH = """() => {
  window.delays = { picture: [], score: [] };
  let clicked, awaited;
  const start = (event) => ([clicked, awaited] = [event.timeStamp, new Set(Object.keys(delays))]);
  const record = (entry) => delays[entry.identifier].push(entry.renderTime - clicked);
  document.querySelector(".dl-stage").addEventListener("pointerup", start, true);
  for (const part of Object.keys(delays)) {
    const marker = `<div elementtiming="${part}" style="position: absolute; top: 0">.</div>`;
    const stage = document.querySelector(".dl-stage");
    const mark = () => awaited?.delete(part) && stage.insertAdjacentHTML("beforeend", marker);
    new MutationObserver(mark).observe(document.querySelector(`.dl-${part}`), { childList: true });
  }
  window.paints?.disconnect();
  window.paints = new PerformanceObserver((list) => list.getEntries().forEach(record));
  paints.observe({ type: "element" });
}"""


def click_delays(notebook, leaves):
    page = notebook.page
    page.evaluate("delays = { picture: [], score: [] }")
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
        page.wait_for_function(f"delays.score.length > {number} && !document.querySelector('.dl-moving')")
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
            times = [f"{statistics.median(each):.0f} ({max(each):.0f})" for each in delays.values()]
            yield f"{leaves:,}", words, *times, target


if __name__ == "__main__":
    if not find_chromium():
        sys.exit("This benchmark needs Chromium on the PATH, or named by DENDROLAB_CHROMIUM.")
    with (
        tempfile.TemporaryDirectory() as home,
        running_lab(Path(home)) as lab,
        lab.notebook(viewport=WINDOW) as notebook,
    ):
        print(f"Milliseconds: the median of {CLICKS} clicks, with the worst in brackets.\n")
        print_table(["Leaves", "Animation", "Picture", "Score", "Target"], rows(notebook))
