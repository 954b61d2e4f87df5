// The form that quotes a new demand, and then books it.

import { call, explain, read } from "./api.js";
import { journey } from "./demand-card.js";
import { byId, field, html, onAction, updateChildren } from "./dom.js";
import { draftOf, DraftError, parsePlace } from "./draft.js";
import { distance, duration, humanize } from "./format.js";
import { causeOf, placeName } from "./words.js";
import { isoDate } from "./zone.js";

/** @import { Fleet } from "./fleet.js" */

const ENDS = ["pickup", "delivery"];

export class BookingForm {
  #form = /** @type {HTMLFormElement} */ (byId("booking"));
  #draw;
  #booked;
  /** @type {Fleet | undefined} Set while the form is open. */
  #fleet;
  /** @type {Site[]} */
  #sites = [];
  /** @type {Booking | undefined} The demand that the form still describes, once it has a quote. */
  #quoted;
  /** Counts edits, so that a slow quote is not shown for other values. */
  #edits = 0;
  /** The end that the next click on the map fills. */
  #target = ENDS[0];

  /**
   * @param {() => void} draw Called when the fleet's focus has changed.
   * @param {(id: string) => void} booked
   */
  constructor(draw, booked) {
    this.#draw = draw;
    this.#booked = booked;
    this.#form.oninput = () => this.#edited();
    this.#form.onsubmit = (event) => {
      event.preventDefault();
      void this.#attempt((fleet) => this.#quote(fleet));
    };
    onAction(this.#form, (action) => action === "book" && this.#attempt((fleet) => this.#book(fleet)));
    for (const end of ENDS) this.#input(end).onfocus = () => this.#aim(end);
    byId("booking-kind").onchange = () => this.#defaultLoad();
  }

  get isOpen() {
    return this.#fleet !== undefined;
  }

  /** @param {Fleet} fleet */
  open(fleet) {
    this.#fleet = fleet;
    this.#form.reset();
    this.#form.hidden = false;
    this.#input("demand").value = newId();
    this.#input("date").value = isoDate(fleet.now ?? Date.now());
    this.#aim(ENDS[0]);
    this.#edited();
    byId("side").scrollTop = 0;
    void this.#attempt(async () => this.#offer(await read("catalog", { fleet: fleet.name })));
  }

  close() {
    this.#fleet = undefined;
    this.#form.hidden = true;
    this.#edits++;
    byId("map-prompt").textContent = "";
  }

  /** @param {Place} place Picked on the map. */
  fill(place) {
    this.#input(this.#target).value = placeName(place);
    this.#edited();
    const missing = ENDS.find((end) => !this.#input(end).value);
    this.#aim(missing ?? this.#target);
    if (!missing) this.#form.requestSubmit();
  }

  /** @param {string} name */
  #input(name) {
    return /** @type {HTMLInputElement} */ (this.#form.elements.namedItem(name));
  }

  /** @param {string} end */
  #aim(end) {
    this.#target = end;
    byId("map-prompt").textContent = this.#input(end).value ? `Pick again to move the ${end}` : `Pick the ${end} on the map`;
  }

  /** @param {Catalog} catalog */
  #offer({ sites, dimensions, skills }) {
    this.#sites = sites ?? [];
    byId("sites").replaceChildren(...this.#sites.map(({ id }) => new Option("", id)));
    byId("booking-load").replaceChildren(...(dimensions ?? []).map((name) =>
      html("label", "", humanize(name), field({ type: "number", name: `load.${name}`, min: "0", step: "any", placeholder: "0" }))));
    byId("booking-skills").replaceChildren(...(skills ?? []).map((value) =>
      html("label", "", field({ type: "checkbox", name: "requires", value }), `Needs ${value}`)));
    this.#defaultLoad();
  }

  /** Sets the load to one seat or one parcel, or else to one of the fleet's first dimension. */
  #defaultLoad() {
    const amounts = [...byId("booking-load").querySelectorAll("input")];
    const usual = this.#input(this.#input("kind").value === "goods" ? "load.parcels" : "load.seats") ?? amounts[0];
    for (const amount of amounts) amount.value = amount === usual ? "1" : "";
  }

  #edited() {
    this.#edits++;
    this.#say();
    this.#setQuoted(undefined);
    this.#highlight([]);
  }

  /** @param {Leg[]} legs */
  #highlight(legs) {
    const fleet = this.#fleet;
    if (!fleet) return;
    const places = ENDS.map((end) => parsePlace(this.#input(end).value, this.#sites, fleet.geographic) ?? {});
    const points = places.flatMap((place) => fleet.point(this.#sites.find(({ id }) => id === place.site) ?? place) ?? []);
    fleet.focus = points.length ? { vehicles: new Set(legs.map((leg) => leg.vehicle)), journey: points } : undefined;
    this.#draw();
  }

  /** @param {Booking | undefined} demand */
  #setQuoted(demand) {
    this.#quoted = demand;
    this.#input("book").disabled = !demand;
  }

  /** @param {...Node} content */
  #say(...content) {
    updateChildren(byId("quote"), ...content);
  }

  /** @param {(fleet: Fleet) => Promise<void>} work */
  async #attempt(work) {
    try {
      if (this.#fleet) await work(this.#fleet);
    } catch (error) {
      this.#say(html("p", "note bad", error instanceof DraftError ? error.message : explain(error)));
    }
  }

  /** @param {Fleet} fleet */
  async #quote(fleet) {
    const edits = this.#edits, demand = draftOf(new FormData(this.#form), this.#sites, fleet);
    // Demands are upserted by id, so a known id would edit someone else's booking.
    if (await read("demand", { fleet: fleet.name, id: demand.id })) throw new DraftError(`The id ${demand.id} is taken.`);
    /** @type {Quote} */
    const quote = await call(fleet.name, "quotes", { demand });
    if (edits !== this.#edits) return;
    this.#setQuoted(demand);
    this.#highlight(quote.legs ?? []);
    this.#input("book").textContent = quote.pickup_eta ? "Book" : "Book anyway";
    this.#say(...describeQuote(quote, fleet.now));
    byId("quote").scrollIntoView({ block: "nearest" });
  }

  /** @param {Fleet} fleet */
  async #book(fleet) {
    const demand = this.#quoted;
    if (!demand) return;
    // A second press, or a retry after a failure, sends the same demand, which does no harm.
    await call(fleet.name, "demands?wait=2s", { demands: [demand] });
    if (fleet === this.#fleet) this.#booked(demand.id);
  }
}

/**
 * @param {Quote} quote
 * @param {number} [now]
 */
function describeQuote(quote, now = Date.now()) {
  if (!quote.pickup_eta) return [html("p", "note bad", `No vehicle can take it now. ${causeOf(quote)}`)];
  const wait = Math.max(0, Date.parse(quote.pickup_eta) - now) / 1000;
  const cost = quote.added_cost > 0 ? `It adds ${distance(quote.added_cost)} to the plan's cost.` : "It adds nothing to the plan's cost.";
  return [
    html("p", `note ${quote.late ? "hub" : "good"}`, `Pickup in ${duration(wait)}. ${quote.late ? "It would be late. " : ""}${cost}`),
    html("ol", "steps", ...journey(quote, now)),
  ];
}

const newId = () => `desk-${crypto.getRandomValues(new Uint32Array(1))[0].toString(36)}`;
