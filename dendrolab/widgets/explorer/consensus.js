import { CutTree, Heatmap } from "./cuts.js";
import { Ruler, clamp, html, listen, surface, unpack, watchWidth } from "../shell/drawing.js";
import { Tree } from "../shell/tree.js";

const NARROWEST_TREE = 190;
const WIDEST_TREE = 300;
// With the controls and the words, this keeps the widget within its 560 pixels.
const TALLEST = 336;
const SCROLL_BAR = 14;
const TRAITS = ["scene", "relation", "cut", "chain"];

function stateOf(model) {
  const state = { ...model.get("relation"), ...model.get("cut"), ...model.get("chain") };
  const [grades, changed] = [unpack(state.grades, Float64Array), unpack(state.changed, Uint8Array)];
  const colors = state.colors.map((bytes) => unpack(bytes));
  return { ...state, grades, changed, colors, leastGrade: state.least_grade };
}

function treesOf(model) {
  return model.get("scene").trees.map((shape) => {
    const tree = new Tree(shape);
    tree.arrange(shape);
    return Object.assign(tree, { ids: shape.ids });
  });
}

/** The heat map, the inputs and the consensus in a row. Inputs that do not fit scroll sideways. */
function arrangePanels(trees, ruler, width) {
  const heatmap = new Heatmap(trees.at(-1), ruler, width, TALLEST);
  const beside = width - heatmap.width - 1;
  const room = Math.floor(beside >= 2 * NARROWEST_TREE ? beside : width);
  const columns = clamp(Math.floor(room / NARROWEST_TREE), 2, trees.length);
  const treeWidth = Math.min(WIDEST_TREE, Math.floor(room / columns));
  const tallest = TALLEST - (columns < trees.length ? SCROLL_BAR : 0);
  const height = clamp(46 + 22 * trees.at(-1).leafCount, 160, tallest);
  const cuts = trees.map((tree) => new CutTree(tree, ruler, treeWidth, height));
  return { heatmap, inputsWidth: (columns - 1) * treeWidth, cuts };
}

function render({ model, el }) {
  const [mapBox, inputBox, consensusBox] = [html("div"), html("div", { class: "dl-inputs" }), html("div")];
  const board = html("div", { class: "dl-board" }, mapBox, html("div", {}, inputBox, consensusBox));
  const detail = html("div", { class: "dl-readout" });
  const element = surface("dl-consensus", board, detail);
  let scene, trees, consensus, width, panels, state, pending;

  /** The merges to trace in a tree: its part of the chain, or without a chain the pair's own merge. */
  function stepsIn(tree, number) {
    if (tree !== consensus && state.steps.length) return state.steps.filter((step) => step.tree === number);
    const leaves = state.picked.map((id) => tree.ids.indexOf(id));
    return leaves.length === 2 && !leaves.includes(-1) ? [{ leaves }] : [];
  }

  function draw() {
    if (!width || !model.get("chain").steps) return;
    if (scene !== model.get("scene")) {
      [scene, trees, panels] = [model.get("scene"), treesOf(model), null];
      consensus = trees.at(-1);
    }
    panels ??= arrangePanels(trees, new Ruler(element, 11), width);
    state = stateOf(model);
    const cuts = panels.cuts.map((cut, number) =>
      cut.draw(state, state.colors[number], state.counts[number], stepsIn(trees[number], number)),
    );
    const more = scene.hidden ? [html("span", { class: "dl-quiet" }, `and ${scene.hidden} more`)] : [];
    mapBox.replaceChildren(panels.heatmap.draw(state));
    consensusBox.replaceChildren(cuts.pop());
    inputBox.replaceChildren(...cuts, ...more);
    inputBox.style.width = `${panels.inputsWidth}px`;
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
  const stopListening = listen(model, Object.fromEntries(TRAITS.map((trait) => [`change:${trait}`, redraw])));
  const stopWatching = watchWidth(element, (pixels) => {
    [width, panels] = [pixels, null];
    redraw();
  });
  return () => {
    stopListening();
    stopWatching();
    cancelAnimationFrame(pending);
  };
}

export default { render };
