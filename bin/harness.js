#!/usr/bin/env node
// Runs what `scripts/bundle.js` built. Another release of Node refuses the code, and compiles the source.
import { createRequire } from "node:module";

const url = new URL("../dist/cli/bundle.js", import.meta.url).href;
const require = createRequire(url);
// To import one of Node's modules would load all that it can offer, which takes longer.
const { existsSync, readFileSync } = require("node:fs");
const { Script } = require("node:vm");

const filename = require("node:url").fileURLToPath(url);
const cachedData = existsSync(`${filename}.code`) ? readFileSync(`${filename}.code`) : undefined;
const load = new Script(readFileSync(filename, "utf8"), {
  filename,
  cachedData,
}).runInThisContext();
const command = { exports: {} };
load(command, require, url);

await command.exports.main(process.argv.slice(2));
