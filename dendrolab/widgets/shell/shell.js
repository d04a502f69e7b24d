// What surrounds every widget: no key leaves it, and it says when the kernel cannot answer.

import { html, listen, watchWidth } from "./drawing.js";

const PATIENCE_MS = 700;
const WORDS = {
  ready: "",
  busy: "The kernel is busy, so this widget may be slow to answer.",
  silent: "The kernel is not answering. If it was restarted, run this cell again.",
  gone: "The kernel behind this widget is gone. Run the cell again.",
};
const ENDINGS = ["restarting", "autorestarting", "terminating", "dead"];

/** To a notebook, a stray letter is a command to add or delete cells. */
function keepKeys(widget) {
  widget.dataset.lmSuppressShortcuts = "true";
  widget.tabIndex = -1;
  widget.addEventListener("keydown", (event) => {
    event.stopPropagation();
    if (event.defaultPrevented) return;
    if (event.key === "Escape") widget.closest(".jp-Cell")?.focus({ preventScroll: true });
    // After a click on a button, Z still means this widget's undo.
    else if (!event.target.matches("input, select, textarea, [contenteditable=true]"))
      widget.querySelector("[role=application]")?.dispatchEvent(new CustomEvent("dl-key", { detail: event }));
  });
  // A button that is disabled, hidden or removed by its own click would hand the focus to the notebook.
  let focused = null;
  widget.addEventListener("focusin", (event) => {
    focused = event.target;
  });
  const isLost = () => focused && (focused.disabled || !focused.isConnected || focused.closest("[hidden]"));
  const rescue = () => {
    if (isLost() && [focused, document.body].includes(document.activeElement))
      widget.focus({ preventScroll: true });
  };
  // A button that is being removed loses the focus first, and leaves the page only afterwards.
  widget.addEventListener("focusout", ({ target }) =>
    queueMicrotask(() => {
      if (focused === target && !isLost()) focused = null;
    }),
  );
  const changes = { subtree: true, childList: true, attributeFilter: ["disabled", "hidden"] };
  new MutationObserver(rescue).observe(widget, changes);
}

/** JupyterLab tells how its kernel is. Returns the way to stop. */
function followKernel(kernel, show) {
  let timer;
  function update() {
    clearTimeout(timer);
    if (kernel.isDisposed || ENDINGS.includes(kernel.status)) show("gone");
    else if (kernel.connectionStatus !== "connected") timer = setTimeout(show, PATIENCE_MS, "silent");
    else if (kernel.status === "busy") timer = setTimeout(show, PATIENCE_MS, "busy");
    else show("ready");
  }
  const signals = [kernel.statusChanged, kernel.connectionStatusChanged, kernel.disposed];
  for (const signal of signals) signal.connect(update);
  update();
  return () => {
    clearTimeout(timer);
    for (const signal of signals) signal.disconnect(update);
  };
}

/** Other front ends do not, so there each use of the widget asks for a sign of life. */
function askKernel(model, widget, show) {
  let timer = null;
  function ask() {
    if (timer !== null) return;
    timer = setTimeout(show, PATIENCE_MS, "silent");
    model.send("there?");
  }
  for (const event of ["pointerenter", "pointerdown", "keydown"]) widget.addEventListener(event, ask, true);
  return listen(model, {
    "msg:custom": () => {
      clearTimeout(timer);
      timer = null;
      show("ready");
    },
  });
}

function render({ model, el }) {
  const banner = html("div", { class: "dl-kernel", role: "status" });
  el.append(banner);
  let stopFollowing;
  // A view is rendered before it is put in its place. It gets a size once it is there.
  const stopWatching = watchWidth(el, () => {
    const [widget, kernel] = [el.closest(".dendrolab-widget"), model.widget_manager?.kernel];
    if (!widget || stopFollowing) return;
    function show(state) {
      // A restarted kernel soon reports that it is idle, but it knows nothing of this widget.
      if (widget.dataset.kernel === "gone") return;
      widget.dataset.kernel = state;
      banner.textContent = WORDS[state];
    }
    keepKeys(widget);
    stopFollowing = kernel?.statusChanged ? followKernel(kernel, show) : askKernel(model, widget, show);
  });
  return () => {
    stopWatching();
    stopFollowing?.();
  };
}

export default { render };
