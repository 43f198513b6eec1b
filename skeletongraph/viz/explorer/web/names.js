// The clusters' names over the map, as many as have room.
import { add, clamp } from "./text.js";

const GAP = 4; // pixels between a name and its cluster's central knot

function boxOf({ offsetLeft, offsetTop, offsetWidth, offsetHeight }) {
  return { left: offsetLeft, top: offsetTop, width: offsetWidth, height: offsetHeight };
}

function areApart(box, other) {
  return (
    other.left >= box.left + box.width ||
    box.left >= other.left + other.width ||
    other.top >= box.top + box.height ||
    box.top >= other.top + other.height
  );
}

export class Names {
  #layer;
  #obstacles;
  #camera;
  #state;
  #pen = document.createElement("canvas").getContext("2d"); // measures without a layout
  #names = [];

  constructor(root, camera, state) {
    this.#layer = root.getElementById("names");
    this.#obstacles = [root.getElementById("tools"), root.getElementById("legend")];
    this.#camera = camera;
    this.#state = state;
    state.follow(["step"], () => this.#makeNames());
  }

  #makeNames() {
    const { clusters } = this.#state.step;
    const largest = Math.max(1, ...clusters.map(({ size }) => size));
    this.#layer.replaceChildren();
    this.#names = clusters.map(({ caption, centre, size }, cluster) => {
      const fontSize = Math.round(10 + 3 * Math.sqrt(size / largest));
      const element = add(this.#layer, "span", caption);
      element.hidden = true;
      element.dataset.cluster = cluster;
      element.style.fontSize = `${fontSize}px`;
      const lines = caption.split("\n");
      this.#pen.font = `${fontSize}px system-ui, sans-serif`;
      const width = Math.max(...lines.map((line) => this.#pen.measureText(line).width)) + 8;
      const height = 1.1 * fontSize * lines.length + 4;
      return { cluster, centre, size, element, width, height };
    });
  }

  // Places the names, and returns how many are shown. Those of the lit clusters go first: the
  // best matches of a search, or else the largest.
  place(litClusters) {
    const found = this.#state.foundClusters?.map(({ cluster }) => this.#names[cluster]);
    const wanted = found?.filter(Boolean) ?? [...this.#names].sort((a, b) => b.size - a.size);
    const bright = wanted.filter(({ cluster }) => litClusters.has(cluster));
    const dim = wanted.filter(({ cluster }) => !litClusters.has(cluster));
    const boxes = new Map();
    const taken = this.#obstacles.map(boxOf);
    for (const name of [...bright, ...dim]) {
      const box = this.#findBox(name, taken);
      if (box) taken.push(box);
      boxes.set(name, box);
    }
    for (const name of this.#names) {
      const box = boxes.get(name);
      name.element.hidden = !box;
      if (!box) continue;
      name.element.style.transform = `translate(${box.left}px, ${box.top}px)`;
      name.element.classList.toggle("dim", !litClusters.has(name.cluster));
    }
    return taken.length - this.#obstacles.length;
  }

  // A box above the cluster's centre or else below it, or null if other boxes take both places.
  #findBox({ centre, width, height }, taken) {
    const camera = this.#camera;
    const [x, y] = camera.onScreen(this.#state.knotPlaces, centre);
    if (!camera.isInView(x, y)) return null;
    const left = clamp(x - width / 2, 0, camera.width - width);
    for (const top of [y - height - GAP, y + GAP]) {
      const box = { left, top, width, height };
      if (top >= 0 && taken.every((other) => areApart(box, other))) return box;
    }
    return null;
  }
}
