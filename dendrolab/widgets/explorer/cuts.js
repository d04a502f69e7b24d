// The explorer's two pictures of an alpha-cut: in the relation's heat map, and through each tree.

import { Strokes, clamp, counted, rounded, svg, tint } from "../shell/drawing.js";

const SHADES = 40;
const SMALLEST_LABELLED_CELL = 7;
const SMALLEST_NUMBERED_CELL = 27;
const LARGEST_CELL = 48;
const KEY_HEIGHT = 32;
const HEADING = 24;
const AXIS = 22;
const INDENT = 14;

const cellBox = (row, column, length = 1) => `M${column} ${row}h${length}v1h${-length}z`;
const crisp = (boxes) => svg("g", { "shape-rendering": "crispEdges" }, boxes);
const faint = (x, y, text, anchor) => svg("text", { class: "dl-faint", x, y, "text-anchor": anchor }, text);
const lettered = (pitch, labels) => svg("g", { "font-size": Math.min(11, rounded(0.95 * pitch)) }, labels);

/** Grades in the alpha-cut are in colour, and the rest are grey. */
function shading(grade, isInCut) {
  return { class: isInCut ? "dl-in-cut" : "dl-out-of-cut", "fill-opacity": 0.06 + 0.86 * grade };
}

function panel({ width, height }, className, label, children) {
  return svg("svg", { class: className, width, height, role: "img", "aria-label": label }, ...children);
}

function leafLabel({ tree, ruler, labelRoom }, leaf, picked, place) {
  const id = tree.ids[leaf];
  const look = { "data-leaf": id, class: picked.includes(id) ? "dl-picked" : undefined, ...place };
  return svg("text", look, ruler.fit(tree.labels[leaf], labelRoom));
}

/** The relation in the order of the consensus, so that each cluster is a block. */
export class Heatmap {
  constructor(tree, ruler, widest, tallest) {
    const width = Math.min(widest, tallest - KEY_HEIGHT + 4);
    Object.assign(this, { tree, ruler, count: tree.leafCount });
    const wanted = Math.min(ruler.widest(tree.labels), 0.25 * width);
    this.isLabelled = (width - wanted - 16) / this.count >= SMALLEST_LABELLED_CELL;
    this.labelRoom = this.isLabelled ? wanted : 0;
    this.margin = Math.ceil(this.labelRoom) + (this.isLabelled ? 12 : 4);
    this.cell = Math.min(LARGEST_CELL, (width - this.margin - 4) / this.count);
    this.side = this.cell * this.count;
    this.width = Math.max(this.margin + this.side + 4, 260);
    this.height = this.margin + this.side + KEY_HEIGHT;
  }

  /** The row and column at a point, or null. */
  cellAt(x, y) {
    const cell = [y, x].map((pixels) => Math.floor((pixels - this.margin) / this.cell));
    return cell.every((index) => index >= 0 && index < this.count) ? cell : null;
  }

  /** Neighbouring cells of a row with the same key become one box. */
  runs(keyOf) {
    const strokes = new Strokes(500);
    for (let row = 0; row < this.count; row++) {
      let [first, key] = [0, keyOf(row * this.count)];
      for (let column = 1; column <= this.count; column++) {
        const next = column < this.count ? keyOf(row * this.count + column) : undefined;
        if (next === key) continue;
        if (key !== null) strokes.add(key, cellBox(row, first, column - first));
        [first, key] = [column, next];
      }
    }
    return strokes;
  }

  drawCells({ grades, leastGrade }) {
    const keyOf = (index) => 2 * Math.round(grades[index] * SHADES) + (grades[index] >= leastGrade);
    return crisp(this.runs(keyOf).groups((key) => shading((key >> 1) / SHADES, key % 2)));
  }

  drawChanges({ changed }) {
    if (!changed.length) return [];
    const isTiny = this.cell < SMALLEST_LABELLED_CELL;
    if (isTiny) return this.runs((index) => changed[index] || null).groups(() => ({ class: "dl-changed" }));
    const corners = new Strokes(500);
    changed.forEach((isChanged, index) => {
      if (isChanged) corners.add(0, `M${index % this.count} ${Math.floor(index / this.count)}h.45l-.45 .45z`);
    });
    return corners.groups(() => ({ class: "dl-changed" }));
  }

  drawBlocks({ colors, palette }) {
    const [{ root, parents, starts, sizes }, codes] = [this.tree, colors.at(-1)];
    const isTop = (node) => codes[node] >= 0 && (node === root || codes[parents[node]] < 0);
    return [...codes.keys()].filter(isTop).map((node) => {
      const box = { x: starts[node], y: starts[node], width: sizes[node], height: sizes[node] };
      return svg("rect", { class: "dl-block", style: tint(palette, codes[node]), ...box });
    });
  }

  drawNumbers({ grades, leastGrade }) {
    if (this.cell < SMALLEST_NUMBERED_CELL) return [];
    return [...grades].map((grade, index) => {
      const [x, y] = [this.centre(index % this.count), this.centre(Math.floor(index / this.count))];
      const className = grade >= leastGrade && grade > 0.62 ? "dl-on-dark" : undefined;
      return svg("text", { x, y, class: className }, String(Number(grade.toFixed(2))));
    });
  }

  centre(index) {
    return rounded(this.margin + (index + 0.5) * this.cell);
  }

