import { listen, watchWidth } from "./drawing.js";
import { View } from "./view.js";

function render({ model, el }) {
  const view = new View(model);
  el.append(view.element);
  view.update();
  const stops = [
    listen(model, { "change:order": () => view.update(), "msg:custom": () => view.answered() }),
    watchWidth(view.stage, (width) => view.resize(width)),
    () => view.stop(),
  ];
  return () => stops.forEach((stop) => stop());
}

export default { render };
