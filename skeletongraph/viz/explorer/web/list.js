// The list of clusters. It is one stop for the Tab key, and the arrow keys move within it.
import { saveCsv } from "./csv.js";
import { addEntry } from "./details.js";
import { isAdding } from "./gestures.js";
import { NOISE } from "./state.js";
import { clamp, plural, wholeNumber } from "./text.js";

export class ClusterList {
  #state;
  #camera;
  #title;
  #list;
  #entries = []; // {cluster, element}
  #active = 0; // the entry that the keys are at

  constructor(root, state, camera) {
    this.#state = state;
    this.#camera = camera;
    this.#title = root.getElementById("clusters-title");
    this.#list = root.getElementById("clusters");
    this.#list.onkeydown = (event) => this.#press(event);
    root.getElementById("save-knots").onclick = () => this.#save();
    state.follow(["step", "search"], () => this.#fill());
    state.follow(["step", "search", "selection"], () => this.#markSelection());
  }

  #fill() {
    const state = this.#state;
    const { clusters } = state.step;
    const shown = state.foundClusters ?? state.allClusters().map((cluster) => ({ cluster }));
    this.#list.replaceChildren();
    this.#entries = shown.map(({ cluster, nAll }, position) => {
      const size = wholeNumber(clusters[cluster]?.size ?? state.countRows(state.knotsOf(NOISE)));
      const remark = state.ranks ? `${wholeNumber(nAll)} of ${size}` : size;
      const element = addEntry(this.#list, "div", state, cluster, remark);
      element.id = `entry-${position}`;
      element.setAttribute("role", "option");
      element.onclick = (event) => this.#choose(position, isAdding(event));
      return { cluster, element };
    });
    this.#active = 0;
    this.#list.scrollTop = 0;
    const nShown = shown.filter(({ cluster }) => cluster !== NOISE).length;
    this.#title.textContent = plural(nShown, "cluster") + (state.ranks ? " with matches" : "");
  }

  #markSelection() {
    const touched = new Set(this.#state.selectedParts().map(({ cluster }) => cluster));
    for (const { cluster, element } of this.#entries) {
      element.setAttribute("aria-selected", touched.has(cluster));
    }
    const first = this.#entries.findIndex(({ cluster }) => touched.has(cluster));
    const staysPut = first < 0 || this.#list.matches(":focus");
    this.#activate(staysPut ? this.#active : first);
  }

  // This scrolls the list alone. scrollIntoView would move the notebook too.
  #activate(position) {
    const list = this.#list;
    this.#entries[this.#active]?.element.classList.remove("active");
    this.#active = clamp(position, 0, this.#entries.length - 1);
    const element = this.#entries[this.#active]?.element;
    if (!element) return;
    element.classList.add("active");
    list.setAttribute("aria-activedescendant", element.id);
    const least = element.offsetTop + element.offsetHeight - list.clientHeight;
    list.scrollTop = clamp(list.scrollTop, least, element.offsetTop);
  }

  // A second click on the selected cluster lets go of it.
  #choose(position, adds) {
    const state = this.#state;
    const { cluster } = this.#entries[position];
    this.#activate(position);
    state.selectCluster(cluster, adds || state.selectedCluster() === cluster);
    const centre = state.step.clusters[cluster]?.centre;
    if (centre !== undefined) this.#camera.bringIntoView(state.knotPlaces, centre);
  }

  #press(event) {
    if (!this.#entries.length || isAdding(event)) return;
    const steps = { ArrowDown: 1, ArrowUp: -1, End: Infinity, Home: -Infinity };
    if (event.key in steps) this.#activate(this.#active + steps[event.key]);
    else if (event.key === "Enter") this.#choose(this.#active, false);
    else if (event.key === " ") this.#choose(this.#active, true);
    else return;
    event.preventDefault();
  }

  #save() {
    const state = this.#state;
    const lines = state.step.labels.map((cluster, knot) => [
      String(state.data.knotIds[knot]),
      String(state.clusterId(cluster)),
    ]);
    saveCsv([["knot", "cluster"], ...lines], `knots ${state.step.clusters.length} clusters`);
  }
}
