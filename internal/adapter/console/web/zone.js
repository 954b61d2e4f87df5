// The time zone of every time that the page shows or reads: the browser's, until the user picks another.

import { byId } from "./dom.js";
import { recall, remember } from "./settings.js";

const DAY_MS = 86400000;
const browserZone = new Intl.DateTimeFormat().resolvedOptions().timeZone;
const zones = [...new Set(["UTC", browserZone, ...Intl.supportedValuesOf("timeZone")])];

/** @param {string} timeZone */
const formatsIn = (timeZone) => ({
  timeZone,
  time: new Intl.DateTimeFormat("en-GB", { timeZone, timeStyle: "medium" }),
  day: new Intl.DateTimeFormat("en-GB", { timeZone, day: "numeric", month: "short" }),
  offset: new Intl.DateTimeFormat("en-GB", { timeZone, timeZoneName: "longOffset" }),
});

let formats = formatsIn(zones.find((zone) => zone === recall("zone")) ?? browserZone);

/** @param {() => void} changed */
export function setUpZone(changed) {
  const picker = /** @type {HTMLSelectElement} */ (byId("zone"));
  picker.append(...zones.map((zone) => new Option(zone.replaceAll("_", " "), zone)));
  picker.value = formats.timeZone;
  picker.onchange = () => {
    formats = formatsIn(picker.value);
    remember("zone", picker.value);
    changed();
  };
}

/** @param {number | string} time */
export const timeOfDay = (time) => formats.time.format(new Date(time));

/** @param {number | string} time */
export const day = (time) => formats.day.format(new Date(time));

/**
 * Returns the time of day, after its date if that is not today's.
 * @param {number | string} time
 * @param {number} [now]
 */
export const dayAndTime = (time, now) => (now === undefined || day(time) === day(now) ? "" : `${day(time)} `) + timeOfDay(time);

/**
 * Returns how many milliseconds the zone is ahead of UTC.
 * @param {number} time
 */
export function zoneOffset(time) {
  const [, sign, hours = 0, minutes = 0] = /([+−-])(\d\d):(\d\d)/.exec(formats.offset.format(time)) ?? [];
  return (sign === "+" ? 1 : -1) * (60 * Number(hours) + Number(minutes)) * 60000;
}

/**
 * Returns the zone's date, as in 2026-03-02.
 * @param {number} time
 */
export const isoDate = (time) => new Date(time + zoneOffset(time)).toISOString().slice(0, 10);

/**
 * Returns the moment at which the zone's clocks show a time.
 * @param {string} date As in 2026-03-02.
 * @param {string} time As in 08:30.
 * @param {number} [daysLater]
 */
export function fromZone(date, time, daysLater = 0) {
  const asUTC = Date.parse(`${date}T${time}Z`) + daysLater * DAY_MS;
  // The second pass corrects a first guess that lay across a change of the clocks.
  return asUTC - zoneOffset(asUTC - zoneOffset(asUTC));
}
