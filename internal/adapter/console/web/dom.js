// DOM helpers, through which the views build all markup. Strings always become text nodes, so
// user input is never parsed as HTML.

/**
 * @param {string} id
 * @returns {HTMLElement}
 */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`the page has no #${id}`);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {...(Node | string)} children
 */
export function html(tag, className, ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

/**
 * @param {keyof SVGElementTagNameMap} tag
 * @param {Record<string, string | number>} attributes
 * @param {...(Node | string)} children
 */
export function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/** @param {Record<string, string>} attributes */
export function field(attributes) {
  const input = document.createElement("input");
  for (const [name, value] of Object.entries(attributes)) input.setAttribute(name, value);
  return input;
}

/**
 * Replaces only the descendants that differ, so that a refresh keeps the keyboard's
 * focus, selected text and what has been typed.
 * @param {Node} parent
 * @param {...Node} children
 */
export function updateChildren(parent, ...children) {
  children.forEach((child, i) => {
    const old = parent.childNodes[i];
    if (!old) parent.appendChild(child);
    else if (old.isEqualNode(child)) return;
    else if (old.cloneNode().isEqualNode(child.cloneNode())) updateChildren(old, ...child.childNodes);
    else old.replaceWith(child);
  });
  while (parent.childNodes.length > children.length) parent.lastChild?.remove();
}

/**
 * Calls back with the data-action of a button that is clicked inside an element.
 * @param {HTMLElement} parent
 * @param {(action: string, button: Element) => void} clicked
 */
export function onAction(parent, clicked) {
  parent.addEventListener("click", ({ target }) => {
    const button = target instanceof Element ? target.closest("[data-action]") : null;
    if (button) clicked(button.getAttribute("data-action") ?? "", button);
  });
}

/**
 * Calls back with the data-id of whatever is pressed inside an element. It does
 * not wait for a click, which is lost if a refresh replaces the element before mouseup.
 * @param {HTMLElement} parent
 * @param {(id: string, data: DOMStringMap) => void} pressed
 */
export function onPress(parent, pressed) {
  /** @param {Event} event */
  const handle = ({ target }) => {
    const data = target instanceof Element ? /** @type {HTMLElement | null} */ (target.closest("[data-id]"))?.dataset : undefined;
    if (data?.id !== undefined) pressed(data.id, data);
  };
  parent.addEventListener("mousedown", handle);
  parent.addEventListener("click", (event) => event.detail === 0 && handle(event));
}

/**
 * Shows lines of text beside the pointer, or hides the tip if there are none.
 * @param {MouseEvent} event
 * @param {string[]} [lines]
 */
export function showTooltip(event, lines) {
  const box = byId("tip");
  box.hidden = !lines;
  if (!lines) return;
  box.replaceChildren(...lines.map((line) => html("div", "", line)));
  box.style.left = `${Math.min(event.clientX + 12, innerWidth - box.offsetWidth - 8)}px`;
  box.style.top = `${Math.min(event.clientY + 14, innerHeight - box.offsetHeight - 8)}px`;
}
