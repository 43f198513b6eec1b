// The explorer as a notebook widget. Its traits and messages are those of graph/widget.py.
import { EditBar } from "./edits.js";
import { Explorer } from "./explorer.js";
import { add } from "./text.js";
import { followTheme } from "./theme.js";

const PATIENCE = 2000; // ms, for Python to send the scene
const SETTLING = 200; // ms without a change of the clusters, after which Python hears of it
const MARIMO_HEIGHT = "570px"; // it gives an output 610, with padding
const NO_KERNEL =
  "This view has no kernel, or its kernel is busy. If that lasts, run the cell again.";

// An explorer, and its conversation with Python.
class LiveView {
  #model;
  #scene;
  #explorer;
  #state;
  #edits;
  #host;
  #stopTheme;
  #timer;

  constructor(model, parent, { scene, steps, position, nOffered, still, replaces }) {
    this.#model = model;
    this.#scene = JSON.parse(scene);
    this.#host = add(parent, "div", "", "skeletongraph");
    if (parent.getRootNode().host?.localName.startsWith("marimo")) {
      this.#host.style.setProperty("--room", MARIMO_HEIGHT);
    }
    const hiding = `.${still}, .jp-OutputArea-child:has(.${still}) { display: none !important }`;
    add(parent, "style", hiding);
    this.#explorer = new Explorer(this.#host, this.#scene, { isWholePage: false });
    this.#stopTheme = followTheme(parent, this.#explorer);
    const { root, state } = this.#explorer;
    this.#state = state;
    this.#edits = new EditBar(root, state, (message) => model.send(message), nOffered);

    this.#showSteps(steps);
    this.showPosition(position);
    this.showSelection(model.get("selected_knots"));
    state.follow(["step"], () => this.#toPython("_position", state.position));
    state.follow(["selection"], () => this.#toPython("selected_knots", state.selectedIds()));
    state.listen(["step"], () => this.#revise());
    if (replaces) this.#revise();
  }

  showPosition(position) {
    if (position !== this.#state.position) this.#state.pickStep(position);
  }

  showSelection(ids) {
    if (String(ids) === String(this.#state.selectedIds())) return;
    this.#state.search(""); // or its matches would be lit in place of the knots
    this.#state.selectIds(ids);
  }

  receive(message) {
    if ("steps" in message) this.#showSteps(message.steps);
    if ("error" in message) this.#edits.answer(message.error);
    if ("code" in message) this.#edits.showCode(message.code);
    if ("description" in message) this.#state.describe(message.description);
  }

  close() {
    clearTimeout(this.#timer);
    this.#stopTheme();
    this.#explorer.close();
  }

  // Takes steps of the slider by their positions. One whose edits are all undone is null.
  #showSteps(edited) {
    if (!Object.keys(edited).length) return;
    const steps = [...this.#state.steps];
    for (const [at, step] of Object.entries(edited)) {
      steps[at] = step ? JSON.parse(step) : this.#scene.steps[at];
    }
    this.#state.setFollowsZoom(false);
    this.#state.showStep(this.#state.position, steps);
  }

  // Python then draws its still picture again, and marimo runs the cells that use the view.
  #revise() {
    clearTimeout(this.#timer);
    const raise = () => this.#toPython("_revision", this.#model.get("_revision") + 1);
    this.#timer = setTimeout(raise, SETTLING);
  }

  #toPython(trait, value) {
    if (String(this.#model.get(trait)) === String(value)) return;
    this.#model.set(trait, value);
    this.#model.save_changes();
  }
}

function render({ model, el }) {
  const parent = add(el, "div", "", "skeletongraph-view");
  const timer = setTimeout(() => add(parent, "p", NO_KERNEL), PATIENCE);
  let view = null;

  model.on("change:_position", () => view?.showPosition(model.get("_position")));
  model.on("change:selected_knots", () => view?.showSelection(model.get("selected_knots")));
  model.on("msg:custom", (message) => {
    if (!message.scene) {
      view?.receive(message);
    } else if (!view || message.replaces) {
      clearTimeout(timer);
      view?.close();
      parent.replaceChildren();
      view = new LiveView(model, parent, message);
    }
  });
  try {
    model.send({ ask: "scene" });
  } catch {
    // There is no kernel, as the timer will say.
  }
  return () => {
    clearTimeout(timer);
    view?.close();
  };
}

export default { render };
