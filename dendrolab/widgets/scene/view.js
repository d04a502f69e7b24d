import { drawLegend } from "./annotations.js";
import { ConflictList } from "./conflicts.js";
import { Ruler, button, html, listen, surface, svg } from "../shell/drawing.js";
import { Frame, LABEL_SIZE } from "./frame.js";
import { followKeys } from "./keyboard.js";
import { drawHighlights, drawPicture } from "./picture.js";
import { followPointer } from "./pointer.js";
import { Menu, nodeName, showTooltip } from "./popups.js";
import { SIDES, SceneTree, bundlesOf, isFlow, linksAt, linksOf, opposite } from "./scene.js";
import { anchorsOf, keepInPlace, lookWhereAsked } from "./scrolling.js";
import { Search, Toolbar } from "./toolbar.js";

const ANIMATION_MS = 220;
const MOST_ANIMATED_LINKS = 600;
const WAITING_MS = 1000;

/**
 * One scene on the page. The model holds the scene and its order; zoom, cursor and search belong to the view.
 * `tools` says what gestures mean. Without a `click`, it is only a picture.
 */
export class View {
  frame = null;
  hovered = null;
  drop = null;
  showsCursor = false;
  unanswered = 0;
  isAhead = false;
  isSteered = false;
  awaitsHint = false;
  search = new Search(this);

  constructor(model, tools) {
    Object.assign(this, { model, tools });
    // Two layers, so that a highlight does not repaint thousands of links.
    this.picture = svg("svg", { class: "dl-picture" });
    this.overlay = svg("svg", { class: "dl-overlay" });
    this.names = html("div", { class: "dl-names" });
    const access = tools.click ? { tabindex: 0, role: "application" } : { role: "img" };
    const layers = [this.picture, this.overlay, this.names];
    this.stage = html("div", { class: "dl-stage", "aria-label": tools.name, ...access }, layers);
    this.menu = new Menu(this.stage);
    this.tooltip = html("div", { class: "dl-popup dl-detail", role: "tooltip", "aria-live": "polite" });
    this.tooltip.hidden = true;
    this.conflicts = new ConflictList(this);
    this.toolbar = new Toolbar(this);
    this.legend = html("div", { class: "dl-legend" });
    this.notice = html("span", { class: "dl-notice", role: "status" });
    this.saving = html("span", { class: "dl-saving", role: "status" });
    const toggleLabels = () => {
      this.stage.focus({ preventScroll: true });
      this.changeView((frame) => (frame.hidesLabels ? frame.zoomToLabels() : frame.zoom(0)));
    };
    this.readable = button("", undefined, toggleLabels, { class: "dl-readable", hidden: "" });
    const floating = [this.readable, this.tooltip, this.menu.element];
    const body = html("div", { class: "dl-body" }, this.stage, this.conflicts.element, floating);
    body.style.flexBasis = `${model.get("height")}px`;
    const footer = html("div", { class: "dl-footer" }, this.notice, this.saving);
    const parts = tools.click ? [this.toolbar.element, body, this.legend, footer] : [body];
    this.element = surface("dl-tanglegram", ...parts);
    followPointer(this, this.stage);
    if (tools.click) followKeys(this, this.stage);
  }

  /** Put the view into an element and follow the model. Returns the way to stop. */
  mount(element) {
    element.append(this.element);
    this.update();
    this.showSaving();
    const sizes = new ResizeObserver(() => this.resize());
    sizes.observe(this.stage);
    const stopListening = listen(this.model, {
      "change:order": () => this.update(),
      "change:saving": () => this.showSaving(),
      "change:forest": () => this.conflicts.update(),
      "msg:custom": () => this.answered(),
    });
    return () => {
      stopListening();
      sizes.disconnect();
      for (const timer of [this.waiting, this.reporting]) clearTimeout(timer);
      for (const frame of [this.animation, this.redrawing]) cancelAnimationFrame(frame);
    };
  }

  // Following the model

