// A demand's history, with the phases of the plan that first answered it.

import { html } from "./dom.js";
import { humanize, latency } from "./format.js";
import { phaseTable, trace } from "./latency.js";
import { step, vehicleLink } from "./parts.js";
import { causeOf } from "./words.js";
import { dayAndTime } from "./zone.js";

/**
 * @param {Status} status
 * @param {number} [now]
 */
export function historyOf({ history = [], answer, trace_id }, now) {
  const lines = history.map(({ at, event, vehicle, site, reason, cause }) =>
    step(dayAndTime(at, now), html("span", "what", humanize(event) + (site ? ` at ${site}` : "")), vehicle ? vehicleLink(vehicle) : "",
      html("span", "cause", causeOf({ reason, cause }))));
  return [
    ...(lines.length ? [html("h3", "", "History"), html("ol", "steps history", ...lines)] : []),
    ...(answer ? [html("h3", "", `First answer, in ${latency(answer.ms)}`), phaseTable(answer.phases_ms ?? {}, [])] : []),
    ...(trace_id ? [trace("Booking's trace", trace_id)] : []),
    ...(answer?.trace_id ? [trace("Answer's trace", answer.trace_id)] : []),
  ];
}
