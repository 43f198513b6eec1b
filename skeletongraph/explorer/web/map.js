// The picture: rows, edges and knots on a canvas, and names over it.
const MARGIN = 50; // pixels
const MIN_ZOOM = 0.25;
const MAX_ZOOM = 2000;
const NAMES_AT_FIRST = 40; // about so many can be read at once
const MAX_DISCS = 8000; // more rows in view are written as pixels, which is far quicker
const DIMMED = 0.12; // the opacity of what is neither chosen nor found

const canvas = byId("map");
const pen = canvas.getContext("2d");
const pixelLayer = document.createElement("canvas");
const camera = { x: data.extent[0] / 2, y: data.extent[1] / 2, zoom: 1 };
let frame = { width: 1, height: 1, unit: 1 }; // in pixels; unit is the unit square's side at zoom 1
let colours = []; // of the knots
let rowsByColour = new Map();
let isDrawDue = false;

const toX = (x) => frame.width / 2 + (x - camera.x) * frame.unit * camera.zoom;
const toY = (y) => frame.height / 2 - (y - camera.y) * frame.unit * camera.zoom;
const onScreen = (places, i) => [toX(places[2 * i]), toY(places[2 * i + 1])];
const isInView = (x, y) => x >= 0 && y >= 0 && x <= frame.width && y <= frame.height;
const knotRadius = (knot) => data.radii[knot] * frame.unit * camera.zoom ** 0.25;

function fromScreen(x, y) {
  const scale = frame.unit * camera.zoom;
  return [camera.x + (x - frame.width / 2) / scale, camera.y - (y - frame.height / 2) / scale];
}

function lookAt(x, y, zoom) {
  camera.x = x;
  camera.y = y;
  camera.zoom = clamp(zoom, MIN_ZOOM, MAX_ZOOM);
  redraw();
}

// A knot is lit, rather than dimmed, if it is found or chosen, or if nothing is.
function isLit(knot) {
  const { chosen, matches } = state;
  if (matches) return matches.isKnot[knot];
  return !chosen || chosen.step.labels[knot] === chosen.cluster;
}

function recolour() {
  colours = knotColours();
  rowsByColour = new Map([...colours, data.grey].map((colour) => [colour, []]));
  rowKnots.forEach((knot, row) => rowsByColour.get(colours[knot] ?? data.grey).push(row));
  redraw();
}

function redraw() {
  if (!isDrawDue) requestAnimationFrame(draw);
  isDrawDue = true;
}

function draw() {
  isDrawDue = false;
  fitFrame();
  const lit = knots.map(isLit);
  if (data.axes) drawAxes();
  drawEdges(lit);
  if (state.matches) {
    // The rows that were found go on top.
    drawKnots(lit);
    drawRows(lit);
  } else {
    drawRows(lit);
    drawKnots(lit);
  }
  if (state.chosen?.row !== undefined) drawRing(...onScreen(rowPlaces, state.chosen.row));
  drawNames(lit);
}

// Follows the size of the window. Setting the canvas's size also clears it.
function fitFrame() {
  const width = canvas.clientWidth;
  const height = canvas.clientHeight;
  const unitByWidth = (width - 2 * MARGIN) / (data.extent[0] || 1e-3);
  const unitByHeight = (height - 2 * MARGIN) / (data.extent[1] || 1e-3);
  const unit = Math.min(unitByWidth, unitByHeight, Math.max(width, height));
  frame = { width, height, unit: Math.max(unit, 1) };
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  pen.scale(devicePixelRatio, devicePixelRatio);
}

function drawRows(lit) {
  const { chosen, matches } = state;
  const nInView = rowKnots.length / camera.zoom ** 2;
  const radius = clamp(170 / Math.sqrt(nInView), 0.7, 4);
  const drawDots = nInView < MAX_DISCS ? drawDiscs : drawPixels;

  function isBright(row) {
    if (matches) return matches.isRow[row];
    return lit[rowKnots[row]] ?? !chosen; // a row may have no knot
  }

  if (chosen || matches) drawDots((row) => !isBright(row), radius, DIMMED);
  if (!matches) {
    drawDots(isBright, radius, 0.6);
  } else if (matches.rows.length < MAX_DISCS) {
    drawDiscs(isBright, Math.max(radius, 3.5), 1, true);
  } else {
    drawDots(isBright, radius, 1);
  }
}

