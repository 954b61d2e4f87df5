// The saved source: one result that is part of the page.

import { byId } from "./dom.js";
import { Fleet } from "./fleet.js";
import { distance, duration } from "./format.js";
import { isLoadingStop } from "./route.js";

/** @implements {Source} */
export class Saved {
  #picker = /** @type {HTMLSelectElement} */ (byId("picker"));
  #fleet = new Fleet("");
  #report;
  #show;

  /**
   * @param {SolveReport} report
   * @param {(fleet: Fleet) => void} show
   */
  constructor(report, show) {
    this.#report = report;
    this.#show = show;
  }

  start() {
    const { title, result } = this.#report;
    document.body.classList.add("saved");
    document.title = `${title} · Baton`;
    byId("clock").textContent = title;
    byId("link").textContent = result.stats.method ?? "";
    byId("link").className = "pill";
    this.#picker.ariaLabel = "Plan";
    this.#picker.append(...result.front.map(({ objectives }, i) => {
      const name = `Plan ${i + 1} of ${result.front.length}${i === result.chosen ? " (chosen)" : ""}`;
      const time = objectives.time_cost ? `, riders' time ${distance(objectives.time_cost)}` : "";
      return new Option(`${name}: ${distance(objectives.cost)}${time}, ${duration(objectives.total_delay_s)} late`);
    }));
    this.#picker.onchange = () => this.view(this.#picker.selectedIndex);
    this.view(result.chosen);
  }

  /** @param {number} index */
  view(index) {
    const { scene, demands, result, phases_ms } = this.#report;
    const { objectives, routes, unassigned, estimated } = result.front[index];
    const unserved = unassigned ?? [], front = result.front.map((plan) => plan.objectives);
    const notices = unserved.map((it) => ({ message: { ...it, state: "unassigned" } }));
    this.#picker.selectedIndex = this.#fleet.viewed = index;
    this.#fleet.reset();
    this.#fleet.apply({
      scene,
      routes: routes ?? [],
      plans: [{ version: 0, objectives, front, chosen: result.chosen, estimated, phases_ms: phases_ms ?? undefined }],
      tally: { open: { planned: demands.length - unserved.length }, troubles: { unassigned: { count: unserved.length, latest: notices } } },
    });
    this.#show(this.#fleet);
  }

  /** @type {Source["booking"]} */
  booking = async (id) => this.#report.demands.find((it) => it.id === id) ?? null;

  /**
   * Derives from the routes the status that the service would publish for a demand.
   * @param {string} id
   * @returns {Promise<Status | null>}
   */
  async status(id) {
    const demand = await this.booking(id);
    if (!demand) return null;
    const plan = this.#report.result.front[this.#picker.selectedIndex];
    const unserved = plan.unassigned?.find((it) => it.demand === id);
    if (unserved) return { ...unserved, state: "unassigned", final: true };

    /** @type {Leg[]} */
    const legs = [];
    let late = false;
    for (const { vehicle, stops } of plan.routes ?? []) {
      // A demand that is already aboard has a first leg from the route's start.
      let from = stops?.[0];
      for (const stop of stops?.filter((it) => it.demand === id) ?? []) {
        const due = stop.type === "pickup" || stop.type === "delivery" ? demand[stop.type].window?.to : undefined;
        late ||= due !== undefined && Date.parse(stop.start) > Date.parse(due);
        if (isLoadingStop(stop)) from = stop;
        else if (from) legs.push({ vehicle, from, to: stop, departure: from.departure, arrival: stop.start });
      }
    }
    legs.sort((a, b) => Date.parse(a.arrival ?? "") - Date.parse(b.arrival ?? ""));
    return { demand: id, state: "planned", legs, late, delivery_eta: legs.at(-1)?.arrival };
  }
}
