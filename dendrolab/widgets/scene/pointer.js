// Mouse, pen and touch. What is under the pointer is worked out, not left to elements, so any node can be hit.

import { clamp, rounded, swallow } from "../shell/drawing.js";
import { hasHandle } from "./picture.js";

const DRAG_THRESHOLD = 5;
const PIXELS_PER_LINE = 16;
const HANDLE_REACH = 10;
const LINE_REACH = 6;

const outside = (value, a, b) => Math.abs(value - clamp(value, Math.min(a, b), Math.max(a, b)));

/** The number from 0 to `count` - 1 at the least distance, if that is within reach. */
function nearest(count, reach, distanceTo) {
  let [best, least] = [null, reach];
  for (let index = 0; index < count; index++) {
    const distance = distanceTo(index);
    if (distance <= least) [best, least] = [index, distance];
  }
  return best;
}

/** The clade whose name is at a point. */
export function nameAt(frame, side, x, y) {
  const isAt = (box) => outside(x, box.x, box.x + box.width) + outside(y, box.top, box.top + box.height) <= 2;
  return frame.names[side].find(isAt)?.node;
}

function nodeAt(frame, side, x, y) {
  const tree = frame.trees[side];
  const toHandle = (node) => {
    if (!tree.isShown(node)) return Infinity;
    const distance = Math.hypot(frame.x(side, node) - x, frame.y(side, node) - y);
    return distance <= HANDLE_REACH && hasHandle(frame, side, node) ? distance : Infinity;
  };
  const toLines = (node) => {
    if (!tree.isShown(node)) return Infinity;
    const [own, [low, high]] = [frame.x(side, node), frame.barEnds(side, node)];
    const end = tree.isWedge(node) ? frame.xOf(side, tree.wedgeEnds[node]) : own;
    const toStem = Math.hypot(outside(x, end, frame.parentX(side, node)), frame.y(side, node) - y);
    return Math.min(toStem, Math.hypot(own - x, outside(y, low, high)));
  };
  const within = (reach, distanceTo) => nearest(tree.root + 1, reach, distanceTo);
  return (
    within(LINE_REACH, toHandle) ??
    nameAt(frame, side, x, y) ??
    within(HANDLE_REACH, toHandle) ??
    within(LINE_REACH, toLines)
  );
}

/** How far a curved link has risen at a fraction of the way across the gap, which is 1.5t(1 − t) + t³. */
function riseAt(fraction) {
  const t = 0.5 + Math.sinh(Math.asinh(4 * fraction - 2) / 3);
  return 3 * t ** 2 - 2 * t ** 3;
}

function bundleAt({ frame, bundles, scene }, x, y) {
  const fraction = (x - frame.linkEnds.left) / (frame.linkEnds.right - frame.linkEnds.left);
  const rise = scene.curved ? riseAt(fraction) : fraction;
  const found = nearest(bundles.length, LINE_REACH, (number) => {
    const [from, to] = frame.sides.map((side) =>
      frame.flowUnit ? frame.bandEnd(side, bundles[number], bundles) : [frame.y(side, bundles[number][side])],
    );
    const edges = from.map((start, edge) => start + (to[edge] - start) * rise);
    return outside(y, edges[0], edges.at(-1));
  });
  return bundles[found];
}

/** The node at a point, or null. A label stands for its tip, and so does the nearer end of a link. */
export function pick(view, x, y) {
  const { frame } = view;
  const side = frame.sideAt(x);
  const tree = frame.trees[side];
  if (!frame.shows(y)) return null;
  if (x > frame.linkEnds.left && x < frame.linkEnds.right) {
    const bundle = bundleAt(view, x, y);
    return bundle ? { side, node: bundle[side], bundle } : null;
  }
  const isOnLabels = outside(x, frame.labelStarts[side], frame.linkEnds[side]) === 0;
  const node = isOnLabels
    ? tree.tips[Math.floor(frame.alongAt(side, y) * tree.tips.length)]
    : nodeAt(frame, side, x, y);
  return node === null || node === undefined ? null : { side, node };
}

