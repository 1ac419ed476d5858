import { execFileSync } from "node:child_process";
import path from "node:path";

import { packagePath } from "../../../project/package.js";
import type { CodeIndex } from "./code-index.js";
import { bytesOf, digestOf, type Files } from "./files.js";

/** What `sparkdtc/runner/uses/outline.py` makes of a source. Null if it does not compile. */
export type Outline = {
  module: string;
  tests: string;
  functions: [name: string, firstLine: number, lastLine: number, digest: string][];
} | null;
/** For each file, the digest of the content that the outline is of. */
export type Outlines = Record<string, [content: string, outline: Outline]>;

const UNIT = /^(?:(module|tests)|(line|function|namesakes):([^:]+)):(.+)$/s;
const TEST_FILE = /\/(test_[^/]*|[^/]*_test)\.py$/;
const IMPORTABLE = /\.(py|pyc|so)$/;

/**
 * The units are `module:FILE`, what an import runs; `function:NAME:FILE`; `tests:FILE`, the headers
 * of its tests in their order; `namesakes:NAME:FILE`, which of its functions and methods have that
 * name; and `name:WORD`, the files that an import of that word could find.
 * A driver says `line:N:FILE` for the function at that line.
 */
export class PythonCode implements CodeIndex {
  private readonly ready = new Map<string, Outline>();
  private providers?: Map<string, Set<string>>;

  constructor(
    private readonly python: { executable: string; version: string },
    private readonly project: string,
    private readonly files: Files,
    private readonly outlines: Outlines,
  ) {}

  digest(unit: string): string | undefined {
    if (unit.startsWith("name:")) return this.providersOf(unit.slice("name:".length));
    const [, whole, kind, name, file = ""] = UNIT.exec(unit) ?? [];
    const outline = this.outline(file);
    if (outline === null) return this.files.content(file);
    if (whole) return whole === "module" ? outline.module : outline.tests;
    if (kind === "namesakes") {
      const names = outline.functions.map(([one]) => one);
      return digestOf(names.filter((one) => one.split(".").at(-1) === name));
    }
    const digests = outline.functions.filter(([one]) => one === name).map((one) => one[3]);
    return digests.join("") || undefined;
  }

  label(unit: string): string {
    if (unit.startsWith("name:")) return `what "import ${unit.slice("name:".length)}" finds`;
    const [, whole, kind, name, file = ""] = UNIT.exec(unit) ?? [];
    const named = kind === "namesakes" ? `what is called ${name}` : name;
    const what = named ?? (whole === "module" ? "module-level code" : "the list of tests");
    return `${what}\n${path.relative(this.project, file)}`;
  }

  expand(unit: string): string[] {
    const [, , kind, line, file = ""] = UNIT.exec(unit) ?? [];
    if (kind !== "line") return [unit];
    const holders = (this.outline(file)?.functions ?? []).filter(
      ([, first, last]) => first <= Number(line) && Number(line) <= last,
    );
    return holders.length > 0
      ? holders.map(([name]) => `function:${name}:${file}`)
      : [`module:${file}`];
  }

  sourceOf(unit: string): string | undefined {
    return UNIT.exec(unit)?.[4];
  }

  /** Starts one Python, and only if a file has changed. */
  prepare(units: Iterable<string>): void {
    const sources = new Set([...units].flatMap((unit) => this.sourceOf(unit) ?? []));
    const due: { file: string; content: string; bytes: Buffer }[] = [];
    for (const file of [...sources].filter((one) => !this.ready.has(one))) {
      const content = `${this.python.version} ${this.files.content(file)}`;
      const known = this.outlines[file];
      const bytes = known?.[0] !== content && file.endsWith(".py") && bytesOf(file);
      if (bytes) due.push({ file, content: `${this.python.version} ${digestOf(bytes)}`, bytes });
      else this.ready.set(file, known?.[0] === content ? known[1] : null);
    }
    if (due.length === 0) return;
    const script = packagePath("python-shim/sparkdtc/runner/uses/outline.py");
    const input = due.map(({ file, bytes }) => [TEST_FILE.test(file), bytes.toString("latin1")]);
    const output = execFileSync(this.python.executable, ["-I", "-S", script], {
      input: JSON.stringify(input),
      maxBuffer: Infinity,
      stdio: "pipe",
    });
    const found = JSON.parse(output.toString()) as Outline[];
    for (const [at, { file, content }] of due.entries()) {
      this.outlines[file] = [content, found[at] ?? null];
      this.ready.set(file, found[at] ?? null);
    }
  }

  private outline(file: string): Outline {
    if (!this.ready.has(file)) this.prepare([`module:${file}`]);
    return this.ready.get(file) ?? null;
  }

  private providersOf(word: string): string | undefined {
    this.providers ??= providersAmong(this.files);
    const found = this.providers.get(word);
    return found && digestOf([...found]);
  }
}

/** Under each word, the modules, packages and folders of modules that have it for a name. */
function providersAmong({ own, root }: Files): Map<string, Set<string>> {
  const providers = new Map<string, Set<string>>();
  const add = (word: string, place: string): unknown =>
    providers.set(word, (providers.get(word) ?? new Set<string>()).add(place));
  for (const file of own.filter((one) => IMPORTABLE.test(one))) {
    const parts = file.slice(root.length + 1).split(path.sep);
    const [stem = ""] = path.basename(file).split(".");
    add(stem === "__init__" ? (parts.at(-2) ?? "") : stem, file);
    parts.slice(0, -1).forEach((word, at) => add(word, parts.slice(0, at + 1).join(path.sep)));
  }
  return providers;
}
