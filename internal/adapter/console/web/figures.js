// The fleet in figures: now, in the header, and over the day so far.

import { byId, html, updateChildren } from "./dom.js";
import { distance, duration, number, percent } from "./format.js";
import { figure } from "./parts.js";
import { dayAndTime } from "./zone.js";

/** @import { Fleet } from "./fleet.js" */

/** @param {Fleet} fleet */
export function showFigures(fleet) {
  const { plan, tally: { open, troubles }, viewed } = fleet;
  if (!plan) return updateChildren(byId("figures"));
  const working = [...fleet.routes.keys()].filter((id) => fleet.state(id) !== "silent").length;
  const demands = viewed === undefined ? { Waiting: open.planned, Aboard: open.onboard, "At hubs": open.stored } : { Served: open.planned };
  // This is the count of the list of that name.
  const unassigned = troubles.unassigned?.count ?? 0;
  updateChildren(byId("figures"),
    figure("Working", `${number(working)} of ${number(fleet.vehicleIds().length)}`),
    ...Object.entries(demands).map(([name, count]) => figure(name, number(count ?? 0))),
    figure("Unassigned", number(unassigned), unassigned ? "bad" : ""),
    figure("Transfers", number(plan.objectives.transfers), "minor"),
    figure("Distance", distance(plan.objectives.distance_m), "minor"),
    ...(plan.repositioned_m ? [figure("Repositioned", distance(plan.repositioned_m), "minor")] : []),
    figure("Total delay", duration(plan.objectives.total_delay_s), "minor"));
}

/** @param {Fleet} fleet */
export function showDay({ plan, now }) {
  const day = plan?.day && !(now !== undefined && now >= Date.parse(plan.day.to)) ? plan.day : undefined;
  byId("day-panel").hidden = !plan?.day;
  byId("day-note").textContent = day ? `since ${dayAndTime(day.from, now).slice(0, -":00".length)}` : "";
  if (!day) return updateChildren(byId("day"), html("p", "empty", "Nothing has happened today."));
  /** @type {(name: string, value: number | undefined, format: (value: number) => string, note: string) => HTMLElement} */
  const tile = (name, value, format, note) =>
    html("div", "", html("dt", "", name), html("dd", "", value === undefined ? "–" : format(value)), html("dd", "muted", note));
  const { served, refused, delivered, late, distance_m, empty_distance_m } = day;
  updateChildren(byId("day"), html("dl", "tiles",
    tile("Served", day.served_share, percent, `${number(served)} of ${number(served + refused)}`),
    tile("Mean wait", day.mean_wait_s, duration, "for the pickup"),
    tile("Mean detour", day.mean_detour_s, duration, "over a direct ride"),
    tile("Delivered", delivered, number, `${number(late)} late`),
    tile("Occupancy", day.occupancy, (mean) => number(mean, 2), "demands aboard"),
    tile("Driven empty", empty_distance_m, distance, distance_m ? `${percent(empty_distance_m / distance_m)} of ${distance(distance_m)}` : "")));
}
