// What generated tests alone kill, in programs that `generate` was not built around.
// Usage: generate-score.js [scala | pyspark]... [--out DIR], where DIR gets the tests and reports.
import { cp, readdir, readFile, rm } from "node:fs/promises";
import path from "node:path";
import { parseArgs } from "node:util";

import { chosen, round, timed, withOwnDrivers } from "./support.js";

const TARGET = 90;
const SUITES = {
  scala: {
    project: "../jobs/scala/subjects",
    sources: "src/main/scala/subjects",
    tests: "src/test",
    pattern: /^ {2}def (\w+)\(\s*\w+: RDD/gm,
    name: (program, method) => `subjects.${program}.${method}`,
  },
  pyspark: {
    project: "../jobs/pyspark-mutation",
    sources: "programs",
    tests: "tests",
    pattern: /^def (\w+)\(\w+: (?:RDD|DataFrame)/gm,
    name: (program, method) => `programs.${program}:${method}`,
  },
};
// A DataFrame's type does not say its columns. Nothing else is told to the command.
const SCHEMAS = {
  orders: "shop INT, customer STRING, amount INT, day INT",
  customers: "shop INT, customer STRING, country STRING",
};

/** Every function that takes a dataset. */
async function functionsIn(project, { sources, pattern, name }) {
  const found = [];
  for (const file of (await readdir(path.join(project, sources))).sort()) {
    const text = await readFile(path.join(project, sources, file), "utf8");
    const program = path.parse(file).name;
    for (const { 1: method, index } of text.matchAll(pattern)) {
      const parameters = text.slice(index, text.indexOf(")", index));
      const flags = [...parameters.matchAll(/(\w+): DataFrame/g)].map(
        ([, one]) => `--schema=${one}=${SCHEMAS[one]}`,
      );
      found.push({ program, args: [name(program, method), ...flags] });
    }
  }
  return found;
}

async function measure(suite, options) {
  const { cwd } = options;
  const run = async (...args) => (await timed(args, options)).json;
  const rows = {};
  function count(program, column, more = 1) {
    const empty = { covered: 0, infeasible: 0, unknown: 0, tests: 0, mutants: 0, killed: 0 };
    for (const name of [program, ""]) (rows[name] ??= { ...empty })[column] += more;
  }
  await rm(path.join(cwd, suite.tests), { recursive: true });
  for (const { program, args } of await functionsIn(cwd, suite)) {
    const { paths, tests } = await run("generate", ...args, "--warm");
    for (const { status } of paths) count(program, status);
    count(program, "tests", tests);
  }
  const { files } = await run("mutate", "--no-reuse");
  for (const [file, { mutants }] of Object.entries(files)) {
    // As in the command's own score, marked and invalid mutants do not count.
    for (const { status } of mutants.filter((one) => !/Ignored|CompileError/.test(one.status))) {
      count(path.parse(file).name, "mutants");
      if (status === "Killed" || status === "Timeout") count(path.parse(file).name, "killed");
    }
  }
  const { "": all, ...programs } = rows;
  return { ...programs, all };
}

const options = { out: { type: "string" } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
for (const [name, suite] of chosen(SUITES, positionals)) {
  const rows = await withOwnDrivers(suite.project, async (own) => {
    try {
      return await measure(suite, own);
    } finally {
      if (values.out) await cp(own.cwd, path.join(values.out, name), { recursive: true });
    }
  });
  for (const row of Object.values(rows)) row["score, %"] = round((100 * row.killed) / row.mutants);
  console.table(rows);
  const isMissed = 100 * rows.all.killed < TARGET * rows.all.mutants;
  console.log(`The target for ${name} is ${TARGET}%${isMissed ? ", and is missed" : ""}.`);
}
