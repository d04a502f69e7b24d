// One tree on the scale of alpha, with the cut through it and the merges that join the picked leaves.

import { Strokes, clamp, counted, rounded, svg, tint } from "./drawing.js";

const HEADING = 24;
const AXIS = 22;
const INDENT = 14;

export class CutTree {
  constructor(tree, ruler, width, height) {
    Object.assign(this, { tree, ruler, width, height });
    this.row = (height - HEADING - AXIS) / tree.leafCount;
    this.labelRoom = this.row >= 7 ? Math.min(ruler.widest(tree.labels), 0.45 * width) : 0;
    this.tips = width - this.labelRoom - 12;
  }

  xOf(height) {
    return rounded(this.tips - height * (this.tips - INDENT));
  }

  x(node) {
    return this.xOf(this.tree.heights[node]);
  }

  y(node) {
    return rounded(HEADING + this.tree.along[node] * this.row * this.tree.leafCount);
  }

  elbow(node) {
    const parent = this.tree.parents[node];
    return `M${this.x(node)} ${this.y(node)}H${this.x(parent)}V${this.y(parent)}`;
  }

  /** The branches from two leaves up to the node that joins them, and that node. */
  route([first, second]) {
    let [path, ends] = ["", [first, second]];
    while (ends[0] !== ends[1]) {
      // Parents outnumber children, so the lower number cannot be the meeting point.
      const [lower, higher] = ends.sort((a, b) => a - b);
      path += this.elbow(lower);
      ends = [this.tree.parents[lower], higher];
    }
    return { path, node: ends[0] };
  }

  drawBranches(colors, palette) {
    const branches = new Strokes(500);
    for (let node = 0; node < this.tree.root; node++)
      branches.add(colors[this.tree.parents[node]], this.elbow(node));
    const look = { class: "dl-branches", "stroke-width": clamp(this.row / 6, 0.7, 1.8) };
    return svg(
      "g",
      look,
      branches.groups((code) => ({ style: tint(palette, code) })),
    );
  }

  drawLabels(colors, { palette, picked }) {
    if (!this.labelRoom) return null;
    const labels = [...this.tree.order].flatMap((leaf) => {
      const [x, y] = [this.tips + 8, this.y(leaf)];
      const id = this.tree.ids[leaf];
      const attributes = { x, y, "data-leaf": id, class: picked.includes(id) ? "dl-picked" : undefined };
      const dot = { class: "dl-dot", cx: this.tips + 2, cy: y, r: 3, style: tint(palette, colors[leaf]) };
      const text = svg("text", attributes, this.ruler.fit(this.tree.labels[leaf], this.labelRoom));
      return colors[leaf] < 0 ? [text] : [svg("circle", dot), text];
    });
    return svg("g", { "font-size": Math.min(11, rounded(0.95 * this.row)) }, labels);
  }

  drawBadge({ number, node, decisive }) {
    const place = { transform: `translate(${this.x(node)} ${this.y(node)})` };
    const className = decisive ? "dl-badge dl-decisive" : "dl-badge";
    return svg(
      "g",
      { class: className, ...place },
      svg("circle", { r: 7.5 }),
      svg("text", {}, String(number)),
    );
  }

  drawAxis() {
    const y = this.height - AXIS + 4;
    const ticks = [0, 0.5, 1].map((alpha) =>
      svg(
        "text",
        { class: "dl-faint", x: this.xOf(1 - alpha), y: y + 10, "text-anchor": "middle" },
        String(alpha),
      ),
    );
    return [svg("path", { class: "dl-axis", d: `M${INDENT} ${y + 3}v-3H${this.tips}v3` }), ...ticks];
  }

  /** `steps` are the merges of the chain that this tree supplies. */
  draw(state, colors, count, steps) {
    const cut = {
      class: "dl-cut",
      x1: this.xOf(1 - state.alpha),
      y1: HEADING - 2,
      y2: this.height - AXIS + 4,
    };
    const clusters = counted(count, "cluster");
    const title = this.ruler.fit(this.tree.name, 0.8 * (this.width - this.ruler.width(clusters) - 16));
    return svg(
      "svg",
      {
        class: "dl-cut-tree",
        width: this.width,
        height: this.height,
        role: "img",
        "aria-label": this.tree.name,
      },
      svg(
        "text",
        { x: 4, y: 10 },
        svg("tspan", { class: "dl-title" }, title),
        svg("tspan", { class: "dl-faint", dx: 6 }, clusters),
      ),
      svg("path", { class: "dl-route", d: steps.map((step) => this.route(step.leaves).path).join("") }),
      this.drawBranches(colors, state.palette),
      svg("line", { ...cut, x2: cut.x1 }),
      this.drawLabels(colors, state),
      steps.filter((step) => step.number).map((step) => this.drawBadge(step)),
      this.drawAxis(),
    );
  }
}
