// Markup that several panels share.

import { hue } from "./canvas.js";
import { html } from "./dom.js";

/**
 * A button that selects a demand or a vehicle.
 * @param {Subject} subject
 * @param {string} className
 * @param {...(Node | string)} content
 */
export function link({ kind, id }, className, ...content) {
  const button = html("button", className, ...content);
  Object.assign(button.dataset, { kind, id });
  return button;
}

/** @param {string} id */
export const vehicleLink = (id) => link({ kind: "vehicle", id }, "link", html("i", `dot ${hue(id)}`), id);

/**
 * A button whose panel handles it by its action's name.
 * @param {string} action
 * @param {string} label
 */
export function actionButton(action, label, className = "") {
  const button = html("button", className, label);
  button.dataset.action = action;
  return button;
}

/**
 * @param {string} text
 * @param {string} [tone]
 */
export const pill = (text, tone = "") => html("span", `pill ${tone}`, text);

/**
 * A name and its value, for a description list.
 * @param {string} name
 * @param {Node | string} value
 */
export const figure = (name, value, className = "") => html("div", className, html("dt", "", name), html("dd", "", value));

/**
 * One line of a timetable.
 * @param {string} time
 * @param {...(Node | string)} content
 */
export const step = (time, ...content) => html("li", "", html("time", "", time), ...content);
