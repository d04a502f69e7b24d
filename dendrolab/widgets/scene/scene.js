// The scene of `plot/content/scene.py`. Its facts come from Python; its rule for placing nodes is repeated here.

import { grouped, unpack } from "../shell/drawing.js";
import { Tree } from "../shell/tree.js";

const LONGEST_BRIEF_TEXT = 28;
const MOST_STRIPES = 4;

export const SIDES = ["left", "right"];
export const opposite = (side) => (side === "left" ? "right" : "left");

/** What all the texts start with, up to a break between words. It goes first when labels must be cut. */
function sharedStart(texts) {
  let start = texts.length > 3 ? texts[0] : "";
  for (const text of texts) while (!text.startsWith(start)) start = start.slice(0, -1);
  return start.match(/^.{4,}[\s_/|.:-]/)?.[0] ?? "";
}

/** A tree whose clades may be folded or out of focus. Each tip, a leaf or a folded clade, takes one row. */
export class SceneTree extends Tree {
  constructor(shape) {
    super(shape);
    for (const name of ["colors", "counts", "namesakes"]) this[name] = unpack(shape[name]);
    for (const name of ["clusters", "dashed"]) this[name] = new Set(shape[name]);
    this.texts ??= this.labels;
    this.prefixLength = sharedStart(this.texts).length;
    this.strips = shape.strips.map((strip) => ({ ...strip, codes: unpack(strip.codes) }));
    this.isInFocus = unpack(shape.isInFocus, Uint8Array);
    this.top = this.isInFocus.lastIndexOf(1);
    this.wedgeEnds = unpack(shape.wedgeEnds, Float32Array);
  }

  arrange(order) {
    this.childIds = unpack(order.children);
    this.folded = new Set(order.folded);
    this.pinned = new Set(order.pinned);
    this.marked = order.marked;
    this.selected = unpack(order.selected);
    this.place();
  }

  /** Find where each node belongs, as `target`. `along` is where it is drawn, and may lag behind. */
  place() {
    const nodeCount = this.root + 1;
    this.starts = new Int32Array(nodeCount);
    this.order = new Int32Array(this.leafCount);
    this.tipOf = this.parents.map((_, node) => node);
    for (let node = this.root; node >= this.leafCount; node--) {
      const hides = this.tipOf[node] !== node || (this.folded.has(node) && this.isInFocus[node]);
      let start = this.starts[node];
      for (const child of this.children(node)) {
        this.starts[child] = start;
        start += this.sizes[child];
        if (hides) this.tipOf[child] = this.tipOf[node];
      }
    }
    for (let leaf = 0; leaf < this.leafCount; leaf++) this.order[this.starts[leaf]] = leaf;
    this.tips = [];
    for (const leaf of this.order)
      if (this.isInFocus[leaf] && this.tips.at(-1) !== this.tipOf[leaf]) this.tips.push(this.tipOf[leaf]);

    const target = new Float64Array(nodeCount);
    for (const [row, tip] of this.tips.entries()) target[tip] = (row + 0.5) / this.tips.length;
    for (let node = this.leafCount; node < nodeCount; node++) {
      if (!this.isShown(node) || this.isTip(node)) continue;
      const children = this.shownChildren(node);
      target[node] = (target[children[0]] + target[children.at(-1)]) / 2;
    }
    // Hidden nodes lie on their tip, from which they spread when it opens.
    this.target = target.map((_, node) => target[this.tipOf[node]]);
    this.origin = this.along ?? this.target;
    this.along ??= this.target;
  }

  /** Draw the nodes a fraction of the way from where they were to where they belong. */
  travel(fraction) {
    const between = (end, node) => this.origin[node] + (end - this.origin[node]) * fraction;
    this.along = fraction < 1 ? this.target.map(between) : this.target;
  }

  isShown(node) {
    return this.tipOf[node] === node && this.isInFocus[node] === 1;
  }

  isTip(node) {
    return this.isLeaf(node) || this.folded.has(node);
  }

