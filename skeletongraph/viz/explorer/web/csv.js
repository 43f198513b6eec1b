// Saving a table for a spreadsheet.
const NUMBER = /^[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?$|^-Infinity$/i;

// An apostrophe keeps a spreadsheet from running text as a formula, as in the labels file.
function csvCell(text) {
  const isFormula = /^\s*[-=+@]/.test(text) && !NUMBER.test(text);
  const inert = isFormula ? `'${text}` : text;
  // Semicolons and tabs are quoted too, as some spreadsheets split at them.
  return /[",;\t\n\r]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

// The table is a list of lines, each a list of texts, with the names first.
export function saveCsv(table, title) {
  const text = table.map((cells) => `${cells.map(csvCell).join(",")}\n`).join("");
  // Without a byte-order mark, Excel reads UTF-8 as the local code page.
  const mark = /[^\p{ASCII}]/u.test(text) ? "\ufeff" : "";
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([mark, text], { type: "text/csv" }));
  link.download = `${title.replace(/[^\p{L}\p{M}\p{N}]+/gu, "_").slice(0, 60)}.csv`;
  link.click();
  URL.revokeObjectURL(link.href);
}
