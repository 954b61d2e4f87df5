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

/**
 * Replaces the children only if they differ, so that a refresh keeps the
 * keyboard's focus and any selected text.
 * @param {Element} parent
 * @param {...Node} children
 */
export function updateChildren(parent, ...children) {
  const old = parent.childNodes;
  if (old.length !== children.length || children.some((child, i) => !child.isEqualNode(old[i]))) {
    parent.replaceChildren(...children);
  }
}

/**
 * Calls back with the data-id of whatever is pressed inside an element. It does
 * not wait for a click, which is lost if a refresh replaces the element before mouseup.
 * @param {HTMLElement} parent
 * @param {(id: string) => void} pressed
 */
export function onPress(parent, pressed) {
  /** @param {Event} event */
  const handle = ({ target }) => {
    const id = target instanceof Element ? target.closest("[data-id]")?.getAttribute("data-id") : null;
    if (typeof id === "string") pressed(id);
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
