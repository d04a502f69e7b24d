// A scene in a notebook. Its `role` says what the user may do to it.

import { BUILDING } from "../builder/building.js";
import { listen } from "../shell/drawing.js";
import { EXPLORING } from "../editor/exploring.js";
import { View } from "./view.js";

/** Until a node is ringed or chosen, Enter must not rotate another one, or press the last button again. */
function askForHint(view) {
  view.stage.focus({ preventScroll: true });
  view.awaitsHint = true;
  view.request({ action: "hint" });
}

const EDITING = {
  ...EXPLORING,
  name: "Tanglegram editor. Press ? for the keys.",
  help: [...EXPLORING.help, ["H", "hint"]],
  hasKernel: true,
  reportsWindow: true,
  keys: (view) => ({ h: () => askForHint(view) }),
  beforeMenu: (view, target) => view.request({ action: "select", ...target }),
};

/** A picture that can be hovered over and zoomed, but not changed. */
const VIEWING = { name: "Tanglegram", help: [], hasKernel: true, keepsZoom: true, hasHandles: () => false };

function render({ model, el }) {
  const tools = { viewer: VIEWING, editor: EDITING, builder: BUILDING }[model.get("role")];
  const stopShowing = new View(model, tools).mount(el);
  // Another kernel or program may change the file, so the kernel is asked whether "Saved" still holds.
  const [channel, path] = [new BroadcastChannel("dendrolab-saving"), () => model.get("saving").path];
  const check = () => path() && el.closest("[data-kernel=ready]") && model.send({ action: "check" });
  channel.onmessage = ({ data }) => data === path() && check();
  el.addEventListener("pointerenter", check);
  const stopTelling = listen(model, { "change:saving": () => channel.postMessage(path()) });
  return () => {
    stopShowing();
    stopTelling();
    channel.close();
  };
}

export default { render };
