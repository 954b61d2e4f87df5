// What a demand's card says and offers.

import { field, html } from "./dom.js";
import { distance, duration, humanize, number } from "./format.js";
import { actionButton, figure, pill, step, vehicleLink } from "./parts.js";
import { causeOf, outlookOf, placeName, VEHICLE_STATES } from "./words.js";
import { dayAndTime } from "./zone.js";

/** @import { Fleet } from "./fleet.js" */

const MAX_SUGGESTIONS = 12;

/** @type {Record<string, string>} */
const TONES = { unassigned: "bad", rejected: "bad", delivered: "good", stored: "hub", cancelled: "" };

/**
 * @param {Fleet} fleet
 * @param {Status} status
 * @param {Booking | null} [booking]
 * @returns {Focus}
 */
export function demandFocus(fleet, { demand, legs = [], delivery_eta }, booking) {
  const unplanned = booking && !delivery_eta ? [booking.pickup, booking.delivery].slice(legs.length ? 1 : 0) : [];
  const places = [...legs.flatMap((leg) => [leg.from, leg.to]), ...unplanned];
  // A vehicle that has handed the demand on is of no more interest, unless it is the one in trouble.
  const involved = legs.filter(({ vehicle }) => fleet.faults.has(vehicle) || fleet.routes.get(vehicle)?.some((visit) => visit.demand === demand));
  return { demand, vehicles: new Set(involved.map((leg) => leg.vehicle)), journey: places.flatMap((place) => fleet.point(place) ?? []) };
}

/**
 * @param {Fleet} fleet
 * @param {Status} status
 * @param {Booking | null} [booking]
 */
export function demandDetails({ now }, status, booking) {
  const { demand, state, late, stranded, final, tied_to, data } = status;
  const name = state === "unassigned" && final && now !== undefined ? "Refused" : humanize(state);
  const why = [late && booking ? lateness(status, booking) : "", causeOf(status), stranded || !status.delivery_eta ? outlookOf(status, now) : ""].filter(Boolean).join(" ");
  const facts = [
    ...(tied_to ? [figure("Tied to", vehicleLink(tied_to))] : []),
    ...(booking ? bookingFacts(booking, now) : []),
    ...(data === undefined ? [] : [figure("Data", html("code", "", JSON.stringify(data)))]),
  ];
  return [
    html("h2", "", html("span", "id", demand), pill(name, TONES[state] ?? "accent"), pill(stranded ? "Stranded" : "", "bad"), pill(late ? "Late" : "", "hub")),
    html("p", `note ${stranded || state === "unassigned" ? "bad" : "hub"}`, why),
    html("ol", "steps", ...journey(status, now)),
    html("dl", "facts", ...facts),
  ];
}

/**
 * Says by how much each end misses its window.
 * @param {Status} status
 * @param {Booking} booking
 */
function lateness({ pickup_eta, delivery_eta }, { pickup, delivery }) {
  return /** @type {const} */ ([["Pickup", pickup_eta, pickup], ["Delivery", delivery_eta, delivery]]).flatMap(([name, eta = "", { window }]) => {
    const seconds = (Date.parse(eta) - Date.parse(window?.to ?? "")) / 1000;
    return seconds >= 1 ? `${name} ${duration(seconds)} late.` : [];
  }).join(" ");
}

/**
 * @param {Status} status
 * @param {number} [now]
 */
export function journey({ state, legs = [], pickup_eta, delivery_eta, stranded }, now) {
  /** @type {(time: string | undefined, what: string, place: Place, vehicle: string) => HTMLElement} */
  const line = (time, what, { site }, vehicle) =>
    step(time ? dayAndTime(time, now) : "No time", html("span", "what", site ? `${what} at ${site}` : what), vehicleLink(vehicle));
  return legs.flatMap(({ vehicle, from, to, departure, arrival }, i) => {
    const isLast = i === legs.length - 1;
    // Only a leg that is planned to the end, or is still being driven, ends in the delivery.
    const delivers = isLast && (delivery_eta !== undefined || state === "onboard" || state === "delivered");
    const atHub = to.site !== undefined && (!isLast || state === "stored" || !stranded);
    const loading = i === 0 ? "Pickup" : from.site ? "Collect" : "New pickup";
    // A leg departs after its service, and the rider was told when that starts.
    const isAnnounced = state === "planned" && loading !== "Collect" && Date.parse(departure ?? "") >= Date.parse(pickup_eta ?? "");
    return [
      line(isAnnounced ? pickup_eta : departure, loading, from, vehicle),
      line(arrival, delivers ? "Delivery" : atHub ? "Drop" : "Set down on the way", to, vehicle),
    ];
  });
}

/**
 * @param {Booking} booking
 * @param {number} [now]
 */
function bookingFacts({ pickup, delivery, load = {}, requires = [], max_ride_s }, now) {
  /** @param {Task} task */
  const end = ({ window: { from, to } = {}, ...place }) =>
    [placeName(place), [from && `from ${dayAndTime(from, now)}`, to && `by ${dayAndTime(to, now)}`].filter(Boolean).join(" ")].filter(Boolean).join("\n");
  return Object.entries({
    From: end(pickup),
    To: end(delivery),
    Load: Object.entries(load).map(([dimension, amount]) => `${dimension} ${number(amount, 2)}`).join(", "),
    Needs: requires.join(", "),
    "Longest ride": max_ride_s === undefined ? "" : duration(max_ride_s),
  }).flatMap(([name, value]) => (value ? [figure(name, value)] : []));
}

/**
 * @param {Fleet} fleet
 * @param {Status} status
 * @param {Booking | null} [booking]
 */
export function demandActions(fleet, { state, final, tied_to, reason, stranded }, booking) {
  if (final) return [];
  const suggestions = html("datalist", "", ...nearest(fleet, booking?.pickup));
  suggestions.id = "near-vehicles";
  const vehicle = field({ name: "vehicle", list: suggestions.id, placeholder: "Vehicle", "aria-label": "Vehicle to tie it to", autocomplete: "off", required: "" });
  // A load that has been picked up can be cancelled only if no vehicle takes it further.
  const cancellable = reason !== undefined || (state === "planned" && !stranded);
  return [
    html("div", "row", vehicle, html("label", "", field({ type: "checkbox", name: "next" }), "Next"), actionButton("tie", "Tie"), suggestions),
    html("div", "row", tied_to ? actionButton("untie", "Untie") : "", cancellable ? actionButton("cancel", "Cancel the demand", "danger") : ""),
  ];
}

/**
 * Suggests the vehicles in service that are nearest to a place.
 * @param {Fleet} fleet
 * @param {Place} [place]
 */
function nearest(fleet, place = {}) {
  const target = fleet.point(place);
  const all = fleet.vehicleIds().filter((id) => fleet.state(id) !== "out_of_service").map((id) => {
    const { point } = fleet.position(id);
    return { id, metres: point && target ? fleet.metres(point, target) : Infinity };
  });
  return all.sort((a, b) => a.metres - b.metres).slice(0, MAX_SUGGESTIONS).map(({ id, metres }) => {
    const away = Number.isFinite(metres) ? `, ${distance(100 * Math.round(metres / 100))} away` : "";
    return new Option(VEHICLE_STATES[fleet.state(id)] + away, id);
  });
}