  drawLabels({ picked }) {
    if (!this.isLabelled) return [];
    return [...this.tree.order].flatMap((leaf, index) => {
      const [along, edge] = [this.centre(index), this.margin - 5];
      const row = { x: edge, y: along, "text-anchor": "end" };
      const upright = { x: along, y: edge - 4, "text-anchor": "middle" };
      const turned = { transform: `translate(${along} ${edge}) rotate(-90)` };
      const column = this.labelRoom < this.cell - 4 ? upright : turned;
      return [row, column].map((place) => leafLabel(this, leaf, picked, place));
    });
  }

  drawKey({ alpha, leastGrade, changed }) {
    const [left, top, length] = [Math.min(this.margin, 60) + 12, this.margin + this.side + 8, 110];
    const swatches = Array.from({ length: SHADES }, (_, shade) => {
      const grade = (shade + 0.5) / SHADES;
      const box = { x: left + (shade * length) / SHADES, y: top, width: length / SHADES, height: 9 };
      return svg("rect", { ...shading(grade, grade >= leastGrade), ...box });
    });
    const marker = svg("path", { class: "dl-changed", d: `M${left + length + 26} ${top}h9l-9 9z` });
    return [
      crisp(swatches),
      faint(left - 4, top + 5, "0", "end"),
      faint(left + length + 4, top + 5, "1"),
      faint(left + alpha * length, top + 17, "α", "middle"),
      ...(changed.length ? [marker, faint(left + length + 38, top + 5, "changed")] : []),
    ];
  }

  draw(state) {
    const [row, column] = state.picked.map((leaf) => this.tree.starts[leaf]);
    const pair = column === undefined ? "" : cellBox(row, column) + cellBox(column, row);
    const cells = [this.drawCells(state), this.drawChanges(state), this.drawBlocks(state)];
    const transform = `translate(${this.margin} ${this.margin}) scale(${this.cell})`;
    return panel(this, "dl-heatmap", "The relation", [
      svg("g", { class: "dl-cells", transform }, ...cells, svg("path", { class: "dl-pair", d: pair })),
      svg("g", { class: "dl-numbers" }, this.drawNumbers(state)),
      lettered(this.cell, this.drawLabels(state)),
      this.drawKey(state),
    ]);
  }
}

/** One tree on the scale of alpha, with the cut through it and the merges that join the picked leaves. */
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

  /** The branches from two leaves up to the node that joins them. */
  route([first, second]) {
    let [path, ends] = ["", [first, second]];
    while (ends[0] !== ends[1]) {
      // Parents outnumber children, so the lower number cannot be the meeting point.
      const [lower, higher] = ends.sort((a, b) => a - b);
      path += this.elbow(lower);
      ends = [this.tree.parents[lower], higher];
    }
    return path;
  }

  drawBranches(colors, palette) {
    const branches = new Strokes(500);
    for (let node = 0; node < this.tree.root; node++)
      branches.add(colors[this.tree.parents[node]], this.elbow(node));
    const look = { class: "dl-branches", "stroke-width": clamp(this.row / 6, 0.7, 1.8) };
    const groups = branches.groups((code) => ({ style: tint(palette, code) }));
    return svg("g", look, groups);
  }

  drawLabels(colors, { palette, picked }) {
    if (!this.labelRoom) return null;
    const labels = [...this.tree.order].flatMap((leaf) => {
      const [x, y] = [this.tips + 8, this.y(leaf)];
      const dot = { class: "dl-dot", cx: this.tips + 2, cy: y, r: 3, style: tint(palette, colors[leaf]) };
      return [colors[leaf] >= 0 && svg("circle", dot), leafLabel(this, leaf, picked, { x, y })];
    });
    return lettered(this.row, labels);
  }

  drawBadge({ number, node, decisive }) {
    const transform = `translate(${this.x(node)} ${this.y(node)})`;
    const look = { class: decisive ? "dl-badge dl-decisive" : "dl-badge", transform };
    return svg("g", look, svg("circle", { r: 7.5 }), svg("text", {}, number));
  }

  /** `steps` are the merges of the chain that this tree supplies. */
  draw(state, colors, count, steps) {
    const [x, y] = [this.xOf(1 - state.alpha), this.height - AXIS + 4];
    const clusters = counted(count, "cluster");
    const name = this.ruler.fit(this.tree.name, 0.8 * (this.width - this.ruler.width(clusters) - 16));
    const title = svg("tspan", { class: "dl-title" }, name);
    return panel(this, "dl-cut-tree", this.tree.name, [
      svg("text", { x: 4, y: 10 }, title, svg("tspan", { class: "dl-faint", dx: 6 }, clusters)),
      svg("path", { class: "dl-route", d: steps.map((step) => this.route(step.leaves)).join("") }),
      this.drawBranches(colors, state.palette),
      svg("line", { class: "dl-cut", x1: x, x2: x, y1: HEADING - 2, y2: y }),
      this.drawLabels(colors, state),
      steps.filter((step) => step.number).map((step) => this.drawBadge(step)),
      svg("path", { class: "dl-axis", d: `M${INDENT} ${y + 3}v-3H${this.tips}v3` }),
      [0, 0.5, 1].map((alpha) => faint(this.xOf(1 - alpha), y + 10, alpha, "middle")),
    ]);
  }
}
