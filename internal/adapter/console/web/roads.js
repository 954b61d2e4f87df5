// The roads of the server's extract: the lines that legs follow, and the streets under the map.

import { read } from "./api.js";
import { colour } from "./canvas.js";
import { degrees, mercator, stretchAt } from "./geometry.js";

const LEGS_PER_REQUEST = 100;
const MAX_KNOWN_LEGS = 20000;
/** For this long the map waits for missing legs, which looks calmer than straight lines that bend a moment later. */
const PATIENCE_MS = 300;
const RETRY_MS = 3000;
/** Each layer of streets has a colour, a width in metres and a least width in pixels. */
const LAYERS = /** @type {const} */ ([["main-road", 16, 1.5], ["road", 11, 1], ["street", 7, 0.6], ["street", 3, 0.4]]);

/**
 * Reads the text of Go's polyline.Encoded. Each point gets the share of the drive's time that lies before it.
 * @param {string} text
 * @returns {Waypoint[]}
 */
function decodeLine(text) {
  const sums = [0, 0, 0, 0], points = [];
  let field = 0, value = 0, unit = 1;
  for (const letter of atob(text)) {
    const byte = letter.charCodeAt(0);
    [value, unit] = [value + (byte & 127) * unit, unit * 128];
    if (byte > 127) continue;
    sums[field] += value % 2 ? -(value + 1) / 2 : value / 2;
    [field, value, unit] = [(field + 1) % 4, 0, 1];
    if (field === 0) points.push({ ...mercator(sums[0] / 1e5, sums[1] / 1e5), share: sums[2] });
  }
  for (const point of points) point.share /= sums[2] || 1;
  return points;
}

/** Gives visits the lines of the legs that lead to them. */
export class Legs {
  /** @type {Map<string, Waypoint[]>} */
  #known = new Map();
  #saved;
  #loaded;
  #asking = false;
  /** Since when some leg has been missing without a pause, or 0. A busy fleet must not keep the map waiting. */
  #missingSince = 0;

  /**
   * @param {SavedRoads | undefined} saved A report's, which needs no request.
   * @param {() => void} loaded
   */
  constructor(saved, loaded) {
    this.#saved = saved;
    this.#loaded = loaded;
  }

