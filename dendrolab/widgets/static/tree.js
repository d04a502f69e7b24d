import { unpack } from "./drawing.js";

/** A tree as Python laid it out. Leaves are nodes 0..n-1, and children come before their parents. */
export class Tree {
  constructor(shape) {
    this.name = shape.name;
    this.labels = shape.labels;
    this.nodeLabels = shape.node_labels;
    this.offsets = unpack(shape.offsets);
    this.parents = unpack(shape.parents);
    this.sizes = unpack(shape.sizes);
    this.heights = unpack(shape.heights, Float32Array);
    this.across = unpack(shape.across, Float32Array);
    this.leafCount = this.labels.length;
    this.root = this.parents.length - 1;
  }

  /** Take a new order of children. `along` is where nodes are drawn, and may lag behind `target`. */
  arrange(order) {
    this.childIds = unpack(order.children);
    this.starts = unpack(order.starts);
    this.target = unpack(order.along, Float32Array);
    this.origin = this.along ?? this.target;
    this.along = this.target;
    this.order = new Int32Array(this.leafCount);
    for (let leaf = 0; leaf < this.leafCount; leaf++) this.order[this.starts[leaf]] = leaf;
  }

  /** Rotate a node ahead of Python's answer: its children's blocks of leaves change places. */
  foresee(node) {
    this.origin = this.along;
    this.target = this.target.slice();
    const mirror = 2 * this.starts[node] + this.sizes[node];
    for (const child of this.children(node)) {
      const shift = mirror - 2 * this.starts[child] - this.sizes[child];
      for (const member of this.subtree(child)) {
        this.starts[member] += shift;
        this.target[member] += shift / this.leafCount;
        if (this.isLeaf(member)) this.order[this.starts[member]] = member;
      }
    }
    this.children(node).reverse();
    for (let above = node; above >= 0; above = this.parents[above]) {
      const children = this.children(above);
      this.target[above] = (this.target[children[0]] + this.target[children.at(-1)]) / 2;
    }
  }

  /** Whether the nodes are already bound for the places in this order, to within rounding. */
  isBoundFor(order) {
    return unpack(order.along, Float32Array).every((end, node) => Math.abs(end - this.target[node]) < 1e-6);
  }

  /** Draw the nodes a fraction of the way from where they were to where they belong. */
  travel(fraction) {
    const between = (end, node) => this.origin[node] + (end - this.origin[node]) * fraction;
    this.along = fraction < 1 ? this.target.map(between) : this.target;
  }

  get hasMoved() {
    return this.target.some((end, node) => end !== this.origin[node]);
  }

  isLeaf(node) {
    return node < this.leafCount;
  }

  children(node) {
    const row = node - this.leafCount;
    return row < 0 ? [] : this.childIds.subarray(this.offsets[row], this.offsets[row + 1]);
  }

  siblings(node) {
    return node === this.root ? [node] : this.children(this.parents[node]);
  }

  /** A node and everything below it. */
  subtree(node) {
    const nodes = [node];
    for (let i = 0; i < nodes.length; i++) for (const child of this.children(nodes[i])) nodes.push(child);
    return nodes;
  }

  leaves(node) {
    return this.order.subarray(this.starts[node], this.starts[node] + this.sizes[node]);
  }

  /** The stretch of the drawing, from 0 to 1, that a node's leaves take up. */
  extent(node) {
    return [this.starts[node] / this.leafCount, (this.starts[node] + this.sizes[node]) / this.leafCount];
  }

  /** The two ends of the bar that joins a node's children. */
  bar(node) {
    let [low, high] = [this.along[node], this.along[node]];
    for (const child of this.children(node)) {
      low = Math.min(low, this.along[child]);
      high = Math.max(high, this.along[child]);
    }
    return [low, high];
  }
}
