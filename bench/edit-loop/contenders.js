// The ways to run the same ten tests. Each has its own copy of the project, and fails unless all pass.
import { appendFile, cp, mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import path from "node:path";
import { createInterface } from "node:readline";

import { execa } from "execa";

import { harness, here } from "../support.js";

const TESTS = 10;
const SOURCES = { python: "orders.py", scala: "src/main/scala/shop/Orders.scala" };
const BUILD_FILES = { maven: ["pom.xml"], sbt: ["build.sbt", "project"] };
const OPENS = ["sun.nio.ch", "java.nio"].map((name) => `--add-opens=java.base/${name}=ALL-UNNAMED`);

async function copy(parent, language, build) {
  const folder = await mkdtemp(path.join(parent, `${language}-`));
  await cp(here(`edit-loop/${language}`), folder, { recursive: true });
  const others = Object.entries(BUILD_FILES).flatMap(([tool, files]) =>
    tool === build ? [] : files,
  );
  for (const file of others) await rm(path.join(folder, file), { recursive: true, force: true });
  let revision = 0;
  const edit = async () => {
    const source = path.join(folder, SOURCES[language]);
    const text = await readFile(source, "utf8");
    await writeFile(source, text.replace(/REVISION = \d+/, `REVISION = ${++revision}`));
    await writeFile(path.join(folder, "revision.txt"), `${revision}\n`);
  };
  return { folder, edit };
}

function check(holds, output) {
  if (!holds) throw new Error(`The run did not pass the tests that it should:\n${output}`);
}

export async function ours(parent, language, { build, warm, flags = [] }) {
  const { folder, edit } = await copy(parent, language, build);
  const args = ["test-on-cluster", "--json", warm ? "--warm" : "--no-warm", ...flags];
  return {
    folder,
    edit,
    isWarm: warm,
    run: async () => {
      const { stdout } = await harness(args, { cwd: folder });
      const record = JSON.parse(stdout);
      check(record.summary.passed === TESTS, stdout);
      return record;
    },
    end: () => harness(["driver", "stop"], { cwd: folder }),
  };
}

/** `test-quick-on-cluster` with no edit. */
export async function unaffected(parent, language) {
  const { folder } = await copy(parent, language);
  const args = ["test-quick-on-cluster", "--json", "--warm", "--master", "local[*]"];
  await harness(args, { cwd: folder });
  return {
    run: async () => {
      const { stdout } = await harness(args, { cwd: folder });
      check(JSON.parse(stdout).tests.length === 0, stdout);
    },
    end: () => harness(["driver", "stop"], { cwd: folder }),
  };
}

export function version() {
  return { run: () => harness(["--version"]) };
}

export async function pytest(parent, { executable, env }) {
  const { folder, edit } = await copy(parent, "python");
  const run = async () => {
    const { stdout } = await execa(executable, ["-m", "pytest", "-q"], { cwd: folder, env });
    check(stdout.includes(`${TESTS} passed`), stdout);
  };
  return { edit, run };
}

export async function maven(parent) {
  const { folder, edit } = await copy(parent, "scala", "maven");
  const run = async () => {
    const { stdout } = await execa("mvn", ["-B", "test"], { cwd: folder });
    check(stdout.includes(`succeeded ${TESTS}, failed 0`), stdout);
  };
  return { edit, run };
}

/** The tests run inside sbt's own JVM, as they do unless a build forks them. */
export async function sbtShell(parent, settings = "") {
  const { folder, edit } = await copy(parent, "scala", "sbt");
  await appendFile(path.join(folder, "build.sbt"), `\n${settings}\n`);
  const options = [...OPENS, "-Xmx2g"].map((option) => `-J${option}`);
  const args = [...options, "-Dsbt.log.noformat=true", "-Dsbt.supershell=false", "shell"];
  const sbt = execa("sbt", args, { cwd: folder, stderr: "ignore", buffer: false, reject: false });
  const lines = createInterface({ input: sbt.stdout })[Symbol.asyncIterator]();
  const run = async () => {
    sbt.stdin.write("testQuick\n");
    let output = "";
    while (!output.includes("] Total time")) {
      const line = await lines.next();
      check(!line.done, output);
      output += `${line.value}\n`;
    }
    check(output.includes(`succeeded ${TESTS}, failed 0`), output);
  };
  const end = async () => {
    sbt.stdin.end("exit\n");
    await sbt;
  };
  return { edit, run, end, isWarm: true };
}
