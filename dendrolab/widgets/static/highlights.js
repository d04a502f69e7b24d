// What lies over the picture: the selection, the subtree under the pointer, matches, marks and a drop.

import { Strokes, rounded, svg } from "./drawing.js";
import { drawBundles, handle, labelGroup, lineWidth, linkLook } from "./picture.js";
import { bundlesOf, linksAt, opposite } from "./scene.js";

/** The links that leave some leaves, and the tips at both their ends. */
function drawLinked(view, side, leaves) {
  const { frame, links } = view;
  const own = frame.sides.length > 1 ? linksAt(links, side, leaves) : [];
  const bundles = bundlesOf(frame.trees, links, own);
  const width = linkLook(view).width + (bundles.length > 100 ? 0 : 0.6);
  return {
    tips: frame.trees[side].tipsOf(leaves),
    partners: new Set(bundles.map((bundle) => bundle[opposite(side)])),
    curves: svg("g", { class: "dl-links" }, drawBundles(view, bundles, width)),
  };
}

/** A subtree, its links, and the tips at their other ends. */
function drawSubtree(view, { side, node }) {
  const { frame } = view;
  const [tree, other] = [frame.trees[side], opposite(side)];
  const { tips, partners, curves } = drawLinked(view, side, tree.leaves(node));
  const branches = new Strokes(200);
  const trace = (own, member) => {
    const wedge = frame.trees[own].isWedge(member) ? frame.wedge(own, member) : "";
    branches.add(0, frame.stem(own, member) + frame.bar(own, member) + wedge);
  };
  for (const member of tree.subtree(node)) if (tree.isShown(member)) trace(side, member);
  for (const tip of partners) trace(other, tip);
  const width = lineWidth(frame, side) + (partners.size > 100 ? 0 : 0.8);
  return svg(
    "g",
    { class: "dl-focus" },
    curves,
    branches.groups(() => ({ class: "dl-branches", "stroke-width": width })),
    labelGroup(view, side, tips),
    labelGroup(view, other, partners),
    view.tools.hasHandles(side) && !tree.isTip(node) && handle(frame, side, node, 6, "dl-active"),
  );
}

/** A box around the label of a tip, as path data. */
function rowBox(frame, side, tip) {
  const y = frame.y(side, tip);
  if (!frame.shows(y)) return "";
  const height = rounded(Math.max(2, Math.min(frame.rowHeight(side), 22)));
  const ends = [frame.tips[side], frame.linkEnds[side]];
  const width = rounded(Math.max(Math.abs(ends[1] - ends[0]), 14));
  return `M${rounded((ends[0] + ends[1] - width) / 2)} ${rounded(y - height / 2)}h${width}v${height}h${-width}Z`;
}

function drawSelection(view, side) {
  const { frame } = view;
  const tree = frame.trees[side];
  if (!tree.selected.length) return null;
  const { tips, partners, curves } = drawLinked(view, side, tree.selected);
  const boxes = (own, tips) => [...tips].map((tip) => rowBox(frame, own, tip)).join("");
  const selected = svg("path", { class: "dl-selected", "fill-opacity": 0.22, d: boxes(side, tips) });
  const linked = svg("path", { "fill-opacity": 0.1, d: boxes(opposite(side), partners) });
  return svg("g", { class: "dl-selection", "data-side": side }, selected, linked, curves);
}

function drawMatch({ frame, search }, match) {
  const tree = frame.trees[match.side];
  const d = tree.isInFocus[match.node] && rowBox(frame, match.side, tree.tipOf[match.node]);
  return d && svg("path", { class: match === search.current ? "dl-match dl-current" : "dl-match", d });
}

function drawRing(frame, { side, node }, className) {
  const tree = frame.trees[side];
  if (!tree.isInFocus[node]) return null;
  const place = { cx: frame.x(side, tree.tipOf[node]), cy: frame.y(side, node), r: 9 };
  return svg("circle", { class: className, "data-side": side, "data-node": node, ...place });
}

/** `lit` is the node whose subtree is lit. */
export function drawHighlights(view, lit) {
  const { frame, search, drop, cursor } = view;
  const marks = frame.sides.flatMap((side) => frame.trees[side].marked.map((node) => ({ side, node })));
  const layers = [
    frame.sides.map((side) => drawSelection(view, side)),
    search.matches.map((match) => drawMatch(view, match)),
    lit && frame.trees[lit.side].isShown(lit.node) && drawSubtree(view, lit),
    marks.map((mark) => drawRing(frame, mark, "dl-mark")),
    view.showsCursor && drawRing(frame, cursor, "dl-cursor"),
    drop && svg("g", { class: "dl-drop" }, svg("path", { d: drop.path }), drop.label),
  ];
  return layers.flat().filter(Boolean);
}
