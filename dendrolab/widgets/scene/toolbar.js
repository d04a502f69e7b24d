// The strip above the picture: the score, the search, and the other controls that need no kernel.

import { countCrossings, measureEntanglement } from "./conflicts.js";
import { button, grouped, html } from "../shell/drawing.js";
import { COMMON_HELP } from "./keyboard.js";

const COUNTERS = {
  crossings: { count: countCrossings, shown: grouped },
  entanglement: { count: measureEntanglement, shown: (value) => value.toFixed(4) },
};

/** One measure: its value, its last change, and how it stands to the minimum. */
function drawMeasure({ name, value, change, note, progress, is_minimal: isMinimal }) {
  const trend = change.startsWith("+") ? "dl-worse" : "dl-good";
  const words = [
    html("b", { class: "dl-value" }, value),
    html("span", {}, name === "crossings" && value === "1" ? "crossing" : name),
    html("span", { class: trend }, change),
  ];
  const bar = progress >= 0 && html("div", { class: "dl-progress", style: `--dl-done: ${100 * progress}%` });
  const look = { class: isMinimal ? "dl-measure dl-minimal" : "dl-measure", "data-measure": name };
  return html("div", look, html("div", {}, words), bar, html("div", { class: "dl-note" }, note));
}

const loosely = (text) => text.toLowerCase().replace(/[\s_]+/g, "");

/** The leaves whose labels hold some text, whatever its case, spaces and underscores. Exact matches come first. */
export class Search {
  matches = [];
  isBegun = false;
  tally = html("span", { class: "dl-tally", "aria-live": "polite" });

  constructor(view) {
    this.view = view;
    const oninput = () => {
      this.isBegun = false;
      this.renew();
      this.visit(false);
    };
    const onkeydown = (event) => {
      if (event.key === "Enter") this.advance(event.shiftKey ? -1 : 1);
      else if (event.key === "Escape") view.stage.focus();
      else return;
      event.preventDefault();
    };
    const words = { placeholder: "Find a label", "aria-label": "Find a label" };
    this.input = html("input", { type: "search", style: "width: 120px", ...words, oninput, onkeydown });
  }

  /** Look again, and stay with the present match if the trees still have it. */
  renew() {
    const { trees, scene } = this.view;
    const [typed, query, before] = [
      this.input.value,
      loosely(this.input.value),
      this.isBegun && this.current,
    ];
    const match = (side, node) => {
      const texts = [trees[side].labels[node], trees[side].texts[node]];
      const loose = texts.map(loosely);
      const ways = [texts.includes(typed), loose.includes(query), loose.join("\0").includes(query)];
      return { side, node, rank: ways.indexOf(true), isOutside: !trees[side].isInFocus[node] };
    };
    const leavesOf = (side) => Array.from(trees[side].order, (leaf) => match(side, leaf));
    this.matches = query ? scene.sides.flatMap(leavesOf).filter(({ rank }) => rank >= 0) : [];
    this.matches.sort((a, b) => a.rank - b.rank || a.isOutside - b.isOutside);
    const isBefore = ({ side, node }) => side === before?.side && node === before.node;
    this.choose(Math.max(this.matches.findIndex(isBefore), 0));
  }

  choose(place) {
    this.current = this.matches[place];
    const found = `${place + 1} of ${this.matches.length}${this.current?.isOutside ? ", out of focus" : ""}`;
    this.tally.textContent = this.current ? found : loosely(this.input.value) && "no match";
  }

  /** The first step goes to the first match itself. */
  advance(step) {
    const count = this.matches.length;
    if (count && this.isBegun) this.choose((this.matches.indexOf(this.current) + step + count) % count);
    this.isBegun = true;
    this.visit(true);
  }

  visit(isAsked) {
    const { view } = this;
    if (!this.current || !view.frame) return view.highlight();
    const { side, node } = this.current;
    if (isAsked && !view.trees[side].isShown(node)) return view.goTo(side, [node]);
    if (!view.trees[side].isInFocus[node]) return view.highlight();
    // While a few letters still match all over the trees, the whole picture says more than one match.
    const closely = isAsked || this.matches.length <= 2;
    view.moveCursor({ side, node: view.trees[side].tipOf[node] }, closely);
    if (closely) view.changeView((frame) => frame.face(side, view.cursor.node, view.partners(side, [node])));
    view.highlight();
  }
}

export class Toolbar {
  amounts = {};

  constructor(view) {
    this.score = html("div", { class: "dl-score", "aria-live": "polite" });
    const help = [...view.tools.help, ...COMMON_HELP];
    const rows = help.flatMap(([keys, effect]) => [html("b", {}, keys), html("span", {}, effect)]);
    this.help = html(
      "div",
      { class: "dl-popup dl-help", hidden: "", onclick: () => this.toggleHelp() },
      rows,
    );
    const unfocus = () => view.request({ action: "restyle", focus: null });
    this.unfocus = button("Whole trees", "Leave the focus", unfocus);
    this.conflicts = button("Conflicts", "List the conflicts", () => view.conflicts.toggle());
    const tools = [
      ...(view.tools.buttons?.(view) ?? []),
      this.unfocus,
      this.conflicts,
      html("span", { class: "dl-search" }, view.search.input, view.search.tally),
      button("−", "Zoom out", () => view.zoom(0.5)),
      button("+", "Zoom in", () => view.zoom(2)),
      button("Fit", "Show everything", () => view.zoom(0)),
      button("?", "Keys and gestures", () => this.toggleHelp()),
    ];
    const parts = [this.score, html("div", { class: "dl-tools" }, tools), this.help];
    this.element = html("div", { class: "dl-toolbar" }, parts);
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
