// The list of planned transfers, soonest first.

import { byId, html, updateChildren } from "./dom.js";
import { number } from "./format.js";
import { link } from "./parts.js";

/** @import { Fleet } from "./fleet.js" */

const MAX_LISTED = 20;

/** @param {Fleet} fleet */
export function showTransfers({ transfers }) {
  const items = transfers.toSorted((a, b) => a.drop.start - b.drop.start).slice(0, MAX_LISTED).map(({ drop: { demand = "", vehicle }, collect }) =>
    html("li", "", link({ kind: "demand", id: demand }, "link what", demand), html("span", "muted", `${vehicle} → ${collect.vehicle}`)));
  if (transfers.length > MAX_LISTED) items.push(html("li", "muted", `and ${number(transfers.length - MAX_LISTED)} more`));
  byId("transfers").hidden = items.length === 0;
  updateChildren(byId("transfer-list"), ...items);
}
