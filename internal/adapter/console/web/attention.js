// What needs a person, worst first, each with its cause.

import { describeErrors } from "./api.js";
import { byId, html, onAction, updateChildren } from "./dom.js";
import { duration, number, plural } from "./format.js";
import { actionButton, link } from "./parts.js";
import { recall, remember } from "./settings.js";
import { causeOf, describeFault, outlookOf } from "./words.js";

/** @import { Fleet } from "./fleet.js" */

/**
 * @typedef {object} Group
 * @property {string} title
 * @property {"bad" | "hub" | ""} tone
 * @property {number} count
 * @property {boolean} [countIsFloor] There may be more.
 * @property {HTMLElement[]} items The latest.
 * @property {() => void} [clear] For a list of things that are over.
 */

/** A long list shows this many until it is opened, so that it does not hide the next. */
const FOLDED_ITEMS = 3;
const MAX_ITEMS = 50;
const MAX_ERRORS = 3;

export class Attention {
  #list = byId("attention");
  /** @type {Set<string>} The titles of the open lists. */
  #unfolded = new Set();
  /** @type {Group[]} */
  #groups = [];

  /** @param {() => void} changed */
  constructor(changed) {
    onAction(this.#list, (action, button) => {
      const title = button.closest("[data-title]")?.getAttribute("data-title") ?? "";
      if (action === "clear") this.#groups.find((group) => group.title === title)?.clear?.();
      else if (!this.#unfolded.delete(title)) this.#unfolded.add(title);
      changed();
    });
  }

  /** @param {Fleet} fleet */
  show(fleet) {
    this.#groups = groupsOf(fleet).filter((group) => group.count > 0);
    const total = this.#groups.reduce((sum, group) => sum + group.count, 0);
    const worst = this.#groups[0]?.tone ?? "";
    for (const id of ["attention-count", "tab-count"]) {
      byId(id).className = `pill ${worst}`;
      updateChildren(byId(id), ...(total ? [new Text(number(total))] : []));
    }
    const calm = fleet.plan ? "Nothing needs a person." : "No plan yet.";
    updateChildren(this.#list, ...(total ? this.#groups.map((group) => this.#section(group)) : [html("p", "empty", calm)]));
  }

  /** @param {Group} group */
  #section({ title, tone, count, countIsFloor, items, clear }) {
    const unfolded = this.#unfolded.has(title), shown = unfolded ? items : items.slice(0, FOLDED_ITEMS);
    const section = html("div", `group ${tone}`,
      html("h3", "", title, html("span", "count", number(count) + (countIsFloor ? "+" : "")), clear ? actionButton("clear", "Clear", "link") : ""),
      html("ul", "", ...shown),
      html("p", "more", unfolded && count > items.length ? `These are the latest ${items.length}. ` : "",
        items.length > FOLDED_ITEMS ? actionButton("fold", unfolded ? "Show fewer" : "Show more", "link") : ""));
    section.dataset.title = title;
    return section;
  }
}

/**
 * @param {Fleet} fleet
 * @returns {Group[]}
 */
function groupsOf(fleet) {
  const { stranded, unassigned, late, refused } = fleet.tally.troubles;
  /** @param {Notice<Status>} notice */
  const demand = ({ message: status, stored }) => {
    const outlook = status.delivery_eta ? outlookOf(status, fleet.now) : "";
    return item(fleet, { kind: "demand", id: status.demand }, status.final ? age(stored) : "", `${causeOf(status)} ${outlook}`);
  };
  /** @type {(title: string, tone: Group["tone"], list?: NoticeList<Status>) => Group} */
  const demands = (title, tone, list) => ({ title, tone, count: list?.count ?? 0, items: list?.latest.map(demand) ?? [] });
  return [
    vehicles(fleet, "Out of service", "bad", "out_of_service"),
    demands("Stranded", "bad", stranded),
    vehicles(fleet, "Silent", "bad", "silent"),
    demands("Unassigned", "hub", unassigned),
    demands("Late", "hub", late),
    vehicles(fleet, "No way to the end", "hub", "no_way_to_end"),
    clearable(fleet, "Rejected inputs", fleet.rejections, rejection),
    clearable(fleet, "Refused", refused, demand),
  ];
}

/**
 * @param {Fleet} fleet
 * @param {string} title
 * @param {Group["tone"]} tone
 * @param {string} condition
 * @returns {Group}
 */
function vehicles(fleet, title, tone, condition) {
  const all = [...fleet.faults].filter(([, fault]) => fault.condition === condition).sort(([, a], [, b]) => (b.since ?? 0) - (a.since ?? 0));
  const items = all.slice(0, MAX_ITEMS).map(([id, fault]) => {
    const aboard = fleet.routes.get(id)?.[0].aboard;
    return item(fleet, { kind: "vehicle", id }, aboard ? `${aboard} aboard` : "", describeFault(fault, fleet.now));
  });
  return { title, tone, count: all.length, items };
}

/**
 * A list of things that are over. Clearing it hides them in this browser.
 * @template T
 * @param {Fleet} fleet
 * @param {string} title
 * @param {NoticeList<T> | undefined} list
 * @param {(notice: Notice<T>) => HTMLElement} render
 * @returns {Group}
 */
function clearable(fleet, title, { count, latest } = { count: 0, latest: [] }, render) {
  // Times are compared, since a restored store numbers its messages anew.
  const key = `cleared.${title}.${fleet.name}`, cleared = Number(recall(key) ?? 0);
  const unseen = latest.filter(({ stored = "" }) => Date.parse(stored) > cleared);
  return {
    title, tone: "", items: unseen.map(render),
    count: cleared ? unseen.length : count,
    countIsFloor: cleared > 0 && unseen.length === latest.length && count > latest.length,
    clear: () => remember(key, String(Date.parse(latest[0].stored ?? ""))),
  };
}

/** @param {Notice<Rejection>} notice */
function rejection({ message: { subject, sequence, errors }, stored }) {
  const more = errors.length > MAX_ERRORS ? `, and ${plural(errors.length - MAX_ERRORS, "more error")}` : "";
  const title = `${subject.split(".").at(-1)}, input ${sequence}`;
  return html("li", "", html("div", "notice", ...lines(title, age(stored), describeErrors(errors.slice(0, MAX_ERRORS)) + more)));
}

/**
 * @param {Fleet} fleet
 * @param {Subject} subject
 * @param {string} note
 * @param {string} cause
 */
function item({ selected }, subject, note, cause) {
  const isSelected = selected?.kind === subject.kind && selected.id === subject.id;
  return html("li", isSelected ? "selected" : "", link(subject, "notice", ...lines(subject.id, note, cause)));
}

/** @type {(title: string, note: string, cause: string) => HTMLElement[]} */
const lines = (title, note, cause) => [html("b", "", title), html("span", "muted", note), html("span", "cause", cause)];

/** @param {string} [stored] A time by the wall clock, which a replay's clock does not follow. */
function age(stored = "") {
  const minutes = Math.floor((Date.now() - Date.parse(stored)) / 60000);
  return minutes >= 2 ? `${duration(60 * minutes)} ago` : "just now";
}
