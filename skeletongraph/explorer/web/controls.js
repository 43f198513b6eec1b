// The mouse, the slider and the menus.
const DRAG_FROM = 4; // pixels; a shorter move is a click
const ROW_REACH = 8; // pixels from a row within which the mouse points at it
const EDGE_REACH = 6; // the same, from the middle of an edge
const TIP_GAP = 14; // pixels between the mouse and its tip
let press = null; // while the button is down: where the mouse and the camera were

function pointer(event) {
  const { left, top } = canvas.getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}

// The nearest of the places that have the point within their reach, or null.
function nearest(places, reachOf, x, y) {
  let index = null;
  let least = Infinity;
  for (let i = 0; 2 * i < places.length; i++) {
    const squared = (toX(places[2 * i]) - x) ** 2 + (toY(places[2 * i + 1]) - y) ** 2;
    if (squared < least && squared <= reachOf(i) ** 2) {
      index = i;
      least = squared;
    }
  }
  return index === null ? null : { index, squaredDistance: least };
}

function edgeMiddles() {
  return data.edges.flatMap(([source, target]) => [
    (knotPlaces[2 * source] + knotPlaces[2 * target]) / 2,
    (knotPlaces[2 * source + 1] + knotPlaces[2 * target + 1]) / 2,
  ]);
}

// During a search, only the rows that were found can be pointed at.
function rowReach(row) {
  return !state.matches || state.matches.isRow[row] ? ROW_REACH : 0;
}

// Returns {row}, {knot}, {edge} or null.
function itemAt(x, y) {
  const knot = nearest(knotPlaces, knotRadius, x, y);
  const row = nearest(rowPlaces, rowReach, x, y);
  if (row) {
    if (!knot || state.matches) return { row: row.index };
    // A knot covers the rows beneath it, but a text is what its reader is after.
    if (data.rows.texts && row.squaredDistance < knot.squaredDistance) return { row: row.index };
  }
  if (knot) return { knot: knot.index };
  const edge = nearest(edgeMiddles(), () => EDGE_REACH, x, y);
  return edge ? { edge: edge.index } : null;
}

function hoverText({ row, knot, edge }) {
  if (edge !== undefined) return data.edgeHovers[edge];
  const cluster = clusterName(state.step, clusterOf({ row, knot }));
  if (row !== undefined) return `${rowText(row).slice(0, 500)}\n\n${cluster}`;
  const text = data.rows.texts ? data.knots[knot].exemplar : data.knots[knot].hover;
  return `${text}\n\n${cluster}`;
}

function hover(x, y) {
  const item = itemAt(x, y);
  const tip = byId("tip");
  tip.hidden = !item;
  canvas.style.cursor = item ? "pointer" : "";
  if (!item) return;
  tip.textContent = hoverText(item);
  // It is measured in the corner, where the frame's edge does not squeeze it.
  tip.style.left = 0;
  tip.style.top = 0;
  const fitsOnRight = x + TIP_GAP + tip.offsetWidth <= frame.width;
  const left = fitsOnRight ? x + TIP_GAP : x - TIP_GAP - tip.offsetWidth;
  tip.style.left = `${Math.max(left, 0)}px`;
  const top = Math.min(y + TIP_GAP, frame.height - tip.offsetHeight);
  tip.style.top = `${Math.max(top, 0)}px`;
}

function drag(x, y) {
  const dx = x - press.x;
  const dy = y - press.y;
  if (Math.hypot(dx, dy) > DRAG_FROM) press.hasMoved = true;
  if (!press.hasMoved) return;
  const scale = frame.unit * camera.zoom;
  lookAt(press.cameraX - dx / scale, press.cameraY + dy / scale, camera.zoom);
}

function zoomByWheel(event) {
  event.preventDefault();
  byId("tip").hidden = true;
  const [x, y] = fromScreen(...pointer(event));
  const zoomBefore = camera.zoom;
  const rate = event.deltaMode === event.DOM_DELTA_PIXEL ? 0.002 : 0.05;
  lookAt(camera.x, camera.y, zoomBefore * Math.exp(-event.deltaY * rate));
  // Move the camera so that the point under the mouse stays there.
  const ratio = zoomBefore / camera.zoom;
  lookAt(x + (camera.x - x) * ratio, y + (camera.y - y) * ratio, camera.zoom);
}

canvas.onpointerdown = (event) => {
  const [x, y] = pointer(event);
  press = { x, y, cameraX: camera.x, cameraY: camera.y, hasMoved: false };
  canvas.setPointerCapture(event.pointerId);
};
canvas.onpointermove = (event) => {
  const [x, y] = pointer(event);
  if (press) drag(x, y);
  else hover(x, y);
};
canvas.onpointerup = (event) => {
  if (press && !press.hasMoved) {
    const item = itemAt(...pointer(event));
    if (item && item.edge === undefined) chooseItem(item);
    else choose(null);
  }
  press = null;
};
canvas.onpointerleave = () => {
  byId("tip").hidden = true;
};
byId("frame").addEventListener("wheel", zoomByWheel, { passive: false });

function setStep(position) {
  const { row, knot } = state.chosen ?? {};
  state.step = data.steps[position];
  byId("count").value = position;
  let label = plural(state.step.clusters.length, "cluster");
  if (state.step.isLevel) label += " (a level)";
  byId("count-text").textContent = label;
  setColouring(0);
  search(byId("search").value);
  if (row !== undefined || knot !== undefined) chooseItem({ row, knot });
}

// The menu's first entry is the clusters, and data.colourings follow it.
function setColouring(position) {
  byId("colour").selectedIndex = position;
  state.colouring = data.colourings[position - 1] ?? null;
  showLegend();
  recolour();
}

function downloadClusters() {
  const lines = state.step.labels.map(
    (cluster, knot) => `${data.ids[knot]},${clusterId(cluster)}\n`,
  );
  const file = new Blob(["knot,cluster\n", ...lines], { type: "text/csv" });
  const link = document.createElement("a");
  link.href = URL.createObjectURL(file);
  link.download = `knots_${state.step.clusters.length}_clusters.csv`;
  link.click();
}

byId("count").max = data.steps.length - 1;
byId("count").oninput = ({ target }) => setStep(Number(target.value));

add(byId("colour"), "option", "cluster");
for (const { name } of data.colourings) add(byId("colour"), "option", name);
if (data.nLeftOut) {
  const text = `(${data.nLeftOut} features that vary least are left out)`;
  const remark = add(byId("colour"), "option", text);
  remark.disabled = true;
}
byId("colour").onchange = ({ target }) => setColouring(target.selectedIndex);

for (const { name } of data.widths) add(byId("width"), "option", name);
byId("width").onchange = ({ target }) => {
  state.strengths = unpackFloats(data.widths[target.selectedIndex].values);
  redraw();
};

byId("search").placeholder = data.rows.texts
  ? "Search the texts"
  : "Search the names of rows and clusters";
byId("search").oninput = ({ target }) => search(target.value);

byId("reset").onclick = () => {
  byId("search").value = "";
  search("");
  lookAt(data.extent[0] / 2, data.extent[1] / 2, 1);
};
byId("download").onclick = downloadClusters;

new ResizeObserver(redraw).observe(canvas);
setStep(data.current);
setColouring(data.firstColouring);
