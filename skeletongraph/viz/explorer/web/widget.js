// The explorer as a notebook widget. The model's traits are those of graph/widget.py.
import { EditBar } from "./edits.js";
import { Explorer } from "./explorer.js";
import { add } from "./text.js";

function render({ model, el }) {
  const data = JSON.parse(model.get("_scene_json"));
  const host = add(el, "div", "", "skeletongraph");
  const { root, state } = new Explorer(host, data, { isWholePage: false });
  const edits = new EditBar(root, state, (message) => model.send(message));
  const positionOf = new Map(data.knotIds.map((id, knot) => [id, knot]));
  const selectedIds = () => state.selected.map((knot) => data.knotIds[knot]);

  function fromPython(trait, show) {
    model.on(`change:${trait}`, () => show(model.get(trait)));
    show(model.get(trait));
  }

  function toPython(trait, value) {
    if (String(model.get(trait)) === String(value)) return;
    model.set(trait, value);
    model.save_changes();
  }

  fromPython("_position", (position) => {
    if (position !== state.position) state.pickStep(position);
  });
  fromPython("_edited_json", (edited) => {
    const steps = data.steps.map((step, at) => (at in edited ? JSON.parse(edited[at]) : step));
    if (Object.keys(edited).length) state.followsZoom = false;
    state.showStep(state.position, steps);
  });
  fromPython("selected_knots", (ids) => {
    if (String(ids) === String(selectedIds())) return;
    state.search(""); // or its matches would be lit in place of the knots
    state.select(ids.map((id) => positionOf.get(id)));
  });
  fromPython("_description", (description) => state.describe(description));
  fromPython("_code", (code) => edits.showCode(code));
  model.on("msg:custom", ({ error }) => edits.answer(error));

  state.follow(["step"], () => toPython("_position", state.position));
  state.follow(["selection"], () => toPython("selected_knots", selectedIds()));
}

export default { render };
