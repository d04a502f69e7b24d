// What stands around the branches: strips, names, support values, the cut, the scale and the legend.

import { Strokes, clamp, html, rounded, svg, tint } from "../shell/drawing.js";
import { STRIP_WIDTH, anchorTowards, inwards, spacedOut } from "./frame.js";

const SUPPORT_SIZE = 9;
const NAME_HEIGHT = 13;
const NAME_GAP = 8;
const PIXELS_PER_TICK = 62;

/** In a folded row, the hidden leaves share the cell as slivers, gathered by value. */
export function drawStrips(frame, side) {
  const tree = frame.trees[side];
  const height = frame.rowHeight(side);
  const tips = tree.tips.filter((tip) => frame.shows(frame.y(side, tip)));
  return tree.strips.map(({ name, codes, colors }, number) => {
    const [cells, x] = [new Strokes(200), frame.tips[side] + inwards(side) * (2 + number * STRIP_WIDTH)];
    for (const tip of tips) {
      const leaves = tree.leaves(tip).filter((leaf) => tree.isInFocus[leaf]);
      const shares = new Map();
      for (const code of leaves.map((leaf) => codes[leaf]).sort())
        shares.set(code, (shares.get(code) ?? 0) + height / leaves.length);
      let y = frame.y(side, tip) - height / 2;
      for (const [code, share] of shares) {
        const width = inwards(side) * (STRIP_WIDTH - 1);
        if (code >= 0)
          cells.add(code, `M${rounded(x)} ${y.toFixed(2)}h${width}v${share.toFixed(2)}h${-width}Z`);
        y += share;
      }
    }
    const painted = cells.groups((code) => ({ style: tint(colors, code) }));
    return svg("g", { class: "dl-strip", "data-name": name }, painted);
  });
}

/** Larger clades go first, and a value that would cover another is left out. */
export function drawSupport(frame, side) {
  const tree = frame.trees[side];
  const nodes = Object.keys(tree.support)
    .map(Number)
    .filter((node) => tree.isShown(node) && frame.shows(frame.y(side, node)))
    .filter((node) => tree.isTip(node) || tree.counts[node] * frame.rowHeight(side) > 2 * SUPPORT_SIZE)
    .sort((a, b) => tree.sizes[b] - tree.sizes[a]);
  const x = (node) => rounded(frame.x(side, node) - inwards(side) * 4);
  const covers = (node, other) =>
    Math.abs(x(node) - x(other)) < 0.62 * SUPPORT_SIZE * tree.support[node].length + 2 &&
    Math.abs(frame.y(side, node) - frame.y(side, other)) < SUPPORT_SIZE;
  const written = (node) => svg("text", { x: x(node), y: frame.y(side, node) - 6 }, tree.support[node]);
  const type = { "font-size": SUPPORT_SIZE, "text-anchor": anchorTowards(-inwards(side)) };
  return svg("g", { class: "dl-support", "data-side": side, ...type }, spacedOut(nodes, covers).map(written));
}

/** A name as one line or, if that is too wide, as two that break at the space nearest to its middle. */
function nameLines(ruler, name, room) {
  const spaces = [...name.matchAll(/ /g)].map(({ index }) => index);
  const [at] = spaces.sort((a, b) => Math.abs(2 * a - name.length) - Math.abs(2 * b - name.length));
  return ruler.width(name) > room && at ? [name.slice(0, at), name.slice(at + 1)] : [name];
}

/** The names of open clades, above or below their branches. `frame.names` keeps their boxes for the pointer. */
export function drawCladeNames(frame, side) {
  const [tree, { ruler }] = [frame.trees[side], frame];
  const [first, last] = side === "left" ? [2, frame.tips.left] : [frame.tips.right, frame.width - 2];
  const boxes = [];
  frame.names[side] = boxes;
  for (const node of Object.keys(tree.named).map(Number).reverse()) {
    const [at, y] = [frame.x(side, node), frame.y(side, node)];
    if (!tree.isShown(node) || tree.isTip(node) || !frame.shows(y)) continue;
    // Where it would cover its own node, it stands in the fork.
    const rooms = [at - NAME_GAP - first, last - at - NAME_GAP];
    const [toRoot, toLeaves] = side === "left" ? rooms : rooms.reverse();
    const isInFork = ruler.widest(nameLines(ruler, tree.named[node], toRoot)) > toRoot && toLeaves > toRoot;
    const room = isInFork ? toLeaves : toRoot;
    const lines = nameLines(ruler, tree.named[node], room).map((line) => ruler.fit(line, last - first));
    const [width, height] = [ruler.widest(lines), lines.length * NAME_HEIGHT];
    const beside = (side === "left") === isInFork ? at + NAME_GAP : at - NAME_GAP - width;
    const x = clamp(beside, first, last - width);
    const near = boxes.filter((other) => x < other.x + other.width && other.x < x + width);
    const isFree = (top) =>
      near.every((other) => top >= other.top + other.height || other.top >= top + height);
    // The branch runs under one line, or between two.
    const rises = [isInFork ? height / 2 : NAME_HEIGHT, 0, height, height + NAME_HEIGHT, -NAME_HEIGHT];
    const top = rises.map((rise) => y - rise).find(isFree);
    if (top !== undefined) boxes.push({ node, lines, x, top, width, height });
  }
  const written = ({ node, lines, x, top, width }) =>
    lines.map((line, number) =>
      svg("text", { x: x + width / 2, y: top + (number + 0.5) * NAME_HEIGHT, "data-name": node }, line),
    );
  const type = { "font-size": 11, "font-weight": 600, "text-anchor": "middle" };
  return svg("g", { class: "dl-clade-names", "data-side": side, ...type }, boxes.flatMap(written));
}

