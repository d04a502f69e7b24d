// The trees, their links and their highlights. Only what is in view, and large enough to see, becomes an element.

import { drawCladeNames, drawCut, drawFoot, drawStrips, drawSupport } from "./annotations.js";
import { Strokes, clamp, rounded, svg, tint } from "../shell/drawing.js";
import { LABEL_SIZE, anchorTowards, inwards } from "./frame.js";
import { bundlesOf, linksAt, opposite } from "./scene.js";

const SHORTEST_BAR_WITH_HANDLE = 7;
const LOWEST_ROW_WITH_LEADER = 3;

export function hasHandle(frame, side, node) {
  const [low, high] = frame.barEnds(side, node);
  return frame.trees[side].pinned.has(node) || high - low >= SHORTEST_BAR_WITH_HANDLE;
}

/** A dot for a fork, a diamond for a polytomy, a square for a pin. */
function handle(frame, side, node, radius, className) {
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
  const d = `M${x - reach} ${y}L${x} ${y - reach}L${x + reach} ${y}L${x} ${y + reach}Z`;
  return svg("path", { ...named, d });
}

function fittedLabel(frame, side, tip) {
  const scale = frame.fontSize(side) / LABEL_SIZE;
  const [tree, room] = [frame.trees[side], frame.labelRoom[side] / scale];
  const isCramped = frame.widest[side] > room + 0.5;
  let [name, ending] = tree.tipText(tip, isCramped);
  if (isCramped && tree.prefixLength && !tree.cladeNames[tip]) name = `…${name.slice(tree.prefixLength)}`;
  const text = frame.ruler.fit(name, room - frame.ruler.width(ending)) + ending;
  return { text, width: scale * frame.ruler.width(text) };
}

/** Dots that lead the eye from a tip to its label, and from a short label to its link. */
function leader(frame, side, tip, hasLabelAndLink) {
  const [y, sign] = [frame.y(side, tip), inwards(side)];
  const dots = (from, to) => ((to - from) * sign > 5 ? `M${rounded(from)} ${y}H${rounded(to)}` : "");
  const toLabel = dots(frame.xOf(side, frame.trees[side].wedgeEnds[tip]), frame.tips[side]);
  if (!hasLabelAndLink) return toLabel;
  const labelEnd = frame.labelStarts[side] + sign * (fittedLabel(frame, side, tip).width + 5);
  return toLabel + dots(labelEnd, frame.linkEnds[side]);
}

/** The labels of some tips, in their colours if there is a `palette`. */
function labelGroup({ frame, scene }, side, tips, palette) {
  const label = (tip) => {
    const style = palette ? tint(palette, frame.trees[side].colors[tip]) : undefined;
    const place = { x: rounded(frame.labelStarts[side]), y: frame.y(side, tip), "data-leaf": tip };
    return svg("text", { ...place, style }, fittedLabel(frame, side, tip).text);
  };
  const look = { class: "dl-labels", "data-side": side, "font-size": frame.fontSize(side) };
  const type = {
    "text-anchor": anchorTowards(inwards(side)),
    "font-style": scene.italic ? "italic" : "normal",
  };
  return svg("g", { ...look, ...type }, frame.labelled(side, tips).map(label));
}

function lineWidth(frame, side) {
  return clamp(frame.rowHeight(side) / 8, 0.7, 1.6);
}

function drawTree(view, side) {
  const { frame, scene } = view;
  const tree = frame.trees[side];
  const [branches, dashes, wedges, stripes] = Array.from({ length: 4 }, () => new Strokes(200));
  const [leaders, handles] = [[], []];
  const linked = new Set(view.bundles.map((bundle) => bundle[side]));
  const labelled = new Set(frame.labelled(side, tree.tips));
  const radius = clamp(frame.rowHeight(side) / 4, 2.4, 4.2);
  for (let node = 0; node <= tree.top; node++) {
    if (!tree.isShown(node)) continue;
    const [stem, bar, color] = [frame.stem(side, node), frame.bar(side, node), tree.colors[node]];
    if (bar) branches.add(color, bar);
    if (!stem) continue;
    (tree.dashed.has(node) ? dashes : branches).add(color, stem);
    if (tree.isWedge(node)) {
      const codes = color < 0 && view.links.colorsMatter ? tree.stripes(node) : [color];
      for (const [stripe, code] of codes.entries())
        (codes.length > 1 ? stripes : wedges).add(code, frame.wedge(side, node, stripe, codes.length));
    }
    if (tree.isTip(node) && frame.rowHeight(side) >= LOWEST_ROW_WITH_LEADER)
      leaders.push(leader(frame, side, node, labelled.has(node) && linked.has(node)));
    if (view.tools.hasHandles(side) && hasHandle(frame, side, node))
      handles.push(handle(frame, side, node, radius, "dl-handle"));
  }
  const painted = (className, strokes) => {
    const groups = strokes.groups((code) => ({ style: tint(scene.palette, code) }));
    return svg("g", { class: className, "stroke-width": lineWidth(frame, side) }, groups);
  };
  return [
    svg("path", { class: "dl-leaders", d: leaders.join("") }),
    drawCut(frame, side),
    painted("dl-branches", branches),
    painted("dl-branches dl-dashes", dashes),
    painted("dl-branches dl-wedges", wedges),
    painted("dl-branches dl-wedges dl-stripes", stripes),
    ...drawStrips(frame, side),
    labelGroup(view, side, tree.tips, scene.colors_labels && scene.palette),
    drawCladeNames(frame, side),
    svg("g", {}, handles),
    drawSupport(frame, side),
  ];
}

