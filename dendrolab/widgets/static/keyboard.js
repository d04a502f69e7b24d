// Everything the pointer can do, by key.

import { opposite } from "./frame.js";

export const HELP = [
  ["Click, Enter", "rotate a node"],
  ["Drag, Shift+↑ ↓", "move a node or leaf among its siblings"],
  ["Shift-click, P", "pin or unpin a node"],
  ["← → ↑ ↓", "walk through the tree, and along a link"],
  ["T", "go to the other tree"],
  ["H", "hint"],
  ["Z, Y", "undo, redo"],
  ["/", "search; Enter goes to the next match"],
  ["Ctrl+wheel, + − 0", "zoom in, out, and to fit"],
  ["Wheel, Page Up, Page Down", "pan; or drag the background"],
  ["Esc", "back to the notebook"],
];

/** The sibling before or after a node, or else that of its nearest ancestor to have one. */
function neighbour(tree, start, step) {
  for (let node = start; node !== tree.root; node = tree.parents[node]) {
    const siblings = tree.siblings(node);
    let next = siblings[siblings.indexOf(node) + step];
    if (next === undefined) continue;
    // From a leaf, go on to the next leaf.
    while (tree.isLeaf(start) && node !== start && !tree.isLeaf(next))
      next = tree.children(next).at(step > 0 ? 0 : -1);
    return next;
  }
  return start;
}

function walk({ frame, links, cursor }, key) {
  const { side, node } = cursor;
  const tree = frame.trees[side];
  if (key === "ArrowUp" || key === "ArrowDown")
    return { side, node: neighbour(tree, node, key === "ArrowUp" ? -1 : 1) };
  if ((key === "ArrowLeft") === (side === "left"))
    return node === tree.root ? cursor : { side, node: tree.parents[node] };
  if (!tree.isLeaf(node)) return { side, node: tree.children(node)[0] };
  const link = links[side].indexOf(node);
  return link < 0 ? cursor : { side: opposite(side), node: links[opposite(side)][link] };
}

function actionFor(view, event) {
  const { cursor, frame } = view;
  const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
  const history = {
    z: () => view.request(event.shiftKey ? "redo" : "undo"),
    y: () => view.request("redo"),
  };
  if (isForNotebook(event)) return event.altKey ? undefined : history[key];
  if (event.shiftKey && (key === "ArrowUp" || key === "ArrowDown")) {
    return () => view.request("move", { ...cursor, by: key === "ArrowUp" ? -1 : 1 });
  }
  if (key.startsWith("Arrow")) return () => view.moveCursor(view.showsCursor ? walk(view, key) : cursor);
  const other = opposite(cursor.side);
  const zoom = (factor) => () => view.zoom(factor);
  return {
    ...history,
    Enter: () => view.activate(cursor, false),
    " ": () => view.activate(cursor, false),
    p: () => view.activate(cursor, true),
    h: () => view.request("hint"),
    t: () => view.moveCursor({ side: other, node: frame.trees[other].root }),
    "+": zoom(2),
    "=": zoom(2),
    "-": zoom(0.5),
    0: zoom(0),
    PageUp: () => view.changeView(() => frame.pan(-0.8 * frame.room)),
    PageDown: () => view.changeView(() => frame.pan(0.8 * frame.room)),
    "/": () => view.toolbar.search.focus(),
    "?": () => view.toolbar.toggleHelp(),
    Escape: () => view.leave(),
  }[key];
}

/** Keys that stay the notebook's: those that save, run cells or move the focus. */
const isForNotebook = (event) =>
  event.ctrlKey ||
  event.metaKey ||
  event.altKey ||
  event.key === "Tab" ||
  (event.shiftKey && event.key === "Enter");

export function followKeys(view, stage) {
  // To a notebook, a stray letter is a command to add or delete cells.
  view.element.addEventListener("keydown", (event) => isForNotebook(event) || event.stopPropagation());
  stage.addEventListener("keydown", (event) => {
    const action = view.frame && actionFor(view, event);
    if (!action) return;
    event.preventDefault();
    event.stopPropagation();
    action();
    view.useKeyboard();
  });
  stage.addEventListener("focus", () => stage.matches(":focus-visible") && view.useKeyboard());
  stage.addEventListener("blur", () => view.usePointer(null));
}
