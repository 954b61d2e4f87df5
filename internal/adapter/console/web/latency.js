// A plan's latency by phase, and the history of the latest plans.

import { byId, updateChildren, html, onPress, svg } from "./dom.js";
import { latency, humanize } from "./format.js";

/** @import { Fleet } from "./fleet.js" */

/** The phases in the order in which they run. */
const PHASES = ["queue", "snapshot", "travel", "cache_read", "repair", "search", "highs", "cache_write", "choice", "publish"];
/** HiGHS runs inside the search, so totals leave it out. */
const NESTED = "highs";
const WIDTH = 328, HEIGHT = 40, COLUMNS = 60;

export class Latency {
  #frame = byId("latency");
  /** @type {Fleet | undefined} */
  #fleet;
  /** @type {Solved | undefined} The plan that the user has picked from the history. */
  #pinned;

  constructor() {
    onPress(this.#frame, (version) => {
      const plan = this.#fleet?.solved.find((it) => String(it.version) === version);
      this.#pinned = plan === this.#pinned ? undefined : plan;
      if (this.#fleet) this.show(this.#fleet);
    });
  }

  /** @param {Fleet} fleet */
  show(fleet) {
    if (fleet !== this.#fleet) [this.#fleet, this.#pinned] = [fleet, undefined];
    const plans = fleet.solved, plan = this.#pinned ?? plans.at(-1), live = fleet.viewed === undefined;
    byId("latency-note").textContent = plan ? (live ? `version ${plan.version} · ` : "") + latency(total(plan.phases_ms)) : "";
    if (!plan) return updateChildren(this.#frame, html("p", "empty", "No timings yet."));
    if (!live) return updateChildren(this.#frame, phaseTable(plan.phases_ms, []));

    const resume = html("button", "link", "Follow the latest");
    resume.dataset.id = "";
    updateChildren(this.#frame, history(plans, plan), phaseTable(plan.phases_ms, plans), ...(plan.trace_id ? [trace("Trace", plan.trace_id)] : []), ...(this.#pinned ? [resume] : []));
  }
}

/** @type {(name: string, id: string) => HTMLElement} */
export const trace = (name, id) => html("p", "trace", `${name} `, html("code", "", id));

/** @param {Phases} phases_ms */
const total = (phases_ms) => PHASES.reduce((sum, phase) => sum + (phase === NESTED ? 0 : (phases_ms[phase] ?? 0)), 0);

/**
 * A column for each plan, the latest on the right.
 * @param {Solved[]} plans
 * @param {Solved} shown
 */
function history(plans, shown) {
  const tallest = Math.max(...plans.map((plan) => total(plan.phases_ms)), 1), pitch = WIDTH / COLUMNS;
  const columns = plans.map((plan, i) => {
    const x = WIDTH - (plans.length - i) * pitch, height = Math.max((total(plan.phases_ms) / tallest) * HEIGHT, 1.5);
    return svg("g", { class: plan === shown ? "column shown" : "column", "data-id": plan.version },
      svg("title", {}, `Version ${plan.version}: ${latency(total(plan.phases_ms))}`),
      svg("rect", { x, y: 0, width: pitch, height: HEIGHT, fill: "transparent" }),
      svg("rect", { x: x + 1.5, y: HEIGHT - height, width: pitch - 1.5, height, rx: 1 }));
  });
  return svg("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT + 1}`, role: "img", "aria-label": "Latency of the latest plans" },
    svg("line", { class: "rule", x1: 0, x2: WIDTH, y1: HEIGHT + 0.5, y2: HEIGHT + 0.5 }), ...columns);
}

/**
 * One plan's phases as a waterfall, beside the 95th percentile of the others.
 * @param {Phases} phases_ms
 * @param {Solved[]} others
 */
export function phaseTable(phases_ms, others) {
  const whole = total(phases_ms) || 1;
  let elapsed = 0;
  const rows = PHASES.flatMap((phase) => {
    const ms = phases_ms[phase], seen = others.flatMap((it) => it.phases_ms[phase] ?? []).sort((a, b) => a - b);
    if (ms === undefined && seen.length === 0) return [];
    const width = Math.min((ms ?? 0) / whole, 1);
    if (phase !== NESTED) elapsed += width;
    const bar = svg("rect", { x: 98 * Math.max(elapsed - width, 0), width: ms === undefined ? 0 : Math.max(98 * width, 1.5), height: 8, rx: 1 });
    return html("tr", phase === NESTED ? "nested" : "",
      html("th", "", phase === NESTED ? "HiGHS" : humanize(phase)),
      html("td", "bar", svg("svg", { viewBox: "0 0 100 8", preserveAspectRatio: "none", "aria-hidden": "true" }, bar)),
      html("td", "", ms === undefined ? "–" : latency(ms)),
      ...(others.length ? [html("td", "muted", seen.length ? latency(seen[Math.ceil(0.95 * seen.length) - 1]) : "–")] : []));
  });
  const head = html("tr", "muted", html("td", ""), html("td", ""), html("td", "", "this plan"), html("td", "", "p95"));
  return html("table", "", ...(others.length ? [head] : []), ...rows);
}
