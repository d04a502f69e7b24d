// Making elements. Text only ever enters the page as text nodes, so no label can become markup.

function made(namespace, tag, attributes = {}, ...children) {
  const element = document.createElementNS(namespace, tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== undefined) element.setAttribute(name, value);
  }
  element.append(...children.flat().filter((child) => child || child === 0));
  return element;
}

export const html = (...parts) => made("http://www.w3.org/1999/xhtml", ...parts);
export const svg = (...parts) => made("http://www.w3.org/2000/svg", ...parts);

/** An array that Python packed. It is copied, because a message's bytes need not be aligned. */
export function unpack(bytes, Type = Int32Array) {
  return new Type(bytes.buffer.slice(bytes.byteOffset, bytes.byteOffset + bytes.byteLength));
}

export const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

export const rounded = (pixels) => Math.round(pixels * 10) / 10;

export const grouped = (number) => String(number).replace(/\B(?=(\d{3})+$)/g, ",");

export const counted = (count, noun, plural = `${noun}s`) =>
  `${grouped(count)} ${count === 1 ? noun : plural}`;

export const button = (text, title, onclick, attributes) =>
  html("button", { type: "button", title, "aria-label": title, onclick, ...attributes }, text);

/** Keep an event from the browser and from the notebook. */
export function swallow(event) {
  event.preventDefault();
  event.stopPropagation();
}

/** The style that gives an element one of the palette's colours; none for a negative code. */
export function tint(palette, code) {
  return code < 0 ? undefined : `--dl-tint: ${palette[code % palette.length]}`;
}

/** Strokes gathered into a few paths per key. One huge, self-crossing path is far slower to paint. */
export class Strokes {
  constructor(perPath = 8) {
    this.perPath = perPath;
    this.byKey = new Map();
  }

  add(key, stroke) {
    if (!this.byKey.has(key)) this.byKey.set(key, [[]]);
    const paths = this.byKey.get(key);
    if (paths.at(-1).length < this.perPath) paths.at(-1).push(stroke);
    else paths.push([stroke]);
  }

  groups(attributesOf) {
    const keys = [...this.byKey.keys()].sort((a, b) => a - b);
    const path = (strokes) => svg("path", { d: strokes.join("") });
    return keys.map((key) => svg("g", attributesOf(key), this.byKey.get(key).map(path)));
  }
}

/** Measures and shortens text in the font of an element. */
export class Ruler {
  fitted = new Map();

  constructor(element, size) {
    this.context = document.createElement("canvas").getContext("2d");
    this.context.font = `${size}px ${getComputedStyle(element).fontFamily || "sans-serif"}`;
  }

  width(text) {
    return this.context.measureText(text).width;
  }

  widest(texts) {
    const longest = [...texts].sort((a, b) => b.length - a.length).slice(0, 50);
    return Math.max(0, ...longest.map((text) => this.width(text)));
  }

  /** Each frame of a movement asks for the same labels again, so answers are kept. */
  fit(text, room) {
    const key = `${Math.round(room)} ${text}`;
    if (!this.fitted.has(key)) this.fitted.set(key, this.shortened(text, room));
    return this.fitted.get(key);
  }

  shortened(text, room) {
    const width = this.width(text);
    if (width <= room + 0.5) return text;
    const letters = [...text];
    let kept = Math.ceil((letters.length * room) / width);
    while (kept > 1 && this.width(`${letters.slice(0, kept).join("")}…`) > room) kept--;
    return `${letters.slice(0, kept).join("")}…`;
  }
}

/** The root of a view. The classes keep the notebook's typesetter out of it. */
export function surface(className, ...children) {
  return html("div", { class: `dl-surface ${className} tex2jax_ignore mathjax_ignore` }, children);
}

/** Call `changed` with the element's width whenever that changes or it is shown again. Returns the way to stop. */
export function watchWidth(element, changed) {
  let width = 0;
  const observer = new ResizeObserver(() => {
    if (element.clientWidth === width) return;
    width = element.clientWidth;
    if (width) changed(width);
  });
  observer.observe(element);
  return () => observer.disconnect();
}

/** Put text on the clipboard. A page that is not served securely has only the older way. */
export async function copyText(text, near) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    const [focused, area] = [document.activeElement, html("textarea", { style: "position: fixed" }, text)];
    near.append(area);
    area.select();
    const isCopied = document.execCommand("copy");
    focused.focus({ preventScroll: true });
    area.remove();
    return isCopied;
  }
}

/** Listen to a model's events. Returns the way to stop. */
export function listen(model, listeners) {
  for (const [event, listener] of Object.entries(listeners)) model.on(event, listener);
  return () => {
    for (const [event, listener] of Object.entries(listeners)) model.off(event, listener);
  };
}
