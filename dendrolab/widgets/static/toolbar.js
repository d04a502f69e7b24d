// The strip above the picture: the score, and the controls that need no kernel.

import { html } from "./drawing.js";
import { HELP } from "./keyboard.js";

/** One measure: its value, its last change, and how it stands to the minimum. Python words all of it. */
function drawMeasure({ name, value, change, note, progress, is_minimal: isMinimal }) {
  const trend = change.startsWith("+") ? "dl-worse" : "dl-better";
  return html(
    "div",
    { class: isMinimal ? "dl-measure dl-minimal" : "dl-measure", "data-measure": name },
    html(
      "div",
      {},
      html("b", { class: "dl-value" }, value),
      html("span", { class: "dl-name" }, name),
      html("span", { class: `dl-change ${trend}` }, change),
    ),
    html("div", { class: "dl-progress" }, html("div", { style: `width: ${100 * progress}%` })),
    html("div", { class: "dl-note" }, note),
  );
}

export class Toolbar {
  constructor(view) {
    const button = (text, title, onclick) =>
      html("button", { type: "button", title, "aria-label": title, onclick }, text);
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
        event.stopPropagation();
      },
    });
    this.tally = html("span", { class: "dl-tally", "aria-live": "polite" });
    this.score = html("div", { class: "dl-score", "aria-live": "polite" });
    const rows = HELP.flatMap(([keys, effect]) => [html("b", {}, keys), html("span", {}, effect)]);
    this.help = html("div", { class: "dl-help", hidden: "", onclick: () => this.toggleHelp() }, rows);
    const tools = html(
      "div",
      { class: "dl-tools" },
      html("span", { class: "dl-search" }, this.search, this.tally),
      button("−", "Zoom out", () => view.zoom(0.5)),
      button("+", "Zoom in", () => view.zoom(2)),
      button("Fit", "Show everything", () => view.zoom(0)),
      button("?", "Keys and gestures", () => this.toggleHelp()),
    );
    this.element = html("div", { class: "dl-toolbar" }, this.score, tools, this.help);
  }

  showScore(measures) {
    this.score.replaceChildren(...measures.map(drawMeasure));
  }

  toggleHelp() {
    this.help.hidden = !this.help.hidden;
  }
}