/** Some bundles of a flow, as bands. The large and the grey lie lowest. */
function drawBands({ frame, scene, bundles: all }, bundles) {
  const lowestFirst = (a, b) => (a.color >= 0) - (b.color >= 0) || b.count - a.count;
  return [...bundles].sort(lowestFirst).map((bundle) => {
    const [left, right] = frame.sides.map((side) => frame.bandEnd(side, bundle, all));
    const there = frame.curve(left[0], right[0], "left", scene.curved);
    const back = frame.curve(right[1], left[1], "right", scene.curved);
    const style = tint(scene.palette, bundle.color);
    return svg("path", { class: "dl-band", style, d: `M${there}L${back}Z` });
  });
}

/** Bundles, gathered by colour and width. Those of more links, or of more weight, are wider and lie lower. */
function drawBundles(view, bundles, base) {
  const { frame, scene, links } = view;
  if (frame.flowUnit) return drawBands(view, bundles);
  const widest = Math.max(base, 0.8 * Math.min(frame.rowHeight("left"), frame.rowHeight("right"), 20));
  const byWidth = new Map();
  for (const bundle of bundles) {
    const [from, to] = [frame.y("left", bundle.left), frame.y("right", bundle.right)];
    if (!frame.shows(from, to)) continue;
    const width = rounded(
      links.weights ? base * (0.4 + 1.8 * bundle.weight) : Math.min(base * Math.sqrt(bundle.count), widest),
    );
    // A link with neither end in view says nothing about what is.
    const key = frame.shows(from) || frame.shows(to) ? width : -width;
    if (!byWidth.has(key)) byWidth.set(key, new Strokes());
    byWidth.get(key).add(bundle.color, `M${frame.curve(from, to, "left", scene.curved)}`);
  }
  return [...byWidth.keys()]
    .sort((a, b) => Math.sign(a) - Math.sign(b) || b - a)
    .flatMap((key) =>
      byWidth.get(key).groups((code) => ({
        style: tint(scene.palette, code),
        "stroke-width": Math.abs(key),
        "stroke-opacity": key < 0 ? 0.12 : undefined,
      })),
    );
}

/** Crowded links are thin and pale, so that their density shows. */
function linkLook({ frame, bundles }) {
  const span = Math.max(frame.windows.left.span, frame.windows.right.span);
  const roominess = frame.room / Math.max(bundles.length * span, 1);
  return { width: clamp(roominess / 8, 0.6, 1.8), opacity: clamp(roominess / 4, 0.4, 0.85) };
}

function drawScrollbar(frame, side) {
  const { start, span } = frame.windows[side];
  if (span >= 1) return null;
  const height = Math.max(12, span * frame.room);
  const x = side === "left" ? 1 : frame.width - 5;
  const y = frame.top + (start / (1 - span)) * (frame.room - height);
  return svg("rect", { class: "dl-scrollbar", "data-side": side, x, y, width: 4, height, rx: 2 });
}

export function drawPicture(view) {
  const { frame } = view;
  const { width, opacity } = linkLook(view);
  return [
    svg("g", { class: "dl-links", "stroke-opacity": opacity }, drawBundles(view, view.bundles, width)),
    ...frame.sides.flatMap((side) => [...drawTree(view, side), drawScrollbar(frame, side)]),
    ...drawFoot(frame),
  ].filter(Boolean);
}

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

/** What lies over the picture: the selection, matches, the subtree of the node that is `lit`, marks and a drop. */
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
