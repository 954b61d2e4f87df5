// Points: Web Mercator for the globe, or a problem's own x and y.

/** The radius of Web Mercator's sphere, in metres. */
export const EARTH_RADIUS_M = 6378137;

/**
 * @param {number} lat
 * @param {number} lon
 * @returns {Point}
 */
export function mercator(lat, lon) {
  const north = (Math.max(-85, Math.min(85, lat)) * Math.PI) / 180;
  return { x: (EARTH_RADIUS_M * lon * Math.PI) / 180, y: EARTH_RADIUS_M * Math.asinh(Math.tan(north)) };
}

/**
 * Undoes mercator.
 * @param {Point} point
 */
export const degrees = ({ x, y }) => ({ lat: (Math.atan(Math.sinh(y / EARTH_RADIUS_M)) * 180) / Math.PI, lon: (x / EARTH_RADIUS_M / Math.PI) * 180 });

/**
 * Returns by how much Mercator stretches the ground, which is the secant of the latitude.
 * @param {number} y
 */
export const stretchAt = (y) => Math.cosh(y / EARTH_RADIUS_M);

/**
 * @param {Iterable<Point | undefined>} points
 * @returns {Bounds | undefined}
 */
export function boundsOf(points) {
  const box = { left: Infinity, right: -Infinity, bottom: Infinity, top: -Infinity };
  for (const point of points) {
    if (!point) continue;
    box.left = Math.min(box.left, point.x);
    box.right = Math.max(box.right, point.x);
    box.bottom = Math.min(box.bottom, point.y);
    box.top = Math.max(box.top, point.y);
  }
  return box.left <= box.right ? box : undefined;
}
