// The colour of each knot and row, and the legend.
import { roundedText } from "./columns.js";
import { add, addSwatch, clamp, range, shorten } from "./text.js";

// Returns a function from a column's value to its colour.
function scaleOf(column, { ramp, grey }) {
  if (!column.isNumeric) return (code) => column.colours[code] ?? grey;
  const [low, high] = column.limits;
  return (value) => {
    const share = clamp((value - low) / (high - low || 1), 0, 1);
    return ramp[Math.round(share * (ramp.length - 1))] ?? grey;
  };
}

function meanOf(values) {
  const known = values.filter(Number.isFinite);
  return known.reduce((total, value) => total + value, 0) / known.length;
}

function commonestOf(codes) {
  const counts = new Map([[-1, 0]]);
  for (const code of codes) {
    if (code >= 0) counts.set(code, (counts.get(code) ?? 0) + 1);
  }
  return [...counts].reduce((best, entry) => (entry[1] > best[1] ? entry : best))[0];
}

function knotColours(state) {
  const { colouring, data, step } = state;
  if (!colouring) return step.labels.map((cluster) => state.clusterColour(cluster));
  return colouring.scale?.knotColours ?? Array.from(colouring.values, scaleOf(colouring, data));
}

// Under a column of the rows, each has its own colour, and a knot that of its typical row.
export function findColours(state) {
  const { colouring, data, rowKnots } = state;
  if (state.rowColumns.includes(colouring)) {
    const colourOf = scaleOf(colouring, data);
    const cells = state.knots.map(() => []);
    for (const row of state.rows) cells[rowKnots[row]]?.push(colouring.values[row]);
    const typical = colouring.isNumeric ? meanOf : commonestOf;
    return {
      ofKnots: cells.map((values) => colourOf(typical(values))),
      ofRows: Array.from(colouring.values, colourOf),
    };
  }
  const ofKnots = knotColours(state);
  return { ofKnots, ofRows: state.rows.map((row) => ofKnots[rowKnots[row]] ?? data.grey) };
}

function addRamp(box, { limits: [low, high], scale, values }, { ramp }) {
  add(box, "div", "", "ramp").style.background =
    `linear-gradient(to right, ${scale?.ramp ?? ramp})`;
  const ends = add(box, "div", "", "ends");
  add(ends, "span", (values.some((value) => value < low) ? "\u2264 " : "") + roundedText(low));
  add(ends, "span", (values.some((value) => value > high) ? "\u2265 " : "") + roundedText(high));
}

export function showLegend(box, state) {
  const { colouring, data } = state;
  box.replaceChildren();
  box.hidden = !colouring;
  if (!colouring) return;
  add(box, "summary", shorten(colouring.name, 60));
  if (!state.rowColumns.includes(colouring)) add(box, "p", "one value per knot", "faint");

  const entries = range(colouring.labels?.length ?? 0).map((code) => [
    colouring.labels[code],
    colouring.colours[code],
  ]);
  if (colouring.isNumeric) addRamp(box, colouring, data);
  const isGap = colouring.isNumeric ? Number.isNaN : (code) => code < 0;
  if (colouring.scale) entries.push([colouring.scale.grey, data.grey]);
  else if (colouring.values.some(isGap)) entries.push(["(missing)", data.grey]);
  for (const [label, colour] of entries) {
    const line = add(box, "p");
    addSwatch(line, colour);
    add(line, "span", shorten(label, 40));
  }
}
