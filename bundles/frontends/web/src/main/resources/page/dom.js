/** Builds the page from elements and text. Nothing here or elsewhere parses markup. */

/** @param {string} id */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {(Node | string)[]} children
 */
export function element(tag, attributes, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/** @type {WeakMap<Element, string>} */
const drawnFrom = new WeakMap();

/**
 * Rebuilds an element's children only if their data has changed, so that focus, hovering and clicks survive a refresh.
 * @template Data
 * @param {Element} parent
 * @param {Data} data
 * @param {(data: Data) => (Node | string)[]} build
 */
export function redraw(parent, data, build) {
  const text = JSON.stringify(data);
  if (drawnFrom.get(parent) !== text) {
    drawnFrom.set(parent, text);
    parent.replaceChildren(...build(data));
  }
}

/** @param {string} name a custom property of base.css */
export function theme(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}
