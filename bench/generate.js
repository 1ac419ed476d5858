// The time to generate a subject's tests, against a cold run of those tests.
// Usage: generate.js [scala | pyspark]...
import { mkdtemp, readdir, readFile, rm } from "node:fs/promises";
import path from "node:path";
import { performance } from "node:perf_hooks";
import { fileURLToPath } from "node:url";

import { execa } from "execa";

import { round, withProject } from "./support.js";

const HARNESS = fileURLToPath(new URL("../bin/harness.js", import.meta.url));
const PROJECTS = { scala: "../jobs/scala-generate", pyspark: "../jobs/pyspark-generate" };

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
    if (made) subjects.push({ file, command: made[1], name: made[2] });
  }
  if (subjects.length === 0) throw new Error(`${project} has no generated tests.`);
  return subjects;
}

async function measure(cwd, env) {
  async function seconds(command) {
    const start = performance.now();
    const script = `"$0" "$1" ${command} --master 'local[*]' --json`;
    const { stdout } = await execa("sh", ["-c", script, process.execPath, HARNESS], { cwd, env });
    return { time: (performance.now() - start) / 1000, json: JSON.parse(stdout) };
  }
  const subjects = await subjectsIn(cwd);
  // These compile the project and fill the caches, for both sides alike.
  await seconds(`${subjects[0].command} --list --no-warm`);
  await seconds(`test ${subjects[0].file} --no-warm`);
  const rows = {};
  for (const { file, command, name } of subjects) {
    const tests = await seconds(`test ${file} --no-warm`);
    const { time, json } = await seconds(`${command} --list --no-warm`);
    const covered = json.paths.filter(({ status }) => status === "covered").length;
    rows[name] = {
      paths: json.paths.length,
      covered,
      rows: json.rows,
      tests: tests.time,
      cold: time,
    };
  }
  try {
    await seconds(`${subjects[0].command} --list --warm`);
    for (const { command, name } of subjects) {
      rows[name].warm = (await seconds(`${command} --list --warm`)).time;
    }
  } finally {
    await execa(process.execPath, [HARNESS, "driver", "stop"], { cwd, env });
  }
  return rows;
}

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PROJECTS);
for (const name of names) {
  if (!(name in PROJECTS)) throw new Error(`Choose among ${Object.keys(PROJECTS).join(", ")}.`);
  // Short, because a socket's path is limited.
  const daemons = await mkdtemp("/tmp/bench-");
  try {
    await withProject(PROJECTS[name], async (cwd) => {
      const rows = await measure(cwd, { HARNESS_DAEMON_DIR: daemons });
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
    });
  } finally {
    await rm(daemons, { recursive: true, force: true });
  }
}
