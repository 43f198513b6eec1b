// The mouse and fingers on the map: click, drag, lasso, wheel and pinch.
import { itemAt, knotsInside, showTip } from "./pointing.js";

const DRAG_FROM = 5; // pixels; a shorter move is a click
export const ZOOM_STEP = 1.5; // of a button or a key

export const isAdding = (event) => event.shiftKey || event.ctrlKey || event.metaKey;
const distanceBetween = (one, other) => Math.hypot(one[0] - other[0], one[1] - other[1]);
const middleOf = (one, other) => [(one[0] + other[0]) / 2, (one[1] + other[1]) / 2];

export class Gestures {
  #state;
  #map;
  #frame;
  #tip;
  #lassoButton;
  #pointers = new Map(); // where each one that is down is, by its id
  #press = null; // what the first of them began

  constructor(root, state, map, ownsWheel) {
    const frame = root.getElementById("frame");
    this.#state = state;
    this.#map = map;
    this.#frame = frame;
    this.#tip = root.getElementById("tip");
    this.#lassoButton = root.getElementById("lasso");

    frame.onpointerdown = (event) => this.#down(event);
    frame.onpointermove = (event) => this.#move(event);
    frame.onpointerup = (event) => this.#up(event);
    frame.onpointercancel = (event) => this.#release(event);
    frame.onpointerleave = () => this.#hideTip();
    const onWheel = (event) => {
      // A notebook scrolls on past the map, until it is clicked. Ctrl is also a touchpad's pinch.
      if (ownsWheel || root.activeElement === frame || event.ctrlKey) this.#zoomByWheel(event);
    };
    frame.addEventListener("wheel", onWheel, { passive: false });
    // Chromium takes a flick for a scroll, despite touch-action, and spends the next tap to stop it.
    frame.addEventListener("touchmove", (event) => event.preventDefault(), { passive: false });

    root.getElementById("zoom-in").onclick = () => map.camera.zoomBy(ZOOM_STEP);
    root.getElementById("zoom-out").onclick = () => map.camera.zoomBy(1 / ZOOM_STEP);
    root.getElementById("reset").onclick = () => map.camera.showAll();
    this.#lassoButton.onclick = () => this.setLasso(!this.#hasLasso);
  }

  get #hasLasso() {
    return this.#lassoButton.getAttribute("aria-pressed") === "true";
  }

  setLasso(isOn) {
    this.#lassoButton.setAttribute("aria-pressed", isOn);
    this.#frame.style.cursor = isOn ? "crosshair" : "";
  }

  #pointOf(event) {
    const { left, top } = this.#frame.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  }

  #hideTip() {
    this.#tip.hidden = true;
  }

  #down(event) {
    if (event.button !== 0) return;
    const point = this.#pointOf(event);
    this.#pointers.set(event.pointerId, point);
    this.#frame.setPointerCapture(event.pointerId);
    this.#hideTip();
    if (this.#pointers.size > 1) {
      this.#press = { hasMoved: true, outline: null }; // a pinch is neither a click nor a lasso
      this.#map.showLasso([]);
      return;
    }
    this.#press = {
      start: point,
      hasMoved: false,
      outline: this.#hasLasso || event.shiftKey ? [point] : null,
      name: event.target.dataset.cluster,
    };
  }

  #move(event) {
    const point = this.#pointOf(event);
    const before = this.#pointers.get(event.pointerId);
    const press = this.#press;
    if (!before) {
      if (!press) this.#hover(event, point);
      return;
    }
    press.hasMoved ||= distanceBetween(point, press.start) > DRAG_FROM;
    if (!press.hasMoved) return;
    this.#pointers.set(event.pointerId, point);
    const other = [...this.#pointers.values()].find((each) => each !== point);
    const camera = this.#map.camera;
    if (other) {
      // The middle of the two fingers moves half as far as this one.
      camera.pan((point[0] - before[0]) / 2, (point[1] - before[1]) / 2);
      const factor = distanceBetween(point, other) / distanceBetween(before, other);
      if (factor > 0 && factor < Infinity) camera.zoomBy(factor, ...middleOf(point, other));
    } else if (press.outline) {
      press.outline.push(point);
      this.#map.showLasso(press.outline);
    } else {
      camera.pan(point[0] - before[0], point[1] - before[1]);
    }
  }

  #hover(event, point) {
    const isOnName = event.target.dataset.cluster !== undefined;
    const item = isOnName ? null : itemAt(this.#state, this.#map, ...point);
    if (!this.#hasLasso) this.#frame.style.cursor = item ? "pointer" : "";
    showTip(this.#tip, this.#state, this.#map.camera, item, point);
  }

  #up(event) {
    if (!this.#pointers.has(event.pointerId)) return;
    const state = this.#state;
    const { hasMoved, outline, name } = this.#press;
    if (hasMoved && outline) {
      // Shift draws the lasso, so it adds to the selection only where the button has done that.
      const adds = this.#hasLasso ? isAdding(event) : event.ctrlKey || event.metaKey;
      const inside = knotsInside(state, this.#map.camera, outline);
      state.select(adds ? [...state.selected, ...inside] : inside);
    } else if (!hasMoved && name !== undefined) {
      state.selectCluster(Number(name), isAdding(event));
    } else if (!hasMoved) {
      this.#click(itemAt(state, this.#map, ...this.#pointOf(event)) ?? {}, isAdding(event));
    }
    this.#release(event);
  }

  #release(event) {
    this.#pointers.delete(event.pointerId);
    if (!this.#pointers.size) this.#press = null;
    this.#map.showLasso([]);
  }

  #click({ row, knot, edge }, adds) {
    const state = this.#state;
    let knots = [];
    if (edge !== undefined) knots = state.data.edges[edge];
    if (knot !== undefined) knots = [knot];
    if (state.rowKnots[row] >= 0) knots = [state.rowKnots[row]];
    if (adds) state.toggle(knots);
    else if (row !== undefined && state.ranks) state.showRow(row);
    else state.select(knots, { row, edge });
  }

  #zoomByWheel(event) {
    event.preventDefault();
    this.#hideTip();
    const rate = event.deltaMode === event.DOM_DELTA_PIXEL ? 0.002 : 0.05;
    this.#map.camera.zoomBy(Math.exp(-event.deltaY * rate), ...this.#pointOf(event));
  }
}
