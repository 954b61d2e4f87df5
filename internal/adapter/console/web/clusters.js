// A crowded map draws one ring for the vehicles of each cell of a honeycomb. The ring shows their states.

import { colour } from "./canvas.js";
import { plural } from "./format.js";
import { VEHICLE_STATES } from "./words.js";

/** @import { Surface } from "./canvas.js" */

/** The distance between the centres of two cells, in pixels. */
const CELL_PX = 46;
const ROW_PX = CELL_PX * Math.sqrt(3) / 2;
const MIN_RADIUS = 10, MAX_RADIUS = CELL_PX / 2 - 3;

/**
 * Groups marks by cell. The cells are fixed to the ground, so that panning does not regroup them.
 * @param {Mark[]} marks
 * @param {Projection} projection
 * @returns {Cluster[]}
 */
export function cluster(marks, { dx, dy }) {
  /** @type {Map<string, Cluster>} */
  const cells = new Map();
  for (const mark of marks) {
    const row = Math.round((mark.at.y - dy) / ROW_PX), shift = (row & 1) / 2;
    const column = Math.round((mark.at.x - dx) / CELL_PX - shift), key = `${row} ${column}`;
    const cell = cells.get(key) ?? { at: { x: dx + (column + shift) * CELL_PX, y: dy + row * ROW_PX }, marks: [] };
    cell.marks.push(mark);
    cells.set(key, cell);
  }
  return [...cells.values()];
}

/**
 * @param {Surface} surface
 * @param {Cluster} cluster
 * @param {number} largest The most vehicles in any cluster.
 */
export function drawCluster(surface, { at, marks }, largest) {
  const { ctx } = surface, radius = MIN_RADIUS + (MAX_RADIUS - MIN_RADIUS) * Math.sqrt(marks.length / largest);
  const counts = Object.entries(VEHICLE_STATES).map(([state, name]) => ({ state, name, count: marks.filter((mark) => mark.state === state).length }))
    .filter(({ count }) => count > 0);
  surface.circle(at, radius, colour("paper"), "");
  ctx.lineCap = "butt";
  let angle = -Math.PI / 2;
  for (const { state, count } of counts) {
    ctx.beginPath();
    ctx.arc(at.x, at.y, radius, angle, (angle += (2 * Math.PI * count) / marks.length));
    surface.paint("", colour(state), radius / 4);
  }
  ctx.lineCap = "round";
  surface.centredText(String(marks.length), at, colour("ink"));
  const lines = () => [plural(marks.length, "vehicle"), ...counts.map(({ name, count }) => `${name}: ${count}`)];
  surface.targets.push({ ...at, radius, lines, zooms: true });
}
