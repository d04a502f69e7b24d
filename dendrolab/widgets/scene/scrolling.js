// Where a view looks after a change.

import { SIDES } from "./scene.js";

/** For each side, its window and rows, and where the cursor's clade or the top row stands on screen. */
export function anchorsOf({ frame, cursor }) {
  return frame.sides.map((side) => {
    const { tips, target } = frame.trees[side];
    const node =
      cursor.side === side ? cursor.node : tips[Math.floor(frame.windows[side].start * tips.length)];
    const isReadable = frame.showsLabels(side) || frame.namesWedges(side);
    const y = frame.yOf(side, target[node]);
    return { side, node, isReadable, rows: tips.length, y, ...frame.windows[side] };
  });
}

/** Rows that could be read stay readable, and in their place, when a clade opens among them. */
export function keepInPlace(frame, anchors) {
  frame.measure();
  for (const { side, node, isReadable, rows, y, start, span } of anchors) {
    const { tips, target } = frame.trees[side];
    if (tips.length === rows) frame.look(side, span, start, frame.top);
    else if (span === 1 && (!isReadable || tips.length < rows || tips.length > 8 * rows))
      frame.look(side, 1, 0);
    else {
      const wanted = Math.max((span * rows) / tips.length, frame.readableSpan(side));
      frame.look(side, wanted, target[node] ?? 0, y); // Another tree may lack that node.
    }
  }
}

/** Go to the leaves that the user asked for, or to a node that Python rings. Returns whether there was one. */
export function lookWhereAsked(view, order) {
  if (view.destination && !view.unanswered) {
    const { side, leaves } = view.destination;
    const tips = [...view.trees[side].tipsOf(leaves)];
    view.destination = null;
    if (!tips.length) return false;
    view.setCursor({ side, node: tips[Math.floor(tips.length / 2)] });
    view.frame.reveal(side, view.cursor.node, true);
    view.frame.face(side, view.cursor.node, view.partners(side, leaves));
    return true;
  }
  const side = SIDES.find((each) => order[each].marked.length);
  if (!side || !view.tools.click || order === view.ringed) return false;
  view.ringed = order;
  view.setCursor({ side, node: order[side].marked[0] });
  // From the Hint button too, Enter makes this rotation.
  if (view.element.closest(".dendrolab-widget")?.contains(document.activeElement))
    view.stage.focus({ preventScroll: true });
  return view.frame.reveal(side, view.cursor.node, true);
}
