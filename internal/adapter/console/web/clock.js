/**
 * Extrapolates a fleet's time between server updates. A replay runs faster than
 * the wall clock, so the rate is measured.
 */
export class Clock {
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
