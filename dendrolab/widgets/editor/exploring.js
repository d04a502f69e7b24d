// What gestures mean in the editor and on the page: rotating, and looking around.

import { copyText, counted } from "../shell/drawing.js";
import { dropAmongSiblings } from "../scene/pointer.js";

/** The menu items that any tree has. */
export function lookingItems(view, { side, node }) {
  const tree = view.trees[side];
  async function copy() {
    const labels = Array.from(tree.leaves(node), (leaf) => tree.labels[leaf]);
    const isCopied = await copyText(labels.join("\n"), view.element);
    view.notice.textContent = isCopied
      ? `Copied ${counted(labels.length, "label")}, one to a line.`
      : "The browser would not let this page use the clipboard.";
  }
  const face = () =>
    view.changeView((frame) => frame.face(side, node, view.partners(side, tree.leaves(node))));
  return [
    view.scene.sides.length > 1 && { label: "Scroll to its partners", key: "v", run: face },
    { label: tree.isLeaf(node) ? "Copy its label" : "Copy its leaves", key: "l", run: copy },
  ].filter(Boolean);
}

function exploringItems(view, target) {
  const { side, node } = target;
  const [tree, { hasKernel }] = [view.trees[side], view.tools];
  const item = (label, key, action) => ({ label, key, run: () => view.request({ action, side, node }) });
  const isClade = !tree.isLeaf(node);
  return [
    isClade && { label: "Rotate", key: "r", run: () => view.rotate(target) },
    isClade && item(tree.pinned.has(node) ? "Unpin" : "Pin", "p", "pin"),
    isClade && item(tree.isWedge(node) ? "Expand" : "Collapse", "c", "fold"),
    tree.subtree(node).some(tree.isWedge, tree) && item("Expand all below", "e", "unfold"),
    isClade && hasKernel && item("Focus on it and its partners", "f", "focus"),
    node !== tree.root && hasKernel && item("Reroot here", "o", "reroot"),
    item("Select", "s", "select"),
    ...lookingItems(view, target),
  ].filter(Boolean);
}

function clickToExplore(view, { side, node, bundle }, event) {
  const tree = view.trees[side];
  if (tree.isLeaf(node) && !event.shiftKey) view.goTo(side, [node]);
  else if (bundle || tree.isLeaf(node) || event.altKey) view.request({ action: "select", side, node });
  else if (event.shiftKey) view.request({ action: "pin", side, node });
  else if (tree.isWedge(node)) view.request({ action: "fold", side, node });
  else view.rotate({ side, node });
}

export const EXPLORING = {
  help: [
    ["Click, Enter", "rotate a node, open a wedge, or select a leaf"],
    ["Drag, Shift+↑ ↓", "move a node or leaf among its siblings"],
    ["Shift-click, P", "pin or unpin a node"],
  ],
  hasHandles: () => true,
  click: clickToExplore,
  items: exploringItems,
  dropAt: (view, { target }, _x, y) => dropAmongSiblings(view.frame, target, y),
};
