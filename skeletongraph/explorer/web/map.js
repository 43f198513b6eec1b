// The picture: rows, edges and knots on a canvas, and names over it.
const canvas = byId("map"), pen = canvas.getContext("2d"), layer = document.createElement("canvas");
const MARGIN = 50, MAX_ZOOM = 2000;
const NAMES_AT_FIRST = 40;  // about so many can be read at once
const MAX_DISCS = 8000;  // more rows in view are written as pixels, which is far quicker
const DIMMED = 0.12;
const camera = {x: data.extent[0] / 2, y: data.extent[1] / 2, zoom: 1};
let frame = {width: 1, height: 1, unit: 1}, colours = [], rowsByColour = [], isDue = false;

const toX = (x) => frame.width / 2 + (x - camera.x) * frame.unit * camera.zoom;
const toY = (y) => frame.height / 2 - (y - camera.y) * frame.unit * camera.zoom;
const onScreen = (places, i) => [toX(places[2 * i]), toY(places[2 * i + 1])];
const isInView = (x, y) => x >= 0 && y >= 0 && x <= frame.width && y <= frame.height;
const knotRadius = (knot) => data.radii[knot] * frame.unit * camera.zoom ** 0.25;

function fromScreen(x, y) {
  const scale = frame.unit * camera.zoom;
  return [camera.x + (x - frame.width / 2) / scale, camera.y - (y - frame.height / 2) / scale];
}

function isLit(knot) {
  const {chosen, matches} = state;
  if (matches) return matches.isKnot[knot];
  return !chosen || chosen.step.labels[knot] === chosen.cluster;
}

function recolour() {
  colours = knotColours();
  const groups = new Map([...colours, data.grey].map((colour) => [colour, []]));
  rowKnots.forEach((knot, row) => groups.get(colours[knot] ?? data.grey).push(row));
  rowsByColour = [...groups];
  redraw();
}

function redraw() {
  if (!isDue) requestAnimationFrame(draw);
  isDue = true;
}

function draw() {
  isDue = false;
  const {clientWidth: width, clientHeight: height} = canvas, ratio = devicePixelRatio;
  const unit = Math.min((width - 2 * MARGIN) / (data.extent[0] || 1e-3), (height - 2 * MARGIN) / (data.extent[1] || 1e-3));
  frame = {width, height, unit: Math.max(Math.min(unit, Math.max(width, height)), 1)};
  Object.assign(canvas, {width: width * ratio, height: height * ratio});
  pen.scale(ratio, ratio);
  const lit = knots.map(isLit);
  if (data.axes) drawAxes();
  drawEdges(lit);
  if (!state.matches) drawRows(lit);
  drawKnots(lit);
  if (state.matches) drawRows(lit);
  if (state.chosen?.row !== undefined) drawRing(...onScreen(rowPlaces, state.chosen.row));
  drawNames(lit);
}

function drawRows(lit) {
  const inView = rowKnots.length / camera.zoom ** 2, isRow = state.matches?.isRow;
  const usual = Math.min(Math.max(170 / Math.sqrt(inView), 0.7), 4);
  const isBright = (row) => Boolean(isRow ? isRow[row] : lit[rowKnots[row]] ?? !state.chosen);
  const dots = inView < MAX_DISCS ? drawDiscs : drawPixels;
  if (state.chosen || isRow) dots((row) => !isBright(row), usual, DIMMED);
  if (isRow && state.matches.rows.length < MAX_DISCS) drawDiscs(isBright, Math.max(usual, 3.5), 1, true);
  else dots(isBright, usual, isRow ? 1 : 0.6);
}

function eachRowInView(isWanted, setColour, drawRow) {
  for (const [colour, rows] of rowsByColour) {
    setColour(colour);
    for (const row of rows) {
      const x = toX(rowPlaces[2 * row]), y = toY(rowPlaces[2 * row + 1]);
      if (isInView(x, y) && isWanted(row)) drawRow(x, y);
    }
  }
}

