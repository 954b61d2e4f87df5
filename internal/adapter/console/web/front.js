// The Pareto front, as cost against riders' time, or against total delay where time has no price.

import { byId, updateChildren, html, svg } from "./dom.js";
import { distance, duration, number, plural, roundStep } from "./format.js";

/** @import { Fleet } from "./fleet.js" */

const WIDTH = 328, HEIGHT = 164;
const LEFT = 42, RIGHT = WIDTH - 14, TOP = 22, BOTTOM = HEIGHT - 32;

/** @param {Fleet} fleet */
export function showFront({ plan: latest, solved, viewed }) {
  // Prefer the latest plan from a search: the first solution of a round has a front of one plan.
  const plan = solved.findLast((it) => "search" in it.phases_ms) ?? latest;
  if (!plan) {
    byId("front-note").textContent = "";
    return updateChildren(byId("front"), html("p", "empty", "No plan yet."));
  }
  const front = plan.front?.length ? plan.front : [plan.objectives];
  byId("front-note").textContent = [
    viewed === undefined && `version ${plan.version}`,
    plural(front.length, "plan"),
    latest?.estimated && "road times estimated",
  ].filter(Boolean).join(" · ");

  const inKm = front[0].cost >= 5000, costs = front.map((it) => it.cost / (inKm ? 1000 : 1));
  const { name, unit, values } = verticalObjective(front);
  const x = axis(costs, LEFT, RIGHT), y = axis(values, BOTTOM, TOP);
  const points = front.map((objectives, index) => ({ objectives, index, x: x.at(costs[index]), y: y.at(values[index]) }));
  const chosen = points[plan.chosen] ?? points[0];
  const flip = chosen.x > RIGHT - 60;

  const chart = svg("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": `Cost against ${name.toLowerCase()}` },
    ...y.ticks.flatMap((tick) => [
      svg("line", { class: "rule", x1: LEFT, x2: RIGHT, y1: y.at(tick), y2: y.at(tick) }),
      svg("text", { x: LEFT - 8, y: y.at(tick) + 3.5, "text-anchor": "end" }, number(tick, 2)),
    ]),
    ...x.ticks.map((tick) => svg("text", { x: x.at(tick), y: BOTTOM + 16, "text-anchor": "middle" }, number(tick, 3))),
    svg("text", { x: 0, y: 9 }, `${name}, ${unit}`),
    svg("text", { x: WIDTH, y: HEIGHT - 2, "text-anchor": "end" }, `Cost, ${inKm ? "km" : "m"}`),
    svg("path", { class: "stairs", d: stairs(points) }),
    svg("circle", { class: "halo", cx: chosen.x, cy: chosen.y, r: 10 }),
    // The chosen plan is drawn last, on top of its neighbours.
    ...[...points.filter((point) => point !== chosen), chosen].map(({ objectives, index, x: cx, y: cy }) => {
      const classes = ["plan", index === chosen.index && "chosen", index === viewed && "viewed"].filter(Boolean).join(" ");
      const mark = svg("circle", { class: classes, cx, cy, r: 4.5 }, svg("title", {}, summary(objectives)));
      if (viewed !== undefined) mark.setAttribute("data-id", String(index));
      return mark;
    }),
    svg("text", { class: "chosen", x: chosen.x + (flip ? -13 : 13), y: chosen.y + (chosen.y < TOP + 8 ? 14 : -8), "text-anchor": flip ? "end" : "start" }, "Chosen"));
  updateChildren(byId("front"), chart);
}

/**
 * Returns the objective that is plotted against cost, in a unit that keeps its ticks short.
 * @param {Objectives[]} front
 */
function verticalObjective(front) {
  const times = front.map((it) => it.time_cost ?? 0), delays = front.map((it) => it.total_delay_s);
  if (times.some((it) => it > 0)) {
    const inKm = times.some((it) => it >= 1000);
    return { name: "Riders' time", unit: inKm ? "priced in km" : "priced in m", values: times.map((it) => it / (inKm ? 1000 : 1)) };
  }
  const inMinutes = delays.some((it) => it >= 300);
  return { name: "Total delay", unit: inMinutes ? "min" : "s", values: delays.map((it) => it / (inMinutes ? 60 : 1)) };
}

/**
 * Returns round ticks that span the values, and a function from a value to its pixel.
 * @param {number[]} values
 * @param {number} from The pixel of the first tick.
 * @param {number} to The pixel of the last.
 */
function axis(values, from, to) {
  const min = Math.min(...values), max = Math.max(...values);
  const padding = max > min ? 0 : Math.max(max / 50, 1);
  const step = roundStep(Math.max((max - min + 2 * padding) / 4, 0.01));
  const first = Math.max(0, Math.floor((min - padding) / step)), last = Math.max(Math.ceil((max + padding) / step), first + 1);
  return {
    ticks: Array.from({ length: last - first + 1 }, (_, i) => (first + i) * step),
    at: (/** @type {number} */ value) => from + ((value / step - first) / (last - first)) * (to - from),
  };
}

/**
 * Returns the staircase of the least value at each cost. A plan can lie above
 * it, since it may be better on an objective that is not plotted.
 * @param {Point[]} points
 */
function stairs(points) {
  const [cheapest, ...rest] = points.toSorted((a, b) => a.x - b.x);
  let path = `M${cheapest.x} ${cheapest.y}`, level = cheapest.y;
  for (const { x, y } of rest) {
    if (y > level) [path, level] = [`${path}H${x}V${y}`, y];
  }
  return path;
}

/** @param {Objectives} it */
function summary(it) {
  return [
    `Cost ${distance(it.cost)}, distance ${distance(it.distance_m)}`,
    ...(it.time_cost ? [`Riders' time counts for ${distance(it.time_cost)}`] : []),
    `Total delay ${duration(it.total_delay_s)}`,
    `Worst at a demand ${duration(it.max_demand_delay_s)}, at a site ${duration(it.max_site_delay_s)}`,
    `${plural(it.vehicles, "vehicle")}, ${plural(it.transfers, "transfer")}`,
  ].join("\n");
}
