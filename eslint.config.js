const js = require("@eslint/js");

// These are listed by hand. A browser also defines "name", "top" and "event", so the full list
// would hide a variable of such a name that was never declared.
const BROWSER_GLOBALS = {
  atob: "readonly",
  Blob: "readonly",
  clearTimeout: "readonly",
  devicePixelRatio: "readonly",
  document: "readonly",
  getComputedStyle: "readonly",
  ImageData: "readonly",
  MutationObserver: "readonly",
  navigator: "readonly",
  Path2D: "readonly",
  requestAnimationFrame: "readonly",
  ResizeObserver: "readonly",
  setTimeout: "readonly",
  URL: "readonly",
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
    files: ["skeletongraph/viz/explorer/web/*.js"],
    languageOptions: { sourceType: "module", globals: BROWSER_GLOBALS },
  },
  {
    files: ["eslint.config.js", "tests/graphology/*.js"],
    languageOptions: {
      sourceType: "commonjs",
      globals: { console: "readonly", process: "readonly" },
    },
  },
];
