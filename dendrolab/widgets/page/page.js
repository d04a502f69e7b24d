// A tanglegram on a page of its own. What a kernel does for the editor, a small model does here.

import { button, html, unpack } from "../shell/drawing.js";
import { EXPLORING } from "../editor/exploring.js";
import { SIDES, SceneTree, linksAt, linksOf, opposite } from "../scene/scene.js";
import { View } from "../scene/view.js";

const MOST_UNFOLDED = 60;

const toggled = (nodes, node) =>
  nodes.includes(node) ? nodes.filter((other) => other !== node) : [...nodes, node];

/** It answers the view as a widget's model does. Each change makes a new `order`, so that it can be undone. */
class PageModel {
  past = [];
  future = [];
  listeners = {};

  constructor(content) {
    Object.assign(this, content, { first: content.order, saved: content.order });
    this.shapes = Object.fromEntries(SIDES.map((side) => [side, new SceneTree(content.scene[side])]));
  }

  get(name) {
    return name === "saving" && !this.isSaved ? { text: "Unsaved changes", is_safe: false } : this[name];
  }

  on(event, listener) {
    this.listeners[event] = listener;
  }

  get isSaved() {
    const layout = (order) =>
      SIDES.map((side) => `${unpack(order[side].children)} ${order[side].pinned}`).join(";");
    return layout(this.order) === layout(this.saved);
  }

  send(message) {
    if (typeof this[message.action] === "function") this[message.action](message);
    for (const event of ["change:order", "change:saving", "msg:custom"]) this.listeners[event]();
  }

  /** A tree with its own copy of the present order of children. */
  tree(side) {
    return Object.assign(this.shapes[side], { childIds: unpack(this.order[side].children) });
  }

  amend(side, changes) {
    this.order = { ...this.order, [side]: { ...this.order[side], ...changes } };
  }

  /** A minimum that rests on a `condition`, the order of one side or the pins, says nothing once that changes. */
  change(side, changes, condition) {
    this.past.push(this.order);
    this.future = [];
    this.amend(side, changes);
    const forgotten = (each) => (each.rests_on.includes(condition) ? { ...each, minimum: "" } : each);
    Object.assign(this.order, { notice: this.first.notice, score: this.order.score.map(forgotten) });
  }

  say(notice) {
    this.order = { ...this.order, notice };
  }

  /** `rearrange` changes the node's children in place. */
  reorder(side, node, rearrange) {
    if (this.order[side].pinned.includes(node))
      return this.say("That node is pinned. Shift-click releases it.");
    const tree = this.tree(side);
    rearrange(tree.children(node));
    this.change(side, { children: tree.childIds }, side);
  }

  rotate({ side, node }) {
    this.reorder(side, node, (children) => children.reverse());
  }

  move({ side, node, by }) {
    const parent = this.shapes[side].parents[node];
    if (parent < 0) return;
    this.reorder(side, parent, (children) => {
      const others = [...children].filter((child) => child !== node);
      others.splice(Math.max(0, children.indexOf(node) + by), 0, node);
      children.set(others);
    });
  }

  pin({ side, node }) {
    this.change(side, { pinned: toggled(this.order[side].pinned, node) }, "pins");
  }

  fold({ side, node }) {
    this.change(side, { folded: toggled(this.order[side].folded, node) });
  }

  unfold({ side, node }) {
    const below = new Set(this.tree(side).subtree(node));
    this.change(side, { folded: this.order[side].folded.filter((other) => !below.has(other)) });
  }

  selectLeaves(side, leaves) {
    for (const each of SIDES) this.amend(each, { selected: Int32Array.from(each === side ? leaves : []) });
  }

  deselect = () => this.selectLeaves();

  select({ side, node }) {
    const tree = this.tree(side);
    this.selectLeaves(side, tree.subtree(node).filter(tree.isLeaf, tree));
  }

  /** The folds of one side that stay, by the rule of `Picture.showing`. */
  foldsShowing(side, leaves) {
    const { parents, sizes, root } = this.shapes[side];
    const held = new Int32Array(parents.length);
    for (const leaf of new Set(leaves)) for (let node = leaf; node >= 0; node = parents[node]) held[node]++;
    const isWhole = (node) =>
      held[root] > MOST_UNFOLDED && held[node] === sizes[node] && held[node] < held[root];
    return this.order[side].folded.filter((node) => !held[node] || isWhole(node));
  }

  reveal({ side, leaves }) {
    const { isInFocus } = this.shapes[side];
    if (!leaves.some((leaf) => isInFocus[leaf])) return this.say("That lies outside the clade on this page.");
    const [other, links] = [opposite(side), linksOf(this.scene.links)];
    const partners = linksAt(links, side, leaves).map((link) => links[other][link]);
    const folded = { [side]: this.foldsShowing(side, leaves), [other]: this.foldsShowing(other, partners) };
    if (SIDES.some((each) => folded[each].length < this.order[each].folded.length)) {
      this.change(side, { folded: folded[side] });
      this.amend(other, { folded: folded[other] });
    }
    this.selectLeaves(side, leaves);
  }

  travel(from, to) {
    if (!from.length) return;
    to.push(this.order);
    this.order = from.pop();
  }

  undo = () => this.travel(this.past, this.future);
  redo = () => this.travel(this.future, this.past);

  reset() {
    this.change("left", {});
    this.order = this.first;
  }

  /** Download the layout in the format of `Tanglegram.save`. Only the order, the pins and the folds change. */
  save() {
    const { layout, order, file_name: name } = this;
    const nodes = (kind) => SIDES.flatMap((side) => order[side][kind].map((node) => [side, node]));
    const editor = { ...layout.editor, folded: nodes("folded") };
    const saved = { ...layout, pinned: nodes("pinned"), editor };
    for (const side of SIDES) {
      const tree = this.tree(side);
      const children = layout[side].children.map((_, row) => [...tree.children(tree.leafCount + row)]);
      saved[side] = { ...layout[side], children };
    }
    const href = URL.createObjectURL(new Blob([JSON.stringify(saved)], { type: "application/json" }));
    html("a", { href, download: name }).click();
    this.saved = order;
    this.say(`Downloaded ${name}. dendrolab opens it with Tanglegram.load, or in the editor.`);
  }
}

const BUTTONS = Object.entries({ undo: "Undo", redo: "Redo", reset: "Reset", save: "Save layout" });
const ON_A_PAGE = {
  ...EXPLORING,
  name: "Tanglegram. Press ? for the keys.",
  buttons: (view) => BUTTONS.map(([action, text]) => button(text, text, () => view.request({ action }))),
};

/** What `page.py` embedded. */
async function readContent() {
  const decoded = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  const revive = (_, value) => (typeof value?.base64 === "string" ? decoded(value.base64) : value);
  const { labels, rest } = JSON.parse(document.getElementById("content").textContent, revive);
  const inflated = new Blob([rest]).stream().pipeThrough(new DecompressionStream("deflate"));
  const content = JSON.parse(await new Response(inflated).text(), revive);
  for (const side of SIDES) content.scene[side].labels = labels[side];
  return content;
}

function openPage(content) {
  const model = new PageModel(content);
  const view = new View(model, ON_A_PAGE);
  view.mount(document.querySelector("main"));
  document.addEventListener("keydown", (event) => {
    if (!event.defaultPrevented && !event.target.matches("input"))
      view.stage.dispatchEvent(new CustomEvent("dl-key", { detail: event }));
  });
  window.addEventListener("beforeunload", (event) => model.isSaved || event.preventDefault());
}

readContent().then(openPage);
