// Which part of the unit square is on the screen.
import { clamp } from "./text.js";

const MARGIN = 0.07; // of the frame's shorter side, around the whole map
const MAX_STRETCH = 1.7; // of a map, so that it fills a wide frame and has room for names
const MIN_ZOOM = 0.25;
const MAX_ZOOM = 2000;

export class Camera {
  #extent;
  #canStretch;
  #stretch = 1;
  #onMove;
  broadest = null; // the least closeness, while zooming changes the level

  constructor(extent, canStretch, onMove) {
    this.#canStretch = canStretch;
    this.#extent = extent;
    this.#onMove = onMove;
    this.x = extent[0] / 2;
    this.y = extent[1] / 2;
    this.zoom = 1;
    this.closeness = 1; // the zoom, but it may go on falling while the whole map stays in view
    this.fit(1, 1);
  }

  // Sets the frame's size in pixels, and with it the unit square's side at zoom 1.
  fit(width, height) {
    const margins = 2 * MARGIN * Math.min(width, height);
    const unitByWidth = (width - margins) / this.#extent[0];
    const unitByHeight = (height - margins) / this.#extent[1];
    this.width = width;
    this.height = height;
    this.unit = Math.min(unitByWidth, unitByHeight, Math.max(width, height) - margins);
    // The margins take the names, which are wider than they are high.
    const room = (unitByWidth * (1 - MARGIN)) / this.unit;
    if (this.#canStretch) this.#stretch = clamp(room, 1, MAX_STRETCH);
  }

  // Pixels per unit, across and down.
  get #scaleX() {
    return this.#scaleY * this.#stretch;
  }

  get #scaleY() {
    return this.unit * this.zoom;
  }

  toX(x) {
    return this.width / 2 + (x - this.x) * this.#scaleX;
  }

  toY(y) {
    return this.height / 2 - (y - this.y) * this.#scaleY;
  }

  onScreen(places, i) {
    return [this.toX(places[2 * i]), this.toY(places[2 * i + 1])];
  }

  fromScreen(x, y) {
    const across = (x - this.width / 2) / this.#scaleX;
    const down = (y - this.height / 2) / this.#scaleY;
    return [this.x + across, this.y - down];
  }

  isInView(x, y) {
    return x >= 0 && y >= 0 && x <= this.width && y <= this.height;
  }

  lookAt(x, y) {
    this.x = x;
    this.y = y;
    this.#onMove();
  }

  showAll(closeness = 1) {
    this.zoom = 1;
    this.closeness = closeness;
    this.lookAt(this.#extent[0] / 2, this.#extent[1] / 2);
  }

  // Moves to a place, unless it can be seen already or there is none.
  bringIntoView(places, i) {
    if (this.isInView(...this.onScreen(places, i)) || Number.isNaN(places[2 * i])) return;
    this.lookAt(places[2 * i], places[2 * i + 1]);
  }

  // Drags the map by so many pixels.
  pan(across, down) {
    this.lookAt(this.x - across / this.#scaleX, this.y + down / this.#scaleY);
  }

  // Zooms so that what is at this pixel stays there.
  zoomBy(factor, pixelX = this.width / 2, pixelY = this.height / 2) {
    if (this.broadest !== null && this.closeness * factor <= 1) {
      this.showAll(Math.max(this.closeness * factor, this.broadest));
      return;
    }
    const [x, y] = this.fromScreen(pixelX, pixelY);
    const from = this.broadest === null ? this.zoom : this.closeness;
    const zoom = clamp(from * factor, MIN_ZOOM, MAX_ZOOM);
    const ratio = this.zoom / zoom;
    this.zoom = zoom;
    this.closeness = zoom;
    this.lookAt(x + (this.x - x) * ratio, y + (this.y - y) * ratio);
  }
}
