// The strip above the picture: the score, and the controls that need no kernel.

import { countCrossings, measureEntanglement } from "./counting.js";
import { button, grouped, html } from "./drawing.js";
import { COMMON_HELP } from "./keyboard.js";

const COUNTERS = {
  crossings: { count: countCrossings, shown: grouped },
  entanglement: { count: measureEntanglement, shown: (value) => value.toFixed(4) },
};

/** One measure: its value, its last change, and how it stands to the minimum. */
function drawMeasure({ name, value, change, note, progress, is_minimal: isMinimal }) {
  const trend = change.startsWith("+") ? "dl-worse" : "dl-better";
  const width = progress === undefined ? null : html("div", { style: `width: ${100 * progress}%` });
  const words = [
    html("b", { class: "dl-value" }, value),
    html("span", { class: "dl-name" }, name === "crossings" && value === "1" ? "crossing" : name),
    html("span", { class: `dl-change ${trend}` }, change),
  ];
  const rows = [html("div", {}, words), width && html("div", { class: "dl-progress" }, width)];
  const look = { class: isMinimal ? "dl-measure dl-minimal" : "dl-measure", "data-measure": name };
  return html("div", look, rows, html("div", { class: "dl-note" }, note));
}

export class Toolbar {
  amounts = {};

  constructor(view) {
    this.search = html("input", {
      type: "search",
      placeholder: "Find a label",
      "aria-label": "Find a label",
      oninput: () => view.find(this.search.value),
      onkeydown: (event) => {
        if (event.key === "Enter") view.findNext(event.shiftKey ? -1 : 1);
        else if (event.key === "Escape") view.stage.focus();
        else return;
        event.preventDefault();
      },
    });
    this.tally = html("span", { class: "dl-tally", "aria-live": "polite" });
    this.score = html("div", { class: "dl-score", "aria-live": "polite" });
    const help = [...view.tools.help, ...COMMON_HELP];
    const rows = help.flatMap(([keys, effect]) => [html("b", {}, keys), html("span", {}, effect)]);
    this.help = html("div", { class: "dl-help", hidden: "", onclick: () => this.toggleHelp() }, rows);
    this.unfocus = button("Whole trees", "Leave the focus", () => view.request({ action: "unfocus" }));
    this.conflicts = button("Conflicts", "List the conflicts", () => view.conflicts.toggle());
    const tools = html(
      "div",
      { class: "dl-tools" },
      view.tools.buttons?.(view) ?? [],
      this.unfocus,
      this.conflicts,
      html("span", { class: "dl-search" }, this.search, this.tally),
      button("−", "Zoom out", () => view.zoom(0.5)),
      button("+", "Zoom in", () => view.zoom(2)),
      button("Fit", "Show everything", () => view.zoom(0)),
      button("?", "Keys and gestures", () => this.toggleHelp()),
    );
    this.element = html("div", { class: "dl-toolbar" }, this.score, tools, this.help);
  }

  /** The score as Python worded it. */
  showScore(measures) {
    for (const { name, amount } of measures) this.amounts[name] = amount;
    this.score.replaceChildren(...measures.map(drawMeasure));
  }

  /** The score of the trees as they stand in the browser. Of Python's words, only the minimum still holds. */
  countScore(measures, { trees, links }) {
    const recounted = measures.map(({ name, minimum, progress }) => {
      const { count, shown } = COUNTERS[name];
      const now = Number(count(trees, links).toFixed(4));
      const before = this.amounts[name] ?? now;
      const change = now === before ? "" : `${now > before ? "+" : "−"}${shown(Math.abs(now - before))}`;
      return { name, value: shown(now), amount: now, change, note: minimum, progress };
    });
    this.showScore(recounted);
  }

  toggleHelp() {
    this.help.hidden = !this.help.hidden;
  }
}