  /** Take new trees if they changed, and move to the new layout. */
  update() {
    const [scene, order] = [this.model.get("scene"), this.model.get("order")];
    if (!scene.number || order.scene !== scene.number || this.isAhead) return;
    const isNewScene = scene.number !== this.scene?.number;
    const anchors = this.frame && anchorsOf(this);
    const isNewView = isNewScene && this.takeScene(scene);
    const bound = SIDES.map((side) => this.trees[side].target);
    for (const side of SIDES) this.trees[side].arrange(order[side]);
    const stays = (side, number) =>
      this.trees[side].target.every((end, node) => end === bound[number]?.[node]);
    this.bundles = scene.sides.length > 1 ? bundlesOf(this.trees, this.links) : [];
    if (this.tools.hasKernel) this.toolbar.showScore(order.score);
    else this.toolbar.countScore(order.score, this);
    // An answer with nothing new to say must not wipe what the browser has said since, such as "Copied".
    if (order.notice !== this.lastNotice) this.notice.textContent = order.notice;
    this.lastNotice = order.notice;
    this.conflicts.update();
    if (isNewScene) {
      this.search.renew();
      this.frame = null;
      this.resize();
    }
    if (!this.frame) return;
    if (anchors && !isNewView) keepInPlace(this.frame, anchors);
    const { side, node } = this.cursor;
    this.cursor = { side, node: this.trees[side].tipOf[node] };
    const hasLooked = lookWhereAsked(this, order);
    this.isSteered ||= hasLooked;
    const handles = JSON.stringify(SIDES.map((each) => order[each].pinned));
    const isDrawn = !isNewScene && !hasLooked && handles === this.handles && SIDES.every(stays);
    this.handles = handles;
    if (isDrawn) this.highlight();
    else this.animate();
  }

  /** Returns whether it shows other nodes than the scene before it. */
  takeScene(scene) {
    const isNewView = scene.trees !== this.scene?.trees || String(scene.focus) !== String(this.scene.focus);
    this.scene = scene;
    this.links = linksOf(scene.links);
    this.trees = { left: new SceneTree(scene.left), right: new SceneTree(scene.right ?? scene.left) };
    if (isNewView) this.cursor = { side: "left", node: this.trees.left.top };
    this.hovered = this.drop = null;
    const [left, right] = scene.sides.map((side) => html("span", {}, this.trees[side].name));
    this.names.replaceChildren(...[left, scene.title && html("b", {}, scene.title), right].filter(Boolean));
    this.legend.replaceChildren(...drawLegend(scene));
    this.toolbar.unfocus.hidden = !scene.focus || !this.tools.hasKernel;
    this.toolbar.conflicts.hidden = scene.sides.length < 2;
    return isNewView && !(this.tools.keepsZoom && this.frame);
  }

  showSaving() {
    const { text = "", is_safe: isSafe = true, path } = this.model.get("saving") ?? {};
    Object.assign(this.saving, { textContent: text, title: path ?? "" });
    this.saving.classList.toggle("dl-unsaved", !isSafe);
  }

  // Drawing

  resize() {
    const [before, { clientWidth: width, clientHeight: height }] = [this.frame, this.stage];
    if (!this.trees || !width || !height || (width === before?.width && height === before.height)) return;
    this.frame = new Frame(this.trees, this.scene.sides, new Ruler(this.element, LABEL_SIZE), width, height);
    if (this.tools.needsLabels && !this.isSteered) {
      if (this.frame.hidesLabels) this.frame.zoomToLabels(this.frame.top);
    } else
      for (const [side, { start, span }] of Object.entries(before?.windows ?? {}))
        this.frame.look(side, span, start, this.frame.top);
    if (!this.element.classList.contains("dl-moving")) this.settle(1);
  }

  animate() {
    cancelAnimationFrame(this.animation);
    this.frame.divide();
    const moves = ({ origin, target }) => target.some((end, node) => end !== origin[node]);
    const hasMoved = Object.values(this.trees).some(moves);
    const isCalm = matchMedia("(prefers-reduced-motion: reduce)").matches || document.hidden;
    const isLight = this.bundles.length * this.frame.windows.left.span <= MOST_ANIMATED_LINKS;
    // The highlight would dim the very change that the click was for.
    if (hasMoved) this.hovered = null;
    if (!hasMoved || !isLight || isCalm) return this.settle(1);
    const began = performance.now() - 16;
    const step = () => {
      const time = Math.min(1, (performance.now() - began) / ANIMATION_MS);
      this.settle(1 - (1 - time) ** 3);
      if (time < 1) this.animation = requestAnimationFrame(step);
    };
    // A step taken now would be drawn over by the next before either is painted.
    this.element.classList.add("dl-moving");
    this.animation = requestAnimationFrame(step);
  }

  /** Draw the nodes a fraction of the way to their places. */
  settle(fraction) {
    for (const side of SIDES) this.trees[side].travel(fraction);
    this.element.classList.toggle("dl-moving", fraction < 1);
    this.draw();
  }

  draw() {
    if (!this.frame) return;
    this.frame.flowUnit = isFlow(this.trees) ? this.scene.flow_unit : 0;
    this.picture.replaceChildren(...drawPicture(this));
    this.stage.style.touchAction = this.frame.isZoomed ? "none" : "";
    this.offerLabels();
    this.highlight();
    clearTimeout(this.reporting);
    if (this.tools.reportsWindow) this.reporting = setTimeout(() => this.reportWindow(), 80);
  }

