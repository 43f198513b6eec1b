// Puts the parts together inside a host element, and gives them the keys.
import { Details } from "./details.js";
import { Gestures, ZOOM_STEP } from "./gestures.js";
import { ClusterList } from "./list.js";
import { MapView } from "./map.js";
import { State } from "./state.js";
import { RowTable } from "./table.js";
import { setUpToolbar } from "./toolbar.js";

// page.py fills in explorer.css and explorer.html.
const TEMPLATE = String.raw`<style>@STYLE@</style>@MARKUP@`;
const PAN_STEP = 60; // pixels, of an arrow key
const PANS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const TEXT_FIELD = "input:not([type=range], [type=checkbox])";

const isShortcut = (event) => event.ctrlKey || event.metaKey || event.altKey;

// A notebook keeps its shortcuts, as for saving. Plain keys would add or delete cells.
function isForNotebook(event, focused) {
  const key = event.key.toLowerCase();
  if (focused?.matches(TEXT_FIELD)) return isShortcut(event) && key === "s";
  // These would select all cells, undo what was typed in the view's cell, or run that cell again.
  return isShortcut(event) && !["a", "y", "z", "enter"].includes(key);
}

export class Explorer {
  #gestures;
  #sizes = new ResizeObserver(() => this.state.restyle());

  // As a whole page it takes the wheel and all keys. In a notebook it takes them when it has focus.
  constructor(host, data, { isWholePage }) {
    this.root = host.attachShadow({ mode: "open" });
    this.root.innerHTML = TEMPLATE;
    this.state = new State(data);
    this.map = new MapView(this.root, this.state);
    this.#gestures = new Gestures(this.root, this.state, this.map, isWholePage);
    setUpToolbar(this.root, this.state);
    new ClusterList(this.root, this.state, this.map.camera);
    new Details(this.root, this.state);
    new RowTable(this.root, this.state, this.map.camera, !isWholePage && !data.isApproximate);
    for (const id of ["frame", "scroller"]) this.#sizes.observe(this.root.getElementById(id));
    this.root.addEventListener("mousedown", (event) => this.#keepShiftClick(event));
    const keyboard = isWholePage ? document : host;
    keyboard.addEventListener("keydown", (event) => this.#press(event));
    host.explorer = this; // for tests and benchmarks, which must know where things are drawn
  }

  close() {
    this.#sizes.disconnect();
  }

  setDark(isDark) {
    const { classList } = this.root.getElementById("explorer");
    if (classList.contains("dark") === isDark) return;
    classList.toggle("dark", isDark);
    this.state.restyle();
  }

  // With Shift, a notebook would select cells and keep the focus, and WebKit would select text.
  #keepShiftClick(event) {
    if (!event.shiftKey) return;
    event.stopPropagation();
    const part = event.target.closest("#frame, #clusters, #scroller");
    if (!part) return;
    event.preventDefault();
    part.focus({ preventScroll: true });
  }

  #press(event) {
    const focused = this.root.activeElement;
    if (isForNotebook(event, focused)) return;
    event.stopPropagation();
    if (isShortcut(event)) return;
    const action = this.#actionOf(event.key, focused);
    if (!action || event.isComposing) return;
    event.preventDefault();
    action();
  }

  #actionOf(key, focused) {
    const { camera } = this.map;
    if (key === "Escape") {
      return () => {
        this.state.clear();
        this.#gestures.setLasso(false);
      };
    }
    if (focused?.matches(`select, ${TEXT_FIELD}`)) return null; // they take letters
    if (key === "+" || key === "=") return () => camera.zoomBy(ZOOM_STEP);
    if (key === "-") return () => camera.zoomBy(1 / ZOOM_STEP);
    if (key === "0") return () => camera.showAll();
    if (key === "/") return () => this.root.getElementById("search").focus();
    if (focused?.id !== "frame" || !(key in PANS)) return null;
    return () => camera.pan(...PANS[key].map((sign) => sign * PAN_STEP));
  }
}
