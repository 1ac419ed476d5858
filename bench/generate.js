// The time to generate a subject's tests, against a cold run of those tests.
// Usage: generate.js [scala | pyspark]...
import { readdir, readFile } from "node:fs/promises";
import path from "node:path";

import { execa } from "execa";

import { chosen, round, timed, withOwnDrivers } from "./support.js";

const PROJECTS = { scala: "../jobs/scala-generate", pyspark: "../jobs/pyspark-generate" };

/** As a shell reads them. */
async function wordsOf(command) {
  const { stdout } = await execa("sh", ["-c", `printf '%s\\0' ${command}`]);
  return stdout.split("\0").slice(0, -1);
}

/** A generated file names the command that made it. */
async function subjectsIn(project) {
  const files = (await readdir(project, { recursive: true })).sort();
  const subjects = [];
  for (const file of files.filter((one) => /^(src|tests)\b.*\.(py|scala)$/.test(one))) {
    const text = await readFile(path.join(project, file), "utf8");
    // A long command is wrapped over several comment lines.
    const made = /Made by: harness (generate (\S+).*?) These tests/.exec(
      text.replace(/\n(#|\/\/)/g, ""),
    );
    if (made) subjects.push({ file, command: await wordsOf(made[1]), name: made[2] });
  }
  if (subjects.length === 0) throw new Error(`${project} has no generated tests.`);
  return subjects;
}

async function measure(options) {
  const run = (...args) => timed([...args, "--master", "local[*]"], options);
  const subjects = await subjectsIn(options.cwd);
  // These compile the project and fill the caches, for both sides alike.
  await run(...subjects[0].command, "--list", "--no-warm");
  await run("test", subjects[0].file, "--no-warm");
  const rows = {};
  for (const { file, command, name } of subjects) {
    const { seconds: tests } = await run("test", file, "--no-warm");
    const { seconds: cold, json } = await run(...command, "--list", "--no-warm");
    const covered = json.paths.filter(({ status }) => status === "covered").length;
    rows[name] = { paths: json.paths.length, covered, rows: json.rows, tests, cold };
  }
  await run(...subjects[0].command, "--list", "--warm");
  for (const { command, name } of subjects) {
    rows[name].warm = (await run(...command, "--list", "--warm")).seconds;
  }
  return rows;
}

for (const [, project] of chosen(PROJECTS, process.argv.slice(2))) {
  const rows = await withOwnDrivers(project, measure);
  const total = (column) => Object.values(rows).reduce((sum, row) => sum + row[column], 0);
  const shown = Object.entries(rows).map(([subject, { tests, cold, warm, ...counts }]) => [
    subject,
    {
      ...counts,
      "its tests, cold, s": round(tests),
      "generate, cold, s": round(cold),
      "warm, s": round(warm),
    },
  ]);
  console.table(Object.fromEntries(shown));
  const ratio = (column) => round(total(column) / total("tests"));
  console.log(
    `generate ÷ a cold run of its tests (target 1): cold ${ratio("cold")}, warm ${ratio("warm")}`,
  );
}