  isWedge(node) {
    return this.folded.has(node);
  }

  shownChildren(node) {
    return this.isTip(node) ? [] : this.children(node).filter((child) => this.isInFocus[child]);
  }

  siblings(node) {
    return node === this.top ? [node] : this.shownChildren(this.parents[node]);
  }

  /** The stretch of the drawing, from 0 to 1, that a node's rows take up. */
  extent(node) {
    const leaves = this.leaves(node).filter((leaf) => this.isInFocus[leaf]);
    const half = 0.5 / this.tips.length;
    return [this.target[leaves[0]] - half, this.target[leaves.at(-1)] + half];
  }

  /** The tips that show these leaves. */
  tipsOf(leaves) {
    return new Set([...leaves].filter((leaf) => this.isInFocus[leaf]).map((leaf) => this.tipOf[leaf]));
  }

  /** A leaf's text for a narrow list: if it is long, without the start that all of them share. */
  briefText(leaf) {
    const text = this.texts[leaf];
    return this.prefixLength && text.length > LONGEST_BRIEF_TEXT ? `…${text.slice(this.prefixLength)}` : text;
  }

  /** The words of `TreeScene.tip_text`, as a name and an ending that must survive any shortening. */
  tipText(node, isTerse = false) {
    if (this.isLeaf(node)) return [this.texts[node], ""];
    const count = this.counts[node];
    if (this.cladeNames[node]) return [this.cladeNames[node], ` (${grouped(count)})`];
    const ending = isTerse ? ` +${grouped(count - 1)}` : ` and ${grouped(count - 1)} more`;
    return [this.texts[this.namesakes[node]], count > 1 ? ending : ""];
  }

  /** The colours of `TreeScene.stripes`. */
  stripes(node) {
    const counts = new Map();
    for (const leaf of this.leaves(node))
      if (this.isInFocus[leaf]) counts.set(this.colors[leaf], (counts.get(this.colors[leaf]) ?? 0) + 1);
    const grey = counts.delete(-1) ? [-1] : [];
    const commonest = [...counts.keys()].sort((a, b) => counts.get(b) - counts.get(a) || a - b);
    return [...commonest.slice(0, MOST_STRIPES - grey.length), ...grey];
  }
}

export function linksOf(links) {
  const [left, right, colors] = [links.left, links.right, links.colors].map((bytes) => unpack(bytes));
  return { ...links, left, right, colors, weights: links.weights && unpack(links.weights, Float32Array) };
}

/** Links as they are drawn: a bundle for each two tips, and for each colour if that is more than decoration. */
export function bundlesOf(trees, links, chosen = links.left.keys()) {
  const bundles = new Map();
  for (const link of chosen) {
    if (!SIDES.every((side) => trees[side].isInFocus[links[side][link]])) continue;
    const [left, right] = SIDES.map((side) => trees[side].tipOf[links[side][link]]);
    const ends = left * (trees.right.root + 1) + right;
    const key = links.colorsMatter ? `${ends} ${links.colors[link]}` : ends;
    if (!bundles.has(key))
      bundles.set(key, { left, right, link, count: 0, color: links.colors[link], weight: 0 });
    const bundle = bundles.get(key);
    bundle.count++;
    bundle.weight += ((links.weights?.[link] ?? 0) - bundle.weight) / bundle.count;
    if (bundle.color !== links.colors[link]) bundle.color = -1;
  }
  return [...bundles.values()];
}

/** As `Scene.is_flow`, given that the scene has a unit for one. */
export function isFlow(trees) {
  const isAtCut = ({ tips, clusters }) =>
    tips.length === clusters.size && tips.every((tip) => clusters.has(tip));
  const both = Object.values(trees);
  return both.every(isAtCut) && both.some((tree) => tree.clusters.size < tree.leafCount);
}

/** The links that end at these leaves of one side. */
export function linksAt(links, side, leaves) {
  const wanted = new Set(leaves);
  return [...links[side].keys()].filter((link) => wanted.has(links[side][link]));
}
