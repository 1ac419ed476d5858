import { existsSync, realpathSync } from "node:fs";
import path from "node:path";

import { isWithin } from "../../project/files.js";
import { isPythonTest, ownFiles, usesPytest } from "../../project/layout.js";
import { usageError } from "../../protocol/errors.js";
import type { RunRecord } from "../../protocol/record.js";
import { jvmArguments } from "./jvm-arguments.js";
import { hasJvmTests, jvmTestPrograms } from "./jvm-programs.js";
import { pythonProgram } from "./python-program.js";
import { Run, type RunOptions } from "./run.js";
import { candidates, matches, patternSource, type Container } from "./selection.js";

export interface TestRequest {
  /** Files and folders to keep to. None means the whole project. */
  paths: string[];
  /** Test ids to keep to. None means all. */
  patterns: string[];
  frameworkArgs: string[];
}

const WHAT_COUNTS = "ScalaTest suites go in src/test/scala, and pytest tests in test_*.py files.";

export function runTests(options: RunOptions, request: TestRequest): Promise<RunRecord> {
  const run = new Run(options);
  return run.perform(() => runBothLanguages(run, request));
}

async function runBothLanguages(run: Run, request: TestRequest): Promise<void> {
  const { project } = run.settings;
  const { patterns, frameworkArgs } = request;
  const paths = request.paths.map((given) => resolvePath(given, project));
  const wanted = (file: string): boolean =>
    paths.length === 0 || paths.some((root) => isWithin(root.file, path.resolve(project, file)));
  const files = ownFiles(project);
  const pythonPaths = paths.filter(
    ({ file }) => file.endsWith(".py") || usesPytest(files.filter((own) => isWithin(file, own))),
  );
  const hasPython = paths.length > 0 ? pythonPaths.length > 0 : usesPytest(files);
  const hasScala = hasJvmTests(run.settings, wanted);
  if (!hasPython && !hasScala) throw noTests(request, project);

  await run.prepare();
  const programs = hasScala ? await jvmTestPrograms(run.setup, run.settings) : [];
  const suites = programs.flatMap(({ classes }) => classes.filter(({ file }) => wanted(file)));
  const modules = files.filter(isPythonTest).map((file) => pythonContainer(file, project));
  const containers = [...suites, ...modules];
  const narrowed = patterns.length > 0 ? candidates(patterns, containers) : undefined;
  const chosen = (all: Container[]): string[] =>
    all.filter((one) => narrowed?.includes(one) ?? true).map(({ name }) => name);
  const filter = patterns.map((pattern) => patternSource(pattern, containers)).join("|");
  const filters = filter ? [filter] : [];

  for (const program of programs) {
    const targets = chosen(program.classes.filter(({ file }) => wanted(file)));
    if (targets.length === 0) continue;
    const options = jvmArguments(frameworkArgs, program.jars);
    const { frameworks } = program;
    const work = { ...options, filters: [...filters, ...options.filters], frameworks };
    await run.drive(program, { ...work, kind: "tests", targets });
  }
  if (hasPython && (narrowed === undefined || chosen(modules).length > 0)) {
    const program = await pythonProgram(run.setup, run.settings, { files, pytest: true });
    const named = pythonPaths.map(({ file, within }) => file + within);
    const targets = narrowed ? chosen(modules).map((name) => path.join(project, name)) : named;
    await run.drive(program, { kind: "tests", targets, args: frameworkArgs, filters });
  }

  const ids = run.tally.tests.map(({ id }) => id);
  const unmatched = patterns.filter((pattern) => !ids.some(matches(pattern, containers)));
  if (run.tally.anyFailed() || run.tally.unaccounted().length > 0) return;
  if (ids.length === 0 || unmatched.length > 0)
    throw noTests({ ...request, patterns: unmatched }, project);
}

/** From the working directory, else from the project. A pytest path may go on with `::name`. */
function resolvePath(given: string, project: string): { file: string; within: string } {
  const [, name = given, within = ""] = /^(.*?\.py)(::.*)$/s.exec(given) ?? [];
  const found = [path.resolve(name), path.resolve(project, name)].filter(existsSync);
  const file = found.map((one) => realpathSync(one)).find((one) => isWithin(project, one));
  if (file !== undefined) return { file, within };
  throw usageError(
    "NO_SUCH_PATH",
    found.length > 0
      ? `${name} is outside the project, ${project}. Name its own project with --project.`
      : `There is no file or folder ${name}. To choose tests by name, use test-only-on-cluster.`,
  );
}

function pythonContainer(file: string, project: string): Container {
  return { name: path.relative(project, file), file: path.relative(project, file) };
}

function noTests({ paths, patterns, frameworkArgs }: TestRequest, project: string): Error {
  if (patterns.length > 0) {
    return usageError(
      "NO_TESTS",
      `No test matches ${patterns.map((pattern) => `"${pattern}"`).join(" or ")}. A pattern is a ` +
        "test's id, suite, file or name, where * stands for any text.",
    );
  }
  const place = paths.length > 0 ? paths.join(", ") : project;
  const next =
    frameworkArgs.length > 0
      ? "Check the arguments after --."
      : 'Run "harness init" for an example, or name another folder with --project.';
  return usageError("NO_TESTS", `No tests were found in ${place}. ${WHAT_COUNTS} ${next}`);
}
