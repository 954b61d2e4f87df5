// Formats numbers, times and stops. Times are in the browser's time zone.

const clock = new Intl.DateTimeFormat("en-GB", { timeStyle: "medium" });
const zone = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "long" });

/** @param {number | string} time */
export const timeOfDay = (time) => clock.format(new Date(time));

/** @param {number} time */
export const dateAndTime = (time) => zone.format(time);

/** @param {number} value */
export const number = (value, digits = 0) => value.toLocaleString("en", { maximumFractionDigits: digits });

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

/** @param {string} code Such as fleet_busy. */
export const humanize = (code) => code.charAt(0).toUpperCase() + code.slice(1).replaceAll("_", " ");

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
    [humanize(visit.type), visit.demand, visit.site && `at ${visit.site}`].filter(Boolean).join(" "),
    [visit.vehicle, timeOfDay(visit.start), wait >= 1 && `waits ${duration(wait)}`, visit.locked && "locked"].filter(Boolean).join(" · "),
  ];
}
