// The tanglegram itself. Only what is in view, and large enough to see, becomes an element.

import { Strokes, clamp, rounded, svg, tint } from "./drawing.js";
import { LABEL_SIZE, SIDES } from "./frame.js";

const SHORTEST_BAR_WITH_HANDLE = 7;

export function hasHandle(frame, side, node) {
  const tree = frame.trees[side];
  const [low, high] = tree.bar(node);
  const isRoomy = frame.yOf(high) - frame.yOf(low) >= SHORTEST_BAR_WITH_HANDLE;
  return tree.pinned.has(node) || (isRoomy && !tree.isLeaf(node));
}

/** A dot for a fork, a diamond for a polytomy, a square for a pin. */
export function handle(frame, side, node, radius, className) {
  const tree = frame.trees[side];
  const [x, y] = [frame.x(side, node), frame.y(side, node)];
  const named = { class: className, "data-side": side, "data-node": node };
  if (tree.pinned.has(node)) {
    const half = Math.max(radius, 3.5) + 0.5;
    const box = { x: x - half, y: y - half, width: 2 * half, height: 2 * half, rx: 1.5 };
    return svg("rect", { ...named, ...box, class: `${className} dl-pinned` });
  }
  if (tree.children(node).length <= 2) return svg("circle", { ...named, cx: x, cy: y, r: radius });
  const reach = 1.4 * radius;
  return svg("path", {
    ...named,
    d: `M${x - reach} ${y}L${x} ${y - reach}L${x + reach} ${y}L${x} ${y + reach}Z`,
  });
}

function fittedLabel(frame, side, leaf) {
  const scale = frame.fontSize(side) / LABEL_SIZE;
  const text = frame.ruler.fit(frame.trees[side].labels[leaf], frame.labelRoom[side] / scale);
  return { text, width: scale * frame.ruler.width(text) };
}

function label(frame, side, leaf) {
  const place = { x: rounded(frame.labelStarts[side]), y: frame.y(side, leaf), "data-leaf": leaf };
  return svg("text", place, fittedLabel(frame, side, leaf).text);
}

/** Dots that lead the eye from a leaf to its label, and from a short label to its link. */
function leader(frame, side, leaf, isLinked) {
  const [y, inwards] = [frame.y(side, leaf), side === "left" ? 1 : -1];
  const dots = (from, to) => ((to - from) * inwards > 5 ? `M${rounded(from)} ${y}H${rounded(to)}` : "");
  const labelEnd = frame.labelStarts[side] + inwards * (fittedLabel(frame, side, leaf).width + 5);
  return dots(frame.x(side, leaf), frame.tips[side]) + (isLinked ? dots(labelEnd, frame.linkEnds[side]) : "");
}

export function labelGroup(frame, side, leaves) {
  const visible = frame.showsLabels(side)
    ? [...leaves].filter((leaf) => frame.shows(frame.y(side, leaf)))
    : [];
  const attributes = { class: "dl-labels", "data-side": side, "font-size": frame.fontSize(side) };
  return svg(
    "g",
    attributes,
    visible.map((leaf) => label(frame, side, leaf)),
  );
}

export function lineWidth(frame, side) {
  return clamp(frame.rowHeight(side) / 6, 0.7, 1.6);
}

function drawTree(view, side) {
  const { frame, palette } = view;
  const tree = frame.trees[side];
  const [branches, leaders, handles] = [new Strokes(200), [], []];
  const linked = new Set(view.links[side]);
  const radius = clamp(frame.rowHeight(side) / 4, 2.4, 4.2);
  for (let node = 0; node <= tree.root; node++) {
    const stroke = frame.branch(side, node);
    if (stroke) branches.add(tree.colors[node], stroke);
    if (!stroke || !frame.shows(frame.y(side, node))) continue;
    if (tree.isLeaf(node)) {
      if (frame.showsLabels(side)) leaders.push(leader(frame, side, node, linked.has(node)));
    } else if (view.isEditable && hasHandle(frame, side, node)) {
      handles.push(handle(frame, side, node, radius, "dl-handle"));
    }
  }
  return [
    svg("path", { class: "dl-leaders", d: leaders.join("") }),
    svg(
      "g",
      { class: "dl-branches", "stroke-width": lineWidth(frame, side) },
      branches.groups((code) => ({ style: tint(palette, code) })),
    ),
    labelGroup(frame, side, tree.order),
    svg("g", {}, handles),
  ];
}

function drawLinks({ frame, links, palette }) {
  const strokes = new Strokes();
  let count = 0;
  links.left.forEach((leaf, link) => {
    const stroke = frame.link(leaf, links.right[link]);
    if (!stroke) return;
    strokes.add(links.colors[link], stroke);
    count++;
  });
  // Crowded links are thin and pale, so that their density shows.
  const roominess = frame.room / Math.max(count, 1);
  const look = {
    "stroke-width": clamp(roominess / 5, 0.6, 1.8),
    "stroke-opacity": clamp(roominess, 0.4, 0.85),
  };
  return svg(
    "g",
    { class: "dl-links", ...look },
    strokes.groups((code) => ({ style: tint(palette, code) })),
  );
}

function drawScrollbar(frame) {
  const height = Math.max(12, frame.span * frame.room);
  const y = frame.top + (frame.start / (1 - frame.span)) * (frame.room - height);
  return svg("rect", { class: "dl-scrollbar", x: frame.width - 5, y, width: 4, height, rx: 2 });
}

export function drawPicture(view) {
  const parts = [drawLinks(view), ...SIDES.flatMap((side) => drawTree(view, side))];
  return view.frame.span < 1 ? [...parts, drawScrollbar(view.frame)] : parts;
}
