import { clamp, rounded } from "./drawing.js";

export const SIDES = ["left", "right"];
export const LABEL_SIZE = 12;
export const opposite = (side) => (side === "left" ? "right" : "left");

const TOP = 26;
const BOTTOM = 8;
const MARGIN = 16;
const ROOT_STUB = 8;
const LABEL_PADDING = 6;
const SMALLEST_LABELLED_ROW = 7.5;
const TALLEST_ROW = 64;
const NARROW = 520;
const OFF_THE_EDGE = 2;

/** Where things are on screen. Zooming stretches the leaves apart, and the heights in view fill the width. */
export class Frame {
  constructor(trees, ruler, width, height) {
    Object.assign(this, { trees, ruler, width, height, start: 0, span: 1, top: TOP });
    this.room = height - TOP - BOTTOM;
    this.widest = {};
    for (const side of SIDES) this.widest[side] = ruler.widest(trees[side].labels);
    const leaves = Math.max(trees.left.leafCount, trees.right.leafCount);
    this.smallestSpan = Math.min(1, this.room / (leaves * TALLEST_ROW));
    this.divide();
  }

  /** Share the width between trees, labels and links. Labels get room only while they can be read. */
  divide() {
    const labels = {};
    for (const side of SIDES) {
      const wanted = (this.widest[side] * this.fontSize(side)) / LABEL_SIZE;
      labels[side] = this.showsLabels(side) ? Math.min(wanted, 0.2 * this.width) + 2 * LABEL_PADDING : 4;
    }
    const tree = 0.32 * (this.width - 2 * MARGIN - labels.left - labels.right);
    const [left, right] = [MARGIN + tree, this.width - MARGIN - tree];
    this.roots = { left: MARGIN, right: this.width - MARGIN };
    this.tips = { left, right };
    this.labelStarts = { left: left + LABEL_PADDING, right: right - LABEL_PADDING };
    this.labelRoom = { left: labels.left - 2 * LABEL_PADDING, right: labels.right - 2 * LABEL_PADDING };
    this.linkEnds = { left: left + labels.left, right: right - labels.right };
    this.heightsInView = { left: this.heightRange("left"), right: this.heightRange("right") };
  }

  /** The lowest and highest of the nodes in view and of their leaves' parents, as fractions of the tree. */
  heightRange(side) {
    const { target, across, parents, leafCount, root } = this.trees[side];
    let [low, high] = [1, 0];
    for (let node = 0; this.span < 1 && node <= root; node++) {
      if (target[node] < this.start || target[node] > this.start + this.span) continue;
      const above = node < leafCount && node < root ? across[parents[node]] : across[node];
      [low, high] = [Math.min(low, across[node], above), Math.max(high, across[node], above)];
    }
    return high > low ? [low, high] : [0, 1];
  }

  rowHeight(side) {
    return this.room / (this.trees[side].leafCount * this.span);
  }

  showsLabels(side) {
    return this.rowHeight(side) >= SMALLEST_LABELLED_ROW;
  }

  fontSize(side) {
    return Math.min(this.width < NARROW ? 9.5 : LABEL_SIZE, rounded(0.92 * this.rowHeight(side)));
  }

  x(side, node) {
    const [low, high] = this.heightsInView[side];
    const fraction = clamp((this.trees[side].across[node] - low) / (high - low), 0, OFF_THE_EDGE);
    return rounded(this.tips[side] + (this.roots[side] - this.tips[side]) * fraction);
  }

  y(side, node) {
    return this.yOf(this.trees[side].along[node]);
  }

  /** The far end of the branch above a node. */
  parentX(side, node) {
    const tree = this.trees[side];
    if (node !== tree.root) return this.x(side, tree.parents[node]);
    return this.x(side, node) + (side === "left" ? -ROOT_STUB : ROOT_STUB);
  }

  yOf(along) {
    return rounded(TOP + ((along - this.start) / this.span) * this.room);
  }

  alongAt(y) {
    return this.start + ((y - TOP) / this.room) * this.span;
  }

  /** Whether anything between two heights on screen can be seen. */
  shows(first, second = first) {
    return Math.max(first, second) > TOP - LABEL_SIZE && Math.min(first, second) < this.height + LABEL_SIZE;
  }

  /** The side whose half of the picture holds this x. */
  sideAt(x) {
    return x < (this.linkEnds.left + this.linkEnds.right) / 2 ? "left" : "right";
  }

  /** Returns whether the view changed. */
  look(start, span) {
    const before = [this.start, this.span];
    this.span = clamp(span, this.smallestSpan, 1);
    this.start = clamp(start, 0, 1 - this.span);
    this.divide();
    return this.start !== before[0] || this.span !== before[1];
  }

  /** Magnify about a height on screen, which stays where it is. */
  zoom(factor, y = TOP + this.room / 2) {
    const span = clamp(this.span / factor, this.smallestSpan, 1);
    return this.look(this.alongAt(y) - ((y - TOP) / this.room) * span, span);
  }

  pan(pixels) {
    return this.look(this.start + (pixels / this.room) * this.span, this.span);
  }

  /** Bring a node into view. With `closely`, also zoom until it and its leaves can be made out. */
  reveal(side, node, closely) {
    const tree = this.trees[side];
    const along = tree.target[node];
    const pixels = tree.sizes[node] * this.rowHeight(side);
    if (closely && pixels < (tree.isLeaf(node) ? SMALLEST_LABELLED_ROW : 2 * SMALLEST_LABELLED_ROW)) {
      const span = this.room / (tree.leafCount * 16);
      return this.look(along - span / 2, span);
    }
    const isInView = along > this.start && along < this.start + this.span;
    return !isInView && this.look(along - this.span / 2, this.span);
  }

  /** A node's branch and its bar as path data; empty if both are out of view. */
  branch(side, node) {
    const tree = this.trees[side];
    const [x, y] = [this.x(side, node), this.y(side, node)];
    const stem = this.shows(y) ? `M${x} ${y}H${this.parentX(side, node)}` : "";
    if (tree.isLeaf(node)) return stem;
    const [low, high] = tree.bar(node).map((along) => this.yOf(along));
    return this.shows(low, high) ? `${stem}M${x} ${Math.max(low, 0)}V${Math.min(high, this.height)}` : stem;
  }

  /** The curve of `geometry.link_curves` as path data; empty if it is out of view. */
  link(leftLeaf, rightLeaf) {
    const [from, to] = [this.y("left", leftLeaf), this.y("right", rightLeaf)];
    const [left, right] = [rounded(this.linkEnds.left), rounded(this.linkEnds.right)];
    const middle = rounded((left + right) / 2);
    return this.shows(from, to) ? `M${left} ${from}C${middle} ${from} ${middle} ${to} ${right} ${to}` : "";
  }
}
