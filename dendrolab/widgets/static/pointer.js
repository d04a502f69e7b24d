// Mouse, pen and touch: hover, click, drag a node, drag the paper, and the wheel.

import { dropAt, pick } from "./picking.js";

const DRAG_THRESHOLD = 5;
const PIXELS_PER_LINE = 16;

export function followPointer(view, stage) {
  let press = null;

  function placeOf(event) {
    const box = stage.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  }

  function hover(event) {
    const target = pick(view, ...placeOf(event));
    const isEditable = view.isEditable && target && !target.isLink;
    const isLeaf = isEditable && view.frame.trees[target.side].isLeaf(target.node);
    stage.style.cursor = isEditable ? (isLeaf ? "ns-resize" : "pointer") : view.frame.span < 1 ? "grab" : "";
    view.hoverOver(target);
  }

  function drag(event) {
    const [x, y] = placeOf(event);
    press.isDrag ||= Math.hypot(x - press.x, y - press.y) > DRAG_THRESHOLD;
    if (!press.isDrag) return;
    stage.style.cursor = "grabbing";
    if (press.target) view.showDrop(dropAt(view.frame, press.target, y));
    else view.changeView((frame) => frame.pan(press.lastY - y));
    press.lastY = y;
  }

  function release() {
    press = null;
    view.showDrop(null);
  }

  stage.addEventListener("pointerdown", (event) => {
    if (event.button !== 0 || !view.frame) return;
    const [x, y] = placeOf(event);
    const target = view.isEditable ? pick(view, x, y) : null;
    press = { x, y, lastY: y, isDrag: false, target: target?.isLink ? null : target };
    stage.setPointerCapture(event.pointerId);
    stage.focus({ preventScroll: true });
    view.usePointer(press.target);
  });
  // The notebook would take a Shift-click for selecting cells, and move the focus away.
  stage.addEventListener("mousedown", (event) => {
    event.preventDefault();
    event.stopPropagation();
  });
  stage.addEventListener("pointermove", (event) => view.frame && (press ? drag(event) : hover(event)));
  stage.addEventListener("pointerup", (event) => {
    if (view.drop) view.request("move", view.drop);
    else if (press?.target && !press.isDrag) view.activate(press.target, event.shiftKey);
    release();
  });
  stage.addEventListener("pointercancel", release);
  stage.addEventListener("pointerleave", () => view.hoverOver(null));

  function wheel(event) {
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : PIXELS_PER_LINE);
    const isZoom = event.ctrlKey || event.metaKey;
    const factor = Math.exp(-Math.max(-50, Math.min(50, pixels)) / 120);
    const changed = view.changeView((frame) =>
      isZoom ? frame.zoom(factor, placeOf(event)[1]) : frame.pan(pixels),
    );
    // At either end of the trees, the wheel goes back to scrolling the notebook.
    if (isZoom || changed) event.preventDefault();
  }
  stage.addEventListener("wheel", wheel, { passive: false });
}
