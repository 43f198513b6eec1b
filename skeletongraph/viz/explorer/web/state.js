// The data from scene.py, and what the user has chosen. Every part of the screen follows this.
// Knots, rows and clusters are known here by their positions, and in Python by their ids.
import { Column, unpack } from "./columns.js";
import { isFoundByName, NO_MATCH, rankClusters, Search } from "./search.js";
import { range } from "./text.js";

export const NOISE = -1;

export class State {
  #listeners = [];
  #search;
  #scene;
  #skeleton; // of the step, if edits gave it other knots than the scene's

  constructor(scene) {
    this.#scene = scene;
    this.steps = [...scene.steps]; // the slider's segmentations, with any edits
    this.position = scene.current;
    this.followsZoom = scene.followsZoom;
    this.#readSkeleton();
    this.rows = range(this.rowKnots.length);
    // Places are flat arrays in the unit square: x and y of the first item, then of the second.
    this.rowPlaces = unpack(scene.rowPlaces);
    this.rowColumns = scene.rows.columns.map((column) => new Column(column));
    this.#search = new Search(this.rowColumns, this.rows.length);

    this.colouring = [...this.rowColumns, ...this.knotColumns].findLast(
      (one) => one.isFirstColouring,
    );
    this.selected = []; // knots, ascending
    this.picked = new Set(); // rows, to be moved to another cluster
    this.edge = null; // the one that was clicked
    this.row = null; // likewise
    this.description = null; // of the selection, where Python is there to make one
    this.query = "";
    this.ranks = null; // of the search: how well each row and each cluster's name matches
    this.foundClusters = null; // by the search, the best first
  }

  #readSkeleton() {
    this.#skeleton = this.step.skeleton;
    const data = { ...this.#scene, ...this.#skeleton };
    this.data = data;
    this.knots = range(data.knotIds.length);
    this.rowKnots = unpack(data.rowKnots, Int32Array);
    this.knotPlaces = unpack(data.knotPlaces);
    this.radii = unpack(data.radii);
    this.knotColumns = data.knotColumns.map((column) => new Column(column));
    this.edgeColumns = data.edgeColumns.map((column) => new Column(column));
    this.isSelected = new Uint8Array(this.knots.length);
    this.#readWidths(this.widthName);
  }

  // Calls the listener after each change of these kinds.
  listen(kinds, listener) {
    this.#listeners.push({ kinds, listener });
  }

  // Calls it now, too.
  follow(kinds, listener) {
    this.listen(kinds, listener);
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
    this.setFollowsZoom(false);
    this.showStep(position);
  }

  setFollowsZoom(followsZoom) {
    this.followsZoom = followsZoom;
    this.#changed("following");
  }

  showStep(position, steps = this.steps) {
    this.steps = steps;
    this.position = position;
    const hasOtherKnots = this.step.skeleton !== this.#skeleton;
    if (hasOtherKnots) this.#changeSkeleton();
    this.#findMatches();
    if (hasOtherKnots) this.#changed("skeleton", "step");
    else this.#changed("step");
  }

  // The colouring and the selection carry over as far as they can. Python sends any new selection.
  #changeSkeleton() {
    const ids = this.selectedIds();
    const before = this.colouring;
    const isOfKnots = this.knotColumns.includes(before);
    this.#readSkeleton();
    this.#setSelection(this.#knotsWith(ids));
    this.edge = null;
    if (isOfKnots) this.colouring = this.knotColumns.findLast(({ name }) => name === before.name);
  }

  // The selection

  select(knots, { row = null, edge = null } = {}) {
    this.#setSelection(knots);
    this.row = row;
    this.edge = edge;
    this.#changed("selection", "row");
  }

  #setSelection(knots) {
    this.isSelected.fill(0);
    for (const knot of knots) this.isSelected[knot] = 1;
    this.selected = this.knots.filter((knot) => this.isSelected[knot]);
  }

  selectedIds() {
    return this.selected.map((knot) => this.data.knotIds[knot]);
  }

  selectIds(ids) {
    this.select(this.#knotsWith(ids));
  }

  #knotsWith(ids) {
    const wanted = new Set(ids);
    return this.knots.filter((knot) => wanted.has(this.data.knotIds[knot]));
  }

  pick(rows, arePicked) {
    for (const row of rows) {
      if (arePicked) this.picked.add(row);
      else this.picked.delete(row);
    }
    this.#changed("picked");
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
    // Who searched for a cluster's name wants its rows, whatever words they hold.
    const found = this.foundClusters?.find((entry) => entry.cluster === cluster);
    if (found && isFoundByName(this.ranks, found)) this.search("");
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
    this.query = query;
    this.row = null;
    this.#findMatches();
    // A new search looks everywhere. A selection that is made after it narrows it.
    if (this.ranks && this.selected.length) this.select([]);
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
    this.pick([...this.picked], false);
  }

  // Looks

  // The colouring is a column of the rows or of the knots, or undefined for the clusters.
  colourBy(colouring) {
    this.colouring = colouring;
    this.#changed("colouring");
  }

  drawWidthsBy(name) {
    this.#readWidths(name);
    this.#changed("widths");
  }

  #readWidths(name) {
    const widths = this.data.widths.find((each) => each.name === name) ?? this.data.widths[0];
    this.widthName = widths.name;
    this.strengths = unpack(widths.strengths);
  }

  // The parts have another size or theme.
  restyle() {
    this.#changed("style");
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
