import { mkdir, readFile, rm, writeFile } from "node:fs/promises";
import path from "node:path";

import { buildOnce } from "../../../project/disk/cache.js";
import { contentDigest, filesUnder } from "../../../project/disk/files.js";
import { digestOf, stampOf } from "../../../project/disk/stamps.js";
import { packagePath } from "../../../project/package.js";
import type { Setup } from "../../../project/tools.js";
import { environmentError } from "../../../protocol/errors.js";
import type { Mutation } from "../../../protocol/mutants.js";
import { withCompiler, type CompileError, type Compiler, type Request } from "./compiler.js";
import { Draft } from "./draft.js";
import { findChanges } from "./operators/index.js";
import { sourcesOf } from "./outline.js";
import { writeSwitchboard, type Switchboard } from "./switches.js";
import { jvmFor, optionsFor, type Unit } from "./units.js";

/** A mutant that a switch turns on. */
export interface Switched extends Omit<Mutation, "reachedBy"> {
  board: Switchboard;
  /** Its arm's number, at each of these sites. */
  arm: number;
  sites: number[];
}

/** A unit's classes with all their mutants in them. */
export interface Schemata {
  /** The unit's own folder, and the one that goes before it on a class path. */
  original: string;
  classes: string;
  files: { file: string; text: string; board: Switchboard; mutations: Switched[] }[];
}

const MANIFEST = "mutants.v1.json";

export interface Order {
  project: string;
  /** Where the results are kept between commands. */
  shelf: string;
  wants(file: string): boolean;
}

/** Finds and compiles the mutants of the wanted files, unless an earlier command has done just that. */
export async function schemataOf(setup: Setup, unit: Unit, order: Order): Promise<Schemata> {
  const { project, shelf } = order;
  const { program, sources } = unit;
  const jvm = await jvmFor(setup, unit);
  const libraries = [...program.jars, ...(program.spark?.jars ?? []), ...jvm.scala.compiler];
  const base = { classPath: [...program.code, ...new Set(libraries)], options: optionsFor(unit) };
  const files = await Promise.all(
    sources.map(async (file) => ({
      file: path.relative(project, file),
      text: await readFile(file, "utf8"),
    })),
  );
  // The tests' classes come first on their class path, and main code does not use them.
  const upstream = program.code.slice(program.code.indexOf(unit.classes));
  const facts = [
    files.map(({ file, text }) => [file, text, order.wants(file)]),
    upstream.map((folder) => contentDigest([], folder, classFilesIn(folder))),
    [base.options, libraries.map(stampOf), ownVersion()],
  ];
  const folder = path.join(shelf, digestOf(JSON.stringify(facts)));
  await buildOnce(setup, folder, "Finding and compiling the mutants", (draft) => {
    const runner = program.jars.find((jar) => path.basename(jar) === "sparkdtc-runner.jar") ?? "";
    return withCompiler(setup, jvm, runner, async (compiler) => {
      const found = await new Builder(compiler, base, draft, order).build(files);
      await writeFile(path.join(draft, MANIFEST), JSON.stringify(found));
    });
  });
  const manifest = await readFile(path.join(folder, MANIFEST), "utf8");
  const classes = path.join(folder, "classes");
  return { original: unit.classes, classes, files: JSON.parse(manifest) as Schemata["files"] };
}

function classFilesIn(folder: string): string[] {
  return filesUnder(folder).filter((file) => file.endsWith(".class"));
}

/** Another version of the harness may find other mutants. */
function ownVersion(): string {
  const folders = ["dist/features/mutate", "scala-shim/src/mutate"].map((one) => packagePath(one));
  return contentDigest(
    [],
    packagePath(),
    folders.flatMap((folder) => filesUnder(folder)),
  );
}

class Builder {
  constructor(
    private readonly compiler: Compiler,
    private readonly base: Omit<Request, "sources">,
    private readonly folder: string,
    private readonly order: Order,
  ) {}

  async build(files: { file: string; text: string }[]): Promise<Schemata["files"]> {
    const sources = await Promise.all(
      files.map(({ file, text }) => this.copy("plain", file, text)),
    );
    const outline = await this.compiler.outline({ ...this.base, sources });
    if (outline.errors.length > 0) throw notCompiled(outline.errors, files);
    const parsed = sourcesOf(outline, files);
    const changes = findChanges(parsed);
    const drafts = parsed
      .map((source, index) => new Draft(source, changes[index] ?? []))
      .filter((draft) => this.order.wants(draft.source.file) && !draft.isEmpty);
    await rm(path.join(this.folder, "plain"), { recursive: true });
    if (drafts.length > 0) while (!(await this.compile(drafts)));
    return drafts.map((draft) => draft.finish());
  }

  /** If it fails, the mutants at fault are out of the next attempt. */
  private async compile(drafts: Draft[]): Promise<boolean> {
    const output = path.join(this.folder, "classes");
    await rm(output, { recursive: true, force: true });
    await mkdir(output);
    const sources: Request["sources"] = [];
    for (const draft of drafts) {
      const { text, lines } = draft.splice();
      sources.push({ ...(await this.copy("sources", draft.source.file, text)), lines });
      await writeSwitchboard(output, draft.board, new Map());
    }
    const probe = packagePath("scala-shim/src/mutate/probe/Reach.scala");
    sources.push({ file: probe, copy: probe });
    const request = { ...this.base, classPath: [output, ...this.base.classPath], sources };
    const errors = await this.compiler.compile(request, output);
    const ofDraft = (index: number) => errors.filter(({ file }) => file === index);
    // An error in one arm can cause others outside it, so those wait for the next attempt.
    const isExplained =
      drafts.filter((draft, index) => draft.blameArms(ofDraft(index))).length > 0 ||
      drafts.filter((draft, index) => draft.blameSites(ofDraft(index))).length > 0;
    if (errors.length > 0 && !isExplained)
      throw notCompiled(
        errors,
        drafts.map(({ source }) => source),
      );
    return errors.length === 0;
  }

  private async copy(kind: string, file: string, text: string): Promise<Request["sources"][0]> {
    const copy = path.join(this.folder, kind, file);
    await mkdir(path.dirname(copy), { recursive: true });
    await writeFile(copy, text);
    return { file: path.join(this.order.project, file), copy };
  }
}

function notCompiled(errors: CompileError[], files: { file: string }[]): Error {
  const lines = errors.slice(0, 5).map(({ file, message }) => {
    const name = files[file ?? -1]?.file;
    return name ? `${name}: ${message}` : message;
  });
  return environmentError(
    "MUTANTS_NOT_COMPILED",
    "The project builds, but its sources do not compile when they are read for mutants. Run " +
      "again if one was edited meanwhile. Otherwise they need something of the build's, such as " +
      `a compiler plugin, that mutation does not support.\n${lines.join("\n")}`,
  );
}
