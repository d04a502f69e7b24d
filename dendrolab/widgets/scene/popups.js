// What floats over the picture: a node's menu, and what is known of the node under the pointer.

import { button, clamp, counted, html, swallow } from "../shell/drawing.js";

const MOST_FACTS = 14;

/** Fill a popup, and show it beside a point of the stage and wholly within it. */
function showNear(popup, stage, [x, y], gap, heading, entries) {
  popup.replaceChildren(html("b", {}, heading), ...entries);
  popup.hidden = false;
  const [width, height] = [popup.offsetWidth, popup.offsetHeight];
  const left = x + gap + width < stage.clientWidth ? x + gap : x - gap - width;
  popup.style.left = `${Math.max(left, 0)}px`;
  popup.style.top = `${clamp(y + gap, 0, stage.clientHeight - height)}px`;
}

export class Menu {
  constructor(stage) {
    this.stage = stage;
    this.element = html("div", {
      class: "dl-popup dl-menu",
      role: "menu",
      hidden: "",
      onkeydown: (event) => this.follow(event),
      onfocusout: (event) => {
        if (!this.element.contains(event.relatedTarget)) this.element.hidden = true;
      },
      oncontextmenu: swallow,
      onmousedown: (event) => (event.target.matches("input") ? event.stopPropagation() : swallow(event)),
    });
  }

  get isOpen() {
    return !this.element.hidden;
  }

  /** Each item has a `label`, a `key` and a function to `run`. */
  open(heading, items, place) {
    const onpointermove = ({ currentTarget }) => currentTarget.focus({ preventScroll: true });
    const entry = (item) => {
      const words = [item.label, html("span", { class: "dl-quiet" }, item.key.toUpperCase())];
      return button(words, item.label, () => this.choose(item), {
        role: "menuitem",
        title: "",
        onpointermove,
      });
    };
    this.show(heading, items, items.map(entry), place);
  }

  /** Ask for a line of text, and hand it to `answered`. */
  ask(question, text, place, answered) {
    const input = html("input", { "aria-label": question, value: text });
    this.show(question, [{ key: "enter", run: () => answered(input.value) }], [input], place);
    input.select();
  }

  show(heading, items, entries, place) {
    this.items = items;
    showNear(this.element, this.stage, place, 4, heading, entries);
    entries[0].focus({ preventScroll: true });
  }

  choose(item) {
    this.close();
    item.run();
  }

  close() {
    this.stage.focus({ preventScroll: true });
    this.element.hidden = true;
  }

  follow(event) {
    const entries = [...this.element.querySelectorAll("button")];
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const item =
      !event.ctrlKey && !event.metaKey && this.items.find(({ key }) => key === event.key.toLowerCase());
    if (event.key === "Escape" || event.key === "Tab") this.close();
    else if (step) entries.at((entries.indexOf(document.activeElement) + step) % entries.length)?.focus();
    else if (item) this.choose(item);
    else return;
    event.preventDefault();
  }
}

/** How the menu, the tooltip and the list of conflicts name a node. */
export function nodeName(tree, node) {
  if (tree.isLeaf(node)) return tree.texts[node];
  const leaves = tree.leaves(node);
  const span = `${tree.briefText(leaves[0])} to ${tree.briefText(leaves.at(-1))}`;
  return `${counted(leaves.length, "leaf", "leaves")}: ${tree.cladeNames[node] ?? span}`;
}

function nodeFacts(tree, side, node) {
  const children = tree.children(node).length;
  const known = tree.facts.map(({ name, texts }) => [name, texts[node]]).filter(([, text]) => text);
  const more = known.length - MOST_FACTS;
  return [
    tree.isLeaf(node)
      ? tree.texts[node] !== tree.labels[node] && ["label", tree.labels[node]]
      : [`${side} node`, node],
    tree.nodeLabels[node] && !tree.cladeNames[node] && ["label", tree.nodeLabels[node]],
    children > 2 && ["children", children],
    ...known.slice(0, MOST_FACTS),
    more > 0 && ["…", counted(more, "more column")],
    tree.pinned.has(node) && ["order", "pinned"],
  ].filter(Boolean);
}

/** A weight only sets the width of a line, so the legend's words for it are better than its number. */
function weightText({ marks }, { count, weight }) {
  const mark =
    count === 1 && marks.find((each) => each.kind === "line" && Math.abs(each.weight - weight) < 1e-6);
  return mark ? mark.text : `${Math.round(100 * weight)}% of the greatest`;
}

function bundleFacts({ scene, trees, links }, bundle) {
  return [
    ["left", trees.left.tipText(bundle.left).join("")],
    ["right", trees.right.tipText(bundle.right).join("")],
    links.weights && ["weight", weightText(scene, bundle)],
  ].filter(Boolean);
}

export function showTooltip(view, { side, node, bundle }, place) {
  const tree = view.trees[side];
  const facts = bundle ? bundleFacts(view, bundle) : nodeFacts(tree, side, node);
  const heading = bundle ? counted(bundle.count, "link") : nodeName(tree, node);
  const row = ([name, text]) => [html("span", { class: "dl-quiet" }, name), html("span", {}, String(text))];
  showNear(view.tooltip, view.stage, place, 14, heading, facts.flatMap(row));
}
