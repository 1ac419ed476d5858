import { lastLines, runTool, type Setup } from "../../project/tools.js";
import { usageError } from "../../protocol/errors.js";
import type { Survey } from "./language.js";
import type { Mutant } from "./mutant.js";
import { positionAt, spanOf } from "./position.js";
import { isForTests } from "./test-files.js";

type Lines = [first: number, last: number];

const CODE = /\.(py|scala)$/;

/** What differs between a git revision and the files as they are now. */
export class Changes {
  private readonly lostSupport = new WeakMap<Survey, boolean>();

  /** @param altered the files for tests that the revision had, and that have changed or gone */
  private constructor(
    private readonly project: string,
    private readonly lines: Map<string, Lines[]>,
    private readonly altered: string[],
  ) {}

  static async since(setup: Setup, project: string, revision: string): Promise<Changes> {
    async function git(...args: string[]): Promise<string> {
      const all = ["--literal-pathspecs", ...args];
      const { ok, stdout, output } = await runTool(setup, "git", all, { cwd: project });
      if (ok) return stdout;
      throw usageError(
        "BAD_REVISION",
        `git cannot compare the project with "${revision}". Give --since a commit, branch or tag ` +
          `that this clone has.\n${lastLines(output, 3)}`,
      );
    }
    const commit = await git("rev-parse", "--verify", "--end-of-options", `${revision}^{commit}`);
    const diff = ["diff", "--relative", "--no-renames", "--no-ext-diff", "--no-color", commit];
    const names = (text: string): string[] => text.split("\0").filter(Boolean);
    const lines = new Map<string, Lines[]>();
    for (const file of names(await git(...diff, "--name-only", "-z", "--"))) {
      lines.set(file, CODE.test(file) ? hunksIn(await git(...diff, "-U0", "--", file)) : []);
    }
    for (const file of names(await git("ls-files", "--others", "--exclude-standard", "-z"))) {
      lines.set(file, [[1, Infinity]]);
    }
    const old = names(await git(...diff, "--name-only", "--diff-filter=a", "-z", "--"));
    return new Changes(
      project,
      lines,
      old.filter((file) => isForTests(project, file)),
    );
  }

  /** Whether its own lines have changed, or what its tests are made of. */
  affects({ mutation, source, survey }: Mutant): boolean {
    const { start, end } = spanOf([mutation.range, ...mutation.edits]);
    const [from, to] = [positionAt(source, start).line, positionAt(source, end).line];
    const hunks = this.lines.get(mutation.file) ?? [];
    return (
      hunks.some(([first, last]) => first <= to && from <= last) ||
      mutation.reachedBy.some((test) => this.lines.has(survey.fileOf(test) ?? "")) ||
      this.hasLostSupport(survey)
    );
  }

  /** The changed sources that none of these is in, as when only a constant was edited. */
  withoutMutants(chosen: Mutant[]): string[] {
    const files = new Set(chosen.map(({ mutation }) => mutation.file));
    return [...this.lines.keys()].filter(
      (file) => CODE.test(file) && !isForTests(this.project, file) && !files.has(file),
    );
  }

  /** Nothing tells what a deleted test reached, or which tests a fixture or a helper serves. */
  private hasLostSupport(survey: Survey): boolean {
    if (!this.lostSupport.has(survey)) {
      const running = new Set(survey.baseline.tests.map(({ id }) => survey.fileOf(id)));
      this.lostSupport.set(
        survey,
        this.altered.some((file) => !running.has(file)),
      );
    }
    return this.lostSupport.get(survey) === true;
  }
}

/** A deletion counts for the lines on both sides of it. */
function hunksIn(diff: string): Lines[] {
  return [...diff.matchAll(/^@@ -\S+ \+(\d+)(?:,(\d+))? @@/gm)].map(([, first, count = "1"]) => [
    Number(first),
    Number(first) + (count === "0" ? 1 : Number(count) - 1),
  ]);
}
