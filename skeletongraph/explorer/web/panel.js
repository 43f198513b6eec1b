// The side panel: the list of clusters, the search's results, and what is in the chosen cluster.
const MAX_SHARES = 6; // values of one category
const MAX_EXEMPLARS = 5;
const MAX_RESULTS = 100;
const MAX_LEGEND_ENTRIES = 25;
let searchable = null; // the rows' folded texts, made at the first search

const sumOver = (members, valueOf) => members.reduce((total, knot) => total + valueOf(knot), 0);
const countRows = (members) => sumOver(members, (knot) => data.sizes[knot]);

function percent(share) {
  const decimals = share < 0.1 ? 1 : 0;
  return `${(100 * share).toFixed(decimals)}%`;
}

// Drops accents and capitals, which a search ignores.
function folded(text) {
  return text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
}

function addEntry(parent, text, cluster, onclick) {
  const button = add(parent, "button", "", "entry");
  add(button, "span", text);
  button.style.borderLeftColor = clusterColour(cluster);
  button.onclick = onclick;
  return button;
}

// Adds a heading and its paragraphs, unless there is nothing to say.
function addPart(section, title, texts, className) {
  if (!texts?.length || !texts[0]) return;
  add(section, "h3", title);
  for (const text of texts) add(section, "p", text, className);
}

// Adds a bar for each of a category's commonest values among these knots.
function addShares(section, values, members) {
  const nRows = countRows(members);
  const totals = values.map(([value, shares]) => ({
    value,
    total: sumOver(members, (knot) => shares[knot] * data.sizes[knot]),
  }));
  const present = totals.filter(({ total }) => total > 0);
  present.sort((one, other) => other.total - one.total);
  for (const { value, total } of present.slice(0, MAX_SHARES)) {
    const bar = add(section, "p", `${value}: ${percent(total / nRows)}`, "share");
    const length = (100 * total) / nRows;
    bar.style.background = `linear-gradient(to right, #cfe0ee ${length}%, transparent 0)`;
  }
}

function addExemplars(section, members) {
  const bySize = [...members].sort((one, other) => data.sizes[other] - data.sizes[one]);
  const exemplars = bySize.slice(0, MAX_EXEMPLARS).map((knot) => data.knots[knot].exemplar);
  const title = members.length > 1 ? "Exemplar rows" : "Exemplar row";
  addPart(section, title, exemplars, "text");
}

// Adds a section on a cluster or a single knot. Its members are knots.
function describe(title, members, about) {
  const section = add(byId("panel"), "section");
  add(section, "h2", title);
  const nRows = countRows(members);
  let size = plural(nRows, "row");
  if (members.length > 1) size += ` in ${plural(members.length, "knot")}`;
  add(section, "p", `${size}, ${percent(nRows / countRows(knots))} of all`);
  addPart(section, "Keywords", [about.keywords]);
  addPart(section, "Central texts", about.texts, "text");
  if ("top" in about) addPart(section, data.topTitle, [about.top || "None stands out"]);
  for (const [name, values] of data.categories) {
    add(section, "h3", name);
    addShares(section, values, members);
  }
  if (!about.texts) addExemplars(section, members);
}

function showChosen({ step, cluster, knot, row }) {
  if (row !== undefined) {
    const section = add(byId("panel"), "section");
    addPart(section, data.rows.names[row], [rowText(row)], "text");
  }
  if (knot !== undefined) describe(`Knot ${data.ids[knot]}`, [knot], data.knots[knot]);
  const members = knots.filter((member) => step.labels[member] === cluster);
  describe(clusterName(step, cluster), members, step.clusters[cluster] ?? {});
}

function showResults(rows) {
  const results = add(byId("panel"), "section");
  results.id = "results";
  let title = `${plural(rows.length, "row")} found`;
  if (rows.length > MAX_RESULTS) title += `; the first ${MAX_RESULTS}`;
  add(results, "h2", title);
  for (const row of rows.slice(0, MAX_RESULTS)) {
    addEntry(results, rowText(row).slice(0, 300), clusterOf({ row }), () => {
      chooseItem({ row });
      lookAt(rowPlaces[2 * row], rowPlaces[2 * row + 1], Math.max(camera.zoom, 4));
    });
  }
}

