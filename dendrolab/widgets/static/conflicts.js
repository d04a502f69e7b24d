// The list beside the picture: moved parts, and the clades and links that cause most crossings.

import { findConflicts } from "./counting.js";
import { counted, grouped, html, tint } from "./drawing.js";
import { nodeName } from "./popups.js";
import { SIDES } from "./scene.js";

const MOST_LISTED = 6;

export class ConflictList {
  constructor(view) {
    this.view = view;
    this.element = html("div", {
      class: "dl-conflicts",
      "aria-label": "Conflicts",
      role: "region",
      hidden: "",
    });
  }

  toggle() {
    this.element.hidden = !this.element.hidden;
    this.update();
  }

  entry(text, figure, side, leaves, style) {
    const onclick = () => this.view.goTo(side, leaves);
    const words = [html("span", {}, text), html("b", {}, figure)];
    return html("button", { type: "button", title: text, style, onclick }, words);
  }

  section(kind, heading, entries, note) {
    return html("div", { "data-kind": kind }, html("h4", {}, heading), note && html("p", {}, note), entries);
  }

  /** Python finds them, and only when they are first wanted. */
  movedParts() {
    const { model, trees, scene } = this.view;
    const forest = model.get("forest");
    if (forest?.trees !== scene.trees) {
      if (!this.view.tools.hasKernel) return null;
      if (this.askedFor !== scene.trees) this.view.request({ action: "forest" });
      this.askedFor = scene.trees;
      return this.section("moved", "Moved parts", [], "Searching…");
    }
    // There may be thousands, and no rotation changes them.
    if (this.moved?.forest === forest && this.moved.scene === scene) return this.moved.section;
    const entries = forest.moved.map((leaves) => {
      const text = leaves.slice(0, 6).map((leaf) => trees.left.briefText(leaf));
      const style = scene.colors_forest ? tint(scene.palette, trees.left.colors[leaves[0]]) : undefined;
      return this.entry(text.join(", "), counted(leaves.length, "leaf", "leaves"), "left", leaves, style);
    });
    this.moved = { forest, scene, section: this.section("moved", "Moved parts", entries, forest.note) };
    return this.moved.section;
  }

  update() {
    if (this.element.hidden) return;
    const { trees, links } = this.view;
    const found = findConflicts(trees, links);
    const clades = found.clades.slice(0, MOST_LISTED).map(({ side, node, crossings }) => {
      return this.entry(nodeName(trees[side], node), grouped(crossings), side, [...trees[side].leaves(node)]);
    });
    const single = found.links.slice(0, MOST_LISTED).map(({ link, crossings }) => {
      const ends = new Set(SIDES.map((side) => trees[side].briefText(links[side][link])));
      return this.entry([...ends].join(" – "), grouped(crossings), "left", [links.left[link]]);
    });
    const sections = [
      clades.length && this.section("clades", "Clades that cross most", clades),
      this.section("links", "Links that cross most", single, single.length ? "" : "No links cross."),
      this.movedParts(),
    ];
    // Redrawing must not drop the keyboard's place in the list.
    const buttons = () => [...this.element.querySelectorAll("button")];
    const place = buttons().indexOf(document.activeElement);
    this.element.replaceChildren(...sections.filter(Boolean));
    if (place >= 0) (buttons()[place] ?? this.view.stage).focus({ preventScroll: true });
  }
}
