// Finding rows and clusters by words, whatever their case, accents and punctuation.
import { roundedText } from "./columns.js";
import { range } from "./text.js";

const BORDER = "\u241e"; // between a row's values. It is a symbol, so no query holds it
// Accents, and the optional vowels of Hebrew and Arabic. Other scripts spell with their marks.
const ACCENTS = /[\u0300-\u036f]|[\u0591-\u05bd]|[\u05bf-\u05c7]|[\u064b-\u065f]|\u0640/g;
const APOSTROPHES = /['`\u00b4\u02bc\u2018\u2019]|\u200c|\u200d/g;
const THOUSANDS = /(?<=\d),(?=\d{3}(?!\d))/g;
// Letters, digits, emoji and decimal points, with the signs that end C++, C# or A+.
const WORD =
  /(?:[\p{L}\p{M}\p{N}\p{Extended_Pictographic}]|(?<=\d)\.(?=\d))+(?:(?<=\p{L})(?:\+\+?|#)(?!\p{L}))?/gu;
// In scripts without spaces, any word is a part of a longer run.
const UNSPACED = /[\p{sc=Han}\p{sc=Hira}\p{sc=Kana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmr}\p{sc=Mymr}]/u;
const PLAIN_WORDS = /^[a-z0-9]+( [a-z0-9]+)*$/;
const DECIMAL = /^\d+(\.\d+)?$/;
const ROUNDING = 1e-4; // the most by which the table's text differs from a number, as a share of it

// How well a text matches, from best to worst.
const ID = 0;
const WHOLE_VALUE = 1;
const PHRASE = 2;
const WHOLE_WORDS = 3;
const WORD_STARTS = 4;
const INSIDE_WORDS = 5;
export const NO_MATCH = 6;

function folded(text) {
  if (PLAIN_WORDS.test(text)) return text; // many values, at a fraction of the cost
  const bare = text.replace(APOSTROPHES, "").normalize("NFKD").replace(ACCENTS, "").toLowerCase();
  const spelt = bare.replaceAll("\u00df", "ss").replaceAll("\u03c2", "\u03c3"); // sharp s, sigma
  return spelt.replace(THOUSANDS, "").match(WORD)?.join(" ") ?? "";
}

const bordered = (values) => `${BORDER} ${values.join(` ${BORDER} `)} ${BORDER}`;

// Returns a function from a value to the word if the value is that number, in full or as the table
// rounds it, to a longer word if its decimals only go on, and else to null. To compare numbers is
// far quicker than to spell millions of them.
function numberMatcher(word) {
  const typed = Number(word);
  const nDecimals = word.split(".")[1]?.length ?? 0;
  const next = Number((typed + 10 ** -nDecimals).toFixed(nDecimals));
  const longer = `${word}\u2026`;
  return (column, row) => {
    const size = Math.abs(column.values[row]); // a sign is punctuation
    if (Math.abs(size - typed) <= ROUNDING * typed) {
      const texts = [column.text(row), roundedText(size)];
      if (texts.some((text) => Math.abs(Number(text)) === typed)) return word;
    }
    return size > typed && size < next ? longer : null;
  };
}

class Query {
  constructor(text) {
    const phrase = folded(text);
    this.folded = phrase;
    // What was typed without a space, such as a date, stays in one piece.
    this.words = text.split(/\s+/).map(folded).filter(Boolean);
    this.wordStarts = this.words.map((word) => ` ${word}`);
    this.wholeWords = this.words.map((word) => ` ${word} `);
    this.phrase = ` ${phrase} `;
    this.wholeValue = bordered([phrase]);
  }

  // Both are folded values between borders. Digits in the middle of a number match by chance.
  rank(labels, numbers = "") {
    const isIn = (word, i) => labels.includes(word) || numbers.includes(this.wordStarts[i]);
    if (!this.words.every(isIn)) return NO_MATCH;
    const text = labels + numbers;
    const hasAll = (parts) => parts.every((part) => text.includes(part));
    if (text.includes(this.wholeValue)) return WHOLE_VALUE;
    if (text.includes(this.phrase)) return PHRASE;
    if (hasAll(this.wholeWords)) return WHOLE_WORDS;
    return hasAll(this.wordStarts) ? WORD_STARTS : INSIDE_WORDS;
  }
}

// Parts of words count only if no row has the whole words, or "male" would find "female".
function withoutParts({ ofRows, ofNames }) {
  if (!ofRows.some((rank) => rank <= WHOLE_WORDS)) return { ofRows, ofNames };
  const whole = (rank) => (rank <= WHOLE_WORDS ? rank : NO_MATCH);
  return { ofRows: ofRows.map(whole), ofNames: ofNames.map(whole) };
}

// Takes one of the entries from rankClusters.
export function isFoundByName({ ofNames }, { cluster, nAll }) {
  return ofNames[cluster] === WHOLE_VALUE || nAll === 0;
}

// The clusters that a search finds, the best first, each with the number of its rows that match.
export function rankClusters({ ofRows, ofNames }, clusters, clusterOfRow) {
  const found = new Map(clusters.map((cluster) => [cluster, { cluster, nAll: 0, nIds: 0 }]));
  ofRows.forEach((rank, row) => {
    const entry = rank === NO_MATCH ? null : found.get(clusterOfRow(row));
    if (entry) entry.nAll++;
    if (entry && rank === ID) entry.nIds++;
  });
  const nameRank = ({ cluster }) => ofNames[cluster] ?? NO_MATCH;
  const isExact = (entry) => Number(nameRank(entry) === WHOLE_VALUE);
  const entries = [...found.values()].filter((one) => one.nAll || nameRank(one) !== NO_MATCH);
  return entries.sort(
    (one, other) =>
      isExact(other) - isExact(one) ||
      other.nIds - one.nIds ||
      other.nAll - one.nAll ||
      nameRank(one) - nameRank(other),
  );
}

export class Search {
  #columns;
  #nRows;
  #labels = null; // of each row, folded at the first search
  #ids = [];

  constructor(columns, nRows) {
    this.#columns = columns.filter(({ role }) => role !== "number");
    this.#nRows = nRows;
  }

  // Returns a rank for each row, and one for each of the names.
  ranks(text, names) {
    const query = new Query(text);
    if (!query.words.length) return this.#ranksAsTyped(text.trim(), names);
    if (!this.#labels) this.#foldRows();
    const numbers = this.#findNumbers(query.words);
    const rankOf = (labels, row) =>
      this.#ids[row] === query.folded ? ID : query.rank(labels, numbers[row]);
    const ranks = {
      ofRows: Uint8Array.from(this.#labels, rankOf),
      ofNames: names.map((name) => query.rank(bordered([folded(name)]))),
    };
    return UNSPACED.test(text) ? ranks : withoutParts(ranks);
  }

  // A query of punctuation alone, such as "?", would otherwise match everything.
  #ranksAsTyped(text, names) {
    const labelled = this.#columns.filter((column) => column.labels);
    const rankOf = (isFound) => (isFound ? INSIDE_WORDS : NO_MATCH);
    const rowHasIt = (row) => labelled.some((column) => column.text(row).includes(text));
    return {
      ofRows: Uint8Array.from(range(this.#nRows), (row) => rankOf(rowHasIt(row))),
      ofNames: names.map((name) => rankOf(name.includes(text))),
    };
  }

  // For each row, what its numbers match of the words, between borders.
  #findNumbers(words) {
    const found = new Array(this.#nRows).fill("");
    const matchers = words.filter((word) => DECIMAL.test(word)).map(numberMatcher);
    for (const column of this.#columns.filter(({ isNumeric }) => isNumeric)) {
      for (const match of matchers) {
        for (let row = 0; row < this.#nRows; row++) {
          const word = match(column, row);
          if (word) found[row] += `${BORDER} ${word} ${BORDER}`;
        }
      }
    }
    return found;
  }

  // An id is found by a part of it, even if it is a number.
  #foldRows() {
    const columns = this.#columns.filter(({ isNumeric, role }) => !isNumeric || role === "id");
    const readers = columns.map((column) => {
      if (column.isNumeric) return (row) => folded(column.text(row));
      const labels = column.labels.map(folded);
      return (row) => labels[column.values[row]] ?? "";
    });
    const rows = range(this.#nRows);
    this.#labels = rows.map((row) => bordered(readers.map((read) => read(row))));
    const readId = readers[columns.findIndex(({ role }) => role === "id")];
    if (readId) this.#ids = rows.map(readId);
  }
}
