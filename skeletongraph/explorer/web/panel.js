// The side panel: the list of clusters, the search's results, and what is in the chosen cluster.
const MAX_SHARES = 6, MAX_RESULTS = 100, MAX_ENTRIES = 25;
const sum = (members, value) => members.reduce((total, knot) => total + value(knot), 0);
const size = (members) => sum(members, (knot) => data.sizes[knot]);
const percent = (share) => `${(100 * share).toFixed(share < 0.1 ? 1 : 0)}%`;
const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
let searchable = null;  // the rows' folded texts, made at the first search

function addEntry(parent, text, cluster, onclick) {
  const button = add(parent, "button", "", "entry");
  add(button, "span", text);
  button.style.borderLeftColor = clusterColour(cluster);
  return Object.assign(button, {onclick});
}

function addPart(section, title, texts, className) {
  if (!texts?.length || !texts[0]) return;
  add(section, "h3", title);
  for (const text of texts) add(section, "p", text, className);
}

function describe(title, members, about) {
  const section = add(byId("panel"), "section"), rows = size(members);
  add(section, "h2", title);
  const inKnots = members.length > 1 ? ` in ${count(members.length, "knot")}` : "";
  add(section, "p", `${count(rows, "row")}${inKnots}, ${percent(rows / size(knots))} of all`);
  addPart(section, "Keywords", [about.keywords]);
  addPart(section, "Central texts", about.texts, "text");
  if ("top" in about) addPart(section, data.topTitle, [about.top || "None stands out"]);
  for (const [name, values] of data.categories) {
    add(section, "h3", name);
    const totals = values.map(([value, shares]) => [value, sum(members, (k) => shares[k] * data.sizes[k])]);
    for (const [value, total] of totals.filter((t) => t[1]).sort((a, b) => b[1] - a[1]).slice(0, MAX_SHARES)) {
      const bar = add(section, "p", `${value}: ${percent(total / rows)}`, "share");
      bar.style.background = `linear-gradient(to right, #cfe0ee ${100 * total / rows}%, transparent 0)`;
    }
  }
  if (!about.texts) {
    const largest = [...members].sort((a, b) => data.sizes[b] - data.sizes[a]).slice(0, 5);
    addPart(section, members.length > 1 ? "Exemplar rows" : "Exemplar row", largest.map((k) => data.knots[k].exemplar), "text");
  }
}

function showPanel() {
  const panel = byId("panel"), {chosen, matches} = state;
  panel.replaceChildren();
  if (chosen) {
    const {step, cluster, knot, row} = chosen, about = step.clusters[cluster] ?? {};
    if (row !== undefined) addPart(add(panel, "section"), data.rows.names[row], [rowText(row)], "text");
    if (knot !== undefined) describe(`Knot ${data.ids[knot]}`, [knot], data.knots[knot]);
    describe(clusterName(step, cluster), knots.filter((k) => step.labels[k] === cluster), about);
  } else if (!matches) {
    add(panel, "p", "Click a name, a dot or a cluster above to see what is in it.");
  }
  if (matches) {
    const results = Object.assign(add(panel, "section"), {id: "results"}), n = matches.rows.length;
    add(results, "h2", `${count(n, "row")} found${n > MAX_RESULTS ? `; the first ${MAX_RESULTS}` : ""}`);
    for (const row of matches.rows.slice(0, MAX_RESULTS)) {
      addEntry(results, rowText(row).slice(0, 300), state.step.labels[rowKnots[row]] ?? -1, () => {
        chooseItem({row});
        lookAt(rowPlaces[2 * row], rowPlaces[2 * row + 1], Math.max(camera.zoom, 4));
      });
    }
  }
  panel.scrollTop = 0;
}

function showList() {
  const {step, matches, chosen} = state, list = byId("clusters"), position = list.scrollTop;
  const found = matches && new Set(step.labels.filter((_, knot) => matches.isKnot[knot]));
  list.replaceChildren();
  step.clusters.forEach(({name, size, centre}, cluster) => {
    if (found && !found.has(cluster)) return;
    const button = addEntry(list, name, cluster, () => {
      byId("search").value = "";
      state.matches = null;
      choose({step, cluster});
      if (!isInView(...onScreen(knotPlaces, centre))) lookAt(knotPlaces[2 * centre], knotPlaces[2 * centre + 1], camera.zoom);
    });
    add(button, "small", Math.round(size).toLocaleString("en"));
    button.classList.toggle("chosen", chosen?.step === step && chosen.cluster === cluster);
  });
  list.scrollTop = position;
  list.querySelector(".chosen")?.scrollIntoView({block: "nearest"});
}

function showLegend() {
  const box = byId("legend"), {name, limits, legend} = state.colouring ?? {};
  box.replaceChildren();
  box.hidden = !state.colouring;
  if (box.hidden) return;
  add(box, "h3", name);
  const level = (share) => [number(limits[0] + share * (limits[1] - limits[0])), data.ramp[share * (data.ramp.length - 1)]];
  const entries = limits ? [1, 0.75, 0.5, 0.25, 0].map(level) : legend;
  for (const [value, colour] of entries.slice(0, MAX_ENTRIES)) {
    const line = add(box, "p");
    add(line, "span", "", "swatch").style.background = colour;
    line.append(value.slice(0, 40));
  }
  if (entries.length > MAX_ENTRIES) add(box, "p", `and ${entries.length - MAX_ENTRIES} more`);
}

function choose(chosen) {
  state.chosen = chosen;
  showList();
  showPanel();
  redraw();
}

function chooseItem({row, knot}) {
  choose({step: state.step, cluster: state.step.labels[knot ?? rowKnots[row]] ?? -1, row, knot});
}

// A row matches if it has all the words, and a cluster if its name does.
function search(query) {
  const words = folded(query).split(/\s+/).filter(Boolean), has = (text) => words.every((word) => text.includes(word));
  state.matches = null;
  if (words.length) {
    searchable ??= rowKnots.map((_, row) => folded(rowText(row)));
    const isRow = searchable.map(has), rows = range(isRow.length).filter((row) => isRow[row]);
    const isNamed = state.step.clusters.map(({name}) => has(folded(name)));
    const isKnot = state.step.labels.map((cluster) => isNamed[cluster] ?? false);
    for (const row of rows) isKnot[rowKnots[row]] = true;
    const phrase = words.join(" "), isExact = (row) => searchable[row].includes(phrase);
    state.matches = {rows: [...rows.filter(isExact), ...rows.filter((row) => !isExact(row))], isRow, isKnot};
  }
  choose(null);
}
