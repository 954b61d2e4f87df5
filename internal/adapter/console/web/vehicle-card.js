// What a vehicle's card says and offers.

import { html } from "./dom.js";
import { describe } from "./format.js";
import { actionButton, figure, link, pill, step } from "./parts.js";
import { describeFault, outlookOf, placeName, VEHICLE_STATES } from "./words.js";
import { dayAndTime } from "./zone.js";

/** @import { Fleet } from "./fleet.js" */

const MAX_STEPS = 200;

/** @type {Partial<Record<VehicleState, string>>} */
const TONES = { carrying: "accent", fetching: "accent", silent: "bad", out_of_service: "bad" };

/**
 * @param {Fleet} fleet
 * @param {string} id
 */
export function vehicleDetails(fleet, id) {
  if (!fleet.vehicleIds().includes(id)) return [html("h2", "", html("span", "id", id)), html("p", "empty", "No vehicle with this id is on duty.")];
  const state = fleet.state(id), fault = fleet.faults.get(id), skills = fleet.vehicles.get(id)?.skills.join(", ");
  return [
    html("h2", "", html("span", "id", id), pill(VEHICLE_STATES[state], TONES[state])),
    html("p", "note bad", fault ? describeFault(fault, fleet.now) : ""),
    html("dl", "facts", fault?.place ? figure("Last seen", placeName(fault.place)) : "", skills ? figure("Skills", skills) : ""),
  ];
}

/**
 * @param {Fleet} fleet
 * @param {string} id
 */
export function vehicleWork(fleet, id) {
  const move = fleet.unfinishedMove(id);
  const visits = [...(fleet.routes.get(id) ?? []).filter((visit) => visit.demand ?? visit.break), ...(move ? [move.to] : [])];
  const steps = visits.slice(0, MAX_STEPS).map((visit) => {
    const [what] = describe(visit);
    const label = visit.demand ? link({ kind: "demand", id: visit.demand }, "link what", what) : html("span", "what", what);
    return step(dayAndTime(visit.start, fleet.now), label, html("span", "muted", visit.locked ? "locked" : ""));
  });
  if (visits.length > MAX_STEPS) steps.push(html("li", "muted", `and ${visits.length - MAX_STEPS} more`));
  return [...(steps.length ? [html("h3", "", "Route"), html("ol", "steps", ...steps)] : []), ...leftBehind(fleet, id)];
}

/**
 * Returns the stranded demands that a vehicle in trouble was carrying.
 * @param {Fleet} fleet
 * @param {string} id
 */
function strandedBy({ faults, tally }, id) {
  const stranded = faults.has(id) ? (tally.troubles.stranded?.latest ?? []).map(({ message }) => message) : [];
  return stranded.filter(({ legs }) => legs?.some((leg) => leg.vehicle === id));
}

/**
 * Highlights a vehicle, and those that are to deliver what it left stranded.
 * @param {Fleet} fleet
 * @param {string} id
 * @returns {Focus}
 */
export function vehicleFocus(fleet, id) {
  const rescuers = strandedBy(fleet, id).flatMap(({ legs, delivery_eta }) => (delivery_eta && legs?.at(-1)?.vehicle) || []);
  return { vehicles: new Set([id, ...rescuers]), journey: [] };
}

/**
 * @param {Fleet} fleet
 * @param {string} id
 */
function leftBehind(fleet, id) {
  const items = strandedBy(fleet, id).map((status) => {
    const outlook = status.delivery_eta ? outlookOf(status, fleet.now) : "No vehicle can take it further.";
    return html("li", "", link({ kind: "demand", id: status.demand }, "notice", html("b", "", status.demand), html("span", "cause", outlook)));
  });
  return items.length ? [html("h3", "", "Left stranded"), html("ul", "", ...items)] : [];
}

/**
 * @param {Fleet} fleet
 * @param {string} id
 */
export function vehicleActions(fleet, id) {
  if (!fleet.vehicleIds().includes(id)) return [];
  const isOut = fleet.state(id) === "out_of_service";
  return [html("div", "row", isOut ? actionButton("put-back", "Put back in service") : actionButton("take-out", "Take out of service", "danger"))];
}
