// Joins the command's modules into one script, and compiles that ahead of time. Finding, reading and
// compiling several hundred files would otherwise take longer than a warm run's tests.
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import v8 from "node:v8";
import vm from "node:vm";

import { build } from "esbuild";

const root = path.join(import.meta.dirname, "..");
/** As deep in the package as every module, which `packagePath` counts on. */
const bundle = path.join(root, "dist/cli/bundle.js");
/** Large, and not needed by an everyday run. Each can be loaded with `require`. */
const LEFT_OUT = ["@aws-sdk/*", "avsc", "chokidar", "fast-xml-parser", "tar", "undici", "yaml"];
/** Loaded from `dist/` by the one command that needs it. */
const PAGES = "./dist/report/html/index.js";

const { outputFiles, metafile } = await build({
  absWorkingDir: root,
  entryPoints: ["dist/cli/main.js"],
  bundle: true,
  platform: "node",
  format: "cjs",
  mainFields: ["module", "main"],
  outfile: bundle,
  external: [...LEFT_OUT, PAGES],
  supported: { "dynamic-import": false },
  define: { "import.meta.url": "bundleUrl" },
  banner: { js: '(function (module, require, bundleUrl) { "use strict";' },
  footer: { js: "})" },
  // Names stay, so that a stack trace can be read.
  minifyWhitespace: true,
  lineLimit: 200,
  legalComments: "none",
  metafile: true,
  write: false,
  logLevel: "warning",
});
const source = outputFiles[0].text;

// V8 otherwise compiles a function at its first call. It takes code only under the flags that it was
// stored with, so the flag is put back first.
v8.setFlagsFromString("--no-lazy");
const script = new vm.Script(source, { filename: bundle });
v8.setFlagsFromString("--lazy");

// V8 matches code to a source by its length alone, so old code must never lie beside a new source.
rmSync(`${bundle}.code`, { force: true });
writeFileSync(bundle, source);
writeFileSync(`${bundle}.code`, script.createCachedData());

const packages = Object.keys(metafile.inputs).flatMap(
  (file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? [],
);
const notices = [...new Set(packages)].sort().flatMap((folder) =>
  readdirSync(path.resolve(root, folder))
    .filter((name) => /^licen[cs]e/i.test(name))
    .map((name) => {
      const text = readFileSync(path.resolve(root, folder, name), "utf8");
      return `== ${folder.replace(/.*node_modules\//, "")}\n\n${text}`;
    }),
);
writeFileSync(`${bundle}.licenses`, notices.join("\n"));

// What every page of `harness report` carries inside it.
await build({
  absWorkingDir: root,
  entryPoints: ["harness/report/html/browser/page.ts", "harness/report/html/browser/page.css"],
  outdir: "dist/report/html/browser",
  bundle: true,
  minify: true,
  target: ["chrome111", "firefox113", "safari16.4"],
  logLevel: "warning",
});