function showPanel() {
  const { chosen, matches } = state;
  const panel = byId("panel");
  panel.replaceChildren();
  if (chosen) showChosen(chosen);
  if (matches) showResults(matches.rows);
  if (!chosen && !matches) {
    add(panel, "p", "Click a name, a dot or a cluster above to see what is in it.");
  }
  panel.scrollTop = 0;
}

function showList() {
  const { step, matches, chosen } = state;
  const list = byId("clusters");
  const scrollBefore = list.scrollTop;
  const found = new Set(step.labels.filter((_, knot) => matches?.isKnot[knot]));
  list.replaceChildren();
  step.clusters.forEach(({ name, size, centre }, cluster) => {
    if (matches && !found.has(cluster)) return;
    const button = addEntry(list, name, cluster, () => {
      byId("search").value = "";
      state.matches = null;
      choose({ step, cluster });
      if (!isInView(...onScreen(knotPlaces, centre))) {
        lookAt(knotPlaces[2 * centre], knotPlaces[2 * centre + 1], camera.zoom);
      }
    });
    add(button, "small", Math.round(size).toLocaleString("en"));
    button.classList.toggle("chosen", chosen?.step === step && chosen.cluster === cluster);
  });
  list.scrollTop = scrollBefore;
  list.querySelector(".chosen")?.scrollIntoView({ block: "nearest" });
}

// Pairs of a value and its colour, at the ends and the quarters of the ramp.
function rampLegend([low, high]) {
  return [1, 0.75, 0.5, 0.25, 0].map((share) => [
    formatNumber(low + share * (high - low)),
    shade(share),
  ]);
}

function showLegend() {
  const box = byId("legend");
  box.replaceChildren();
  box.hidden = !state.colouring;
  if (box.hidden) return;
  const { name, limits, legend } = state.colouring;
  add(box, "h3", name);
  const entries = limits ? rampLegend(limits) : legend;
  for (const [value, colour] of entries.slice(0, MAX_LEGEND_ENTRIES)) {
    const line = add(box, "p");
    const swatch = add(line, "span", "", "swatch");
    swatch.style.background = colour;
    line.append(value.slice(0, 40));
  }
  const nLeftOut = entries.length - MAX_LEGEND_ENTRIES;
  if (nLeftOut > 0) add(box, "p", `and ${nLeftOut} more`);
}

function choose(chosen) {
  state.chosen = chosen;
  showList();
  showPanel();
  redraw();
}

function chooseItem({ row, knot }) {
  choose({ step: state.step, cluster: clusterOf({ row, knot }), row, knot });
}

// A row matches if it has all the words, and a cluster if its name does.
function findMatches(words) {
  const hasAllWords = (text) => words.every((word) => text.includes(word));
  searchable ??= rowKnots.map((_, row) => folded(rowText(row)));
  const isRow = searchable.map(hasAllWords);
  const rows = range(isRow.length).filter((row) => isRow[row]);

  const isCluster = state.step.clusters.map(({ name }) => hasAllWords(folded(name)));
  const isKnot = state.step.labels.map((cluster) => isCluster[cluster] ?? false);
  for (const row of rows) isKnot[rowKnots[row]] = true;

  // Rows that have the words as one phrase come first.
  const phrase = words.join(" ");
  const exact = rows.filter((row) => searchable[row].includes(phrase));
  const loose = rows.filter((row) => !searchable[row].includes(phrase));
  return { rows: [...exact, ...loose], isRow, isKnot };
}

function search(query) {
  const words = folded(query).split(/\s+/).filter(Boolean);
  state.matches = words.length > 0 ? findMatches(words) : null;
  choose(null);
}
