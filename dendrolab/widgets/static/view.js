import { Ruler, grouped, html, surface, svg, unpack } from "./drawing.js";
import { Frame, LABEL_SIZE, SIDES } from "./frame.js";
import { drawHighlights } from "./highlights.js";
import { followKeys } from "./keyboard.js";
import { drawPicture } from "./picture.js";
import { followPointer } from "./pointer.js";
import { Search } from "./search.js";
import { Toolbar } from "./toolbar.js";
import { Tree } from "./tree.js";

const ANIMATION_MS = 220;
const MOST_ANIMATED_LINKS = 600;
const PATIENCE_MS = 1000;

/** One tanglegram on the page. The layout comes from Python; zoom, focus and search belong to the view. */
export class View {
  frame = null;
  hovered = null;
  drop = null;
  showsCursor = false;
  isAhead = false;
  search = new Search();

  constructor(model) {
    this.model = model;
    this.isEditable = model.get("editable");
    // Two layers, so that a highlight does not repaint thousands of links.
    this.picture = svg("svg", { class: "dl-picture" });
    this.overlay = svg("svg", { class: "dl-overlay" });
    this.names = html("div", { class: "dl-names" });
    const access = this.isEditable
      ? { tabindex: 0, role: "application", "aria-label": "Tanglegram editor. Press ? for the keys." }
      : { role: "img", "aria-label": "Tanglegram" };
    this.stage = html("div", { class: "dl-stage", ...access }, this.picture, this.overlay, this.names);
    this.notice = html("span", { class: "dl-notice", role: "status" });
    this.detail = html("span", { class: "dl-detail", "aria-live": "polite" });
    this.toolbar = new Toolbar(this);
    const footer = html("div", { class: "dl-footer" }, this.notice, this.detail);
    const parts = this.isEditable ? [this.toolbar.element, this.stage, footer] : [this.stage];
    this.element = surface("dl-tanglegram", ...parts);
    this.stage.style.height = `${model.get("height")}px`;
    followPointer(this, this.stage);
    if (this.isEditable) followKeys(this, this.stage);
  }

  /** The node whose subtree is lit. */
  get focus() {
    return this.hovered ?? (this.showsCursor ? this.cursor : null);
  }

  resize(width) {
    const [before, trees] = [this.frame, this.trees];
    if (!trees) return;
    this.frame = new Frame(trees, new Ruler(this.element, LABEL_SIZE), width, this.model.get("height"));
    if (before) this.frame.look(before.start, before.span);
    this.draw();
  }

  /** Follow the model: take new trees if they changed, and move to the new layout. */
  update() {
    const [scene, order] = [this.model.get("scene"), this.model.get("order")];
    if (!scene.number || order.scene !== scene.number) return;
    const isSameScene = scene.number === this.sceneNumber;
    const wasForeseen =
      this.isAhead && isSameScene && SIDES.every((side) => this.trees[side].isBoundFor(order[side]));
    this.isAhead = false;
    if (!isSameScene) this.takeScene(scene);
    for (const side of SIDES) {
      if (!wasForeseen) this.trees[side].arrange(order[side]);
      Object.assign(this.trees[side], { pinned: new Set(order[side].pinned), marked: order[side].marked });
    }
    this.toolbar.showScore(order.score);
    this.notice.textContent = order.notice;
    if (wasForeseen) return this.highlight();
    if (this.frame?.trees !== this.trees) {
      this.find(this.toolbar.search.value);
      if (this.stage.clientWidth) this.resize(this.stage.clientWidth);
    }
    const side = SIDES.find((each) => order[each].marked.length);
    if (side && this.isEditable && this.frame) {
      this.cursor = { side, node: order[side].marked[0] };
      this.frame.reveal(side, this.cursor.node, true);
    }
    if (this.frame?.trees === this.trees) this.animate();
  }

  takeScene(scene) {
    this.sceneNumber = scene.number;
    this.palette = scene.palette;
    this.links = Object.fromEntries(Object.entries(scene.links).map(([key, bytes]) => [key, unpack(bytes)]));
    this.trees = {};
    for (const side of SIDES) {
      this.trees[side] = Object.assign(new Tree(scene[side]), { colors: unpack(scene[side].colors) });
    }
    this.cursor = { side: "left", node: this.trees.left.root };
    this.hovered = this.drop = null;
    this.names.replaceChildren(...SIDES.map((side) => html("span", {}, this.trees[side].name)));
  }

  animate() {
    cancelAnimationFrame(this.animation);
    this.frame.divide();
    const hasMoved = SIDES.some((side) => this.trees[side].hasMoved);
    const isCalm = matchMedia("(prefers-reduced-motion: reduce)").matches || document.hidden;
    const isLight = this.links.left.length * this.frame.span <= MOST_ANIMATED_LINKS;
    const duration = hasMoved && isLight && !isCalm ? ANIMATION_MS : 0;
    // The highlight would dim the very change that the click was for.
    if (hasMoved) this.hovered = null;
    const began = performance.now() - 16;
    const step = () => {
      const time = Math.min(1, (performance.now() - began) / duration);
      for (const side of SIDES) this.trees[side].travel(1 - (1 - time) ** 3);
      this.draw();
      this.element.classList.toggle("dl-moving", time < 1);
      if (time < 1) this.animation = requestAnimationFrame(step);
    };
    if (!duration) return step();
    // A step taken now would be drawn over by the next before either is painted.
    this.element.classList.add("dl-moving");
    this.animation = requestAnimationFrame(step);
  }

