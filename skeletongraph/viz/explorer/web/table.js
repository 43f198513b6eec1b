// The table of the rows that are selected and found. Only the lines in view exist as elements.
import { saveCsv } from "./csv.js";
import { add, addSwatch, clamp, plural, setText, shorten, wholeNumber } from "./text.js";

const ROW_HEIGHT = 24; // pixels, as in explorer.css
const SPARE_LINES = 6; // above and below those in view
const LETTER_WIDTH = 8.5; // pixels, of a digit in a wide font, so that no id or number is cut
const MEASURED_ROWS = 200; // that set the columns' widths
const MAX_LETTERS = { text: 62, other: 26 }; // of a column's width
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

export class RowTable {
  #root;
  #state;
  #camera;
  #scroller;
  #columns;
  #nameColumn;
  #rows = [];
  #sorting = null; // {column, sign}

  constructor(root, state, camera) {
    this.#root = root;
    this.#state = state;
    this.#camera = camera;
    this.#scroller = root.getElementById("scroller");
    this.#makeColumns();
    this.#makeHead();
    this.#scroller.onscroll = () => this.#fillLines();
    this.#scroller.onkeydown = (event) => this.#press(event);
    new ResizeObserver(() => this.#fillLines()).observe(this.#scroller);
    root.getElementById("clear").onclick = () => state.clear();
    root.getElementById("save-rows").onclick = () => this.#save();
    state.follow(["step", "selection", "search"], () => this.#list());
    state.follow(["row"], () => this.#scrollToRow());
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

  #makeHead() {
    const head = add(this.#root.querySelector("thead"), "tr");
    const { rows } = this.#state;
    const sample = [...rows.slice(0, MEASURED_ROWS), ...rows.slice(-1)];
    let total = 0;
    for (const column of this.#columns) {
      const cell = add(head, "th", column.name, column.isNumeric ? "number" : "");
      const lengths = sample.map((row) => column.shortText(row).length);
      const most = MAX_LETTERS[column.role === "text" ? "text" : "other"];
      const letters = Math.min(Math.max(column.name.length + 2, ...lengths), most);
      const width = LETTER_WIDTH * letters + (column === this.#nameColumn ? 34 : 18);
      cell.style.width = `${width}px`;
      cell.title = `Sort by ${column.name}`;
      cell.onclick = () => this.#sortBy(column, cell);
      total += width;
    }
    this.#root.getElementById("table").style.width = `${total}px`;
    this.#root.getElementById("table").hidden = !rows.length;
    this.#root.getElementById("save-rows").hidden = !rows.length;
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
    this.#showTitle();
    this.#fillLines();
  }

  #showTitle() {
    const state = this.#state;
    const { total, nCut, longest, nFeaturesLeftOut } = state.data.rows;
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
    if (nCut) notes.push(`${plural(nCut, "long text")} cut to ${plural(longest, "character")}.`);
    if (nFeaturesLeftOut) {
      notes.push(`Without the least varied ${plural(nFeaturesLeftOut, "feature")}.`);
    }
    this.#root.getElementById("rows-note").textContent = notes.join(" ");
    const hasChoice = state.selected.length || state.ranks;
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
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step || !this.#rows.length) return;
    event.preventDefault();
    const position = this.#rows.indexOf(this.#state.row) + step;
    this.#show(this.#rows[clamp(position, 0, this.#rows.length - 1)]);
  }

  #save() {
    const names = this.#columns.map((column) => column.name);
    const lines = this.#rows.map((row) => this.#columns.map((column) => column.text(row)));
    saveCsv([names, ...lines], this.#root.getElementById("rows-title").textContent);
  }
}
