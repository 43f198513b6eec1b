// The title, the search field, the slider and the menus.
import { edgeColumnName } from "./details.js";
import { add, plural, setText, shorten } from "./text.js";

// The user's own columns come before the graph's.
function colourGroups({ rowColumns, knotColumns }) {
  const ofKnots = (wanted) => knotColumns.filter(({ role }) => role === wanted);
  const canColour = (column) => column.role === "value" && (column.limits || column.colours);
  return [
    ["Values of the rows", rowColumns.filter(canColour)],
    ["Values of the knots", ofKnots("own")],
    ["Means of the knots' rows", ofKnots("mean")],
    ["Cell statistics", ofKnots("statistic")],
    ["Shares of categories", ofKnots("share")],
  ];
}

function fillColourMenu(menu, state) {
  menu.replaceChildren();
  const choices = [undefined]; // the clusters
  add(menu, "option", "cluster");
  for (const [label, columns] of colourGroups(state)) {
    if (!columns.length) continue;
    const group = add(menu, "optgroup");
    group.label = label;
    for (const column of columns) add(group, "option", shorten(column.name, 60));
    choices.push(...columns);
  }
  menu.onchange = () => state.colourBy(choices[menu.selectedIndex]);
  menu.selectedIndex = choices.indexOf(state.colouring);
}

function fillWidthMenu(menu, state) {
  menu.replaceChildren();
  for (const { name } of state.data.widths) add(menu, "option", edgeColumnName(name)).value = name;
  menu.value = state.widthName;
  menu.onchange = () => state.drawWidthsBy(menu.value);
}

function setUpFollowing(label, box, state) {
  label.hidden = !state.rowColumn("text") || state.steps.filter((step) => step.isLevel).length < 2;
  box.onchange = () => state.setFollowsZoom(box.checked);
  state.follow(["following"], () => {
    box.checked = state.followsZoom;
  });
}

function setUpSlider(slider, label, state) {
  slider.max = state.steps.length - 1;
  slider.oninput = () => state.pickStep(Number(slider.value));
  state.follow(["step"], () => {
    const { clusters, isLevel, nEdits } = state.step;
    let text = plural(clusters.length, "cluster");
    if (isLevel) text += " (a level)";
    if (nEdits) text += " (edited)";
    slider.value = state.position;
    slider.setAttribute("aria-valuetext", text);
    label.textContent = text;
  });
}

export function setUpToolbar(root, state) {
  const title = root.getElementById("title");
  setText(title, state.data.title);
  title.title = state.data.title;

  const field = root.getElementById("search");
  field.placeholder = state.rowColumn("text") ? "Search the texts" : "Search rows and clusters";
  field.oninput = () => state.search(field.value);
  state.follow(["search"], () => {
    if (field.value !== state.query) field.value = state.query;
  });

  setUpSlider(root.getElementById("count"), root.getElementById("count-text"), state);
  setUpFollowing(root.getElementById("following"), root.getElementById("follows"), state);
  state.follow(["skeleton"], () => {
    fillColourMenu(root.getElementById("colour"), state);
    fillWidthMenu(root.getElementById("width"), state);
  });
}
