// What is under the pointer. It is worked out, not left to elements, so any node of any tree can be hit.

import { clamp } from "./drawing.js";
import { hasHandle } from "./picture.js";

const HANDLE_REACH = 10;
const LINE_REACH = 6;

const outside = (value, a, b) => Math.abs(value - clamp(value, Math.min(a, b), Math.max(a, b)));

/** The number from 0 to `count` - 1 at the least distance, if that is within reach. */
function nearest(count, reach, distanceTo) {
  let best = null;
  for (let index = 0; index < count; index++) {
    const distance = distanceTo(index);
    if (distance <= reach) [best, reach] = [index, distance];
  }
  return best;
}

function nodeAt(frame, side, x, y) {
  const tree = frame.trees[side];
  const toHandle = (node) => {
    const distance = Math.hypot(frame.x(side, node) - x, frame.y(side, node) - y);
    return distance <= HANDLE_REACH && hasHandle(frame, side, node) ? distance : Infinity;
  };
  const toLines = (node) => {
    const [own, [low, high]] = [frame.x(side, node), tree.bar(node)];
    const toStem = Math.hypot(outside(x, own, frame.parentX(side, node)), frame.y(side, node) - y);
    return Math.min(toStem, Math.hypot(own - x, outside(y, frame.yOf(low), frame.yOf(high))));
  };
  return nearest(tree.root + 1, HANDLE_REACH, toHandle) ?? nearest(tree.root + 1, LINE_REACH, toLines);
}

/** How far a link has risen at a fraction of the way across the gap. */
function riseAt(fraction) {
  let [low, high] = [0, 1];
  while (high - low > 1e-4) {
    const t = (low + high) / 2;
    if (1.5 * t * (1 - t) + t ** 3 < fraction) low = t;
    else high = t;
  }
  return 3 * low ** 2 - 2 * low ** 3;
}

function linkAt({ frame, links }, x, y) {
  const rise = riseAt((x - frame.linkEnds.left) / (frame.linkEnds.right - frame.linkEnds.left));
  return nearest(links.left.length, LINE_REACH, (link) => {
    const [from, to] = [frame.y("left", links.left[link]), frame.y("right", links.right[link])];
    return Math.abs(from + (to - from) * rise - y);
  });
}

/** The node at a point, or null. A label or a link stands for its leaf. */
export function pick(view, x, y) {
  const { frame } = view;
  const side = frame.sideAt(x);
  const tree = frame.trees[side];
  if (x > frame.linkEnds.left && x < frame.linkEnds.right) {
    const link = linkAt(view, x, y);
    return link === null ? null : { side, node: view.links[side][link], isLink: true };
  }
  const node = nodeAt(frame, side, x, y);
  const isOnLabels = outside(x, frame.labelStarts[side], frame.linkEnds[side]) === 0;
  const picked = isOnLabels ? tree.order[Math.floor(frame.alongAt(y) * tree.leafCount)] : node;
  return picked === null || picked === undefined ? null : { side, node: picked };
}

/** Where a dragged node would land: how many siblings it passes, and the edge it would take. */
export function dropAt(frame, { side, node }, y) {
  const tree = frame.trees[side];
  const siblings = [...tree.siblings(node)];
  const isAbove = (sibling) => (tree.extent(sibling)[0] + tree.extent(sibling)[1]) / 2 < frame.alongAt(y);
  const place = siblings.filter((sibling) => sibling !== node && isAbove(sibling)).length;
  const by = place - siblings.indexOf(node);
  return by === 0 ? null : { side, node, by, along: tree.extent(siblings[place])[by > 0 ? 1 : 0] };
}
