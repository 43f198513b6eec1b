// Words and numbers on the screen. Users' text reaches it only as textContent.
const RIGHT_TO_LEFT = /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]/;

export const range = (n) => Array.from({ length: n }, (_, i) => i);
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
export const wholeNumber = (n) => Math.round(n).toLocaleString("en");

export function plural(n, noun) {
  const ending = n === 1 ? "" : "s";
  return `${wholeNumber(n)} ${noun}${ending}`;
}

export function percent(share) {
  const decimals = share < 0.1 ? 1 : 0;
  return `${(100 * (share || 0)).toFixed(decimals)}%`;
}

// Most of the words decide. The browser's own rule goes by the first letter, and so swaps the
// parts of a Hebrew or Arabic text that begins with a Latin word.
export function directionOf(text) {
  if (!RIGHT_TO_LEFT.test(text)) return "ltr";
  const words = text.match(/\p{L}[\p{L}\p{M}]*/gu) ?? [];
  const nRightToLeft = words.filter((word) => RIGHT_TO_LEFT.test(word)).length;
  return 2 * nRightToLeft >= words.length ? "rtl" : "ltr";
}

export function setText(element, text) {
  element.textContent = text;
  element.dir = directionOf(text);
}

// Appends a new element to the parent, and returns it.
export function add(parent, tag, text = "", className = "") {
  const element = document.createElement(tag);
  if (text) setText(element, text);
  if (className) element.className = className;
  parent.appendChild(element);
  return element;
}

export function addSwatch(parent, colour) {
  add(parent, "span", "", "swatch").style.background = colour;
}

// Adds a list of names and values, from pairs.
export function addFacts(parent, facts) {
  const list = add(parent, "dl");
  for (const [name, value] of facts) {
    add(list, "dt", name);
    add(list, "dd", value || "missing", value ? "" : "faint");
  }
}

export function shorten(text, longest) {
  return text.length > longest ? `${text.slice(0, longest)}\u2026` : text;
}