  draw() {
    this.picture.replaceChildren(...drawPicture(this));
    this.stage.classList.toggle("dl-zoomed", this.frame.span < 1);
    this.highlight();
  }

  highlight() {
    if (this.frame?.trees !== this.trees) return;
    this.overlay.replaceChildren(...drawHighlights(this));
    this.stage.classList.toggle("dl-dimmed", Boolean(this.hovered));
    const detail = this.focus ? this.describe(this.focus) : "";
    if (this.detail.textContent !== detail) this.detail.textContent = detail;
    if (!this.isEditable) this.stage.title = detail;
  }

  describe({ side, node }) {
    const tree = this.trees[side];
    if (tree.isLeaf(node)) return tree.labels[node];
    const [leaves, children] = [tree.leaves(node), tree.children(node).length];
    return [
      `${side} node ${node}`,
      tree.nodeLabels[node],
      `${grouped(leaves.length)} leaves, ${tree.labels[leaves[0]]} to ${tree.labels[leaves.at(-1)]}`,
      `height ${Number(tree.heights[node].toPrecision(4))}`,
      children > 2 && `${children} children${this.isEditable ? ": drag one to move it" : ""}`,
      tree.pinned.has(node) && "pinned",
    ]
      .filter(Boolean)
      .join(" · ");
  }

  /** Apply a change to the frame, and redraw once for all the changes before the next paint. */
  changeView(change) {
    if (!this.frame || !change(this.frame)) return false;
    cancelAnimationFrame(this.redrawing);
    this.redrawing = requestAnimationFrame(() => this.draw());
    return true;
  }

  zoom(factor) {
    const y = this.showsCursor ? this.frame.y(this.cursor.side, this.cursor.node) : undefined;
    this.changeView((frame) => frame.zoom(factor, frame.shows(y) ? y : undefined));
  }

  hoverOver(target) {
    if (target?.side === this.hovered?.side && target?.node === this.hovered?.node) return;
    this.hovered = target;
    this.highlight();
  }

  showDrop(drop) {
    if (drop?.by === this.drop?.by) return;
    this.drop = drop;
    this.highlight();
  }

  usePointer(target) {
    this.cursor = target ?? this.cursor;
    if (!this.showsCursor) return;
    this.showsCursor = false;
    this.highlight();
  }

  useKeyboard() {
    this.showsCursor = this.stage.matches(":focus");
    this.hovered = null;
    this.highlight();
  }

  moveCursor(cursor, closely = false) {
    this.cursor = cursor;
    this.changeView((frame) => frame.reveal(cursor.side, cursor.node, closely));
  }

  leave() {
    if (!this.toolbar.help.hidden) return this.toolbar.toggleHelp();
    this.stage.blur();
    this.element.closest(".jp-Cell")?.focus({ preventScroll: true });
  }

  find(query) {
    this.search.find(this.trees, query);
    this.findNext(0);
  }

  findNext(step) {
    this.search.advance(step);
    this.toolbar.tally.textContent = this.search.tally;
    const { current, matches } = this.search;
    // While a few letters still match all over the trees, the whole picture says more than one match.
    if (current && this.frame?.trees === this.trees)
      this.moveCursor(current, step !== 0 || matches.length <= 2);
    this.highlight();
  }

  /** Rotate or pin. A leaf has nothing to rotate, so it stands for its parent. */
  activate({ side, node }, isPin) {
    const tree = this.trees[side];
    const chosen = tree.isLeaf(node) ? tree.parents[node] : node;
    if (chosen < 0) return;
    const canForesee = !isPin && !this.waiting && !tree.pinned.has(chosen);
    this.request(isPin ? "pin" : "click", { side, node: chosen });
    if (!canForesee) return;
    // The picture moves without waiting for the kernel, whose answer then confirms or corrects it.
    tree.foresee(chosen);
    this.isAhead = true;
    this.animate();
  }

  request(action, { side, node, by } = {}) {
    this.model.send({ action, side, node, by });
    this.waiting ??= setTimeout(() => {
      this.element.classList.add("dl-waiting");
      if (this.isAhead) this.update();
    }, PATIENCE_MS);
  }

  answered() {
    clearTimeout(this.waiting);
    this.waiting = null;
    this.element.classList.remove("dl-waiting");
    if (this.isAhead) this.update();
  }

  stop() {
    clearTimeout(this.waiting);
    cancelAnimationFrame(this.animation);
    cancelAnimationFrame(this.redrawing);
  }
}
