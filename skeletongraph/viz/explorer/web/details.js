// What is in the row, the edge, the knot, the cluster or the selection that the user has chosen.
import { unpack } from "./columns.js";
import { add, addFacts, addSwatch, percent, plural, range, wholeNumber } from "./text.js";

const MAX_SHARES = 4; // values of one category that are named
const MAX_CATEGORIES = 30;
const MAX_PARTS = 8; // clusters that a selection lists
const MAX_EXEMPLARS = 3;
const EDGE_NAMES = new Map([
  ["vd", "Voronoi density (VD)"],
  ["fd", "Face density (FD)"],
  ["td", "Tube density (TD)"],
  ["ld", "Link density (LD)"],
  ["n_witnesses", "Witnesses"],
  ["length", "Length"],
]);
const HINTS = [
  "Click a cluster, a knot, an edge or a row to see what it holds. A knot is a large dot, which " +
    "stands for the rows nearest to it.",
  "Shift and a click adds to the selection. Shift and a drag draws a lasso. Escape clears.",
];

export function edgeTitle({ data }, edge) {
  const [source, target] = data.edges[edge].map((knot) => data.knotIds[knot]);
  return `Edge from knot ${source} to ${target}`;
}

export const edgeColumnName = (name) => EDGE_NAMES.get(name) ?? name;

export function edgeFacts({ edgeColumns }, edge) {
  return edgeColumns.map((one) => [edgeColumnName(one.name), one.shortText(edge)]);
}

// Adds a line with a cluster's colour, id and name. A name that nobody gave is in italics.
export function addEntry(parent, tag, state, cluster, remark) {
  const entry = add(parent, tag, "", "entry");
  const isSuggested = !state.step.clusters[cluster]?.ownName;
  addSwatch(entry, state.clusterColour(cluster));
  add(entry, "span", String(state.clusterId(cluster)), "id");
  const name = add(entry, "span", state.clusterName(cluster), "name");
  name.title = state.clusterName(cluster);
  name.classList.toggle("suggested", isSuggested);
  add(entry, "small", remark);
  return entry;
}

// For each category, how many rows of these knots have each of its values.
function countCategories(state, knots) {
  const isMember = new Uint8Array(state.knots.length);
  for (const knot of knots) isMember[knot] = 1;
  const rows = state.rows.filter((row) => isMember[state.rowKnots[row]]);
  const categories = state.rowColumns.filter(({ colours, role }) => colours && role === "value");
  const ofRows = categories.slice(0, MAX_CATEGORIES).map(({ name, labels, colours, values }) => {
    const counts = labels.map(() => 0);
    for (const row of rows) {
      if (values[row] >= 0) counts[values[row]]++;
    }
    return { name, labels, colours, counts };
  });
  const { palette, shares } = state.data;
  const ofKnots = shares.slice(0, MAX_CATEGORIES).map(({ name, labels, counts }) => ({
    name,
    labels,
    colours: labels.map((_, code) => palette[code % palette.length]),
    counts: counts.map((packed) => {
      const byKnot = unpack(packed);
      return knots.reduce((total, knot) => total + byKnot[knot], 0);
    }),
  }));
  return [...ofKnots, ...ofRows];
}

// Shares are of the rows that have a value, as in `describe`.
function addShares(section, { name, labels, colours, counts }) {
  const total = counts.reduce((sum, count) => sum + count, 0);
  if (!total) return;
  const present = range(labels.length).filter((code) => counts[code] > 0);
  present.sort((one, other) => counts[other] - counts[one]);
  add(section, "h3", name);
  const bar = add(section, "div", "", "bar");
  for (const code of present) {
    const part = add(bar, "span");
    part.style.flexGrow = counts[code];
    part.style.background = colours[code];
  }
  for (const code of present.slice(0, MAX_SHARES)) {
    const share = add(section, "span", "", "share");
    addSwatch(share, colours[code]);
    add(share, "span", labels[code]);
    share.append(`: ${percent(counts[code] / total)}`);
  }
}

// A table of a contrast, with its findings in bold.
function addTable(section, { title, names }, lines) {
  if (!lines.length) return;
  add(section, "h3", title);
  const table = add(section, "table");
  const head = add(table, "tr");
  for (const name of names) add(head, "th", name);
  for (const { cells, isFinding } of lines) {
    const line = add(table, "tr", "", isFinding ? "finding" : "");
    for (const cell of cells) add(line, "td", cell);
  }
}

export class Details {
  #state;
  #panel;

