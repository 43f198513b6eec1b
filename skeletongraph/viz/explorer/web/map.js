// The picture: rows, edges and knots on a canvas.
import { drawAxes } from "./axes.js";
import { Camera } from "./camera.js";
import { findColours, showLegend } from "./colours.js";
import { DIMMED, Dots, drawDisc } from "./dots.js";
import { Names } from "./names.js";
import { NO_MATCH } from "./search.js";
import { clamp, plural, wholeNumber } from "./text.js";

const NARROW = 680; // pixels, as in explorer.css; there the legend starts folded
const N_WIDTHS = 6; // classes of edges, as one stroke for many is far quicker than one for each

export class MapView {
  #root;
  #state;
  #canvas;
  #pen;
  #dots;
  #names;
  #theme = {}; // colours from explorer.css
  #knotColours = [];
  #isLit = null; // of each knot
  #isBright = null; // of each row
  #lasso = []; // pixels
  #isDrawDue = false;

  constructor(root, state) {
    this.#root = root;
    this.#state = state;
    this.#canvas = root.getElementById("map");
    this.#pen = this.#canvas.getContext("2d");
    this.camera = new Camera(state.data.extent, state.data.isMap, () => this.#cameraMoved());
    this.#dots = new Dots(this.#pen, this.camera, state.rowPlaces);
    this.#names = new Names(root, this.camera, state);
    state.follow(["step", "colouring"], () => this.#recolour());
    state.follow(["step", "selection", "search"], () => this.#relight());
    state.follow(["row", "widths", "style"], () => this.redraw());
    state.follow(["following", "selection", "search"], () => this.#limitZoom());
    const legend = root.getElementById("legend");
    legend.open = root.host.clientWidth > NARROW;
    legend.ontoggle = () => this.redraw();
  }

  knotRadius(knot) {
    return Math.max(this.#state.radii[knot] * this.camera.unit * this.camera.zoom ** 0.4, 1.5);
  }

  showLasso(points) {
    this.#lasso = points;
    this.redraw();
  }

  redraw() {
    if (!this.#isDrawDue) requestAnimationFrame(() => this.#draw());
    this.#isDrawDue = true;
  }

  // To zoom out from the whole map gives broader levels, and no smaller map.
  #limitZoom() {
    const { data, followsZoom, ranks, selected, steps } = this.#state;
    const counts = steps.filter(({ isLevel }) => isLevel).map(({ clusters }) => clusters.length);
    const share = Math.min(...counts) / data.steps[data.current].clusters.length;
    const isFollowing = followsZoom && !selected.length && !ranks;
    this.camera.broadest = isFollowing ? Math.sqrt(Math.min(share, 1)) : null;
  }

  // Zooming in on a quarter of the picture makes room for four times the clusters.
  #cameraMoved() {
    const state = this.#state;
    this.redraw();
    if (this.camera.broadest === null) return;
    const room = state.data.steps[state.data.current].clusters.length * this.camera.closeness ** 2;
    const misfits = state.steps.map(({ isLevel, clusters }) =>
      isLevel ? Math.abs(Math.log(clusters.length / room)) : Infinity,
    );
    const best = misfits.indexOf(Math.min(...misfits));
    if (best !== state.position) state.showStep(best);
  }

  #recolour() {
    const { ofKnots, ofRows } = findColours(this.#state);
    this.#knotColours = ofKnots;
    this.#dots.setColours(ofRows);
    showLegend(this.#root.getElementById("legend"), this.#state);
    this.redraw();
  }

  // A knot is lit, rather than dimmed, if it is selected or found, or if nothing is.
  #relight() {
    const state = this.#state;
    const { ranks, selected } = state;
    this.#isBright = Uint8Array.from(state.rows, (row) => state.isListed(row));
    if (selected.length || !ranks) {
      this.#isLit = state.knots.map((knot) => !selected.length || state.isSelected[knot] === 1);
    } else {
      this.#isLit = state.step.labels.map((cluster) => ranks.ofNames[cluster] < NO_MATCH);
      for (const row of state.rows) {
        if (this.#isBright[row]) this.#isLit[state.rowKnots[row]] = true;
      }
    }
    this.redraw();
  }

  #draw() {
    const state = this.#state;
    this.#isDrawDue = false;
    this.#fitFrame();
    const style = getComputedStyle(this.#canvas);
    for (const name of ["ink", "paper", "faint", "grid", "accent"]) {
      this.#theme[name] = style.getPropertyValue(`--${name}`).trim();
    }
    drawAxes(this.#pen, this.camera, state.data.axes, this.#theme);
    this.#drawEdges();
    // What the user looks for goes on top: rows that were found, or that have their own colour.
    const areRowsOnTop = state.ranks || state.rowColumns.includes(state.colouring);
    if (areRowsOnTop) this.#drawKnots();
    this.#dots.draw(this.#isBright, Boolean(state.ranks));
    if (!areRowsOnTop) this.#drawKnots();
    this.#drawMarks();
    const litClusters = new Set(state.step.labels.filter((_, knot) => this.#isLit[knot]));
    this.#showNote(this.#names.place(litClusters));
  }

  // Follows the size of the frame, or keeps the last while it is hidden. This clears the canvas.
  #fitFrame() {
    const width = this.#canvas.clientWidth || this.camera.width;
    const height = this.#canvas.clientHeight || this.camera.height;
    this.camera.fit(width, height);
    this.#canvas.width = width * devicePixelRatio;
    this.#canvas.height = height * devicePixelRatio;
    this.#pen.scale(devicePixelRatio, devicePixelRatio);
  }

  #drawEdges() {
    const { data, knotPlaces, ranks, step, strengths } = this.#state;
    const camera = this.camera;
    const groups = new Map();
    data.edges.forEach(([source, target], edge) => {
      const from = camera.onScreen(knotPlaces, source);
      const to = camera.onScreen(knotPlaces, target);
      if (data.isMap && !camera.isInView(...from) && !camera.isInView(...to)) return;
      const strength = Math.round(strengths[edge] * N_WIDTHS) / N_WIDTHS;
      const isCut = step.labels[source] !== step.labels[target];
      const isDim = Boolean(ranks) || !this.#isLit[source] || !this.#isLit[target];
      const key = `${strength} ${isCut} ${isDim}`;
      if (!groups.has(key)) groups.set(key, { strength, isCut, isDim, path: new Path2D() });
      groups.get(key).path.moveTo(...from);
      groups.get(key).path.lineTo(...to);
    });

    const pen = this.#pen;
    const widest = clamp(this.knotRadius(0) / 2, 1, 3.5);
    pen.strokeStyle = this.#theme.faint;
    for (const { strength, isCut, isDim, path } of groups.values()) {
      pen.globalAlpha = (0.25 + 0.4 * strength) * (isCut ? 0.7 : 1) * (isDim ? 2 * DIMMED : 1);
      pen.lineWidth = widest * (0.35 + 0.65 * strength);
      pen.setLineDash(isCut ? [4, 4] : []);
      pen.stroke(path);
    }
    pen.setLineDash([]);
  }

  #drawKnots() {
    const state = this.#state;
    const pen = this.#pen;
    const hasFoundRows = state.ranks && this.#isBright.includes(1); // then only those stand out
    for (const knot of state.knots) {
      const isSelected = state.isSelected[knot];
      const radius = this.knotRadius(knot);
      pen.fillStyle = this.#knotColours[knot];
      pen.strokeStyle = isSelected ? this.#theme.ink : this.#theme.paper;
      pen.lineWidth = Math.min(radius / 3, isSelected ? 1.5 : 1);
      pen.globalAlpha = this.#isLit[knot] && !hasFoundRows ? 1 : 2 * DIMMED;
      drawDisc(pen, ...this.camera.onScreen(state.knotPlaces, knot), radius, true);
    }
  }

  // The edge and the row that were clicked, and the lasso.
  #drawMarks() {
    const { data, edge, knotPlaces, row, rowPlaces } = this.#state;
    const pen = this.#pen;
    pen.globalAlpha = 1;
    pen.strokeStyle = this.#theme.ink;
    pen.lineWidth = 2;
    pen.fillStyle = "transparent";
    if (row !== null) drawDisc(pen, ...this.camera.onScreen(rowPlaces, row), 8, true);
    if (edge !== null) {
      pen.beginPath();
      for (const knot of data.edges[edge]) pen.lineTo(...this.camera.onScreen(knotPlaces, knot));
      pen.stroke();
    }
    pen.beginPath();
    for (const point of this.#lasso) pen.lineTo(...point);
    pen.closePath();
    pen.fillStyle = `${this.#theme.accent}1a`;
    pen.strokeStyle = this.#theme.accent;
    pen.lineWidth = 1.5;
    pen.fill("evenodd");
    pen.stroke();
  }

  #showNote(nNamed) {
    const { data, step } = this.#state;
    const notes = [];
    if (nNamed < step.clusters.length) {
      notes.push(`Names of ${wholeNumber(nNamed)} of ${plural(step.clusters.length, "cluster")}`);
    }
    if (data.nHiddenEdges) notes.push(`${plural(data.nHiddenEdges, "long or weak edge")} hidden`);
    this.#root.getElementById("note").textContent = notes.join(" \u00b7 ");
  }
}
