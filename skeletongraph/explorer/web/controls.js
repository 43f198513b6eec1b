// The mouse, the slider and the menus.
const DRAG_FROM = 4;  // pixels; a shorter move is a click
let press = null;

function pointer(event) {
  const {left, top} = canvas.getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}

function hoverText({row, knot, edge}) {
  if (edge !== undefined) return data.edgeHovers[edge];
  const cluster = clusterName(state.step, state.step.labels[knot ?? rowKnots[row]] ?? -1);
  if (row !== undefined) return `${rowText(row).slice(0, 500)}\n\n${cluster}`;
  return `${data.rows.texts ? data.knots[knot].exemplar : data.knots[knot].hover}\n\n${cluster}`;
}

function hover(x, y) {
  const item = itemAt(x, y), tip = byId("tip");
  tip.hidden = !item;
  canvas.style.cursor = item ? "pointer" : "";
  if (!item) return;
  tip.textContent = hoverText(item);
  tip.style.left = tip.style.top = 0;
  tip.style.left = `${Math.max(x + 14 + tip.offsetWidth > frame.width ? x - 14 - tip.offsetWidth : x + 14, 0)}px`;
  tip.style.top = `${Math.max(Math.min(y + 14, frame.height - tip.offsetHeight), 0)}px`;
}

canvas.onpointerdown = (event) => {
  press = {at: pointer(event), ...camera, hasMoved: false};
  canvas.setPointerCapture(event.pointerId);
};
canvas.onpointermove = (event) => {
  const [x, y] = pointer(event);
  if (!press) return hover(x, y);
  const dx = x - press.at[0], dy = y - press.at[1], scale = frame.unit * camera.zoom;
  press.hasMoved ||= Math.hypot(dx, dy) > DRAG_FROM;
  if (press.hasMoved) lookAt(press.x - dx / scale, press.y + dy / scale, camera.zoom);
};
canvas.onpointerup = (event) => {
  if (press && !press.hasMoved) {
    const item = itemAt(...pointer(event));
    if (item && item.edge === undefined) chooseItem(item);
    else choose(null);
  }
  press = null;
};
canvas.onpointerleave = () => byId("tip").hidden = true;
byId("frame").addEventListener("wheel", (event) => {
  event.preventDefault();
  byId("tip").hidden = true;
  const [x, y] = fromScreen(...pointer(event)), before = camera.zoom;
  lookAt(camera.x, camera.y, before * Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)));
  const kept = before / camera.zoom;  // so that the point under the mouse stays there
  lookAt(x + (camera.x - x) * kept, y + (camera.y - y) * kept, camera.zoom);
}, {passive: false});

function setStep(position) {
  const step = state.step = data.steps[position], {row, knot} = state.chosen ?? {};
  byId("count").value = position;
  byId("count-text").textContent = count(step.clusters.length, "cluster") + (step.isLevel ? " (a level)" : "");
  setColouring(0);
  search(byId("search").value);
  if ((row ?? knot) !== undefined) chooseItem({row, knot});
}

function setColouring(position) {
  byId("colour").selectedIndex = position;
  state.colouring = data.colourings[position - 1] ?? null;
  showLegend();
  recolour();
}

byId("count").max = data.steps.length - 1;
byId("count").oninput = ({target}) => setStep(+target.value);
for (const {name} of [{name: "cluster"}, ...data.colourings]) add(byId("colour"), "option", name);
if (data.nLeftOut) add(byId("colour"), "option", `(${data.nLeftOut} features that vary least are left out)`).disabled = true;
byId("colour").onchange = ({target}) => setColouring(target.selectedIndex);
for (const {name} of data.widths) add(byId("width"), "option", name);
byId("width").onchange = ({target}) => {
  state.strengths = floats(data.widths[target.selectedIndex].values);
  redraw();
};
byId("search").placeholder = data.rows.texts ? "Search the texts" : "Search the names of rows and clusters";
byId("search").oninput = ({target}) => search(target.value);
byId("reset").onclick = () => {
  search(byId("search").value = "");
  lookAt(data.extent[0] / 2, data.extent[1] / 2, 1);
};
byId("download").onclick = () => {
  const lines = state.step.labels.map((cluster, knot) => `${data.ids[knot]},${cluster}\n`);
  const href = URL.createObjectURL(new Blob(["knot,cluster\n", ...lines], {type: "text/csv"}));
  Object.assign(document.createElement("a"), {href, download: `knots_${state.step.clusters.length}_clusters.csv`}).click();
};
new ResizeObserver(redraw).observe(canvas);
setStep(data.current);
setColouring(data.firstColouring);