function drawDiscs(isWanted, radius, globalAlpha, hasRim = false) {
  Object.assign(pen, {globalAlpha, strokeStyle: "#222", lineWidth: 0.7});
  eachRowInView(isWanted, (colour) => pen.fillStyle = colour, (x, y) => drawDisc(x, y, radius, hasRim));
}

function drawPixels(isWanted, radius, alpha) {
  const side = Math.round(2 * radius), width = frame.width + side + 1, height = frame.height + side + 1;
  const image = new ImageData(width, height), pixels = new Uint32Array(image.data.buffer);
  let pixel;
  const setColour = (hex) => pixel = new Uint32Array(Uint8Array.from([1, 3, 5, 0], (i) => i ? parseInt(hex.substr(i, 2), 16) : 255).buffer)[0];
  eachRowInView(isWanted, setColour, (x, y) => {
    for (let i = 0, at = (y | 0) * width + (x | 0); i < side; i++, at += width) for (let j = 0; j < side; j++) pixels[at + j] = pixel;
  });
  Object.assign(layer, {width, height}).getContext("2d").putImageData(image, 0, 0);
  pen.globalAlpha = Math.sqrt(alpha);  // these dots do not add up where they overlap
  pen.drawImage(layer, -(side >> 1), -(side >> 1));
}

function drawDisc(x, y, radius, hasRim) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fill();
  if (hasRim) pen.stroke();
}

function drawRing(x, y) {
  Object.assign(pen, {globalAlpha: 1, fillStyle: "transparent", strokeStyle: "black", lineWidth: 2});
  drawDisc(x, y, 9, true);
}

function drawEdges(lit) {
  const labels = state.step.labels, widest = Math.min(Math.max(knotRadius(0) / 2, 1.2), 3.5);
  pen.strokeStyle = "#555";
  data.edges.forEach(([a, b], edge) => {
    const strength = state.strengths[edge], isCut = labels[a] !== labels[b];
    const from = onScreen(knotPlaces, a), to = onScreen(knotPlaces, b);
    if (data.isMap && !isInView(...from) && !isInView(...to)) return;
    pen.globalAlpha = (0.2 + 0.5 * strength) * (isCut ? 0.6 : 1) * (lit[a] && lit[b] && !state.matches ? 1 : DIMMED);
    pen.lineWidth = widest * (0.3 + 0.7 * strength);
    pen.setLineDash(isCut ? [4, 4] : []);
    pen.beginPath();
    pen.moveTo(...from);
    pen.lineTo(...to);
    pen.stroke();
  });
  pen.setLineDash([]);
}

function drawKnots(lit) {
  Object.assign(pen, {strokeStyle: "white", lineWidth: 1});
  const rowsSpeak = state.matches?.rows.length;
  for (const knot of knots) {
    Object.assign(pen, {fillStyle: colours[knot], globalAlpha: lit[knot] && !rowsSpeak ? 1 : DIMMED});
    drawDisc(...onScreen(knotPlaces, knot), knotRadius(knot), true);
  }
}

function drawAxes() {
  Object.assign(pen, {font: "12px system-ui", fillStyle: "#555", strokeStyle: "#eee", lineWidth: 1});
  const corners = [fromScreen(0, frame.height), fromScreen(frame.width, 0)];
  data.axes.forEach(({name, origin, scale}, axis) => {
    if (!name) return;
    const [low, high] = corners.map((corner) => origin + scale * corner[axis]);
    const power = 10 ** Math.floor(Math.log10((high - low) / 4));
    const step = power * [5, 2, 1].find((factor) => (high - low) / (power * factor) >= 4 || factor === 1);
    for (const tick of range(Math.floor((high - low) / step) + 1).map((i) => (Math.ceil(low / step) + i) * step)) {
      const at = (axis ? toY : toX)((tick - origin) / scale);
      pen.strokeRect(...(axis ? [0, at, frame.width, 0] : [at, 0, 0, frame.height]));
      pen.fillText(+tick.toPrecision(12), ...(axis ? [4, at - 3] : [at + 3, frame.height - 24]));
    }
    pen.fillText(name, ...(axis ? [MARGIN, 14] : [frame.width / 3, frame.height - 6]));
  });
}

