// Finds demands and vehicles by their id, or by a part of it.

import { explain } from "./api.js";
import { byId, html, updateChildren } from "./dom.js";
import { link } from "./parts.js";

/** @import { Fleet } from "./fleet.js" */

const MAX_LISTED = 30;

export class Search {
  #input = /** @type {HTMLInputElement} */ (byId("query"));
  #source;
  #select;
  /** @type {Fleet | undefined} */
  #fleet;

  /**
   * @param {Source} source
   * @param {(subject: Subject) => void} select
   */
  constructor(source, select) {
    this.#source = source;
    this.#select = select;
    this.#input.oninput = () => this.#lookUp();
    byId("search").onsubmit = async (event) => {
      event.preventDefault();
      const [first] = await this.#lookUp();
      if (!first) return;
      this.clear();
      this.#select(first);
    };
  }

  /** @param {Fleet} fleet */
  show(fleet) {
    if (fleet !== this.#fleet) this.clear();
    this.#fleet = fleet;
  }

  clear() {
    this.#input.value = "";
    updateChildren(byId("matches"));
  }

  /** Lists the matches of what is typed, and returns them. */
  async #lookUp() {
    const fleet = this.#fleet, typed = this.#input.value, id = typed.trim();
    if (!fleet || !typed) {
      this.clear();
      return [];
    }
    let none = `No demand or vehicle has “${id}” in its id. A finished demand is found only by its whole id.`;
    // The exact text comes first, since an id may begin or end with a space.
    const status = await this.#source.status(typed).then((it) => it ?? (id === typed ? null : this.#source.status(id)))
      .catch((error) => void (none = explain(error)));
    if (typed !== this.#input.value || fleet !== this.#fleet) return [];

    const found = matches(fleet, id, status?.demand);
    const items = found.slice(0, MAX_LISTED).map((it) => html("li", "", link(it, "link what", it.id), html("span", "muted", it.kind)));
    if (found.length > MAX_LISTED) items.push(html("li", "muted", `and ${found.length - MAX_LISTED} more`));
    updateChildren(byId("matches"), found.length ? html("ul", "steps", ...items) : html("p", "empty", none));
    return found;
  }
}

/**
 * Returns what has a text in its id, shortest id first, so that an exact match leads.
 * @param {Fleet} fleet
 * @param {string} part
 * @param {string} [exact] A demand that the page may not have seen.
 */
function matches(fleet, part, exact) {
  const troubled = Object.values(fleet.tally.troubles).flatMap(({ latest }) => latest.map(({ message }) => message));
  const demands = [{ demand: exact }, ...[...fleet.routes.values()].flat(), ...troubled].flatMap((it) => it.demand ?? []);
  /** @type {(kind: Subject["kind"], ids: Iterable<string>) => Subject[]} */
  const among = (kind, ids) => [...new Set(ids)].filter((id) => id.toLowerCase().includes(part.toLowerCase())).map((id) => ({ kind, id }));
  return [...among("demand", demands), ...among("vehicle", fleet.vehicleIds())].sort((a, b) => a.id.length - b.id.length);
}
