// The live source: the server's feed of one fleet, open only while the page is in view.

import { byId, updateChildren } from "./dom.js";
import { Fleet } from "./fleet.js";

const RETRY_MS = 2000;
const LIST_MS = 10000;
/** The server sends two frames a second, so a feed that is silent for this long has failed. */
const FEED_TIMEOUT_MS = 20000;

/** @implements {Source} */
export class Live {
  #picker = /** @type {HTMLSelectElement} */ (byId("picker"));
  #show;
  #name = new URLSearchParams(location.search).get("fleet") ?? "";
  #fleet = new Fleet();
  #clock = new Clock();
  /** @type {EventSource | undefined} */
  #feed;
  #reconnect = 0;
  #relist = 0;

  /** @param {(fleet: Fleet) => void} show */
  constructor(show) {
    this.#show = show;
    this.#picker.onchange = () => this.#choose(this.#picker.value);
    document.addEventListener("visibilitychange", () => this.start());
  }

  start() {
    this.#show(this.#fleet);
    this.#connect();
    void this.#list();
  }

  /** Updates the fleet's time from the clock, and returns it. */
  tick() {
    return (this.#fleet.now = this.#clock.read());
  }

  /**
   * @param {string} id
   * @returns {Promise<Status | null>}
   */
  status(id) {
    return get(`console/demand?${new URLSearchParams({ fleet: this.#name, id })}`);
  }

  async #list() {
    if (document.hidden) return;
    /** @type {string[] | undefined} */
    const names = await get("console/fleets").catch(() => undefined);
    if (!this.#name && names?.length) this.#choose(names[0]);
    /** @type {string} */
    const absence = this.#name ? "" : await get("console/absence").catch(() => "");
    if (!this.#name) showConnection(absence || (names ? "Waiting for a fleet" : "Reconnecting"), absence ? "bad" : "hub");
    if (names) {
      const all = [...new Set([...names, this.#name])].filter(Boolean);
      updateChildren(this.#picker, ...all.map((name) => new Option(name, name)));
      this.#picker.value = this.#name;
    }
    clearTimeout(this.#relist);
    this.#relist = setTimeout(() => this.#list(), this.#name && names ? LIST_MS : RETRY_MS / 2);
  }

  /** @param {string} name */
  #choose(name) {
    [this.#name, this.#fleet, this.#clock] = [name, new Fleet(), new Clock()];
    history.replaceState(null, "", `?${new URLSearchParams({ fleet: name })}`);
    this.#show(this.#fleet);
    this.#connect();
  }

  #connect() {
    this.#feed?.close();
    clearTimeout(this.#reconnect);
    if (document.hidden || !this.#name) return;
    document.title = `${this.#name} · Baton`;
    showConnection("Connecting", "hub");
    const feed = (this.#feed = new EventSource(`console/feed?${new URLSearchParams({ fleet: this.#name })}`));
    /** @param {number} ms */
    const reconnectIn = (ms) => {
      clearTimeout(this.#reconnect);
      this.#reconnect = setTimeout(() => this.#connect(), ms);
    };
    let fresh = true;
    feed.onmessage = ({ data }) => {
      reconnectIn(FEED_TIMEOUT_MS);
      /** @type {Frame} */
      const { stall, ...frame } = JSON.parse(data);
      // A new feed starts with all current routes, so drop the routes from the old feed.
      if (fresh && frame.plans) {
        fresh = false;
        this.#fleet.reset();
        this.#clock = new Clock();
      }
      this.#receive(frame);
      if (stall) showConnection(stall, "bad");
      else showConnection(fresh ? "Waiting for a plan" : "Live", fresh ? "hub" : "good");
    };
    feed.onerror = () => {
      feed.close();
      showConnection("Reconnecting", "hub");
      reconnectIn(RETRY_MS);
    };
  }

  /** @param {Frame} frame */
  #receive(frame) {
    if (Object.keys(frame).length === 0) return;
    const times = [frame.scene?.now, frame.plans?.at(-1)?.at].flatMap((time) => (time ? [Date.parse(time)] : []));
    if (times.length) this.#clock.set(Math.max(...times));
    this.#fleet.apply(frame);
    this.tick();
    this.#show(this.#fleet);
  }
}

/**
 * Extrapolates a fleet's time between server updates. A replay runs faster than
 * the wall clock, so the rate is measured.
 */
class Clock {
  /** @type {{wall: number, time: number}[]} */
  #samples = [];
  #shown = -Infinity;

  /** @param {number} time */
  set(time) {
    if (time > (this.#samples.at(-1)?.time ?? -Infinity)) this.#samples = [...this.#samples.slice(-7), { wall: performance.now(), time }];
  }

  read() {
    const first = this.#samples[0], last = this.#samples.at(-1);
    if (!last) return undefined;
    const steps = this.#samples.length - 1, elapsed = last.wall - first.wall;
    // Extrapolate by at most two average update intervals, so that the clock stops when the
    // fleet does.
    const ahead = steps < 2 ? 0 : (last.time - first.time) * Math.min((performance.now() - last.wall) / elapsed, 2 / steps);
    return (this.#shown = Math.max(this.#shown, last.time + ahead));
  }
}

/** @param {string} address */
async function get(address) {
  const response = await fetch(address);
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

/**
 * @param {string} state
 * @param {"good" | "hub" | "bad"} colour
 */
function showConnection(state, colour) {
  byId("link").className = `pill ${colour}`;
  updateChildren(byId("link"), new Text(state));
}