/** Where a dragged node would land among its siblings: the request to make, and a line to show it. */
export function dropAmongSiblings(frame, { side, node }, y) {
  const tree = frame.trees[side];
  const siblings = [...tree.siblings(node)];
  const isAbove = (sibling) =>
    (tree.extent(sibling)[0] + tree.extent(sibling)[1]) / 2 < frame.alongAt(side, y);
  const passed = siblings[siblings.filter((sibling) => sibling !== node && isAbove(sibling)).length];
  if (passed === node) return null;
  const all = tree.children(tree.parents[node]);
  const by = all.indexOf(passed) - all.indexOf(node);
  const edge = frame.yOf(side, tree.extent(passed)[by > 0 ? 1 : 0]);
  return {
    request: { action: "move", side, node, by },
    path: `M${frame.parentX(side, node)} ${edge}H${rounded(frame.linkEnds[side])}`,
  };
}

/** Hover, click, the menu, dragging a node or the paper, and the wheel. */
export function followPointer(view, stage) {
  let press = null;

  function placeOf(event) {
    const box = stage.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  }

  function hover(event) {
    const target = pick(view, ...placeOf(event));
    if (target && view.tools.click) stage.style.cursor = "pointer";
    else stage.style.cursor = view.frame.isZoomed ? "grab" : "";
    view.hoverOver(target, placeOf(event));
  }

  function drag(event) {
    const [x, y] = placeOf(event);
    press.isDrag ||= Math.hypot(x - press.x, y - press.y) > DRAG_THRESHOLD;
    if (!press.isDrag) return;
    stage.style.cursor = "grabbing";
    if (press.target && !press.target.bundle) view.showDrop(view.tools.dropAt(view, press, x, y));
    else view.changeView((frame) => frame.pan(press.lastY - y, frame.sidesAt(press.x)));
    press.lastY = y;
  }

  function release() {
    press = null;
    view.showDrop(null);
  }

  stage.addEventListener("pointerdown", (event) => {
    if (event.button !== 0 || !view.frame) return;
    // A click that closes the menu does nothing else.
    if (view.menu.isOpen) return view.menu.close();
    const [x, y] = placeOf(event);
    press = { x, y, lastY: y, isDrag: false, target: view.tools.click ? pick(view, x, y) : null };
    stage.setPointerCapture(event.pointerId);
    stage.focus({ preventScroll: true });
    view.usePointer(press.target);
  });
  // The notebook would take a Shift-click for selecting cells, and move the focus away.
  if (view.tools.click) stage.addEventListener("mousedown", swallow);
  stage.addEventListener("pointermove", (event) => view.frame && (press ? drag(event) : hover(event)));
  stage.addEventListener("pointerup", (event) => {
    if (view.drop) view.request(view.drop.request);
    else if (press && !press.isDrag && press.target) view.tools.click(view, press.target, event);
    else if (press && !press.isDrag && view.hasSelection) view.request({ action: "deselect" });
    release();
  });
  stage.addEventListener("pointercancel", release);
  stage.addEventListener("pointerleave", () => view.hoverOver(null));
  stage.addEventListener("contextmenu", (event) => {
    // From the keyboard the event has no button, and the menu is open already.
    const target = view.frame && view.tools.click && pick(view, ...placeOf(event));
    if (!target && !view.menu.isOpen) return;
    swallow(event);
    release();
    if (target && event.button >= 0) view.openMenu(target, placeOf(event));
  });

  function wheel(event) {
    const [x, y] = placeOf(event);
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : PIXELS_PER_LINE);
    const isZoom = event.ctrlKey || event.metaKey;
    const factor = Math.exp(-clamp(pixels, -50, 50) / 120);
    const changed = view.changeView((frame) =>
      isZoom ? frame.zoom(factor, y) : frame.pan(pixels, frame.sidesAt(x)),
    );
    // At either end of the trees, the wheel goes back to scrolling the notebook.
    if (isZoom || changed) event.preventDefault();
  }
  stage.addEventListener("wheel", wheel, { passive: false });
}
