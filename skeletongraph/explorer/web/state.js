// The data, and what the user has chosen. Users' text reaches the page only as textContent.
const byId = (id) => document.getElementById(id);
const range = (n) => Array.from({ length: n }, (_, i) => i);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function unpackFloats(base64) {
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  return new Float32Array(bytes.buffer);
}

const data = JSON.parse(byId("data").textContent);
const knots = range(data.ids.length);
const rowKnots = data.rows.knots;
// Places are flat arrays in the unit square: x and y of the first item, then of the second.
const knotPlaces = unpackFloats(data.positions);
const rowPlaces = unpackFloats(data.rows.positions);

const state = {
  step: data.steps[data.current], // a segmentation
  colouring: null, // an entry of data.colourings, or null for the clusters
  strengths: unpackFloats(data.widths[0].values),
  chosen: null, // {step, cluster}, with a knot or row if one was clicked
  matches: null, // of the search: {rows, isRow, isKnot}
};

function plural(n, noun) {
  const ending = n === 1 ? "" : "s";
  return `${Math.round(n).toLocaleString("en")} ${noun}${ending}`;
}

function formatNumber(value) {
  if (!Number.isFinite(value)) return "missing";
  return String(Number(value.toPrecision(4)));
}

// The cluster of a knot, or else of a row. Noise is -1.
function clusterOf({ row, knot }) {
  return state.step.labels[knot ?? rowKnots[row]] ?? -1;
}

// The id that Python and the files know a cluster by. Here it is known by its place in the list.
function clusterId(cluster) {
  return cluster < 0 ? -1 : state.step.clusters[cluster].id;
}

function clusterColour(cluster) {
  return cluster < 0 ? data.grey : data.palette[clusterId(cluster) % data.palette.length];
}

function clusterName(step, cluster) {
  return cluster < 0 ? "Noise" : step.clusters[cluster].name;
}

function rowText(row) {
  return data.rows.texts?.[row] || data.rows.names[row];
}

// Appends a new element to the parent, and returns it.
function add(parent, tag, text = "", className = "") {
  const element = document.createElement(tag);
  element.textContent = text;
  element.className = className;
  parent.appendChild(element);
  return element;
}

// The ramp's colour for a share from 0 to 1. A missing one is grey.
function shade(share) {
  const position = Math.round((data.ramp.length - 1) * clamp(share, 0, 1));
  return data.ramp[position] ?? data.grey;
}

function knotColours() {
  if (!state.colouring) return state.step.labels.map(clusterColour);
  const { values, limits, legend } = state.colouring;
  if (limits) return Array.from(unpackFloats(values), shade);
  const legendColours = legend.map(([, colour]) => colour);
  return Array.from(unpackFloats(values), (code) => legendColours[code]);
}
