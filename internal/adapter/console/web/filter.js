// Narrows the map and the timeline to some vehicles. Its chips count the fleet by state.

import { byId, html, onAction, updateChildren } from "./dom.js";
import { isTroubled } from "./fleet.js";
import { number } from "./format.js";
import { actionButton } from "./parts.js";
import { VEHICLE_STATES } from "./words.js";

/** @import { Fleet } from "./fleet.js" */

export class Filter {
  #input = /** @type {HTMLInputElement} */ (byId("filter-text"));
  /** @type {Set<string>} With none, every state is shown. */
  #states = new Set();

  /** @param {() => void} changed */
  constructor(changed) {
    this.#input.oninput = changed;
    onAction(byId("filter-states"), (state) => {
      if (!this.#states.delete(state)) this.#states.add(state);
      changed();
    });
  }

  /**
   * Sets which vehicles the fleet shows.
   * @param {Fleet} fleet
   */
  show(fleet) {
    const text = this.#input.value.trim().toLowerCase();
    /** @param {string} id */
    const matches = (id) => [id, ...(fleet.vehicles.get(id)?.skills ?? [])].some((word) => word.toLowerCase().includes(text));
    /** @type {Map<string, number>} */
    const counts = new Map();
    fleet.shown = new Set();
    for (const id of fleet.vehicleIds()) {
      if (text && !matches(id)) continue;
      const state = fleet.state(id);
      counts.set(state, (counts.get(state) ?? 0) + 1);
      if (this.#states.size === 0 || this.#states.has(state)) fleet.shown.add(id);
    }
    // A live fleet always has the usual chips, so that they do not move under the pointer.
    /** @param {string} state */
    const isListed = (state) => counts.has(state) || this.#states.has(state) || (fleet.name !== "" && !isTroubled(state));
    updateChildren(byId("filter-states"), ...Object.entries(VEHICLE_STATES).filter(([state]) => isListed(state)).map(([state, name]) => {
      const chip = actionButton(state, name, `chip ${state}`);
      chip.ariaPressed = String(this.#states.has(state));
      chip.append(html("b", "", number(counts.get(state) ?? 0)));
      return chip;
    }));
  }
}
