// What the map and the timeline share: colours, markers and hit testing.

import { showTooltip } from "./dom.js";

/** Odd, so that vehicles of one type still get all hues when types alternate by id. */
const HUES = 9;
const HIT_RADIUS = matchMedia("(pointer: coarse)").matches ? 18 : 9;

/** @type {Map<string, string>} */
const colours = new Map();
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => colours.clear());

/**
 * Returns a colour of the style sheet.
 * @param {string} name
 */
export function colour(name) {
  const value = colours.get(name) ?? getComputedStyle(document.body).getPropertyValue(`--${name}`);
  colours.set(name, value);
  return value;
}

/**
 * Names a vehicle's colour. Ids that count upwards take the hues in turn.
 * @param {string} id
 */
export function hue(id) {
  let hash = 0;
  for (let i = 0; i < id.length; i++) hash = (hash * 10 + id.charCodeAt(i)) % 1000000;
  return `hue-${hash % HUES}`;
}

/** @param {string} id */
export const vehicleColour = (id) => colour(hue(id));

/** A canvas that is measured in CSS pixels and knows what is under the pointer. */
export class Surface {
  width = 0;
  height = 0;
  /** @type {HitTarget[]} Rebuilt by each draw. Later targets are on top. */
  targets = [];

  /**
   * @param {HTMLElement} canvas
   * @param {HTMLElement} frame The element that gives the size and gets the pointer.
   * @param {(target: HitTarget | undefined, at: Point) => void} pick Called for a click.
   */
  constructor(canvas, frame, pick) {
    this.canvas = /** @type {HTMLCanvasElement} */ (canvas);
    this.ctx = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext("2d"));
    this.frame = frame;
    let pressed = { clientX: 0, clientY: 0 };
    frame.addEventListener("pointerdown", (event) => (pressed = event));
    frame.addEventListener("pointerleave", (event) => showTooltip(event));
    frame.addEventListener("pointermove", (event) => {
      const target = event.buttons ? undefined : this.#hitTest(this.#locate(event));
      frame.classList.toggle("pointing", Boolean(target?.subject ?? target?.zooms));
      showTooltip(event, target?.lines());
    });
    frame.addEventListener("click", (event) => {
      const dragged = Math.hypot(event.clientX - pressed.clientX, event.clientY - pressed.clientY) > 4;
      if (dragged) return;
      showTooltip(event);
      pick(this.#hitTest(this.#locate(event)), this.#locate(event));
    });
  }

  /** Clears the canvas and fits it to its frame. */
  begin() {
    this.width = this.frame.clientWidth;
    this.height = this.frame.clientHeight;
    const width = Math.floor(this.width * devicePixelRatio), height = Math.floor(this.height * devicePixelRatio);
    // Setting the size, even to what it is, makes the browser lay the page out again.
    if (this.canvas.width !== width || this.canvas.height !== height) {
      Object.assign(this.canvas, { width, height });
      this.canvas.style.height = `${this.height}px`;
    }
    this.ctx.reset();
    this.ctx.scale(devicePixelRatio, devicePixelRatio);
    this.ctx.font = `500 11px ${getComputedStyle(this.frame).fontFamily}`;
    this.ctx.textBaseline = "middle";
    this.ctx.lineCap = this.ctx.lineJoin = "round";
    this.targets = [];
  }

  /**
   * @param {Point[]} points
   * @param {string} stroke
   * @param {number} width
   * @param {number[]} [dash]
   */
  line(points, stroke, width, dash = []) {
    this.ctx.beginPath();
    for (const { x, y } of points) this.ctx.lineTo(x, y);
    this.ctx.setLineDash(dash);
    this.paint("", stroke, width);
    this.ctx.setLineDash([]);
  }

  /**
   * @param {Point} centre
   * @param {number} radius
   * @param {string} fill
   * @param {string} stroke
   */
  circle({ x, y }, radius, fill, stroke, width = 1.5) {
    this.ctx.beginPath();
    this.ctx.arc(x, y, radius, 0, 2 * Math.PI);
    this.paint(fill, stroke, width);
  }

  /**
   * @param {Point} centre
   * @param {number} radius
   * @param {string} fill
   * @param {string} stroke
   */
  diamond({ x, y }, radius, fill, stroke) {
    this.ctx.beginPath();
    for (const [across, down] of [[0, -1], [1, 0], [0, 1], [-1, 0]]) this.ctx.lineTo(x + across * radius, y + down * radius);
    this.ctx.closePath();
    this.paint(fill, stroke, 1.5);
  }

  /**
   * Marks a stop: hollow where a load comes aboard and solid where it leaves,
   * round for a pickup or delivery and a diamond at a hub.
   * @param {Point} centre
   * @param {Visit} visit
   * @param {number} radius
   */
  stop(centre, { type, vehicle }, radius) {
    const own = vehicleColour(vehicle), hub = colour("hub"), paper = colour("paper");
    if (type === "pickup") this.circle(centre, radius - 0.5, paper, own);
    if (type === "delivery") this.circle(centre, radius + 0.5, own, paper, 1);
    if (type === "collect") this.diamond(centre, radius + 1, paper, hub);
    if (type === "drop") this.diamond(centre, radius + 2, hub, paper);
  }

  /**
   * Writes text, cut short to fit a width.
   * @param {string} text
   * @param {Point} at
   * @param {string} fill
   */
  label(text, { x, y }, fill, width = 160) {
    let shown = text;
    for (let n = Math.min(text.length, 40); n > 0 && this.ctx.measureText(shown).width > width; n--) shown = `${text.slice(0, n)}…`;
    this.ctx.strokeStyle = colour("paper");
    this.ctx.lineWidth = 3;
    this.ctx.strokeText(shown, x, y);
    this.ctx.fillStyle = fill;
    this.ctx.fillText(shown, x, y);
  }

  /**
   * @param {string} text
   * @param {Point} centre
   * @param {string} fill
   */
  centredText(text, { x, y }, fill) {
    this.ctx.textAlign = "center";
    this.ctx.fillStyle = fill;
    this.ctx.fillText(text, x, y + 0.5);
    this.ctx.textAlign = "left";
  }

  /**
   * Fills and strokes the current path. An empty colour skips that operation.
   * @param {string} fill
   * @param {string} stroke
   * @param {number} width
   */
  paint(fill, stroke, width) {
    if (fill) {
      this.ctx.fillStyle = fill;
      this.ctx.fill();
    }
    if (stroke) {
      this.ctx.strokeStyle = stroke;
      this.ctx.lineWidth = width;
      this.ctx.stroke();
    }
  }

  /** @param {MouseEvent} event */
  #locate({ clientX, clientY }) {
    const { left, top } = this.canvas.getBoundingClientRect();
    return { x: clientX - left, y: clientY - top };
  }

  /** @param {Point} at */
  #hitTest({ x, y }) {
    let nearest, least = Infinity;
    for (const target of this.targets) {
      const reach = target.radius ?? HIT_RADIUS, away = Math.hypot(target.x - x, target.y - y) / reach;
      if (away <= Math.min(least, 1)) [nearest, least] = [target, away];
    }
    return nearest;
  }
}
