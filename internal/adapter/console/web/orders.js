// A dispatcher's orders. The server stores an order at once, and the fleet's outputs tell later
// whether it was kept.

import { call, describeErrors, explain, Refusal } from "./api.js";
import { confirmOrder } from "./dialogs.js";
import { html } from "./dom.js";

/** @import { Fleet } from "./fleet.js" */

/**
 * @typedef {object} Order
 * @property {string} route
 * @property {object} body
 * @property {Parameters<typeof confirmOrder>} [question]
 * @property {(fleet: Fleet, status?: Status | null) => boolean} isKept
 * @property {string} done What to say once it is kept.
 */

/** @type {(demand: string, vehicle: string, next: boolean) => Order} */
export const tie = (demand, vehicle, next) => ({
  route: "assign",
  body: { assignments: [{ demand, vehicle, next }] },
  isKept: (_, status) => status?.tied_to === vehicle,
  done: `Tied to ${vehicle}.`,
});

/** @type {(demand: string) => Order} */
export const untie = (demand) => ({
  route: "assign",
  body: { assignments: [{ demand }] },
  isKept: (_, status) => !status?.tied_to,
  done: "Untied. Any vehicle may carry it.",
});

/** @type {(demand: string) => Order} */
export const cancel = (demand) => ({
  route: "cancel",
  body: { demands: [demand] },
  question: [`Cancel ${demand}?`, "Its stops are withdrawn at once. This cannot be undone.", "Cancel the demand"],
  isKept: (_, status) => status?.state === "cancelled",
  done: "Cancelled.",
});

/** @type {(vehicle: string) => Order} */
export const takeOut = (vehicle) => ({
  route: "progress",
  body: { reports: [{ vehicle, status: "out_of_service" }] },
  question: [`Take ${vehicle} out of service?`, "Its work moves to other vehicles. Whoever is aboard is set down where it is now, to be picked up again.", "Take it out"],
  isKept: (fleet) => fleet.state(vehicle) === "out_of_service",
  done: "Taken out of service.",
});

/** @type {(vehicle: string) => Order} */
export const putBack = (vehicle) => ({
  route: "progress",
  body: { reports: [{ vehicle, status: "available" }] },
  isKept: (fleet) => fleet.state(vehicle) !== "out_of_service",
  done: "Back in service.",
});

/** One order, from when it is sent. */
export class SentOrder {
  #order;
  /** @type {number | undefined} The input's place in the fleet's log. */
  #sequence;
  #failure = "";
  #kept = false;

  /** @param {Order} order */
  constructor(order) {
    this.#order = order;
  }

  /** @param {string} fleet */
  async send(fleet) {
    try {
      ({ sequence: this.#sequence } = await call(fleet, this.#order.route, this.#order.body));
    } catch (error) {
      this.#failure = error instanceof Refusal ? `Not done: ${error.message}` : `${explain(error)} It is safe to try again.`;
    }
  }

  /**
   * Says what has become of the order.
   * @param {Fleet} fleet
   * @param {Status | null} [status] Of its demand.
   */
  outcome(fleet, status) {
    const rejection = fleet.rejections?.latest.find(({ message }) => message.sequence === this.#sequence)?.message;
    // The paths are those of a body that the dispatcher never saw.
    if (rejection) this.#failure = `Not done: ${describeErrors(rejection.errors.map((error) => ({ ...error, path: "" })))}.`;
    this.#kept ||= this.#sequence !== undefined && this.#order.isKept(fleet, status);
    if (this.#failure) return html("p", "note bad", this.#failure);
    return this.#kept ? html("p", "note good", this.#order.done) : html("p", "note", "Waiting for the fleet…");
  }
}