function eachRowInView(isWanted, setColour, drawRow) {
  for (const [colour, rows] of rowsByColour) {
    setColour(colour);
    for (const row of rows) {
      const x = toX(rowPlaces[2 * row]);
      const y = toY(rowPlaces[2 * row + 1]);
      if (isInView(x, y) && isWanted(row)) drawRow(x, y);
    }
  }
}

function drawDiscs(isWanted, radius, opacity, hasRim = false) {
  pen.globalAlpha = opacity;
  pen.strokeStyle = "#222";
  pen.lineWidth = 0.7;

  function setColour(colour) {
    pen.fillStyle = colour;
  }

  eachRowInView(isWanted, setColour, (x, y) => drawDisc(x, y, radius, hasRim));
}

// Turns "#rrggbb" into the four bytes of an opaque pixel, read as one number.
function packColour(hex) {
  const red = parseInt(hex.slice(1, 3), 16);
  const green = parseInt(hex.slice(3, 5), 16);
  const blue = parseInt(hex.slice(5, 7), 16);
  const bytes = Uint8Array.of(red, green, blue, 255);
  return new Uint32Array(bytes.buffer)[0];
}

function drawPixels(isWanted, radius, opacity) {
  const side = Math.round(2 * radius);
  const width = frame.width + side + 1;
  const height = frame.height + side + 1;
  const image = new ImageData(width, height);
  const pixels = new Uint32Array(image.data.buffer);
  let pixel;

  function setColour(colour) {
    pixel = packColour(colour);
  }

  function drawSquare(x, y) {
    const corner = Math.trunc(y) * width + Math.trunc(x);
    for (let down = 0; down < side; down++) {
      for (let across = 0; across < side; across++) {
        pixels[corner + down * width + across] = pixel;
      }
    }
  }

  eachRowInView(isWanted, setColour, drawSquare);
  pixelLayer.width = width;
  pixelLayer.height = height;
  pixelLayer.getContext("2d").putImageData(image, 0, 0);
  pen.globalAlpha = Math.sqrt(opacity); // these dots do not add up where they overlap
  const halfSide = Math.floor(side / 2);
  pen.drawImage(pixelLayer, -halfSide, -halfSide);
}

function drawDisc(x, y, radius, hasRim) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fill();
  if (hasRim) pen.stroke();
}

function drawRing(x, y) {
  pen.globalAlpha = 1;
  pen.fillStyle = "transparent";
  pen.strokeStyle = "black";
  pen.lineWidth = 2;
  drawDisc(x, y, 9, true);
}

