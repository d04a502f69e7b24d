// Crossings and entanglement without a kernel, as in `tanglegram/measures.py`, and the list of their causes.

import { counted, grouped, html, tint } from "../shell/drawing.js";
import { nodeName } from "./popups.js";
import { SIDES, opposite } from "./scene.js";

const MOST_LISTED = 6;

function positionsOf(trees, links) {
  return SIDES.map((side) => links[side].map((leaf) => trees[side].starts[leaf]));
}

/** Each link's rank on one side. Links that share a leaf go by their other ends, so that they do not cross. */
function ranksOf(own, other) {
  const order = own.map((_, link) => link).sort((a, b) => own[a] - own[b] || other[a] - other[b]);
  const ranks = new Int32Array(own.length);
  for (let rank = 0; rank < order.length; rank++) ranks[order[rank]] = rank;
  return { ranks, order };
}

/** For each link: its two ranks, how many links lie above it at both ends, and how many cross it. */
function crossingsByLink(trees, links) {
  const [lefts, rights] = positionsOf(trees, links);
  const [left, right] = [ranksOf(lefts, rights), ranksOf(rights, lefts)];
  const above = new Int32Array(lefts.length);
  const seen = new Int32Array(lefts.length + 1); // a Fenwick tree over the right ranks
  for (const link of left.order) {
    for (let i = right.ranks[link]; i > 0; i -= i & -i) above[link] += seen[i];
    for (let i = right.ranks[link] + 1; i < seen.length; i += i & -i) seen[i]++;
  }
  const crossed = above.map((count, link) => left.ranks[link] + right.ranks[link] - 2 * count);
  return { left, right, above, crossed };
}

export function countCrossings(trees, links) {
  return crossingsByLink(trees, links).crossed.reduce((sum, count) => sum + count, 0) / 2;
}

function meanRanks(positions) {
  const [first, last] = [[], []];
  for (const [rank, position] of positions.slice().sort().entries()) {
    first[position] ??= rank;
    last[position] = rank;
  }
  return Array.from(positions, (position) => (first[position] + last[position]) / 2);
}

export function measureEntanglement(trees, links) {
  const [left, right] = positionsOf(trees, links).map(meanRanks);
  let [sum, worst] = [0, 0];
  for (let link = 0; link < left.length; link++) {
    sum += (left[link] - right[link]) ** 2;
    worst += (left.length - 1 - 2 * link) ** 2;
  }
  return worst ? Math.sqrt(Math.min(sum / worst, 1)) : 0;
}

/** The largest clades of one side whose links stay together, with how many other links they cross in all. */
function ribbons(trees, links, side, tally) {
  const tree = trees[side];
  const [own, other] = [tally[side], tally[opposite(side)]];
  const spans = Array.from(tree.parents, () => ({ count: 0, first: Infinity, low: Infinity, high: -1 }));
  const widen = (span, { count, first, low, high }) => {
    span.count += count;
    span.first = Math.min(span.first, first);
    span.low = Math.min(span.low, low);
    span.high = Math.max(span.high, high);
  };
  for (const [link, leaf] of links[side].entries())
    widen(spans[leaf], { count: 1, first: own.ranks[link], low: other.ranks[link], high: other.ranks[link] });
  for (let node = 0; node < tree.root; node++) widen(spans[tree.parents[node]], spans[node]);
  const found = [];
  const isTaken = new Uint8Array(tree.root + 1);
  for (let node = tree.root - 1; node >= tree.leafCount; node--) {
    const { count, first, low, high } = spans[node];
    isTaken[node] = isTaken[tree.parents[node]];
    if (isTaken[node] || count < 2 || high - low + 1 !== count) continue;
    const crossings = count * (first + low - 2 * tally.above[own.order[first]]);
    if (!crossings) continue;
    isTaken[node] = 1;
    found.push({ side, node, crossings, links: own.order.subarray(first, first + count) });
  }
  return found;
}

/** The links, and the clades that cross as one ribbon, from the most crossings to the fewest. */
function findConflicts(trees, links) {
  const tally = crossingsByLink(trees, links);
  const mostFirst = (a, b) => b.crossings - a.crossings;
  const single = Array.from(tally.crossed, (crossings, link) => ({ link, crossings })).sort(mostFirst);
  const listed = new Set();
  // A ribbon may be a clade of both trees, or lie within one of the other tree.
  const clades = SIDES.flatMap((side) => ribbons(trees, links, side, tally))
    .sort((a, b) => b.links.length - a.links.length)
    .filter((clade) => {
      const isNew = clade.links.some((link) => !listed.has(link));
      for (const link of clade.links) listed.add(link);
      return isNew;
    });
  return { links: single.filter(({ crossings }) => crossings), clades: clades.sort(mostFirst) };
}

/** The list beside the picture: moved parts, and the clades and links that cause most crossings. */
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
