// The buttons that correct the clusters. They only ask: Python does the work, in history.py.
import { NOISE } from "./state.js";
import { add, plural, shorten } from "./text.js";

const SLOW_ANSWER = 4000; // ms

export class EditBar {
  #root;
  #state;
  #send;
  #requests = {}; // for each button, what it would ask for, or else why it cannot
  #pending = null; // the request that Python has yet to answer

  // An earlier view in the same cell may have left some edits to offer.
  constructor(root, state, send, nOffered) {
    this.#root = root;
    this.#state = state;
    this.#send = send;
    this.#element("edits").hidden = false;
    this.#element("python").hidden = false;
    for (const edit of ["merge", "split", "move", "rename", "undo"]) {
      this.#element(edit).onclick = () => this.#ask(edit);
    }
    this.#element("name").onkeydown = (event) => {
      if (event.key === "Enter" && !event.isComposing) this.#ask("rename");
    };
    this.#element("copy").onclick = () => this.#copy();
    state.follow(["step"], () => {
      this.#element("restore").hidden = !nOffered || state.steps.some((step) => step.nEdits);
    });
    this.#element("restore").textContent = `Restore ${plural(nOffered, "earlier edit")}`;
    this.#element("restore").onclick = () => this.#request({ ask: "restore" });
    state.follow(["step"], () => this.#listTargets());
    state.follow(["step", "selection", "picked"], () => this.#offer());
  }

  showCode(code) {
    const box = this.#element("code");
    box.textContent = code;
    box.scrollTop = box.scrollHeight;
  }

  // Python has answered, with an error or with an empty text.
  answer(error) {
    const movedRows = this.#pending?.rows;
    this.#pending = null;
    if (movedRows && !error) this.#state.pick(movedRows, false);
    this.#say(error, Boolean(error));
  }

  #element(id) {
    return this.#root.getElementById(id);
  }

  #say(text, isError = false) {
    this.#element("status").textContent = text;
    this.#element("status").classList.toggle("error", isError);
  }

  #listTargets() {
    const menu = this.#element("target");
    const before = menu.value;
    menu.replaceChildren();
    add(menu, "option", "a new cluster").value = "null";
    for (const { id, name } of this.#state.step.clusters) {
      add(menu, "option", `${id}: ${shorten(name, 40)}`).value = id;
    }
    add(menu, "option", "noise").value = NOISE;
    menu.value = before;
    if (menu.selectedIndex < 0) menu.selectedIndex = 0;
  }

  #offer() {
    const state = this.#state;
    // The cluster with most of the selection comes first, and so gives a merger its id and name.
    const parts = state.selectedParts().filter(({ cluster }) => cluster !== NOISE);
    const clusters = parts.map(({ cluster }) => state.clusterId(cluster));
    const knots = state.selectedIds();
    const rows = [...state.picked].sort((one, other) => one - other);
    const one = clusters.length === 1 ? { cluster: clusters[0] } : "Select one cluster first.";
    this.#requests = {
      merge: clusters.length > 1 ? { clusters } : "Select two or more clusters first.",
      split: one,
      rename: one,
      move: knots.length ? { knots } : "Select some knots, or tick some rows, first.",
      undo: state.step.nEdits ? {} : "There is no edit to undo.",
    };
    if (rows.length) this.#requests.move = { rows };
    // A button that is truly disabled would lose the focus.
    for (const [edit, request] of Object.entries(this.#requests)) {
      this.#element(edit).setAttribute("aria-disabled", typeof request === "string");
    }
    this.#element("merge").textContent = clusters.length > 1 ? `Merge ${clusters.length}` : "Merge";
    const moved = rows.length ? ` ${plural(rows.length, "row")}` : "";
    this.#element("move").textContent = `Move${moved} to`;
    const named = clusters.length === 1 ? state.step.clusters[parts[0].cluster] : null;
    this.#element("name").value = named?.ownName ?? "";
    if (!this.#pending) this.#say("");
  }

  #ask(edit) {
    const request = this.#requests[edit];
    if (this.#pending) return;
    if (typeof request === "string") {
      this.#say(request);
      return;
    }
    const message = { edit, position: this.#state.position, ...request };
    if (edit === "move") message.to = JSON.parse(this.#element("target").value);
    if (edit === "rename") message.name = this.#element("name").value.trim();
    this.#state.setFollowsZoom(false);
    this.#request(message);
  }

  #request(message) {
    this.#pending = message;
    this.#say("Waiting for Python\u2026");
    setTimeout(() => {
      if (this.#pending === message) this.#say("No answer yet. The kernel is busy, or is gone.");
    }, SLOW_ANSWER);
    try {
      this.#send(message);
    } catch {
      this.answer("The view has lost its kernel. Run its cell again.");
    }
  }

  // Over plain HTTP a browser has no clipboard to offer, but the user can copy what is selected.
  async #copy() {
    const box = this.#element("code");
    try {
      await navigator.clipboard.writeText(box.textContent);
      this.#say("Copied the Python lines.");
    } catch {
      document.getSelection().selectAllChildren(box);
      this.#say("Press Ctrl+C to copy the lines.");
    }
  }
}
