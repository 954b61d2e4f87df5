// Looks up one demand or vehicle, shows its details and highlights it in the other views.

import { vehicleColour } from "./canvas.js";
import { byId, updateChildren, html, onPress } from "./dom.js";
import { describe, timeOfDay, humanize } from "./format.js";

/** @import { Fleet } from "./fleet.js" */

const MAX_LISTED = 50;

export class Search {
  #input = /** @type {HTMLInputElement} */ (byId("query"));
  #found = byId("found");
  #source;
  #onFocus;
  /** @type {Fleet | undefined} */
  #fleet;
  /** The id being looked up, so that a slow request is not repeated. */
  #pendingQuery = "";

  /**
   * @param {Source} source
   * @param {(isNew: boolean) => void} focused Called when the fleet's focus has been set.
   */
  constructor(source, focused) {
    this.#source = source;
    this.#onFocus = focused;
    this.#input.oninput = () => this.#lookUp(true);
    byId("search").onsubmit = (event) => event.preventDefault();
    onPress(this.#found, (id) => this.find(id));
    addEventListener("keydown", (event) => event.key === "Escape" && this.find(""));
  }

  /** @param {string} id Empty for nothing. */
  find(id) {
    this.#input.value = id;
    void this.#lookUp(true);
  }

  /** @param {Fleet} fleet */
  show(fleet) {
    this.#fleet = fleet;
    void this.#lookUp(false);
  }

  /** @param {boolean} isNew */
  async #lookUp(isNew) {
    const fleet = this.#fleet, typed = this.#input.value;
    if (!fleet || (typed && typed === this.#pendingQuery)) return;
    if (!typed) return this.#showResult(fleet, undefined, overview(fleet), isNew);

    this.#pendingQuery = typed;
    // Try the exact text first, since an id may begin or end with a space, and then the
    // trimmed text.
    const id = typed.trim();
    const status = await this.#source.status(typed).then((it) => it ?? (id === typed ? null : this.#source.status(id))).catch(() => undefined);
    if (this.#pendingQuery === typed) this.#pendingQuery = "";
    if (typed !== this.#input.value || fleet !== this.#fleet) return;

    if (status) return this.#showResult(fleet, demandFocus(fleet, status), demandDetails(status), isNew);
    if (fleet.routes.has(id) || fleet.vehicles.has(id)) {
      return this.#showResult(fleet, { vehicles: new Set([id]), journey: [] }, vehicleDetails(id, fleet.unfinishedMove(id), fleet.routes.get(id)), isNew);
    }
    const why = status === null ? `No demand or vehicle has the id “${id}”.` : "The server did not answer the search.";
    this.#showResult(fleet, undefined, [html("p", "empty", why), ...list("Similar ids", similar(fleet, id))], isNew);
  }

  /**
   * @param {Fleet} fleet
   * @param {Focus | undefined} focus
   * @param {Node[]} details
   * @param {boolean} isNew
   */
  #showResult(fleet, focus, details, isNew) {
    updateChildren(this.#found, ...details);
    if (!focus && !fleet.focus) return;
    fleet.focus = focus;
    this.#onFocus(isNew);
  }
}

/**
 * @param {Fleet} fleet
 * @param {Status} status
 * @returns {Focus}
 */
function demandFocus(fleet, { demand, legs = [], ends }) {
  const places = ends ?? legs.flatMap((leg) => [leg.from, leg.to]);
  return { demand, vehicles: new Set(legs.map((leg) => leg.vehicle)), journey: places.flatMap((place) => fleet.point(place) ?? []) };
}

/** @param {Status} status */
function demandDetails({ demand, state, legs = [], reason, message, late, final }) {
  const tone = { unassigned: "bad", rejected: "bad", delivered: "good", stored: "hub", cancelled: "" }[state] ?? "accent";
  const title = html("h3", "", html("span", "id", demand), html("span", `pill ${tone}`, humanize(state)), late ? html("span", "pill bad", "Late") : "");
  const why = [reason && humanize(reason), message].filter(Boolean).join(": ");
  const retried = state === "unassigned" && !final ? "It is tried again with each new plan." : "";
  /** @type {(time: string | undefined, what: string, vehicle: string) => HTMLElement} */
  const step = (time, what, vehicle) =>
    html("li", "", html("time", "", time ? timeOfDay(time) : ""), html("span", "what", what), vehicleLink(vehicle));
  const steps = legs.flatMap(({ vehicle, from, to, departure, arrival }, i) => [
    step(departure, from.site ? `Leaves ${from.site}` : "Sets off", vehicle),
    step(arrival, (i === legs.length - 1 ? "Delivery" : "Drop") + (to.site ? ` at ${to.site}` : ""), vehicle),
  ]);
  return [title, html("p", "why", why), html("p", "muted", retried), html("ol", "steps", ...steps)];
}

/**
 * @param {string} id
 * @param {Move | undefined} move
 * @param {Visit[]} [route]
 */
function vehicleDetails(id, move, route = []) {
  const state = route.length ? "Working" : move ? "Repositioning" : "Idle";
  const title = html("h3", "", html("span", "id", id), html("span", route.length ? "pill accent" : "pill", state));
  const steps = route.filter((visit) => visit.demand).map((visit) => {
    const what = link(visit.demand ?? "", "what", describe(visit)[0]);
    return html("li", "", html("time", "", timeOfDay(visit.start)), what, html("span", "muted", visit.locked ? "locked" : ""));
  });
  if (move) steps.push(html("li", "", html("time", "", timeOfDay(move.to.arrival)), html("span", "what", describe(move.to)[0])));
  return [title, html("ol", "steps", ...steps)];
}

/**
 * Lists the unassigned demands and the transfers, for an empty search box.
 * @param {Fleet} fleet
 */
function overview({ tally, transfers }) {
  const lists = [
    ...list("Unassigned", tally.unassigned.map(({ demand, reason }) => [demand, humanize(reason)])),
    ...list("Transfers", transfers.toSorted((a, b) => a.drop.start - b.drop.start).map(({ drop, collect }) => [drop.demand ?? "", `${drop.vehicle} → ${collect.vehicle}`])),
  ];
  return lists.length ? lists : [html("p", "empty", "No demand is unassigned or changes vehicle.")];
}

/**
 * @param {Fleet} fleet
 * @param {string} part
 */
function similar({ routes, vehicles, tally }, part) {
  const demands = [...[...routes.values()].flat(), ...tally.unassigned].flatMap((it) => it.demand ?? []);
  const ids = [...new Set([...demands, ...vehicles.keys()])];
  return ids.filter((id) => id.toLowerCase().includes(part.toLowerCase())).map((id) => [id, vehicles.has(id) ? "vehicle" : "demand"]);
}

/**
 * @param {string} title
 * @param {string[][]} entries Each an id and a note.
 */
function list(title, entries) {
  const items = entries.slice(0, MAX_LISTED).map(([id, note]) => html("li", "", link(id, "what", id), html("span", "muted", note)));
  if (entries.length > MAX_LISTED) items.push(html("li", "muted", `and ${entries.length - MAX_LISTED} more`));
  return items.length ? [html("h2", "", title), html("ul", "steps", ...items)] : [];
}

/**
 * @param {string} id
 * @param {string} className
 * @param {...(Node | string)} content
 */
function link(id, className, ...content) {
  const button = html("button", `link ${className}`, ...content);
  button.dataset.id = id;
  return button;
}

/** @param {string} id */
function vehicleLink(id) {
  const dot = html("i", "dot");
  dot.style.background = vehicleColour(id);
  return link(id, "", dot, id);
}
