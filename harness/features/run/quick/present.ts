import path from "node:path";

import { steadyVariables } from "../../../project/settings/variables.js";
import { messageOf } from "../../../protocol/errors.js";
import type { CodeIndex } from "./code-index.js";
import { digestOf, isUnder, MISSING, type Files } from "./files.js";
import type { Surroundings } from "./ground.js";

/**
 * Something that a test depends on: its kind, a space, and which one.
 *
 * `code` is a unit of the index, `file`, `list` and `probe` are looks at a path, `variable` and
 * `ground` have names. `data` is every file that is not Python source, `names` the names of all
 * files, and `project` everything, for the reason that follows. `unseen` never holds.
 */
export type Need = string;
/** A need, a NUL, and the digest that it had. */
export type Fact = string;

/** In place of the digest of what changed while the tests ran. */
export const UNSTEADY = "?";
const MAX_FILES = 20_000;

export function parts(need: Need): [kind: string, subject: string] {
  const at = need.indexOf(" ");
  return [need.slice(0, at), need.slice(at + 1)];
}

export function needOf(fact: Fact): Need {
  return fact.slice(0, fact.lastIndexOf("\0"));
}

/** What each need amounts to at one moment. */
export class Present {
  private readonly digests = new Map<Need, string>();
  private readonly problems = new Map<Need, string>();
  private readonly broken = new Map<Fact[], Fact | undefined>();

  constructor(
    readonly files: Files,
    readonly code: CodeIndex,
    readonly ground: Map<string, unknown>,
    private readonly surroundings: Surroundings,
    /** Folders of classes and resources. */
    private readonly built: string[],
  ) {}

  digest(need: Need): string {
    // However many reasons there are to doubt, the project is digested once.
    const key = need.startsWith("project ") ? "project " : need;
    let digest = this.digests.get(key);
    if (digest !== undefined) return digest;
    try {
      digest = this.work(...parts(key));
    } catch (error) {
      this.problems.set(key, messageOf(error));
      digest = UNSTEADY;
    }
    this.digests.set(key, digest);
    return digest;
  }

  /** The first of the facts that no longer holds. Tests share their lists, and so the work. */
  firstBroken(lists: Fact[][]): Fact | undefined {
    for (const facts of lists) {
      if (!this.broken.has(facts)) {
        this.broken.set(
          facts,
          facts.find((fact) => !this.holds(fact)),
        );
      }
      if (this.broken.get(facts) !== undefined) return this.broken.get(facts);
    }
    return undefined;
  }

  /** Why a test with this broken fact must run. */
  explain(fact: Fact): string {
    const need = needOf(fact);
    const [kind, subject] = parts(need);
    const problem = this.problems.get(kind === "project" ? "project " : need);
    if (problem !== undefined) return `what it used cannot be checked: ${problem}`;
    if (kind === "unseen") return `it uses what can change unseen: ${subject}`;
    const was = fact.slice(need.length + 1);
    const isPath = ["file", "list", "probe"].includes(kind);
    let how = was === UNSTEADY ? "changed while it last ran" : "changed";
    if (isPath && was === MISSING) how = "is new";
    else if (isPath && was !== UNSTEADY && this.digest(need) === MISSING) how = "is gone";
    if (kind === "project") return `the project ${how}, and ${subject}`;
    if (kind === "data") return `a data file ${how}, and it may read any`;
    if (isPath) return `${this.shown(subject)} ${how}`;
    if (kind === "variable") return `${subject === "*" ? "a variable" : need} ${how}`;
    if (kind !== "code") return `${subject} ${how}`;
    const [what, file] = this.code.label(subject).split("\n");
    return file === undefined ? `${what} ${how}` : `${what} ${how}, ${file}`;
  }

  private holds(fact: Fact): boolean {
    const need = needOf(fact);
    const digest = this.digest(need);
    return digest !== UNSTEADY && digest === fact.slice(need.length + 1);
  }

  private shown(file: string): string {
    const { project } = this.surroundings.settings;
    return isUnder(this.files.root, file) ? path.relative(project, file) || "." : file;
  }

  private work(kind: string, subject: string): string {
    const { files, code, ground } = this;
    const { env } = this.surroundings;
    switch (kind) {
      case "code":
        return code.digest(subject) ?? MISSING;
      case "file":
        return files.content(subject);
      case "list":
      case "probe":
        return files.look(kind, subject);
      case "variable":
        return digestOf(subject === "*" ? steadyVariables(env) : [env[subject]]);
      case "ground":
        return digestOf([ground.get(subject)]);
      case "workers":
        return String(this.surroundings.settings.workers);
      case "names":
        return digestOf(files.own);
      case "data":
        return this.all(files.own.filter((file) => !file.endsWith(".py")));
      case "project":
        return this.all([...files.own, ...this.built]) + this.digest("variable *");
      default:
        return UNSTEADY;
    }
  }

  private all(own: string[]): string {
    if (own.length > MAX_FILES) throw new Error(`the project has more than ${MAX_FILES} files`);
    const paths = [...own, ...Object.values(this.surroundings.settings.data)];
    return digestOf(paths.map((file) => [file, this.files.content(file)]));
  }
}