export function drawCut(frame, side) {
  const { cut } = frame.trees[side];
  if (cut === null || cut < frame.heightsInView[side][0]) return null;
  return svg("path", { class: "dl-cut-line", d: `M${frame.xOf(side, cut)} ${frame.top}v${frame.room}` });
}

/** The number that a tree's scale shows at a fraction of the way from its leaves to its root. */
export const valueAt = ({ ends }, across) => ends[0] + (ends[1] - ends[0]) * across;

function roundValues(low, high, most, isWhole) {
  const least = Math.max((high - low) / most, isWhole ? 1 : 0);
  const unit = 10 ** Math.floor(Math.log10(least));
  const step = [1, 2, 5, 10].map((factor) => factor * unit).find((each) => each >= least * (1 - 1e-6));
  const [first, last] = [Math.ceil(low / step - 1e-4), Math.floor(high / step + 1e-4)];
  return Array.from({ length: last - first + 1 }, (_, i) => Number(((first + i) * step).toPrecision(12)));
}

function drawAxis(frame, side, y) {
  const { axis } = frame.trees[side];
  const [low, high] = frame.heightsInView[side].map((across) => valueAt(axis, across)).sort((a, b) => a - b);
  const most = Math.max(2, Math.abs(frame.roots[side] - frame.tips[side]) / PIXELS_PER_TICK);
  const values = roundValues(low, high, most + 1, axis.is_whole);
  const x = (value) => frame.xOf(side, (value - axis.ends[0]) / (axis.ends[1] - axis.ends[0]));
  const ticks = values.map((value) => `M${x(value)} ${y}v3`).join("");
  const written = (value) => svg("text", { x: x(value), y: y + 11 }, String(value).replace("-", "−"));
  const line = svg("path", { d: `M${frame.roots[side]} ${y}H${rounded(frame.tips[side])}${ticks}` });
  return svg("g", { "text-anchor": "middle" }, line, values.map(written));
}

function drawScale(frame, side) {
  const { axis } = frame.trees[side];
  const strips = frame.trees[side].strips.filter(({ codes }) => codes.some((code) => code >= 0));
  const [x, y] = [frame.tips[side] + inwards(side) * 16, frame.top + frame.room + 4];
  const caption = [axis?.label, strips.map(({ name }) => name).join(" | ")].filter(Boolean).join(" · ");
  const room = 1.15 * Math.abs((frame.linkEnds.left + frame.linkEnds.right) / 2 - x);
  const place = { x, y: y + 11, "text-anchor": anchorTowards(inwards(side)) };
  const parts = [axis && drawAxis(frame, side, y), svg("text", place, frame.ruler.fit(caption, room))];
  return svg("g", { class: "dl-scale dl-quiet", "data-side": side, "font-size": 10 }, parts);
}

/** The scales, on a band of paper that hides what has scrolled past the foot of the picture. */
export function drawFoot(frame) {
  const band = { class: "dl-foot", y: frame.top + frame.room + 2, width: "100%", height: "100%" };
  return [svg("rect", band), ...frame.sides.map((side) => drawScale(frame, side))];
}

function swatch(colors, kind = "box", weight = 1) {
  const sizes = { box: [9, 9], ramp: [1, 9], dashed: [20, 0], line: [20, 1.8 * (0.4 + 1.8 * weight)] };
  const [width, height] = sizes[kind];
  const piece = (color = "") => html("i", { style: `width: ${width}px; height: ${height}px; ${color}` });
  const pieces = colors.length ? colors.map((_, code) => piece(tint(colors, code))) : piece();
  return html("span", { class: `dl-swatch dl-${kind}` }, pieces);
}

function drawKey({ title, entries, limits }) {
  const colors = entries.map(([, color]) => color);
  const shown = limits?.map((limit) => String(Number(limit.toPrecision(4))));
  const items = limits
    ? [html("span", {}, shown[0], swatch(colors, "ramp"), shown[1])]
    : entries.map(([text, color]) => html("span", {}, swatch([color]), text));
  return [title && html("b", {}, title), ...items];
}

export function drawLegend({ keys, marks }) {
  const drawMark = ({ text, kind, colors, weight }) => html("span", {}, swatch(colors, kind, weight), text);
  return [...marks.map(drawMark), ...keys.flatMap(drawKey)].filter(Boolean);
}
