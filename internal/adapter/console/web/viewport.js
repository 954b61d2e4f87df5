// The map's viewport. Leaflet provides panning, zooming and tiles. A build without Leaflet
// gets a fixed viewport that fits the fleet.

import { html } from "./dom.js";
import { EARTH_RADIUS_M } from "./geometry.js";

/** In pixels. The legend takes some of the bottom. */
const MARGIN = 24, BOTTOM_MARGIN = 44;

export const hasLeaflet = "L" in globalThis;

/**
 * @param {HTMLElement} frame
 * @param {boolean} geographic
 * @param {Boot} boot
 * @param {() => void} moved
 * @returns {Viewport}
 */
export function leafletViewport(frame, geographic, { tiles, credit }, moved) {
  const crs = geographic ? L.CRS.EPSG3857 : L.CRS.Simple;
  const map = L.map(frame, {
    crs,
    center: [0, 0],
    zoom: 1,
    minZoom: geographic ? 1 : -16,
    maxZoom: geographic ? 19 : 10,
    zoomSnap: 0.1,
    zoomAnimation: false, // The canvas is redrawn, not stretched.
    attributionControl: false,
  });
  map.on("move zoom resize", moved);
  L.DomEvent.disableClickPropagation(/** @type {HTMLElement} */ (map.zoomControl.getContainer()));
  if (tiles && geographic) {
    L.tileLayer(tiles, { maxZoom: 19 }).addTo(map);
    // Leaflet's own attribution would read the credit as HTML.
    const note = new L.Control({ position: "topright" });
    note.onAdd = () => html("div", "credit", credit);
    if (credit) note.addTo(map);
  }
  return {
    projection() {
      const scale = crs.scale(map.getZoom()) / (geographic ? 2 * Math.PI * EARTH_RADIUS_M : 1);
      const centre = map.getCenter(), world = crs.project(centre), screen = map.latLngToContainerPoint(centre);
      return { scale, dx: screen.x - world.x * scale, dy: screen.y + world.y * scale };
    },
    fit({ left, right, bottom, top }) {
      map.invalidateSize();
      const corners = L.latLngBounds(crs.unproject(L.point(left, bottom)), crs.unproject(L.point(right, top)));
      map.fitBounds(corners, { paddingTopLeft: [MARGIN, MARGIN], paddingBottomRight: [MARGIN, BOTTOM_MARGIN], maxZoom: geographic ? 17 : 6, animate: false });
    },
    zoomIn: ({ x, y }) => void map.setView(map.containerPointToLatLng([x, y]), map.getZoom() + 1.5, { animate: false }),
    resize: () => void map.invalidateSize(),
    remove: () => void map.remove(),
  };
}

/**
 * @param {HTMLElement} frame
 * @returns {Viewport}
 */
export function plainViewport(frame) {
  let box = { left: 0, right: 0, bottom: 0, top: 0 };
  return {
    projection() {
      const width = frame.clientWidth, height = frame.clientHeight;
      const scale = Math.min((width - 2 * MARGIN) / (box.right - box.left || 1), (height - 2 * MARGIN) / (box.top - box.bottom || 1));
      return { scale, dx: (width - (box.left + box.right) * scale) / 2, dy: (height + (box.bottom + box.top) * scale) / 2 };
    },
    fit: (bounds) => void (box = bounds),
    zoomIn() {},
    resize() {},
    remove() {},
  };
}
