// The card of the selected demand or vehicle. It also sets what the other views highlight.

import { explain } from "./api.js";
import { demandActions, demandDetails, demandFocus } from "./demand-card.js";
import { confirmOrder } from "./dialogs.js";
import { byId, html, onAction, updateChildren } from "./dom.js";
import { historyOf } from "./history.js";
import * as orders from "./orders.js";
import { vehicleActions, vehicleDetails, vehicleFocus, vehicleWork } from "./vehicle-card.js";

/** @import { Fleet } from "./fleet.js" */

/** What the card has read of its subject. */
class Dossier {
  /** @type {Status | null | undefined} Null if the demand is not known. */
  status;
  /** @type {Booking | null | undefined} */
  booking;
  /** @type {orders.SentOrder | undefined} The latest order. */
  order;
  failure = "";
  reading = false;
  /** Whether the fleet has changed during a read. */
  stale = false;
  /** Whether the other views have been moved to the subject. */
  revealed = false;

  /** @param {Subject} subject */
  constructor(subject) {
    this.subject = subject;
  }
}

export class Card {
  #source;
  #onFocus;
  /** @type {Fleet | undefined} */
  #fleet;
  /** @type {Dossier | undefined} */
  #dossier;

  /**
   * @param {Source} source
   * @param {(isNew: boolean) => void} focused Called when the fleet's focus has been set.
   */
  constructor(source, focused) {
    this.#source = source;
    this.#onFocus = focused;
    onAction(byId("card-actions"), (action) => this.#act(action));
    byId("card-actions").onsubmit = (event) => event.preventDefault();
  }

  /** @param {Fleet} fleet */
  show(fleet) {
    this.#fleet = fleet;
    if (fleet.selected !== this.#dossier?.subject) {
      this.#dossier = fleet.selected && new Dossier(fleet.selected);
      for (const part of ["details", "actions", "outcome", "more"]) byId(`card-${part}`).replaceChildren();
      byId("card").hidden = !fleet.selected;
      byId("side").scrollTop = 0;
      this.#onFocus(false);
    }
    if (this.#dossier?.subject.kind === "demand") void this.#read(fleet, this.#dossier);
    else if (this.#dossier) this.#render(fleet, this.#dossier);
  }

  /**
   * Reads a demand again, with one read under way at a time.
   * @param {Fleet} fleet
   * @param {Dossier} dossier
   */
  async #read(fleet, dossier) {
    dossier.stale = true;
    if (dossier.reading) return;
    dossier.reading = true;
    while (dossier.stale && dossier === this.#dossier) {
      dossier.stale = false;
      dossier.failure = await this.#update(fleet, dossier).then(() => "", explain);
      this.#render(fleet, dossier);
    }
    dossier.reading = false;
  }

  /**
   * @param {Fleet} fleet
   * @param {Dossier} dossier
   */
  async #update(fleet, dossier) {
    const { id } = dossier.subject, last = dossier.status, status = (dossier.status = await this.#source.status(id));
    if (!status) return;
    const changed = status.version !== last?.version;
    // The booking comes from a snapshot, which is slow for a large fleet and may not have a new demand yet.
    if (status.legs) this.#render(fleet, dossier);
    if (status.final && fleet.name) dossier.booking = null;
    else if (changed || !dossier.booking) dossier.booking = await this.#source.booking(id);
  }

  /**
   * @param {Fleet} fleet
   * @param {Dossier} dossier
   */
  #render(fleet, dossier) {
    if (dossier !== this.#dossier) return;
    const { subject: { kind, id }, status, booking, order, failure } = dossier;
    let details, actions, more;
    if (kind === "vehicle") {
      [details, actions, more] = [vehicleDetails(fleet, id), vehicleActions(fleet, id), vehicleWork(fleet, id)];
      fleet.focus = vehicleFocus(fleet, id);
    } else if (status) {
      [details, actions, more] = [demandDetails(fleet, status, booking), demandActions(fleet, status, booking), historyOf(status, fleet.now)];
      fleet.focus = demandFocus(fleet, status, booking);
    } else {
      details = [html("h2", "", html("span", "id", id)), html("p", "empty", failure ? "" : "No status has this id. A demand has one from its first answer until 24 hours after its end.")];
    }
    updateChildren(byId("card-details"), ...details, html("p", "note bad", failure));
    updateChildren(byId("card-actions"), ...((fleet.mayAct && actions) || []));
    updateChildren(byId("card-outcome"), ...(order ? [order.outcome(fleet, status)] : []));
    updateChildren(byId("card-more"), ...(more ?? []));
    const isNew = !dossier.revealed && fleet.plan !== undefined;
    dossier.revealed ||= isNew;
    this.#onFocus(isNew);
  }

  /** @param {string} action */
  async #act(action) {
    const fleet = this.#fleet, dossier = this.#dossier, form = /** @type {HTMLFormElement} */ (byId("card-actions"));
    if (!fleet || !dossier || (action === "tie" && !form.reportValidity())) return;
    const { id } = dossier.subject, fields = new FormData(form);
    const order = {
      tie: orders.tie(id, String(fields.get("vehicle")), fields.has("next")),
      untie: orders.untie(id), cancel: orders.cancel(id), "take-out": orders.takeOut(id), "put-back": orders.putBack(id),
    }[action];
    if (!order || (order.question && !(await confirmOrder(...order.question)))) return;
    dossier.order = new orders.SentOrder(order);
    this.#render(fleet, dossier);
    await dossier.order.send(fleet.name);
    this.#render(fleet, dossier);
  }
}
