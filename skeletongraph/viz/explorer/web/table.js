// The table of the rows that are selected and found. Only the lines in view exist as elements.
import { saveCsv } from "./csv.js";
import { add, addSwatch, clamp, plural, setText, shorten, wholeNumber } from "./text.js";

const ROW_HEIGHT = 24; // pixels, as in explorer.css
const SPARE_LINES = 6; // above and below those in view
const LETTER_WIDTH = 8.5; // pixels, of a digit in a wide font, so that no id or number is cut
const MEASURED_ROWS = 200; // that set the columns' widths
const MAX_LETTERS = { text: 62, other: 26 }; // of a column's width
const MIN_TEXT_WIDTH = 150; // pixels
const TICK_WIDTH = 30;
const MAX_CELL = 300; // characters; the details and the saved file have them all

function compareKeys(one, other) {
  if (typeof one === "string") return one.localeCompare(other, "en", { numeric: true });
  return one - other;
}

// A column that follows the clusters on the screen, with the methods of Column that a table uses.
function derivedColumn(name, valueOf, isNumeric) {
  const text = (row) => String(valueOf(row));
  return { name, isNumeric, text, shortText: text, sortKey: valueOf };
}

function addTick(cell, label) {
  const tick = add(cell, "input");
  tick.type = "checkbox";
  tick.setAttribute("aria-label", label);
  return tick;
}

export class RowTable {
  #root;
  #state;
  #camera;
  #scroller;
  #columns;
  #nameColumn;
  #heads = []; // {column, cell, width}
  #allTick = null; // only where rows can be picked
  #rows = [];
  #sorting = null; // {column, sign}