  constructor(root, state) {
    this.#state = state;
    this.#panel = root.getElementById("details");
    state.follow(["step", "row", "description"], () => this.#fill());
    state.follow(["row"], () => this.#panel.scrollTo(0, 0));
  }

  #fill() {
    const state = this.#state;
    const { edge, row, selected } = state;
    const hadFocus = this.#panel.matches(":focus-within");
    this.#panel.replaceChildren();
    if (row !== null) this.#addRow(row);
    if (edge !== null) addFacts(this.#addSection(edgeTitle(state, edge)), edgeFacts(state, edge));

    const whole = state.selectedCluster();
    if (selected.length === 1) this.#addKnot(selected[0]);
    else if (selected.length && whole === null) this.#addSelection();
    if (whole !== null) this.#addCluster(whole);
    else if (row !== null && !selected.length) this.#addCluster(state.clusterOfRow(row));

    if (!this.#panel.children.length) {
      this.#addContrast();
      const section = add(this.#panel, "section", "", "faint");
      for (const hint of HINTS) add(section, "p", hint, "hint");
    }
    if (hadFocus) this.#panel.focus({ preventScroll: true });
  }

  #addContrast() {
    const { data, step } = this.#state;
    if (!data.steps[data.current].tables) return;
    const section = this.#addSection("Shares of the groups' rows");
    if (!step.tables) add(section, "p", "These clusters are not the ones that were tested.");
    for (const table of step.tables ?? []) {
      if (table.isOverview) addTable(section, table, table.lines);
    }
  }

  #addSection(title) {
    const section = add(this.#panel, "section");
    add(section, "h2", title);
    return section;
  }

  #addClusterButton(section, cluster, remark) {
    const button = addEntry(section, "button", this.#state, cluster, remark);
    button.onclick = () => this.#state.selectCluster(cluster);
  }

  #addRow(row) {
    const state = this.#state;
    const section = this.#addSection(state.rowName(row));
    this.#addClusterButton(section, state.clusterOfRow(row), "");
    const text = state.rowColumn("text")?.text(row);
    if (text) add(section, "p", text, "quote");
    const values = state.rowColumns.filter(({ role }) => role === "value");
    addFacts(
      section,
      values.map((column) => [column.name, column.text(row)]),
    );
  }

  #addKnot(knot) {
    const { data, knotColumns, step } = this.#state;
    const section = this.#addSection(`Knot ${data.knotIds[knot]}`);
    this.#addSize(section, [knot]);
    this.#addClusterButton(section, step.labels[knot], "");
    add(section, "h3", "Cell statistics");
    const shown = knotColumns.filter(({ role }) => role === "statistic" || role === "own");
    addFacts(
      section,
      shown.map((column) => [column.name, column.shortText(knot)]),
    );
    this.#addContents(section, [knot], { ...this.#fromPython(), ...data.knots[knot] });
  }

  #addSelection() {
    const { selected } = this.#state;
    const section = this.#addSection("Selection");
    this.#addSize(section, selected);
    const parts = this.#state.selectedParts();
    for (const { cluster, size } of parts.slice(0, MAX_PARTS)) {
      this.#addClusterButton(section, cluster, wholeNumber(size));
    }
    if (parts.length > MAX_PARTS)
      add(section, "p", `and ${parts.length - MAX_PARTS} more`, "faint");
    this.#addContents(section, selected, this.#fromPython());
  }

  // Python's description, unless it is still that of an earlier selection.
  #fromPython() {
    const { description } = this.#state;
    return String(description?.knots) === String(this.#state.selectedIds()) ? description : {};
  }

  #addCluster(cluster) {
    const state = this.#state;
    const knots = state.knotsOf(cluster);
    const section = this.#addSection(state.clusterName(cluster));
    const number = `cluster ${state.clusterId(cluster)}`;
    this.#addSize(section, knots, state.clusterName(cluster) === number ? "" : `${number}: `);
    for (const table of state.step.tables ?? []) {
      const lines = table.lines.filter((line) => line.cluster === state.clusterId(cluster));
      addTable(section, table, lines);
    }
    this.#addContents(section, knots, state.step.clusters[cluster] ?? this.#fromPython());
  }

  #addSize(section, knots, opening = "") {
    const state = this.#state;
    const nRows = state.countRows(knots);
    // The total has the rows of dropped knots too.
    const share = percent(nRows / (state.data.rows.total || state.countRows(state.knots)));
    const where = knots.length > 1 ? ` in ${plural(knots.length, "knot")}` : "";
    add(section, "p", `${opening}${plural(nRows, "row")}${where}, ${share} of all`, "faint");
  }

  #addContents(section, knots, { keywords, texts, top }) {
    const state = this.#state;
    if (keywords?.length) {
      add(section, "h3", "Keywords");
      for (const word of keywords) add(section, "span", word, "word");
      add(section, "h3", "Central texts");
      for (const text of texts) add(section, "p", text, "quote");
    }
    if (top !== undefined) {
      add(section, "h3", `Top features${state.data.isApproximate ? ", judged by the knots" : ""}`);
      add(section, "p", top || "None stands out").dir = "ltr";
    }
    for (const category of countCategories(state, knots)) addShares(section, category);
    this.#addExemplars(section, knots);
  }

  // The rows nearest to the largest knots.
  #addExemplars(section, knots) {
    const state = this.#state;
    const bySize = knots.map((knot) => state.data.knots[knot]).sort((a, b) => b.size - a.size);
    const largest = bySize.filter(({ size, exemplar }) => size && exemplar !== undefined);
    if (!largest.length) return;
    add(section, "h3", largest.length > 1 ? "Typical rows" : "Typical row");
    for (const { exemplar } of largest.slice(0, MAX_EXEMPLARS)) {
      const button = add(section, "button", state.rowName(exemplar), "entry");
      button.onclick = () => state.showRow(exemplar);
    }
  }
}