// Zooming in on a quarter of the picture makes room for four times the names.
function namedStep() {
  if (state.chosen) return state.chosen.step;
  if (state.matches) return state.step;
  const room = Math.min(state.step.clusters.length, NAMES_AT_FIRST) * camera.zoom ** 2;
  const misfit = (step) => Math.abs(Math.log(step.clusters.length / room));
  return data.steps.filter((step) => step.isNamedLevel).reduce((a, b) => misfit(b) < misfit(a) ? b : a, state.step);
}

function drawNames(lit) {
  const step = namedStep(), taken = [], buttons = document.createDocumentFragment();
  const litClusters = new Set(step.labels.filter((_, knot) => lit[knot]));
  const bySize = range(step.clusters.length).sort((a, b) => step.clusters[b].size - step.clusters[a].size);
  const others = state.matches ? [] : bySize.filter((c) => !litClusters.has(c));
  for (const cluster of [...bySize.filter((c) => litClusters.has(c)), ...others]) {
    const {caption, centre, size} = step.clusters[cluster], [x, y] = onScreen(knotPlaces, centre);
    if (!isInView(x, y)) continue;
    const pixels = Math.round(11 + 4 * Math.sqrt(size / step.clusters[bySize[0]].size)), lines = caption.split("\n");
    pen.font = `${pixels}px system-ui, sans-serif`;
    const width = Math.max(...lines.map((line) => pen.measureText(line).width)) + 8, height = 1.1 * pixels * lines.length + 4;
    const left = Math.min(Math.max(x - width / 2, 0), frame.width - width);
    const isFree = (top) => taken.every(([l, t, w, h]) => l >= left + width || left >= l + w || t >= top + height || top >= t + h);
    const top = [y - height - 5, y + 5].find((top) => top >= 0 && isFree(top));
    if (top === undefined) continue;
    taken.push([left, top, width, height]);
    const button = add(buttons, "button", caption);
    button.style.cssText = `font-size: ${pixels}px; transform: translate(${left}px, ${top}px)`;
    button.style.opacity = litClusters.has(cluster) ? 1 : 0.45;
    button.onclick = () => choose({step, cluster});
  }
  byId("names").replaceChildren(buttons);
  const total = step.clusters.length, some = taken.length < total ? `Names of ${taken.length} of ${total} clusters. ` : "";
  const sample = rowKnots.length < data.rows.total ? `A sample of ${count(rowKnots.length, "row")} is drawn and searched. ` : "";
  byId("note").textContent = `${sample}${some}Scroll to zoom.`;
}

function lookAt(x, y, zoom) {
  Object.assign(camera, {x, y, zoom: Math.min(Math.max(zoom, 0.25), MAX_ZOOM)});
  redraw();
}

// Returns {row}, {knot}, {edge} or null.
function itemAt(x, y) {
  function nearest(places, reach) {
    let found, least = Infinity;
    for (let i = 0; 2 * i < places.length; i++) {
      const squared = (toX(places[2 * i]) - x) ** 2 + (toY(places[2 * i + 1]) - y) ** 2;
      if (squared < least && squared <= reach(i) ** 2) [found, least] = [i, squared];
    }
    return [found, least];
  }
  const [knot, toKnot] = nearest(knotPlaces, knotRadius);
  const [row, toRow] = nearest(rowPlaces, (row) => !state.matches || state.matches.isRow[row] ? 8 : 0);
  // A knot covers the rows beneath it, but a text is what its reader is after.
  if (row !== undefined && (knot === undefined || state.matches || (data.rows.texts && toRow < toKnot))) return {row};
  if (knot !== undefined) return {knot};
  const middles = data.edges.flatMap(([a, b]) => [0, 1].map((j) => (knotPlaces[2 * a + j] + knotPlaces[2 * b + j]) / 2));
  const [edge] = nearest(middles, () => 6);
  return edge === undefined ? null : {edge};
}