function drawEdges(lit) {
  const labels = state.step.labels;
  const widest = clamp(knotRadius(0) / 2, 1.2, 3.5);
  pen.strokeStyle = "#555";
  data.edges.forEach(([source, target], edge) => {
    const from = onScreen(knotPlaces, source);
    const to = onScreen(knotPlaces, target);
    if (data.isMap && !isInView(...from) && !isInView(...to)) return;

    const strength = state.strengths[edge];
    const isCut = labels[source] !== labels[target];
    let opacity = 0.2 + 0.5 * strength;
    if (isCut) opacity *= 0.6;
    if (state.matches || !lit[source] || !lit[target]) opacity *= DIMMED;
    pen.globalAlpha = opacity;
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
  pen.strokeStyle = "white";
  pen.lineWidth = 1;
  const hasFoundRows = Boolean(state.matches?.rows.length); // then only those stand out
  for (const knot of knots) {
    pen.fillStyle = colours[knot];
    pen.globalAlpha = lit[knot] && !hasFoundRows ? 1 : DIMMED;
    drawDisc(...onScreen(knotPlaces, knot), knotRadius(knot), true);
  }
}

// Round values, 5, 2 or 1 times a power of ten apart, that cut the range into four or more parts.
function ticksBetween(low, high) {
  const span = high - low;
  const power = 10 ** Math.floor(Math.log10(span / 4));
  const factor = [5, 2].find((candidate) => span / (power * candidate) >= 4) ?? 1;
  const spacing = power * factor;
  const first = Math.ceil(low / spacing);
  return range(Math.floor(span / spacing) + 1).map((i) => (first + i) * spacing);
}

function drawAxes() {
  pen.font = "12px system-ui";
  pen.fillStyle = "#555";
  pen.strokeStyle = "#eee";
  pen.lineWidth = 1;
  const bottomLeft = fromScreen(0, frame.height);
  const topRight = fromScreen(frame.width, 0);
  data.axes.forEach(({ name, origin, scale }, axis) => {
    if (!name) return;
    const isHorizontal = axis === 0;
    const low = origin + scale * bottomLeft[axis];
    const high = origin + scale * topRight[axis];
    for (const tick of ticksBetween(low, high)) {
      const place = (tick - origin) / scale;
      const label = Number(tick.toPrecision(12)); // without the error of rounding
      if (isHorizontal) {
        pen.strokeRect(toX(place), 0, 0, frame.height);
        pen.fillText(label, toX(place) + 3, frame.height - 24);
      } else {
        pen.strokeRect(0, toY(place), frame.width, 0);
        pen.fillText(label, 4, toY(place) - 3);
      }
    }
    if (isHorizontal) {
      pen.fillText(name, frame.width / 3, frame.height - 6);
    } else {
      pen.fillText(name, MARGIN, 14);
    }
  });
}

// The segmentation whose names are shown.
function namedStep() {
  if (state.chosen) return state.chosen.step;
  if (state.matches) return state.step;
  // Zooming in on a quarter of the picture makes room for four times the names.
  const room = Math.min(state.step.clusters.length, NAMES_AT_FIRST) * camera.zoom ** 2;
  const misfit = (step) => Math.abs(Math.log(step.clusters.length / room));
  let best = state.step;
  for (const step of data.steps) {
    if (step.isNamedLevel && misfit(step) < misfit(best)) best = step;
  }
  return best;
}

function areApart(box, other) {
  return (
    other.left >= box.left + box.width ||
    box.left >= other.left + other.width ||
    other.top >= box.top + box.height ||
    box.top >= other.top + other.height
  );
}

// A box for a caption, above the point or else below it, or null if other boxes take both places.
function findBox(caption, fontSize, x, y, taken) {
  const lines = caption.split("\n");
  pen.font = `${fontSize}px system-ui, sans-serif`;
  const width = Math.max(...lines.map((line) => pen.measureText(line).width)) + 8;
  const height = 1.1 * fontSize * lines.length + 4;
  const left = clamp(x - width / 2, 0, frame.width - width);
  for (const top of [y - height - 5, y + 5]) {
    const box = { left, top, width, height };
    if (top >= 0 && taken.every((other) => areApart(box, other))) return box;
  }
  return null;
}

// Names the clusters as far as there is room: the lit ones first, and the larger ones first.
function drawNames(lit) {
  const step = namedStep();
  const sizeOf = (cluster) => step.clusters[cluster].size;
  const bySize = range(step.clusters.length).sort((one, other) => sizeOf(other) - sizeOf(one));
  const litClusters = new Set(step.labels.filter((_, knot) => lit[knot]));
  const bright = bySize.filter((cluster) => litClusters.has(cluster));
  const dim = state.matches ? [] : bySize.filter((cluster) => !litClusters.has(cluster));

  const taken = [];
  const buttons = document.createDocumentFragment();
  for (const cluster of [...bright, ...dim]) {
    const { caption, centre, size } = step.clusters[cluster];
    const [x, y] = onScreen(knotPlaces, centre);
    if (!isInView(x, y)) continue;
    const fontSize = Math.round(11 + 4 * Math.sqrt(size / sizeOf(bySize[0])));
    const box = findBox(caption, fontSize, x, y, taken);
    if (!box) continue;
    taken.push(box);
    const button = add(buttons, "button", caption);
    button.style.fontSize = `${fontSize}px`;
    button.style.transform = `translate(${box.left}px, ${box.top}px)`;
    button.style.opacity = litClusters.has(cluster) ? 1 : 0.45;
    button.onclick = () => choose({ step, cluster });
  }
  byId("names").replaceChildren(buttons);
  showNote(taken.length, step.clusters.length);
}

function showNote(nNamed, nClusters) {
  let note = "";
  if (rowKnots.length < data.rows.total) {
    note += `A sample of ${plural(rowKnots.length, "row")} is drawn and searched. `;
  }
  if (nNamed < nClusters) note += `Names of ${nNamed} of ${nClusters} clusters. `;
  byId("note").textContent = `${note}Scroll to zoom.`;
}
