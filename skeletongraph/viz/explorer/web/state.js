// The data from scene.py, and what the user has chosen. Every part of the screen follows this.
// Knots, rows and clusters are known here by their positions, and in Python by their ids.
import { Column, unpack } from "./columns.js";
import { NO_MATCH, rankClusters, Search } from "./search.js";
import { range } from "./text.js";

export const NOISE = -1;

export class State {
  #listeners = [];
  #search;

  constructor(data) {
    this.data = data;
    this.knots = range(data.knotIds.length);
    this.rowKnots = unpack(data.rows.knots, Int32Array);
    this.rows = range(this.rowKnots.length);
    // Places are flat arrays in the unit square: x and y of the first item, then of the second.
    this.knotPlaces = unpack(data.knotPlaces);
    this.rowPlaces = unpack(data.rowPlaces);
    this.rowColumns = data.rows.columns.map((column) => new Column(column));
    this.knotColumns = data.knotColumns.map((column) => new Column(column));
    this.edgeColumns = data.edgeColumns.map((column) => new Column(column));
    this.#search = new Search(this.rowColumns, this.rows.length);

    this.steps = [...data.steps]; // the slider's segmentations, with any edits
    this.position = data.current;
    this.followsZoom = data.followsZoom;
    this.colouring = [...this.rowColumns, ...this.knotColumns].findLast(
      (one) => one.isFirstColouring,
    );
    this.strengths = unpack(data.widths[0].strengths);
    this.selected = []; // knots, ascending
    this.isSelected = new Uint8Array(this.knots.length);
    this.edge = null; // the one that was clicked
    this.row = null; // likewise
    this.description = null; // of the selection, where Python is there to make one
    this.query = "";
    this.ranks = null; // of the search: how well each row and each cluster's name matches
    this.foundClusters = null; // by the search, the best first
  }

  // Calls the listener now, and after each change of these kinds.
  follow(kinds, listener) {
    this.#listeners.push({ kinds, listener });
    listener();
  }

  #changed(...kinds) {
    for (const each of this.#listeners) {
      if (kinds.some((kind) => each.kinds.includes(kind))) each.listener();
    }
  }

  // Clusters

  get step() {
    return this.steps[this.position];
  }

  // With noise last, if there is any.
  allClusters() {
    const { clusters, labels } = this.step;
    return labels.includes(NOISE) ? [...range(clusters.length), NOISE] : range(clusters.length);
  }

  clusterOfRow(row) {
    return this.step.labels[this.rowKnots[row]] ?? NOISE;
  }

  knotsOf(cluster) {
    return this.knots.filter((knot) => this.step.labels[knot] === cluster);
  }

  clusterId(cluster) {
    return this.step.clusters[cluster]?.id ?? NOISE;
  }

  clusterName(cluster) {
    return this.step.clusters[cluster]?.name ?? "noise";
  }

  clusterColour(cluster) {
    const { palette, grey } = this.data;
    return cluster === NOISE ? grey : palette[this.clusterId(cluster) % palette.length];
  }

  countRows(knots) {
    return knots.reduce((total, knot) => total + this.data.knots[knot].size, 0);
  }

  // Once the user has picked a step, zooming leaves it alone.
  pickStep(position) {
    this.followsZoom = false;
    this.showStep(position);
  }

  showStep(position, steps = this.steps) {
    this.steps = steps;
    this.position = position;
    this.#findMatches();
    this.#changed("step");
  }

  // The selection

  select(knots, { row = null, edge = null } = {}) {
    this.isSelected.fill(0);
    for (const knot of knots) this.isSelected[knot] = 1;
    this.selected = this.knots.filter((knot) => this.isSelected[knot]);
    this.row = row;
    this.edge = edge;
    this.#changed("selection", "row");
  }

  // Adds the knots to the selection, or takes them out if they all are in it.
  toggle(knots) {
    if (knots.every((knot) => this.isSelected[knot])) {
      const leaving = new Set(knots);
      this.select(this.selected.filter((knot) => !leaving.has(knot)));
    } else {
      this.select([...this.selected, ...knots]);
    }
  }

  selectCluster(cluster, isAdding = false) {
    if (isAdding) this.toggle(this.knotsOf(cluster));
    else this.select(this.knotsOf(cluster));
  }

  // The clusters that the selection touches, with the rows that it has of each, most first.
  selectedParts() {
    const sizes = new Map();
    for (const knot of this.selected) {
      const cluster = this.step.labels[knot];
      sizes.set(cluster, (sizes.get(cluster) ?? 0) + this.data.knots[knot].size);
    }
    const parts = [...sizes].map(([cluster, size]) => ({ cluster, size }));
    return parts.sort((one, other) => other.size - one.size);
  }

  // The cluster that the selection is, knot for knot, or else null.
  selectedCluster() {
    const parts = this.selectedParts();
    if (parts.length !== 1) return null;
    const { cluster } = parts[0];
    return this.knotsOf(cluster).length === this.selected.length ? cluster : null;
  }

  showRow(row) {
    this.row = row;
    this.#changed("row");
  }

  describe(description) {
    this.description = description;
    this.#changed("description");
  }

  // The search

  search(query) {
    // A new search looks everywhere. A selection that is made during it narrows it.
    const isNew = !this.ranks && query.trim() !== "";
    this.query = query;
    this.row = null;
    this.#findMatches();
    if (isNew && this.selected.length) this.select([]);
    this.#changed("search", "row");
  }

  #findMatches() {
    const names = this.step.clusters.map((cluster) => cluster.name);
    this.ranks = this.query.trim() ? this.#search.ranks(this.query, names) : null;
    const clusterOfRow = (row) => this.clusterOfRow(row);
    this.foundClusters = this.ranks && rankClusters(this.ranks, this.allClusters(), clusterOfRow);
  }

  // Whether a row is in the table: it passes both the selection and the search.
  isListed(row) {
    if (this.selected.length && !this.isSelected[this.rowKnots[row]]) return false;
    return !this.ranks || this.ranks.ofRows[row] !== NO_MATCH;
  }

  clear() {
    this.search("");
    this.select([]);
  }

  // Looks

  // The colouring is a column of the rows or of the knots, or undefined for the clusters.
  colourBy(colouring) {
    this.colouring = colouring;
    this.#changed("colouring");
  }

  drawWidthsBy(position) {
    this.strengths = unpack(this.data.widths[position].strengths);
    this.#changed("widths");
  }

  // Rows

  rowColumn(role) {
    return this.rowColumns.find((column) => column.role === role);
  }

  rowName(row) {
    const id = this.rowColumn("id");
    if (!id?.text(row)) return `row ${this.rowColumn("number").text(row)}`;
    return id.isNumeric ? `${id.name} ${id.text(row)}` : id.text(row);
  }
}
