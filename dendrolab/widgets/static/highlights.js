// What lies over the picture: the subtree in focus, search matches, marks and the place of a drop.

import { Strokes, rounded, svg } from "./drawing.js";
import { SIDES, opposite } from "./frame.js";
import { handle, labelGroup, lineWidth } from "./picture.js";

function strokesOf(className, width, strokes) {
  const gathered = new Strokes();
  for (const stroke of strokes) if (stroke) gathered.add(0, stroke);
  return gathered.groups(() => ({ class: className, "stroke-width": width }));
}

/** A subtree, its links, and the leaves at their other ends. */
function drawSubtree({ frame, links, isEditable }, { side, node }) {
  const tree = frame.trees[side];
  const [leaves, other] = [new Set(tree.leaves(node)), opposite(side)];
  const own = [...links[side].keys()].filter((link) => leaves.has(links[side][link]));
  const partners = new Set(own.map((link) => links[other][link]));
  const width = leaves.size > 100 ? lineWidth(frame, side) : lineWidth(frame, side) + 0.8;
  const branches = [
    ...tree.subtree(node).map((member) => frame.branch(side, member)),
    ...[...partners].map((leaf) => frame.branch(other, leaf)),
  ];
  return svg(
    "g",
    { class: "dl-focus", "data-links": own.length },
    strokesOf(
      "dl-links",
      width,
      own.map((link) => frame.link(links.left[link], links.right[link])),
    ),
    strokesOf("dl-branches", width, branches),
    labelGroup(frame, side, leaves),
    labelGroup(frame, other, partners),
    isEditable && !tree.isLeaf(node) ? handle(frame, side, node, 6, "dl-active") : null,
  );
}

function drawMatch(frame, { side, node }, isCurrent) {
  const height = Math.max(3, Math.min(frame.rowHeight(side), 18));
  const ends = [frame.tips[side], frame.linkEnds[side]];
  const width = Math.max(Math.abs(ends[1] - ends[0]), 14);
  const box = {
    x: (ends[0] + ends[1] - width) / 2,
    y: frame.y(side, node) - height / 2,
    width,
    height,
    rx: 3,
  };
  return svg("rect", { class: isCurrent ? "dl-match dl-current" : "dl-match", ...box });
}

function drawRing(frame, { side, node }, className) {
  const place = { cx: frame.x(side, node), cy: frame.y(side, node), r: 9 };
  return svg("circle", { class: className, "data-side": side, "data-node": node, ...place });
}

function drawDrop(frame, { side, node, along }) {
  const [x, y] = [frame.parentX(side, node), frame.yOf(along)];
  return svg("path", { class: "dl-drop", d: `M${x} ${y}H${rounded(frame.linkEnds[side])}` });
}

export function drawHighlights(view) {
  const { frame, search, focus, drop, cursor } = view;
  const inView = ({ side, node }) => frame.shows(frame.y(side, node));
  const marks = SIDES.flatMap((side) => frame.trees[side].marked.map((node) => ({ side, node })));
  return [
    svg(
      "g",
      {},
      search.matches.filter(inView).map((match) => drawMatch(frame, match, match === search.current)),
    ),
    focus && drawSubtree(view, focus),
    svg(
      "g",
      {},
      marks.filter(inView).map((mark) => drawRing(frame, mark, "dl-mark")),
    ),
    view.showsCursor && drawRing(frame, cursor, "dl-cursor"),
    drop && drawDrop(frame, drop),
  ].filter(Boolean);
}
