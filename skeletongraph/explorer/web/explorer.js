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

export class Explorer {
  #gestures;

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
    new RowTable(this.root, this.state, this.map.camera);
    const keyboard = isWholePage ? document : host;
    keyboard.addEventListener("keydown", (event) => this.#press(event));
    host.explorer = this; // for tests and benchmarks, which must know where things are drawn
  }

  #press(event) {
    // A notebook keeps its keys for running and saving. Plain ones would add or delete its cells.
    const runsCell = event.shiftKey && event.key === "Enter";
    if (event.ctrlKey || event.metaKey || event.altKey || runsCell) return;
    event.stopPropagation();
    const action = this.#actionOf(event.key, this.root.activeElement);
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
    if (focused?.matches("select, input:not([type=range])")) return null; // they take letters
    if (key === "+" || key === "=") return () => camera.zoomBy(ZOOM_STEP);
    if (key === "-") return () => camera.zoomBy(1 / ZOOM_STEP);
    if (key === "0") return () => camera.showAll();
    if (key === "/") return () => this.root.getElementById("search").focus();
    if (focused?.id !== "frame" || !(key in PANS)) return null;
    return () => camera.pan(...PANS[key].map((sign) => sign * PAN_STEP));
  }
}