  /**
   * Fills in the lines of some visits, and asks for those that it lacks.
   * @param {{from: Visit, to: Visit, profile: string}[]} legs
   * @returns {boolean} Whether the missing lines are worth waiting for.
   */
  fill(legs) {
    const missing = [];
    for (const { from, to, profile } of legs) {
      const key = [profile, ...[from.lat, from.lon, to.lat, to.lon].map((degrees) => Math.floor((degrees ?? 0) * 1e7 + 0.5))].join();
      to.line = this.#saved ? decodeLine(this.#saved.legs[key] ?? "") : this.#known.get(key);
      if (!to.line) missing.push(key);
    }
    if (missing.length && !this.#asking) void this.#load(missing);
    this.#missingSince = missing.length ? this.#missingSince || performance.now() : 0;
    return missing.length > 0 && performance.now() - this.#missingSince < PATIENCE_MS;
  }

  /** @param {string[]} keys */
  async #load(keys) {
    this.#asking = true;
    if (this.#known.size > MAX_KNOWN_LEGS) this.#known.clear();
    try {
      for (let first = 0; first < keys.length; first += LEGS_PER_REQUEST) {
        const batch = keys.slice(first, first + LEGS_PER_REQUEST);
        /** @type {string[]} */
        const lines = await read("legs", batch.map((key) => ["leg", key]));
        batch.forEach((key, i) => this.#known.set(key, decodeLine(lines[i])));
      }
    } catch { // The header says when the server is gone. Meanwhile legs are drawn straight.
      await new Promise((resume) => setTimeout(resume, RETRY_MS));
    }
    this.#asking = false;
    this.#loaded();
  }
}

/** The base map. It is painted again only when the view changes. */
export class Streets {
  #canvas = document.createElement("canvas");
  /** @type {Path2D[]} By layer, in metres from the origin, since a canvas has too few digits for the globe. */
  #paths = [];
  /** @type {Point} */
  #origin = { x: 0, y: 0 };
  /** @type {(Bounds & {scale: number}) | undefined} What was last asked for. */
  #asked;
  #asking = false;
  #painted = "";
  #saved;
  #loaded;
  /** Whether there are any streets in or near the view. */
  visible = false;

  /**
   * @param {SavedRoads | undefined} saved
   * @param {() => void} loaded
   */
  constructor(saved, loaded) {
    this.#saved = saved;
    this.#loaded = loaded;
    if (saved) this.#take(saved.streets);
  }

  /**
   * @param {import("./canvas.js").Surface} surface
   * @param {Projection} projection
   */
  draw({ ctx, width, height }, projection) {
    const { scale, dx, dy } = projection;
    if (!width || !height) return;
    const view = { left: -dx / scale, right: (width - dx) / scale, bottom: (dy - height) / scale, top: dy / scale };
    const pixelM = 1 / scale / stretchAt((view.top + view.bottom) / 2);
    if (!this.#saved && !this.#asking && !this.#covers(view, scale)) void this.#load(view, scale, pixelM);
    const state = JSON.stringify([projection, width, height, devicePixelRatio, colour("street")]);
    if (state !== this.#painted) this.#paint(width, height, projection, pixelM);
    this.#painted = state;
    ctx.drawImage(this.#canvas, 0, 0, width, height);
  }

  /**
   * @param {Bounds} view
   * @param {number} scale
   */
  #covers({ left, right, bottom, top }, scale) {
    const asked = this.#asked;
    return asked && asked.left <= left && asked.right >= right && asked.bottom <= bottom && asked.top >= top && scale < 1.5 * asked.scale;
  }

  /**
   * @param {Bounds} view
   * @param {number} scale
   * @param {number} pixelM
   */
  async #load({ left, right, bottom, top }, scale, pixelM) {
    const across = (right - left) / 4, up = (top - bottom) / 4;
    const asked = { left: left - across, right: right + across, bottom: bottom - up, top: top + up, scale };
    const from = degrees({ x: asked.left, y: asked.bottom }), to = degrees({ x: asked.right, y: asked.top });
    this.#asking = true;
    try {
      this.#take(await read("streets", [["view", [from.lat, from.lon, to.lat, to.lon, pixelM].join()]]));
      this.#asked = asked;
    } catch { // As for legs.
      await new Promise((resume) => setTimeout(resume, RETRY_MS));
    }
    this.#asking = false;
    this.#loaded();
  }

  /** @param {string[][]} layers */
  #take(layers) {
    const lines = layers.map((layer) => layer.map(decodeLine)), first = lines.flat()[0];
    [this.visible, this.#origin, this.#painted] = [first !== undefined, first?.[0] ?? this.#origin, ""];
    this.#paths = lines.map((layer) => {
      const path = new Path2D();
      for (const line of layer) line.forEach(({ x, y }, i) => path[i ? "lineTo" : "moveTo"](x - this.#origin.x, y - this.#origin.y));
      return path;
    });
  }

  /**
   * @param {number} width
   * @param {number} height
   * @param {Projection} projection
   * @param {number} pixelM
   */
  #paint(width, height, { scale, dx, dy }, pixelM) {
    [this.#canvas.width, this.#canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    const ctx = /** @type {CanvasRenderingContext2D} */ (this.#canvas.getContext("2d"));
    ctx.scale(devicePixelRatio, devicePixelRatio);
    ctx.transform(scale, 0, 0, -scale, dx + this.#origin.x * scale, dy - this.#origin.y * scale);
    ctx.lineCap = ctx.lineJoin = "round";
    for (const [i, path] of [...this.#paths.entries()].reverse()) {
      const [name, metres, leastPixels] = LAYERS[i];
      ctx.strokeStyle = colour(name);
      ctx.lineWidth = Math.max(leastPixels, metres / pixelM) / scale;
      ctx.stroke(path);
    }
  }
}
