// Joins a source, live or saved, to the views.

import { byId, updateChildren, html, onPress } from "./dom.js";
import { dateAndTime, distance, duration, number, timeOfDay } from "./format.js";
import { showFront } from "./front.js";
import { Latency } from "./latency.js";
import { Live } from "./live.js";
import { MapView } from "./map.js";
import { Saved } from "./saved.js";
import { Search } from "./search.js";
import { Timeline } from "./timeline.js";

/** @import { Fleet } from "./fleet.js" */

/** The animation idles for this many times as long as a draw took. */
const IDLE_FACTOR = 8;
const FRAME_MS = matchMedia("(prefers-reduced-motion: reduce)").matches ? 1000 : 80;

/** @type {Boot} */
const boot = JSON.parse(byId("boot").textContent ?? "");
const source = boot.report ? new Saved(boot.report, show) : new Live(show);
const search = new Search(source, (isNew) => {
  if (isNew) timeline.reveal();
  draw();
});
const map = new MapView(boot, (id) => search.find(id));
const timeline = new Timeline((id) => search.find(id));
const latency = new Latency();

matchMedia("(prefers-color-scheme: dark)").addEventListener("change", draw);
source.start();
if (source instanceof Saved) onPress(byId("front"), (index) => source.view(Number(index)));
else animate(source);

/** @param {Fleet} fleet */
function show(fleet) {
  showFigures(fleet);
  showFront(fleet);
  for (const view of [map, timeline, latency, search]) view.show(fleet);
}

function draw() {
  map.draw();
  timeline.draw();
}

/**
 * Animates the vehicles between frames of the feed.
 * @param {Live} live
 * @param {number} [drawn] The fleet's time at the last drawing.
 */
function animate(live, drawn) {
  const began = performance.now(), now = live.tick();
  // Nothing moves visibly in less than a second of the fleet's time.
  const moved = now !== undefined && (drawn === undefined || Math.abs(now - drawn) >= 1000);
  if (moved) {
    byId("clock").textContent = timeOfDay(now);
    byId("clock").title = dateAndTime(now);
    draw();
  }
  // The next frame begins once this one is painted, and never in a hidden page.
  requestAnimationFrame(() => setTimeout(animate, Math.max(FRAME_MS, IDLE_FACTOR * (performance.now() - began - 17)), live, moved ? now : drawn));
}

/** @param {Fleet} fleet */
function showFigures({ plan, routes, vehicles, tally: { open }, viewed }) {
  const objectives = plan?.objectives;
  if (!objectives) return updateChildren(byId("figures"));
  /** @type {(name: string, value: string, tone?: string) => HTMLElement} */
  const figure = (name, value, tone = "") => html("div", tone, html("dt", "", name), html("dd", "", value));
  const demands = viewed === undefined ? { Waiting: open.planned, Aboard: open.onboard, "At hubs": open.stored } : { Served: open.planned };
  updateChildren(byId("figures"),
    figure("Working", `${number(routes.size)} of ${number(Math.max(vehicles.size, routes.size))}`),
    ...Object.entries(demands).map(([name, count]) => figure(name, number(count ?? 0))),
    figure("Unassigned", number(open.unassigned ?? 0), open.unassigned ? "bad" : ""),
    figure("Transfers", number(objectives.transfers)),
    figure("Distance", distance(objectives.distance_m)),
    ...(plan.repositioned_m ? [figure("Repositioned", distance(plan.repositioned_m))] : []),
    figure("Total delay", duration(objectives.total_delay_s)));
}
