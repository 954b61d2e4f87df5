// The live source: the server's feed of one fleet, open only while the page is in view.

import { call, follow, isDenied, read, Refusal } from "./api.js";
import { Clock } from "./clock.js";
import { askToSignIn } from "./dialogs.js";
import { byId, updateChildren } from "./dom.js";
import { Fleet } from "./fleet.js";
import { capitalize } from "./format.js";
import { parameter, setParameters } from "./settings.js";

const RETRY_MS = 2000;
const LIST_MS = 10000;
/** The server sends two frames a second, so a feed that is silent for this long has failed. */
const FEED_TIMEOUT_MS = 20000;

/** @implements {Source} */
export class Live {
  #picker = /** @type {HTMLSelectElement} */ (byId("picker"));
  #show;
  #fleet = new Fleet(parameter("fleet"));
  #clock = new Clock();
  #feed = new AbortController();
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
    void this.#connect();
    void this.#list();
  }

  /** Updates the fleet's time from the clock, and returns it. */
  tick() {
    return (this.#fleet.now = this.#clock.read());
  }

  /** @type {Source["status"]} */
  status = (id) => read("demand", { fleet: this.#fleet.name, id });

  /** @type {Source["booking"]} */
  booking = (id) => read("booking", { fleet: this.#fleet.name, id });

  async #list() {
    if (document.hidden) return;
    try {
      /** @type {string[]} */
      const names = await read("fleets");
      if (!this.#fleet.name && names.length) this.#choose(names[0]);
      const all = [...new Set([...names, this.#fleet.name])].filter(Boolean);
      updateChildren(this.#picker, ...all.map((name) => new Option(name, name)));
      this.#picker.value = this.#fleet.name;
      /** @type {string} */
      const absence = this.#fleet.name ? "" : await read("absence");
      if (!this.#fleet.name) showConnection(absence || "Waiting for a fleet", absence ? "bad" : "hub");
    } catch (error) {
      if (isDenied(error)) return this.#signOut(error);
      if (!this.#fleet.name) showFailure(error);
    }
    clearTimeout(this.#relist);
    this.#relist = setTimeout(() => this.#list(), this.#picker.value ? LIST_MS : RETRY_MS / 2);
  }

  /**
   * Ends a feed that was opened with a token that no longer counts.
   * @param {Refusal} denial
   */
  #signOut(denial) {
    this.#feed.abort();
    clearTimeout(this.#reconnect);
    askToSignIn(denial.message);
    showConnection("Not signed in", "bad");
  }

  /** @param {string} name */
  #choose(name) {
    [this.#fleet, this.#clock] = [new Fleet(name), new Clock()];
    setParameters({ fleet: name });
    this.#show(this.#fleet);
    void this.#connect();
  }

  async #connect() {
    this.#feed.abort();
    clearTimeout(this.#reconnect);
    if (document.hidden || !this.#fleet.name) return;
    document.title = `${this.#fleet.name} · Baton`;
    const { signal } = (this.#feed = new AbortController());
    showConnection("Connecting", "hub");
    this.#reconnectIn(FEED_TIMEOUT_MS);
    const failure = await follow(this.#fleet.name, signal, this.#receiver()).catch((error) => error);
    if (signal.aborted) return;
    if (isDenied(failure)) return this.#signOut(failure);
    showFailure(failure);
    this.#reconnectIn(RETRY_MS);
  }

  /** @param {number} ms */
  #reconnectIn(ms) {
    clearTimeout(this.#reconnect);
    this.#reconnect = setTimeout(() => this.#connect(), ms);
  }

  /** Returns the function that takes one feed's frames. */
  #receiver() {
    let fresh = true;
    return (/** @type {Frame} */ { stall, ...frame }) => {
      this.#reconnectIn(FEED_TIMEOUT_MS);
      // A new feed starts with all current routes, so drop the routes from the old feed.
      if (fresh && frame.plans) {
        fresh = false;
        this.#fleet.reset();
        this.#clock = new Clock();
        void this.#checkAccess(this.#fleet);
      }
      if (stall) showConnection(stall, "bad");
      else showConnection(fresh ? "Waiting for a plan" : "Live", fresh ? "hub" : "good");
      // An error in a view must not pass for a lost connection.
      queueMicrotask(() => this.#apply(frame));
    };
  }

  /** @param {Frame} frame */
  #apply(frame) {
    if (Object.keys(frame).length === 0) return;
    const times = [frame.scene?.now, frame.plans?.at(-1)?.at].flatMap((time) => (time ? [Date.parse(time)] : []));
    if (times.length) this.#clock.set(Math.max(...times));
    this.#fleet.apply(frame);
    this.tick();
    this.#show(this.#fleet);
  }

  /**
   * Finds out whether the page may act, from a route that admits the same roles as the orders do.
   * @param {Fleet} fleet
   */
  async #checkAccess(fleet) {
    const failure = await call(fleet.name, "plan").then(() => undefined, (error) => error);
    if (fleet !== this.#fleet) return;
    if (failure && !isDenied(failure)) return void setTimeout(() => this.#checkAccess(fleet), LIST_MS);
    fleet.mayAct = !failure;
    byId("look-only").textContent = failure ? `This console can look but not act. ${capitalize(failure.message)}.` : "";
    this.#show(fleet);
  }
}

/** @param {unknown} error */
const showFailure = (error) => showConnection(error instanceof Refusal ? capitalize(error.message) : "Reconnecting", "bad");

/**
 * @param {string} state
 * @param {"good" | "hub" | "bad"} colour
 */
function showConnection(state, colour) {
  byId("link").className = `pill ${colour}`;
  updateChildren(byId("link"), new Text(state));
}
