const fs = require("fs");
const path = require("path");
const js = require("@eslint/js");

const WEB = "skeletongraph/explorer/web";

// These are listed by hand. A browser also defines "name", "top" and "event", so the full list
// would hide a variable of such a name that was never declared.
const BROWSER_GLOBALS = {
  atob: "readonly",
  Blob: "readonly",
  devicePixelRatio: "readonly",
  document: "readonly",
  ImageData: "readonly",
  requestAnimationFrame: "readonly",
  ResizeObserver: "readonly",
  URL: "readonly",
};

// The page joins its scripts into one scope. So each is checked with the others appended to it,
// and a name is undefined or unused only if it is so in the whole page.
const ownLines = new Map();
const sharedScope = {
  meta: { name: "shared-scope" },

  preprocess(text, file) {
    ownLines.set(file, text.split("\n").length);
    const folder = path.dirname(file);
    const others = fs
      .readdirSync(folder)
      .filter((name) => name.endsWith(".js") && name !== path.basename(file))
      .map((name) => fs.readFileSync(path.join(folder, name), "utf8"));
    return [[text, ...others].join("\n")];
  },

  postprocess([messages], file) {
    return messages.filter((message) => {
      // A name that two scripts declare is reported at its second place, in the appended text.
      const mayBeClash = message.fatal || message.ruleId === "no-redeclare";
      return mayBeClash || message.line <= ownLines.get(file);
    });
  },
};

module.exports = [
  js.configs.recommended,
  {
    rules: {
      "no-multi-assign": "error",
      "no-nested-ternary": "error",
      "one-var": ["error", "never"],
    },
  },
  {
    files: [`${WEB}/*.js`],
    processor: sharedScope,
    languageOptions: {
      sourceType: "script",
      parserOptions: { ecmaFeatures: { impliedStrict: true } },
      globals: BROWSER_GLOBALS,
    },
  },
  {
    files: ["eslint.config.js", "tests/graphology/*.js"],
    languageOptions: {
      sourceType: "commonjs",
      globals: { console: "readonly", process: "readonly" },
    },
  },
];
