// Bundles the script with esbuild. The output is checked in, so that building sealgate needs no Node.js.
//
// `npm run build` writes it. With `--check`, as in `npm run lint`, this fails if the output is stale.

import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

import { build } from "esbuild";

const OUTPUT = path.join(import.meta.dirname, "sealgate.min.js");

const { outputFiles } = await build({
  entryPoints: [path.join(import.meta.dirname, "script/sealgate.js")],
  bundle: true,
  minify: true,
  // mod.rs puts the output into a function, whose argument is the settings.
  format: "iife",
  target: "es2022",
  write: false,
});
const bundle = outputFiles[0].text;

if (!process.argv.includes("--check")) {
  writeFileSync(OUTPUT, bundle);
} else if (readFileSync(OUTPUT, "utf8") !== bundle) {
  console.error("src/browser/sealgate.min.js is stale: run `npm run build`, and commit the result.");
  process.exitCode = 1;
}
