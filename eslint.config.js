import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["**/target/", "**/*.min.js"] },
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" } },
  { files: ["src/**/*.js"], languageOptions: { globals: { ...globals.browser, sealgate: "readonly" } } },
  { files: ["src/browser/script/**/*.js"], languageOptions: { globals: { SETTINGS: "readonly" } } },
  { ignores: ["src/browser/script/**", "src/demo/**"], languageOptions: { globals: globals.node } },
  // Tests hand functions to the browser.
  { files: ["tests/browser/**"], languageOptions: { globals: { ...globals.browser, sealgate: "readonly" } } },
];
