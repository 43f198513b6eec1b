// What lies under the pointer or inside a lasso, and the tip that tells of it.
import { edgeFacts, edgeTitle } from "./details.js";
import { add, addFacts, addSwatch, plural, shorten } from "./text.js";

const ROW_REACH = 7; // pixels from a row within which the pointer is at it
const KNOT_REACH = 4; // at least, as the knots of a large graph are tiny
const EDGE_REACH = 4;
const TIP_GAP = 14; // pixels between the pointer and its tip
const TIP_FACTS = 6; // of a row's values

// The nearest of the places that have the point within their reach, or null.
function nearest(camera, places, reachOf, x, y) {
  let found = null;
  for (let i = 0; 2 * i < places.length; i++) {
    const squared = (camera.toX(places[2 * i]) - x) ** 2 + (camera.toY(places[2 * i + 1]) - y) ** 2;
    const isNearer = squared < (found?.squared ?? Infinity);
    if (isNearer && squared <= reachOf(i) ** 2) found = { index: i, squared };
  }
  return found;
}

function distanceToSegment([x, y], [fromX, fromY], [toX, toY]) {
  const dx = toX - fromX;
  const dy = toY - fromY;
  const along = ((x - fromX) * dx + (y - fromY) * dy) / (dx * dx + dy * dy || 1);
  const share = Math.min(Math.max(along, 0), 1);
  return Math.hypot(fromX + share * dx - x, fromY + share * dy - y);
}

function nearestEdge(state, camera, point) {
  let found = null;
  let least = EDGE_REACH;
  state.data.edges.forEach((ends, edge) => {
    const [from, to] = ends.map((knot) => camera.onScreen(state.knotPlaces, knot));
    const distance = distanceToSegment(point, from, to);
    if (distance < least) {
      found = { index: edge, squared: distance ** 2 };
      least = distance;
    }
  });
  return found;
}

// Returns {row}, {knot}, {edge} or null.
export function itemAt(state, map, x, y) {
  const knotReach = (knot) => Math.max(map.knotRadius(knot), KNOT_REACH);
  // During a search, only the rows that were found can be pointed at.
  const rowReach = (row) => (!state.ranks || state.isListed(row) ? ROW_REACH : 0);
  const knot = nearest(map.camera, state.knotPlaces, knotReach, x, y);
  const row = nearest(map.camera, state.rowPlaces, rowReach, x, y);
  if (row && state.ranks) return { row: row.index };
  // A knot covers the rows beneath it, but a text is what its reader is after.
  const isTextNearer = row && state.rowColumn("text") && row.squared < knot?.squared;
  if (knot && !isTextNearer) return { knot: knot.index };
  const edge = nearestEdge(state, map.camera, [x, y]);
  // A row that the pointer is right on beats an edge through it.
  if (row && !(edge && row.squared > EDGE_REACH ** 2)) return { row: row.index };
  return edge ? { edge: edge.index } : null;
}

// A point is inside if a ray from it crosses the outline an odd number of times.
function isInside([x, y], outline) {
  let nCrossings = 0;
  outline.forEach(([fromX, fromY], i) => {
    const [toX, toY] = outline[(i + 1) % outline.length];
    const spansHeight = fromY > y !== toY > y;
    if (spansHeight && x < fromX + ((y - fromY) * (toX - fromX)) / (toY - fromY)) nCrossings++;
  });
  return nCrossings % 2 === 1;
}

export function knotsInside(state, camera, outline) {
  return state.knots.filter((knot) => isInside(camera.onScreen(state.knotPlaces, knot), outline));
}

function fillTip(tip, state, { row, knot, edge }) {
  tip.replaceChildren();
  if (edge !== undefined) {
    add(tip, "h3", edgeTitle(state, edge));
    addFacts(tip, edgeFacts(state, edge));
    return;
  }
  const isOfRows = state.rowColumns.includes(state.colouring);
  if (row === undefined) {
    const size = plural(state.data.knots[knot].size, "row");
    add(tip, "h3", `Knot ${state.data.knotIds[knot]}: ${size}`);
    if (state.data.knots[knot].top) add(tip, "p", state.data.knots[knot].top);
    if (state.colouring && !isOfRows) {
      addFacts(tip, [[state.colouring.name, state.colouring.shortText(knot)]]);
    }
  } else {
    const text = state.rowColumn("text")?.text(row);
    const values = text ? [] : state.rowColumns.filter(({ role }) => role === "value");
    const shown = new Set([...(isOfRows ? [state.colouring] : []), ...values.slice(0, TIP_FACTS)]);
    add(tip, text ? "p" : "h3", shorten(text || state.rowName(row), 400));
    addFacts(
      tip,
      [...shown].map((column) => [column.name, shorten(column.shortText(row), 60)]),
    );
  }
  const cluster = row === undefined ? state.step.labels[knot] : state.clusterOfRow(row);
  const line = add(tip, "p");
  addSwatch(line, state.clusterColour(cluster));
  add(line, "span", state.clusterName(cluster), "faint");
}

export function showTip(tip, state, camera, item, [x, y]) {
  tip.hidden = !item;
  if (!item) return;
  fillTip(tip, state, item);
  // It is measured in the corner, where the frame's edge does not squeeze it.
  tip.style.left = 0;
  tip.style.top = 0;
  const fitsOnRight = x + TIP_GAP + tip.offsetWidth <= camera.width;
  const left = fitsOnRight ? x + TIP_GAP : x - TIP_GAP - tip.offsetWidth;
  const top = Math.min(y + TIP_GAP, camera.height - tip.offsetHeight);
  tip.style.left = `${Math.max(left, 0)}px`;
  tip.style.top = `${Math.max(top, 0)}px`;
}
