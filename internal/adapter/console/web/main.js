// Joins a source, live or saved, to the views.

import { Attention } from "./attention.js";
import { BookingForm } from "./booking.js";
import { Card } from "./card.js";
import { setUpSignIn } from "./dialogs.js";
import { byId, onAction, onPress } from "./dom.js";
import { showDay, showFigures } from "./figures.js";
import { Filter } from "./filter.js";
import { Fleet } from "./fleet.js";
import { showFront } from "./front.js";
import { Latency } from "./latency.js";
import { Live } from "./live.js";
import { MapView } from "./map.js";
import { Saved } from "./saved.js";
import { Search } from "./search.js";
import { parameter, setParameters } from "./settings.js";
import { Timeline } from "./timeline.js";
import { showTransfers } from "./transfers.js";
import { day, setUpZone, timeOfDay } from "./zone.js";

/** The animation idles for this many times as long as a draw took. */
const IDLE_FACTOR = 8;
const FRAME_MS = matchMedia("(prefers-reduced-motion: reduce)").matches ? 1000 : 80;

/** @type {Boot} */
const boot = JSON.parse(byId("boot").textContent ?? "");
const source = boot.report ? new Saved(boot.report, show) : new Live(show);
const refresh = () => show(fleet);
const filter = new Filter(refresh);
const attention = new Attention(refresh);
const search = new Search(source, select);
const map = new MapView(boot, (subject, place) => (booking.isOpen ? booking.fill(place) : select(subject)));
const timeline = new Timeline(select);
const latency = new Latency();
const booking = new BookingForm(draw, (id) => select({ kind: "demand", id }));
const card = new Card(source, (isNew) => {
  if (isNew) for (const view of [map, timeline]) view.reveal();
  draw();
});

let fleet = new Fleet("");
// The address may name a demand or a vehicle, so that a link leads to its card.
fleet.selected = /** @type {const} */ (["demand", "vehicle"]).map((kind) => ({ kind, id: parameter(kind) })).find(({ id }) => id);

setUpZone(refresh);
setUpControls();
source.start();
if (source instanceof Saved) {
  onPress(byId("front"), (index) => source.view(Number(index)));
} else {
  setUpSignIn();
  animate(source);
}

function setUpControls() {
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", draw);
  onPress(document.body, (id, { kind }) => (kind === "demand" || kind === "vehicle") && select({ kind, id }));
  onAction(byId("side"), (action) => action === "close" && select());
  onAction(byId("tabs"), (tab) => {
    document.body.dataset.tab = tab;
    for (const button of byId("tabs").querySelectorAll("button")) button.ariaPressed = String(button.dataset.action === tab);
    select();
  });
  addEventListener("keydown", (event) => {
    if (event.key !== "Escape" || document.querySelector("dialog[open]")) return;
    search.clear();
    select();
  });
  byId("new-booking").onclick = () => {
    select();
    booking.open(fleet);
    refresh();
  };
}

/** @param {Subject} [subject] */
function select(subject) {
  booking.close();
  [fleet.selected, fleet.focus] = [subject, undefined];
  if (fleet.name) setParameters({ demand: "", vehicle: "", ...(subject && { [subject.kind]: subject.id }) });
  refresh();
}

/** @param {Fleet} next */
function show(next) {
  const last = fleet;
  fleet = next;
  if (next !== last && last.name) return select();
  next.selected ??= last.selected;

  document.body.classList.toggle("focused", next.selected !== undefined || booking.isOpen);
  byId("new-booking").hidden = !next.mayAct;
  // The canvases ask for their sizes, so they come before the changes that need a new layout.
  for (const view of [filter, map, timeline, attention, search, latency, card]) view.show(next);
  for (const view of [showClock, showFigures, showDay, showFront, showTransfers]) view(next);
}

function draw() {
  map.draw();
  timeline.draw();
}

function showClock() {
  if (fleet.now === undefined) return;
  byId("clock").textContent = timeOfDay(fleet.now);
  byId("clock").title = day(fleet.now);
}

/**
 * Animates the vehicles between frames of the feed.
 * @param {Live} live
 * @param {number} [drawn] The fleet's time at the last drawing.
 */
function animate(live, drawn) {
  const began = performance.now(), now = live.tick();
  // Nothing moves visibly in less than a second of the fleet's time.
  const moved = now !== undefined && (drawn === undefined || Math.abs(now - drawn) >= 1000);
  if (moved) {
    draw();
    showClock();
  }
  // The next frame begins once this one is painted, and never in a hidden page.
  requestAnimationFrame(() => setTimeout(animate, Math.max(FRAME_MS, IDLE_FACTOR * (performance.now() - began - 17)), live, moved ? now : drawn));
}
