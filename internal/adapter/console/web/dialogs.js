// The page's two dialogs: signing in, and confirming an order that is hard to undo.

import { hasToken, setToken } from "./api.js";
import { byId } from "./dom.js";

/** @param {string} id */
const dialog = (id) => /** @type {HTMLDialogElement} */ (byId(id));

let asked = false;

export function setUpSignIn() {
  byId("session").hidden = !hasToken();
  byId("session").onclick = () => (asked ? dialog("sign-in").showModal() : restartWith(""));
  byId("sign-in").onsubmit = (event) => {
    event.preventDefault();
    restartWith(/** @type {HTMLInputElement} */ (byId("token")).value.trim());
  };
}

/**
 * Asks for a token. It opens the dialog only once, so that the user can close it and pick another fleet.
 * @param {string} why What the server said of the last one.
 */
export function askToSignIn(why) {
  if (asked) return;
  asked = true;
  byId("sign-in-error").textContent = hasToken() ? `The server refused this token: ${why}` : "";
  byId("session").textContent = "Sign in";
  byId("session").hidden = false;
  dialog("sign-in").showModal();
}

/**
 * A reload also drops all that the last token could see.
 * @param {string} token
 */
function restartWith(token) {
  setToken(token);
  location.reload();
}

/**
 * Resolves to whether the user agreed.
 * @param {string} question
 * @param {string} consequence
 * @param {string} verb
 * @returns {Promise<boolean>}
 */
export function confirmOrder(question, consequence, verb) {
  const box = dialog("confirm");
  byId("confirm-question").textContent = question;
  byId("confirm-consequence").textContent = consequence;
  byId("confirm-yes").textContent = verb;
  byId("confirm-yes").onclick = () => box.close("yes");
  byId("confirm-no").onclick = () => box.close();
  box.returnValue = "";
  box.showModal();
  return new Promise((resolve) => (box.onclose = () => resolve(box.returnValue === "yes")));
}
