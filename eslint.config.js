import js from "@eslint/js";
import globals from "globals";

const IN_BROWSER = ["src/browser/script/**", "src/demo/**", "npm/**"];
const BROWSER_GLOBALS = { ...globals.browser, sealgate: "readonly" };

export default [
  { ignores: ["**/target/", "**/*.min.js"] },
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" } },
  { files: IN_BROWSER.map((folder) => `${folder}/*.js`), languageOptions: { globals: BROWSER_GLOBALS } },
  { files: ["src/browser/script/**/*.js"], languageOptions: { globals: { SETTINGS: "readonly" } } },
  { ignores: IN_BROWSER, languageOptions: { globals: globals.node } },
  // Tests hand functions to the browser.
  { files: ["tests/browser/**/*.js", "tests/apps/**/*.js"], languageOptions: { globals: BROWSER_GLOBALS } },
];
