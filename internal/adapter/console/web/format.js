// Formats numbers and stops.

import { timeOfDay } from "./zone.js";

/** One for each count of decimals, since making a format is slow. */
const NUMBER_FORMATS = [0, 1, 2, 3].map((maximumFractionDigits) => new Intl.NumberFormat("en", { maximumFractionDigits }));

/** @param {number} value */
export const number = (value, digits = 0) => NUMBER_FORMATS[digits].format(value);

/** @param {number} share */
export const percent = (share) => `${number(100 * share, share > 0.99 && share < 1 ? 1 : 0)}%`;

/** @param {number} value */
const compact = (value) => number(value, value < 100 ? 1 : 0);

/** @param {number} metres */
export const distance = (metres) => (metres < 1000 ? `${compact(metres)} m` : `${compact(metres / 1000)} km`);

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds < 120) return `${number(seconds)} s`;
  return seconds < 7200 ? `${compact(seconds / 60)} min` : `${compact(seconds / 3600)} h`;
}

/** @param {number} ms */
export function latency(ms) {
  if (ms < 0.1) return "< 0.1 ms";
  return ms < 1000 ? `${number(ms, ms < 10 ? 1 : 0)} ms` : `${number(ms / 1000, 2)} s`;
}

/** @param {string} text */
export const capitalize = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @param {string} code Such as fleet_busy. */
export const humanize = (code) => capitalize(code.replaceAll("_", " "));

/**
 * @param {number} count
 * @param {string} noun
 */
export const plural = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

/**
 * Returns the least of 1, 2 or 5 times a power of ten that is at least value.
 * @param {number} value
 */
export function roundStep(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return ([1, 2, 5].find((step) => step * power >= value) ?? 10) * power;
}

/** @param {Visit} visit */
export function describe(visit) {
  const wait = (visit.start - visit.arrival) / 1000;
  return [
    [humanize(visit.type), visit.demand ?? visit.break, visit.site && `at ${visit.site}`].filter(Boolean).join(" "),
    [visit.vehicle, timeOfDay(visit.start), wait >= 1 && `waits ${duration(wait)}`, visit.locked && "locked"].filter(Boolean).join(" · "),
  ];
}
