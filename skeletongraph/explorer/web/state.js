// The data, and what the user has chosen. Users' text reaches the page only as textContent.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const floats = (text) => new Float32Array(Uint8Array.from(atob(text), (c) => c.charCodeAt(0)).buffer);
const range = (n) => Array.from({length: n}, (_, i) => i);
const knots = range(data.ids.length), knotPlaces = floats(data.positions);
const rowPlaces = floats(data.rows.positions), rowKnots = data.rows.knots;

const state = {
  step: data.steps[data.current],  // a segmentation
  colouring: null,  // an entry of data.colourings, or null for the clusters
  strengths: floats(data.widths[0].values),
  chosen: null,  // {step, cluster}, with a knot or row if one was clicked
  matches: null,  // of the search: {rows, isRow, isKnot}
};

const count = (n, noun) => `${Math.round(n).toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;
const number = (value) => Number.isFinite(value) ? String(+value.toPrecision(4)) : "missing";
const clusterColour = (cluster) => cluster < 0 ? data.grey : data.palette[cluster % data.palette.length];
const clusterName = (step, cluster) => cluster < 0 ? "Noise" : step.clusters[cluster].name;
const rowText = (row) => data.rows.texts?.[row] || data.rows.names[row];

function add(parent, tag, text = "", className = "") {
  return Object.assign(parent.appendChild(document.createElement(tag)), {textContent: text, className});
}

function knotColours() {
  if (!state.colouring) return state.step.labels.map(clusterColour);
  const {values, limits, legend} = state.colouring, last = data.ramp.length - 1;
  const shade = (value) => data.ramp[Math.round(last * Math.min(Math.max(value, 0), 1))] ?? data.grey;
  return Array.from(floats(values), (value) => limits ? shade(value) : legend[value][1]);
}
