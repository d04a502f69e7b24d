import { unpack } from "./drawing.js";

/** The fields of `browser.tree_shape`. Leaves are nodes 0..n-1, and children come before their parents. */
export class Tree {
  constructor(shape) {
    Object.assign(this, shape);
    for (const name of ["offsets", "parents", "sizes"]) this[name] = unpack(shape[name]);
    for (const name of ["heights", "across"]) this[name] = unpack(shape[name], Float32Array);
    this.leafCount = this.labels.length;
    this.root = this.parents.length - 1;
  }

  /** Take an order of children, and the places that Python gave the nodes. */
  arrange(order) {
    this.childIds = unpack(order.childIds);
    this.starts = unpack(order.starts);
    this.along = unpack(order.along, Float32Array);
    this.order = new Int32Array(this.leafCount);
    for (let leaf = 0; leaf < this.leafCount; leaf++) this.order[this.starts[leaf]] = leaf;
  }

  isLeaf(node) {
    return node < this.leafCount;
  }

  children(node) {
    const row = node - this.leafCount;
    return row < 0 ? [] : this.childIds.subarray(this.offsets[row], this.offsets[row + 1]);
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
}
