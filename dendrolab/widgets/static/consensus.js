import { CutTree } from "./cuts.js";
import { Ruler, clamp, html, listen, surface, unpack, watchWidth } from "./drawing.js";
import { Heatmap } from "./heatmap.js";
import { Tree } from "./tree.js";

const NARROWEST_TREE = 170;
const WIDEST_TREE = 300;
const NARROWEST_HEATMAP = 330;
const WIDEST_HEATMAP = 450;

function stateOf(model) {
  const [relation, cut, chain] = ["relation", "cut", "chain"].map((name) => model.get(name));
  return {
    palette: model.get("scene").palette,
    grades: unpack(relation.grades, Float64Array),
    changed: unpack(relation.changed, Uint8Array),
    alpha: cut.alpha,
    leastGrade: cut.least_grade,
    colors: cut.colors.map((bytes) => unpack(bytes)),
    counts: cut.counts,
    picked: chain.picked,
    steps: chain.steps.map((step, index) => ({ ...step, number: index + 1 })),
  };
}

/** The heat map with the trees beside it, or under it where they do not fit. */
function arrangePanels(trees, ruler, width) {
  const leftOver = width - Math.min(trees.length, 3) * NARROWEST_TREE;
  const isBeside = leftOver >= NARROWEST_HEATMAP;
  const heatmap = new Heatmap(trees.at(-1), ruler, Math.min(isBeside ? leftOver : width, WIDEST_HEATMAP));
  const room = Math.floor(isBeside ? width - heatmap.width - 1 : width);
  const columns = clamp(Math.floor(room / NARROWEST_TREE), 1, trees.length);
  const treeWidth = Math.min(WIDEST_TREE, Math.floor(room / columns));
  const shortest = isBeside ? heatmap.height / Math.ceil(trees.length / columns) : 0;
  const height = Math.max(shortest, clamp(46 + 15 * trees[0].leafCount, 160, 420));
  return { heatmap, room, cuts: trees.map((tree) => new CutTree(tree, ruler, treeWidth, height)) };
}

function render({ model, el }) {
  const trees = model.get("scene").trees.map((shape) => {
    const tree = new Tree(shape);
    tree.arrange(shape);
    return tree;
  });
  const consensus = trees.at(-1);
  const board = html("div", { class: "dl-board" });
  const detail = html("div", { class: "dl-readout" });
  const element = surface("dl-consensus", board, detail);
  let panels, state, pending;

  function draw() {
    if (!panels || !model.get("chain").steps) return;
    state = stateOf(model);
    const stepsIn = (number) =>
      trees[number] === consensus && state.picked.length === 2
        ? [{ leaves: state.picked }]
        : state.steps.filter((step) => step.tree === number);
    const cuts = panels.cuts.map((cut, number) =>
      cut.draw(state, state.colors[number], state.counts[number], stepsIn(number)),
    );
    board.replaceChildren(
      panels.heatmap.draw(state),
      html("div", { style: `width: ${panels.room}px` }, cuts),
    );
  }

  function redraw() {
    cancelAnimationFrame(pending);
    pending = requestAnimationFrame(draw);
  }

  /** The leaves under the pointer: one for a label, two for a cell. */
  function leavesAt(event) {
    if (event.target.dataset?.leaf) return [Number(event.target.dataset.leaf)];
    const box = event.target.closest(".dl-heatmap")?.getBoundingClientRect();
    const cell = box && panels.heatmap.cellAt(event.clientX - box.left, event.clientY - box.top);
    return cell ? cell.map((index) => consensus.order[index]) : [];
  }

  board.addEventListener("click", (event) => {
    const leaves = [...new Set(leavesAt(event))];
    if (leaves.length) model.send({ leaves });
  });
  board.addEventListener("pointermove", (event) => {
    const leaves = leavesAt(event);
    const [row, column] = leaves.map((leaf) => consensus.starts[leaf]);
    const grade =
      leaves.length === 2 ? `: ${state.grades[row * consensus.leafCount + column].toFixed(4)}` : "";
    detail.textContent = leaves.map((leaf) => consensus.labels[leaf]).join(" and ") + grade;
  });
  board.addEventListener("pointerleave", () => detail.replaceChildren());
  el.append(element);
  const stops = [
    listen(model, { "change:relation": redraw, "change:cut": redraw, "change:chain": redraw }),
    watchWidth(element, (width) => {
      panels = arrangePanels(trees, new Ruler(element, 11), width);
      redraw();
    }),
    () => cancelAnimationFrame(pending),
  ];
  return () => stops.forEach((stop) => stop());
}

export default { render };
