// Everything the pointer can do, by key. The items of a node's menu bring their own keys.

import { opposite } from "./scene.js";

export const COMMON_HELP = [
  ["Right-click, M", "the menu of a node, which lists more keys"],
  ["← → ↑ ↓, T", "walk through a tree and along a link; the other tree"],
  ["Z, Y", "undo, redo"],
  ["/", "search; Enter goes to the next match"],
  ["Ctrl+wheel, + − 0", "zoom in, out, and to fit"],
  ["Wheel, Page Up, Page Down", "scroll one tree, or both from between them"],
  ["Esc", "clear the selection, then leave"],
];

/** The sibling before or after a node, or else that of its nearest ancestor to have one. */
function neighbour(tree, start, step) {
  if (tree.isTip(start)) return tree.tips[tree.tips.indexOf(start) + step] ?? start;
  for (let node = start; node !== tree.top; node = tree.parents[node]) {
    const siblings = tree.siblings(node);
    const next = siblings[siblings.indexOf(node) + step];
    if (next !== undefined) return next;
  }
  return start;
}

function walk({ frame, bundles, cursor }, key) {
  const { side, node } = cursor;
  const tree = frame.trees[side];
  if (key === "ArrowUp" || key === "ArrowDown")
    return { side, node: neighbour(tree, node, key === "ArrowUp" ? -1 : 1) };
  if ((key === "ArrowLeft") === (side === "left"))
    return node === tree.top ? cursor : { side, node: tree.parents[node] };
  if (!tree.isTip(node)) return { side, node: tree.shownChildren(node)[0] };
  const [widest] = bundles.filter((bundle) => bundle[side] === node).sort((a, b) => b.count - a.count);
  return widest ? { side: opposite(side), node: widest[opposite(side)] } : cursor;
}

/** The keys that need no cursor, and so work wherever in the widget the focus is. */
function generalAction(view, event, key) {
  const history = {
    z: () => view.request({ action: event.shiftKey ? "redo" : "undo" }),
    y: () => view.request({ action: "redo" }),
  };
  if (event.altKey) return undefined;
  if (event.ctrlKey || event.metaKey) return { ...history, s: () => view.request({ action: "save" }) }[key];
  const zoom = (factor) => () => view.zoom(factor);
  return {
    ...history,
    ...view.tools.keys?.(view),
    "+": zoom(2),
    "=": zoom(2),
    "-": zoom(0.5),
    0: zoom(0),
    "/": () => view.search.input.focus(),
    "?": () => view.toolbar.toggleHelp(),
  }[key];
}

function cursorAction(view, event, key) {
  const { cursor, frame } = view;
  if (event.ctrlKey || event.metaKey || event.altKey) return undefined;
  if (event.shiftKey && (key === "ArrowUp" || key === "ArrowDown"))
    return () => view.request({ action: "move", ...cursor, by: key === "ArrowUp" ? -1 : 1 });
  if (key.startsWith("Arrow")) return () => view.moveCursor(view.showsCursor ? walk(view, key) : cursor);
  const other = frame.sides.find((side) => side !== cursor.side) ?? cursor.side;
  const click = () => event.shiftKey || view.awaitsHint || view.tools.click(view, cursor, event);
  const menu = () => view.openMenu(cursor);
  const deselect = view.hasSelection && (() => view.request({ action: "deselect" }));
  const actions = {
    Enter: click,
    " ": click,
    m: menu,
    ContextMenu: menu,
    F10: event.shiftKey && menu,
    t: () => view.moveCursor({ side: other, node: frame.trees[other].top }),
    PageUp: () => view.changeView(() => frame.pan(-0.8 * frame.room)),
    PageDown: () => view.changeView(() => frame.pan(0.8 * frame.room)),
    Escape: view.toolbar.help.hidden ? deselect : () => view.toolbar.toggleHelp(),
  };
  return actions[key] || view.tools.items(view, cursor).find((item) => item.key === key)?.run;
}

export function followKeys(view, stage) {
  function obey(event, ...sources) {
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    const action = view.frame && sources.map((source) => source(view, event, key)).find(Boolean);
    if (!action) return;
    event.preventDefault();
    action();
    view.useKeyboard();
  }
  stage.addEventListener("keydown", (event) => obey(event, generalAction, cursorAction));
  stage.addEventListener("dl-key", (event) => obey(event.detail, generalAction));
  stage.addEventListener("focus", () => stage.matches(":focus-visible") && view.useKeyboard());
  stage.addEventListener("blur", () => view.usePointer(null));
}