  /** A picture without a toolbar has no Fit button, so there this one also leads back. */
  offerLabels() {
    const { hidesLabels, isZoomed, width } = this.frame;
    this.readable.hidden = !hidesLabels && (Boolean(this.tools.click) || !isZoomed);
    this.readable.textContent = hidesLabels ? "Show labels" : "Fit";
    Object.assign(this.readable.style, { left: `${width / 2}px`, top: this.scene.title ? "22px" : "2px" });
  }

  /** Tell Python what is in view, so that it can export that. */
  reportWindow() {
    const { frame, model } = this;
    const stretch = (side) => {
      const { start, span } = frame.windows[side];
      return { along: [start, start + span], across: frame.heightsInView[side] };
    };
    const inView = frame?.isZoomed ? SIDES.map(stretch) : [];
    if (JSON.stringify(inView) === JSON.stringify(model.get("in_view"))) return;
    model.set("in_view", inView);
    model.save_changes();
  }

  placeOf({ side, node }) {
    return [this.frame.x(side, node), this.frame.y(side, node)];
  }

  highlight() {
    if (!this.frame) return;
    const lit = this.hovered ?? (this.showsCursor ? this.cursor : null);
    this.overlay.replaceChildren(...drawHighlights(this, lit));
    this.stage.classList.toggle("dl-dimmed", Boolean(this.hovered));
    if (!lit || this.menu.isOpen || this.drop) this.tooltip.hidden = true;
    else showTooltip(this, lit, this.hovered ? this.pointer : this.placeOf(lit));
  }

  /** Apply a change to the frame, and redraw once for all the changes before the next paint. */
  changeView(change) {
    if (!this.frame || !change(this.frame)) return false;
    this.isSteered = true;
    this.hovered = null;
    cancelAnimationFrame(this.redrawing);
    this.redrawing = requestAnimationFrame(() => this.draw());
    return true;
  }

  // Looking around

  zoom(factor) {
    const y = this.showsCursor ? this.placeOf(this.cursor)[1] : undefined;
    this.changeView((frame) => frame.zoom(factor, frame.shows(y) ? y : undefined));
  }

  hoverOver(target, place) {
    if (["side", "node", "bundle"].every((part) => target?.[part] === this.hovered?.[part])) return;
    [this.hovered, this.pointer] = [target, place];
    this.highlight();
  }

  showDrop(drop) {
    if (drop?.path === this.drop?.path) return;
    this.drop = drop;
    this.highlight();
  }

  usePointer(target) {
    if (target) this.setCursor(target);
    if (!this.showsCursor) return;
    this.showsCursor = false;
    this.highlight();
  }

  useKeyboard() {
    this.showsCursor = this.stage.matches(":focus");
    this.hovered = null;
    this.highlight();
  }

  setCursor({ side, node }) {
    this.cursor = { side, node };
    this.awaitsHint = false;
  }

  moveCursor(cursor, closely = false) {
    this.setCursor(cursor);
    this.changeView((frame) => frame.reveal(cursor.side, cursor.node, closely));
  }

  partners(side, leaves) {
    return linksAt(this.links, side, leaves).map((link) => this.links[opposite(side)][link]);
  }

  /** Select some leaves, open the folds that hide them, and bring them and their partners into view. */
  goTo(side, leaves) {
    this.destination = { side, leaves };
    this.request({ action: "reveal", side, leaves });
  }

  openMenu({ side, node }, place = this.placeOf({ side, node })) {
    const items = this.tools.items(this, { side, node });
    this.setCursor({ side, node });
    if (!items.length) return;
    this.tools.beforeMenu?.(this, this.cursor);
    this.menu.open(nodeName(this.trees[side], node), items, place);
    this.highlight();
  }

  get hasSelection() {
    return SIDES.some((side) => this.trees[side].selected.length);
  }

  // Asking for changes

  /** The picture and the score move without waiting for the kernel, which then confirms or corrects them. */
  rotate({ side, node }) {
    if (this.tools.hasKernel && !this.trees[side].pinned.has(node)) {
      this.isAhead = true;
      this.trees[side].children(node).reverse();
      this.trees[side].place();
      this.toolbar.countScore(this.model.get("order").score, this);
      this.animate();
    }
    this.request({ action: "rotate", side, node });
  }

  request(message) {
    this.unanswered++;
    this.waiting ??= setTimeout(() => this.element.classList.add("dl-waiting"), WAITING_MS);
    this.model.send({ ...message, trees: this.scene.trees });
  }

  answered() {
    this.unanswered = Math.max(this.unanswered - 1, 0);
    if (this.unanswered) return;
    clearTimeout(this.waiting);
    this.waiting = null;
    this.element.classList.remove("dl-waiting");
    const isBehind = this.isAhead || this.destination;
    this.isAhead = false;
    if (isBehind) this.update();
  }
}
