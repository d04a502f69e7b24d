// What gestures mean in the tree builder. The left tree is the user's; the right one is only looked at.

import { valueAt } from "../scene/annotations.js";
import { rounded, svg } from "../shell/drawing.js";
import { lookingItems } from "../editor/exploring.js";
import { nameAt, pick } from "../scene/pointer.js";

const DRIFT = 24; // how far up or down a sideways drag may stray

function buildingItems(view, target) {
  const { side, node } = target;
  if (side === "right") return lookingItems(view, target);
  const tree = view.trees.left;
  const item = (label, key, action) => ({ label, key, run: () => view.request({ action, side, node }) });
  const asking = (label, key, action, question, text) => {
    const answered = (answer) => view.request({ action, node, answer });
    return { label, key, run: () => view.menu.ask(question, text, view.placeOf(target), answered) };
  };
  const isGroup = !tree.isLeaf(node);
  const level = String(Number(tree.heights[node].toPrecision(4)));
  return [
    tree.selected.length > 1 && { label: "Group the selection", key: "g", run: BUILDING.keys(view).g },
    tree.selected.length > 0 && item("Move the selection here", "h", "gather"),
    isGroup && asking("Name…", "n", "name", "The group's name", tree.nodeLabels[node] ?? ""),
    isGroup && asking("Set level…", "e", "level", "The group's level", level),
    isGroup && node !== tree.root && item("Ungroup", "u", "ungroup"),
    isGroup && item("Rotate", "r", "rotate"),
    item("Select", "s", "select"),
    ...lookingItems(view, target),
  ].filter(Boolean);
}

function dropToLevel({ frame, trees }, node, x) {
  const [low, high] = frame.heightsInView.left;
  const across = low + ((high - low) * (x - frame.tips.left)) / (frame.roots.left - frame.tips.left);
  const { ends } = trees.left.axis;
  const digits = 2 - Math.floor(Math.log10(Math.abs(ends[1] - ends[0])));
  const level = Number((Math.round(valueAt({ ends }, across) * 10 ** digits) / 10 ** digits).toPrecision(12));
  const [top, bottom] = frame.barEnds("left", node);
  return {
    request: { action: "level", node, answer: String(level) },
    path: `M${rounded(x)} ${top}V${bottom}`,
    label: svg("text", { x: x + 6, y: frame.y("left", node) }, `level ${level}`),
  };
}

/** A group dragged sideways changes its level. Anything dragged onto a leaf, a group or its name joins it. */
function dropToBuild(view, press, x, y) {
  const { side, node } = press.target;
  if (side === "right") return null;
  const tree = view.trees.left;
  const onto = pick(view, x, y);
  const isElsewhere = onto?.side === side && !onto.bundle && onto.node !== node;
  const isKin = isElsewhere && (onto.node === tree.parents[node] || tree.subtree(node).includes(onto.node));
  const isOnName = isElsewhere && !isKin && nameAt(view.frame, side, x, y) === onto.node;
  const isSideways = Math.abs(y - press.y) < Math.max(8, 0.5 * view.frame.rowHeight(side));
  const isDrifting = !isElsewhere && Math.abs(y - press.y) < Math.min(Math.abs(x - press.x) / 2, DRIFT);
  if (!tree.isLeaf(node) && !isOnName && (isSideways || isDrifting)) {
    const isByName = nameAt(view.frame, side, press.x, press.y) === node;
    return dropToLevel(view, node, isByName ? view.frame.x(side, node) + x - press.x : x);
  }
  if (!isElsewhere) return null;
  const [endX, endY] = view.placeOf(onto);
  return {
    request: { action: "join", node, onto: onto.node },
    path: `M${rounded(press.x)} ${rounded(press.y)}L${endX} ${endY}m-7 0a7 7 0 1 0 14 0a7 7 0 1 0 -14 0`,
  };
}

function clickToBuild(view, { side, node }, event) {
  const leaves = [...view.trees[side].leaves(node)];
  const own = side === "left" ? leaves : view.partners(side, leaves);
  view.request({ action: event.shiftKey ? "extend" : "toggle", leaves: own });
}

export const BUILDING = {
  name: "Tree builder. Press ? for the keys.",
  help: [
    ["Click, Enter", "add a leaf or group to the selection, or take it out"],
    ["Shift-click", "select every leaf up to this one"],
    ["G", "group the selection"],
    ["Drag onto a leaf or group", "join it"],
    ["Drag a group sideways", "set its level"],
    ["Shift+↑ ↓", "move among its siblings"],
  ],
  hasKernel: true,
  keepsZoom: true,
  needsLabels: true,
  hasHandles: (side) => side === "left",
  click: clickToBuild,
  items: buildingItems,
  dropAt: dropToBuild,
  keys: (view) => ({ g: () => view.request({ action: "group" }) }),
};
