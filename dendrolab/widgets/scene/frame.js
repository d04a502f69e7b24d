import { clamp, rounded } from "../shell/drawing.js";
import { SIDES, opposite } from "./scene.js";

export const LABEL_SIZE = 12;
export const STRIP_WIDTH = 10;
export const inwards = (side) => (side === "left" ? 1 : -1);
export const anchorTowards = (direction) => (direction > 0 ? "start" : "end");

const TOP = 22;
const BOTTOM = 4;
const SCALE_HEIGHT = 20;
const MARGIN = 20;
const ROOT_STUB = 8;
const LABEL_PADDING = 6;
const SMALLEST_LABELLED_ROW = 7.5;
const SMALLEST_WEDGE_ROW = 3;
const SMALL_LABEL = 10.5;
const READABLE_ROW = 14;
const TALLEST_ROW = 64;
const NARROW = 520;
const OFF_THE_EDGE = 2;

/** Each of some things in turn, unless it would cover one that was taken before it. */
export function spacedOut(things, covers) {
  const taken = [];
  for (const thing of things) if (!taken.some((other) => covers(thing, other))) taken.push(thing);
  return taken;
}

/**
 * Where things are on screen. Each side shows a stretch of its own rows, its `windows` entry. Zooming
 * stretches the rows apart, and the heights in view fill the width. With one side, there are no links.
 */
export class Frame {
  flowUnit = 0;
  widest = {};
  names = { left: [], right: [] };

  constructor(trees, sides, ruler, width, height) {
    Object.assign(this, { trees, sides, ruler, width, height, top: TOP });
    const hasFoot = sides.some((side) => trees[side].axis || trees[side].strips.length);
    this.room = height - TOP - BOTTOM - (hasFoot ? SCALE_HEIGHT : 0);
    this.windows = { left: { start: 0, span: 1 }, right: { start: 0, span: 1 } };
    this.measure();
  }

  /** To be called when the tips change. */
  measure() {
    const texts = (tree) => tree.tips.map((tip) => tree.tipText(tip).join(""));
    for (const side of SIDES) this.widest[side] = this.ruler.widest(texts(this.trees[side]));
    this.divide();
  }

  /** Share the width between trees, strips, labels and links. Labels get room only while they can be read. */
  divide() {
    const isAlone = this.sides.length === 1;
    const [labels, strips] = [{}, {}];
    for (const side of SIDES) {
      const wanted = (this.widest[side] * this.fontSize(side)) / LABEL_SIZE;
      const most = (isAlone ? 0.5 : 0.21) * this.width;
      labels[side] =
        this.showsLabels(side) || this.namesWedges(side) ? Math.min(wanted, most) + 2 * LABEL_PADDING : 4;
      strips[side] = this.trees[side].strips.length * STRIP_WIDTH;
    }
    const band = (side) => labels[side] + strips[side];
    // A tree with names on its branches needs more room than the one that it faces.
    const [left, right] = SIDES.map((side) => (Object.keys(this.trees[side].named).length ? 2.5 : 1));
    const shared = (this.width - 2 * MARGIN - band("left") - band("right")) / (left + right + 1);
    const depths = { left: left * shared, right: right * shared };
    if (isAlone) depths.left = this.width - MARGIN - band("left");
    this.roots = { left: MARGIN, right: this.width - MARGIN };
    Object.assign(this, { tips: {}, labelStarts: {}, labelRoom: {}, linkEnds: {}, heightsInView: {} });
    for (const side of SIDES) {
      this.tips[side] = this.roots[side] + inwards(side) * depths[side];
      this.labelStarts[side] = this.tips[side] + inwards(side) * (strips[side] + LABEL_PADDING);
      this.labelRoom[side] = labels[side] - 2 * LABEL_PADDING;
      this.linkEnds[side] = this.tips[side] + inwards(side) * band(side);
      this.heightsInView[side] = this.heightRange(side);
    }
    if (isAlone) this.linkEnds.right = this.linkEnds.left;
  }

  /** The lowest and highest of the nodes in view and of their tips' parents, as fractions of the tree. */
  heightRange(side) {
    const tree = this.trees[side];
    const { start, span } = this.windows[side];
    let [low, high] = [1, 0];
    for (let node = 0; span < 1 && node <= tree.top; node++) {
      if (!tree.isShown(node) || tree.target[node] < start || tree.target[node] > start + span) continue;
      const own = tree.across[node];
      const above = tree.isTip(node) && node < tree.top ? tree.across[tree.parents[node]] : own;
      low = Math.min(low, tree.isTip(node) ? tree.wedgeEnds[node] : own, above);
      high = Math.max(high, own, above);
    }
    return high > low ? [low, high] : [0, 1];
  }

