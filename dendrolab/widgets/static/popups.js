// What floats over the picture: a node's menu, and what is known of the node under the pointer.

import { button, clamp, counted, html } from "./drawing.js";

const MOST_FACTS = 14;

/** Put an element beside a point of the stage, and wholly within it. */
function placeNear(element, stage, [x, y], gap) {
  const [width, height] = [element.offsetWidth, element.offsetHeight];
  const left = x + gap + width < stage.clientWidth ? x + gap : x - gap - width;
  element.style.left = `${Math.max(left, 0)}px`;
  element.style.top = `${clamp(y + gap, 0, stage.clientHeight - height)}px`;
}

export class Menu {
  constructor(stage) {
    this.stage = stage;
    this.element = html("div", {
      class: "dl-menu",
      role: "menu",
      hidden: "",
      onkeydown: (event) => this.follow(event),
      onfocusout: (event) => this.element.contains(event.relatedTarget) || this.hide(),
      oncontextmenu: (event) => {
        event.preventDefault();
        event.stopPropagation();
      },
      onmousedown: (event) => {
        event.stopPropagation();
        if (!event.target.matches("input")) event.preventDefault();
      },
    });
  }

  get isOpen() {
    return !this.element.hidden;
  }

  /** Each item has a `label`, a `key` and a function to `run`. */
  open(heading, items, place) {
    this.items = items;
    const entries = items.map((item) => {
      const entry = button(item.label, item.label, () => this.choose(item));
      entry.append(html("kbd", {}, item.key.toUpperCase()));
      const onpointermove = () => entry.focus({ preventScroll: true });
      return Object.assign(entry, { role: "menuitem", title: "", onpointermove });
    });
    this.show(heading, entries, place);
  }

  /** Ask for a line of text, and hand it to `answered`. */
  ask(question, text, place, answered) {
    this.items = [];
    const input = html("input", { "aria-label": question, value: text });
    input.addEventListener("keydown", (event) => {
      if (event.key === "Enter") this.choose({ run: () => answered(input.value) });
    });
    this.show(question, [input], place);
    input.select();
  }

  show(heading, entries, place) {
    this.element.replaceChildren(html("b", {}, heading), ...entries);
    this.element.hidden = false;
    placeNear(this.element, this.stage, place, 4);
    entries[0].focus({ preventScroll: true });
  }

  choose(item) {
    this.close();
    item.run();
  }

  hide() {
    this.element.hidden = true;
  }

  /** Returns whether it was open. */
  close() {
    if (!this.isOpen) return false;
    this.stage.focus({ preventScroll: true });
    this.hide();
    return true;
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

export class Tooltip {
  constructor(stage) {
    this.stage = stage;
    this.element = html("div", { class: "dl-detail", role: "tooltip", "aria-live": "polite", hidden: "" });
  }

  show(view, target, place) {
    this.element.hidden = !target;
    if (!target) return;
    const { side, node, bundle } = target;
    const tree = view.trees[side];
    const facts = bundle ? bundleFacts(view, bundle) : nodeFacts(tree, side, node);
    this.element.replaceChildren(
      html("b", {}, bundle ? counted(bundle.count, "link") : nodeName(tree, node)),
      ...facts.flatMap(([name, text]) => [html("i", {}, name), html("span", {}, String(text))]),
    );
    placeNear(this.element, this.stage, place, 14);
  }
}