  constructor(root, state, camera, canPick) {
    this.#root = root;
    this.#state = state;
    this.#camera = camera;
    this.#scroller = root.getElementById("scroller");
    this.#makeColumns();
    this.#makeHead(canPick);
    this.#scroller.onscroll = () => this.#fillLines();
    this.#scroller.onkeydown = (event) => this.#press(event);
    root.getElementById("clear").onclick = () => state.clear();
    root.getElementById("save-rows").onclick = () => this.#save();
    root.getElementById("enlarge").onclick = () => this.#enlarge();
    state.follow(["style"], () => this.#fitWidths());
    state.follow(["step", "selection", "search"], () => this.#list());
    state.follow(["row"], () => this.#scrollToRow());
    state.follow(["picked"], () => this.#refresh());
  }

  #makeColumns() {
    const state = this.#state;
    const clusterOf = (row) => state.clusterOfRow(row);
    const knotOf = (row) => state.data.knotIds[state.rowKnots[row]] ?? -1;
    this.#nameColumn = derivedColumn("cluster_name", (row) => state.clusterName(clusterOf(row)));
    this.#columns = [
      ...state.rowColumns.filter(({ role }) => role !== "value"),
      derivedColumn("cluster", (row) => state.clusterId(clusterOf(row)), true),
      this.#nameColumn,
      ...state.rowColumns.filter(({ role }) => role === "value"),
      derivedColumn("knot", knotOf, true),
    ];
  }

  #makeHead(canPick) {
    const head = add(this.#root.querySelector("thead"), "tr");
    const { rows } = this.#state;
    if (canPick) {
      const cell = add(head, "th");
      this.#allTick = addTick(cell, "Pick all the rows of this table");
      this.#allTick.onchange = () => this.#state.pick(this.#rows, this.#allTick.checked);
      this.#heads.push({ cell, width: TICK_WIDTH });
    }
    const sample = [...rows.slice(0, MEASURED_ROWS), ...rows.slice(-1)];
    for (const column of this.#columns) {
      const cell = add(head, "th", "", column.isNumeric ? "number" : "");
      const button = add(cell, "button", column.name);
      button.title = `Sort by ${column.name}`;
      cell.onclick = () => this.#sortBy(column, cell);
      const lengths = sample.map((row) => column.shortText(row).length);
      const most = MAX_LETTERS[column.role === "text" ? "text" : "other"];
      const letters = Math.min(Math.max(column.name.length + 2, ...lengths), most);
      const width = LETTER_WIDTH * letters + (column === this.#nameColumn ? 34 : 18);
      this.#heads.push({ column, cell, width });
    }
    for (const id of ["table", "save-rows", "enlarge"]) {
      this.#root.getElementById(id).hidden = !rows.length;
    }
  }

  // The texts end inside the screen, as those written from the right begin there.
  #fitWidths() {
    let total = 0;
    for (const { column, cell, width } of this.#heads) {
      const room = Math.max(this.#scroller.clientWidth - total, MIN_TEXT_WIDTH);
      const fitted = column?.role === "text" ? Math.min(width, room) : width;
      cell.style.width = `${fitted}px`;
      total += fitted;
    }
    this.#root.getElementById("table").style.width = `${total}px`;
    this.#fillLines();
  }

  #enlarge() {
    const isLarge = this.#root.getElementById("app").classList.toggle("large-table");
    this.#root.getElementById("enlarge").setAttribute("aria-pressed", isLarge);
  }

  // Clicks on a name go round: ascending, descending, and as before.
  #sortBy(column, cell) {
    const sign = this.#sorting?.column === column ? this.#sorting.sign : 0;
    for (const other of cell.parentNode.children) other.removeAttribute("aria-sort");
    this.#sorting = sign < 0 ? null : { column, sign: sign ? -1 : 1 };
    if (this.#sorting) cell.setAttribute("aria-sort", sign ? "descending" : "ascending");
    this.#list();
  }

  #list() {
    const state = this.#state;
    const rows = state.rows.filter((row) => state.isListed(row));
    if (state.ranks) rows.sort((one, other) => state.ranks.ofRows[one] - state.ranks.ofRows[other]);
    if (this.#sorting) {
      const { column, sign } = this.#sorting;
      const keys = state.rows.map((row) => column.sortKey(row));
      rows.sort((one, other) => {
        const gapsLast = (keys[one] === null) - (keys[other] === null);
        return gapsLast || (keys[one] === null ? 0 : sign * compareKeys(keys[one], keys[other]));
      });
    }
    this.#rows = rows;
    this.#scroller.scrollTop = 0;
    this.#refresh();
  }

  #refresh() {
    const { picked } = this.#state;
    const areAllPicked = picked.size > 0 && this.#rows.every((row) => picked.has(row));
    if (this.#allTick) this.#allTick.checked = areAllPicked;
    this.#showTitle();
    this.#fillLines();
  }

  #showTitle() {
    const state = this.#state;
    const { total, nCut, longest, nFeaturesLeftOut, nDropped } = state.data.rows;
    const whole = state.selectedCluster();
    let title = plural(this.#rows.length, "row");
    if (state.ranks) title += " found";
    if (whole !== null) title += ` in cluster ${state.clusterId(whole)}`;
    else if (state.selected.length) title += ` in ${plural(state.selected.length, "knot")}`;
    setText(this.#root.getElementById("rows-title"), total ? title : "No rows were given");

    const notes = [];
    if (!total) notes.push("Pass X to list them here.");
    if (state.rows.length < total) {
      notes.push(`A sample of ${plural(state.rows.length, "row")} of ${wholeNumber(total)}.`);
    }
    if (nDropped) notes.push(`Without ${plural(nDropped, "incomplete row")} of the file.`);
    if (nCut) notes.push(`${plural(nCut, "long text")} cut to ${plural(longest, "character")}.`);
    if (nFeaturesLeftOut) {
      notes.push(`Without the least varied ${plural(nFeaturesLeftOut, "feature")}.`);
    }
    this.#root.getElementById("rows-note").textContent = notes.join(" ");
    const hasChoice = state.selected.length || state.ranks || state.picked.size;
    this.#root.getElementById("clear").setAttribute("aria-disabled", !hasChoice);
  }

  #fillLines() {
    const { scrollTop, clientHeight } = this.#scroller;
    const nRows = this.#rows.length;
    const first = clamp(Math.floor(scrollTop / ROW_HEIGHT) - SPARE_LINES, 0, nRows);
    const end = Math.min(first + Math.ceil(clientHeight / ROW_HEIGHT) + 2 * SPARE_LINES, nRows);
    const lines = document.createDocumentFragment();
    add(lines, "tr").style.height = `${first * ROW_HEIGHT}px`;
    for (const row of this.#rows.slice(first, end)) this.#addLine(lines, row);
    add(lines, "tr").style.height = `${(nRows - end) * ROW_HEIGHT}px`;
    this.#root.querySelector("tbody").replaceChildren(lines);
  }

  #addLine(parent, row) {
    const state = this.#state;
    const line = add(parent, "tr");
    line.dataset.row = row;
    line.setAttribute("aria-current", row === state.row);
    line.onclick = () => this.#show(row);
    if (this.#allTick) {
      const cell = add(line, "td");
      const tick = addTick(cell, `Pick ${state.rowName(row)}`);
      tick.checked = state.picked.has(row);
      tick.tabIndex = -1; // the keys have Space
      cell.onclick = () => this.#togglePick(row);
    }
    for (const column of this.#columns) {
      const text = shorten(column.shortText(row), MAX_CELL);
      if (column === this.#nameColumn) {
        const cell = add(line, "td");
        addSwatch(cell, state.clusterColour(state.clusterOfRow(row)));
        add(cell, "span", text);
      } else {
        add(line, "td", text, column.isNumeric ? "number" : "");
      }
    }
  }

  #togglePick(row) {
    this.#scroller.focus({ preventScroll: true }); // as the lines are about to be replaced
    this.#state.pick([row], !this.#state.picked.has(row));
  }

  #show(row) {
    this.#state.showRow(row);
    this.#camera.bringIntoView(this.#state.rowPlaces, row);
  }

  #scrollToRow() {
    const scroller = this.#scroller;
    const position = this.#rows.indexOf(this.#state.row);
    if (position >= 0) {
      const top = position * ROW_HEIGHT;
      const least = top + 2 * ROW_HEIGHT - scroller.clientHeight; // with the line of names
      scroller.scrollTop = clamp(scroller.scrollTop, least, top);
    }
    this.#fillLines();
  }

  #press(event) {
    const { row } = this.#state;
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const picks = event.key === " " && event.target === this.#scroller && this.#allTick;
    if (step && this.#rows.length) this.#move(step);
    else if (picks && row !== null) this.#togglePick(row);
    else return;
    event.preventDefault();
  }

  // If the current row is out of sight, as after paging, the first in sight takes its place.
  #move(step) {
    const { scrollTop, clientHeight } = this.#scroller;
    const first = Math.round(scrollTop / ROW_HEIGHT);
    const current = this.#rows.indexOf(this.#state.row);
    const isInSight = current >= first && current < first + clientHeight / ROW_HEIGHT;
    this.#scroller.focus({ preventScroll: true });
    this.#show(this.#rows[clamp(isInSight ? current + step : first, 0, this.#rows.length - 1)]);
  }

  #save() {
    const names = this.#columns.map((column) => column.name);
    const lines = this.#rows.map((row) => this.#columns.map((column) => column.text(row)));
    saveCsv([names, ...lines], this.#root.getElementById("rows-title").textContent);
  }
}