  get isZoomed() {
    return this.sides.some((side) => this.windows[side].span < 1);
  }

  rowHeight(side) {
    return this.room / (this.trees[side].tips.length * this.windows[side].span);
  }

  showsLabels(side) {
    return this.trees[side].hasTexts && this.rowHeight(side) >= SMALLEST_LABELLED_ROW;
  }

  /** In rows too low for every label, the largest wedges are still named. */
  namesWedges(side) {
    const tree = this.trees[side];
    const isRoomy = this.rowHeight(side) >= SMALLEST_WEDGE_ROW && !this.showsLabels(side);
    return tree.hasTexts && isRoomy && tree.tips.some((tip) => tree.isWedge(tip));
  }

  /** Those of some tips whose labels are drawn. */
  labelled(side, tips) {
    const tree = this.trees[side];
    const inView = [...tips].filter((tip) => this.shows(this.y(side, tip)));
    if (!this.namesWedges(side)) return this.showsLabels(side) ? inView : [];
    const wedges = tree.tips.filter((tip) => tree.isWedge(tip) && this.shows(this.y(side, tip)));
    wedges.sort((a, b) => tree.counts[b] - tree.counts[a]);
    const chosen = spacedOut(wedges, (a, b) => Math.abs(this.y(side, a) - this.y(side, b)) <= SMALL_LABEL);
    return inView.filter((tip) => chosen.includes(tip));
  }

  fontSize(side) {
    if (!this.showsLabels(side)) return SMALL_LABEL;
    return Math.min(this.width < NARROW ? SMALL_LABEL : LABEL_SIZE, rounded(0.92 * this.rowHeight(side)));
  }

  xOf(side, across) {
    const [low, high] = this.heightsInView[side];
    const fraction = clamp((across - low) / (high - low), 0, OFF_THE_EDGE);
    return rounded(this.tips[side] + (this.roots[side] - this.tips[side]) * fraction);
  }

  yOf(side, along) {
    const { start, span } = this.windows[side];
    return rounded(TOP + ((along - start) / span) * this.room);
  }

  alongAt(side, y) {
    const { start, span } = this.windows[side];
    return start + ((y - TOP) / this.room) * span;
  }

  x(side, node) {
    return this.xOf(side, this.trees[side].across[node]);
  }

  y(side, node) {
    return this.yOf(side, this.trees[side].along[node]);
  }

  /** The far end of the branch above a node. */
  parentX(side, node) {
    const { top, parents } = this.trees[side];
    return node === top ? this.x(side, node) - inwards(side) * ROOT_STUB : this.x(side, parents[node]);
  }

  /** Whether anything between two heights on screen can be seen. */
  shows(first, second = first) {
    return Math.max(first, second) > TOP - LABEL_SIZE / 2 && Math.min(first, second) < TOP + this.room + 4;
  }

  /** The side whose half of the picture holds this x. */
  sideAt(x) {
    return x < (this.linkEnds.left + this.linkEnds.right) / 2 ? "left" : this.sides.at(-1);
  }

  /** The sides that scroll under this x: a tree alone, or both between them. */
  sidesAt(x) {
    return x > this.linkEnds.left && x < this.linkEnds.right ? this.sides : [this.sideAt(x)];
  }

  /** Show a stretch of one side, with `along` at the height `y`. Returns whether the view changed. */
  look(side, span, along, y = TOP + this.room / 2) {
    const before = this.windows[side];
    const fitted = clamp(span, Math.min(1, this.room / (this.trees[side].tips.length * TALLEST_ROW)), 1);
    const start = clamp(along - ((y - TOP) / this.room) * fitted, 0, 1 - fitted);
    this.windows[side] = { start, span: fitted };
    this.divide();
    return Math.abs(start - before.start) > 1e-12 || fitted !== before.span;
  }

  /** Magnify about a height on screen, which stays where it is. */
  zoom(factor, y = TOP + this.room / 2) {
    const zoomSide = (side) => this.look(side, this.windows[side].span / factor, this.alongAt(side, y), y);
    return this.sides.map(zoomSide).includes(true);
  }

  pan(pixels, sides = this.sides) {
    const panSide = (side) => this.look(side, this.windows[side].span, this.alongAt(side, TOP + pixels), TOP);
    return sides.map(panSide).includes(true);
  }

  /** The widest stretch of a side in which its labels are easy to read. */
  readableSpan(side) {
    return Math.min(1, this.room / (this.trees[side].tips.length * READABLE_ROW));
  }

  get hidesLabels() {
    return this.sides.some((side) => this.trees[side].hasTexts && !this.showsLabels(side));
  }

  /** Zoom about a height on screen until every label in view can be read. */
  zoomToLabels(y = TOP + this.room / 2) {
    const zoomSide = (side) =>
      this.look(side, Math.min(this.windows[side].span, this.readableSpan(side)), this.alongAt(side, y), y);
    return this.sides.map(zoomSide).includes(true);
  }

  /** Bring a node into view. With `closely`, also zoom until it and its tips can be made out. */
  reveal(side, node, closely) {
    const tree = this.trees[side];
    const [along, { start, span }] = [tree.target[node], this.windows[side]];
    const [low, high] = tree.extent(node);
    const pixels = ((high - low) / span) * this.room;
    if (closely && pixels < (tree.isTip(node) ? 1 : 2) * SMALLEST_LABELLED_ROW)
      return this.look(side, this.readableSpan(side), along);
    return (along < start || along > start + span) && this.look(side, span, along);
  }

  /** Scroll the other side until the middle one of some partners faces a node. */
  face(side, node, partners) {
    const [other, tree] = [opposite(side), this.trees[opposite(side)]];
    const places = [...tree.tipsOf(partners)].map((tip) => tree.target[tip]).sort((a, b) => a - b);
    if (!places.length) return false;
    const y = clamp(this.yOf(side, this.trees[side].target[node]), TOP, TOP + this.room);
    const { [side]: own, [other]: facing } = this.windows;
    const isCramped = this.rowHeight(other) < SMALLEST_LABELLED_ROW && own.span < 1;
    const span = isCramped ? Math.max(this.readableSpan(other), own.span) : facing.span;
    return this.look(other, span, places[Math.floor(places.length / 2)], y);
  }

  /** The branch above a node as path data; empty if it is out of view. */
  stem(side, node) {
    const y = this.y(side, node);
    return this.shows(y) ? `M${this.x(side, node)} ${y}H${this.parentX(side, node)}` : "";
  }

  /** The top and bottom of the bar that joins a node's children. */
  barEnds(side, node) {
    let [low, high] = [this.y(side, node), this.y(side, node)];
    for (const child of this.trees[side].shownChildren(node)) {
      low = Math.min(low, this.y(side, child));
      high = Math.max(high, this.y(side, child));
    }
    return [low, high];
  }

  /** That bar as path data. */
  bar(side, node) {
    if (this.trees[side].isTip(node)) return "";
    const [x, [low, high]] = [this.x(side, node), this.barEnds(side, node)];
    return this.shows(low, high) ? `M${x} ${Math.max(low, 0)}V${Math.min(high, this.height)}` : "";
  }

  /** In a flow, the height on screen of so many links. */
  girth(side, count) {
    return (count * this.flowUnit * this.room) / this.windows[side].span;
  }

  /** The triangle that stands for a folded clade, or one of its `count` stripes. */
  wedge(side, node, stripe = 0, count = 1) {
    const tree = this.trees[side];
    const [x, y] = [this.x(side, node), this.y(side, node)];
    const height = this.girth(side, tree.counts[node]) || Math.min(0.76 * this.rowHeight(side), 24);
    const reach = Math.max(inwards(side) * (this.xOf(side, tree.wedgeEnds[node]) - x), count > 1 ? 10 : 4);
    const edge = (number) => rounded(y + height * (number / count - 0.5));
    const end = rounded(x + inwards(side) * reach);
    return this.shows(y) ? `M${x} ${y}L${end} ${edge(stripe)}V${edge(stripe + 1)}Z` : "";
  }

  /** The curve of `geometry.link_curves` across the gap, as path data that goes on from its start. */
  curve(from, to, side, isCurved) {
    const middle = rounded((this.linkEnds.left + this.linkEnds.right) / 2);
    const ends = [side, opposite(side)].map((each) => rounded(this.linkEnds[each]));
    return `${ends[0]} ${from}${isCurved ? `C${middle} ${from} ${middle} ${to} ` : "L"}${ends[1]} ${to}`;
  }

  /** The top and bottom of a bundle's band at one side. Bands lie in the order of their other ends. */
  bandEnd(side, bundle, bundles) {
    const other = opposite(side);
    const { target } = this.trees[other];
    let links = 0;
    for (const each of bundles) {
      const rank = target[each[other]] - target[bundle[other]] || each.color - bundle.color;
      if (each[side] === bundle[side]) links += rank < 0 ? each.count / 2 : -each.count / 2;
    }
    const y = this.y(side, bundle[side]);
    return [links, links + bundle.count].map((count) => rounded(y + this.girth(side, count)));
  }
}
