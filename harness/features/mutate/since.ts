import { lastLines, runTool, type Setup } from "../../project/tools.js";
import { usageError } from "../../protocol/errors.js";
import type { Mutant } from "./mutant.js";
import { positionAt, spanOf } from "./position.js";

type Lines = [first: number, last: number];

/** What differs between a git revision and the files as they are now. */
export class Changes {
  private constructor(private readonly lines: Map<string, Lines[]>) {}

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
      const isCode = /\.(py|scala)$/.test(file);
      lines.set(file, isCode ? hunksIn(await git(...diff, "-U0", "--", file)) : []);
    }
    for (const file of names(await git("ls-files", "--others", "--exclude-standard", "-z"))) {
      lines.set(file, [[1, Infinity]]);
    }
    return new Changes(lines);
  }

  /** Whether its own lines have changed, or the file of a test that reaches it. */
  affects({ mutation, source, survey }: Mutant): boolean {
    const { start, end } = spanOf([mutation.range, ...mutation.edits]);
    const [from, to] = [positionAt(source, start).line, positionAt(source, end).line];
    const hunks = this.lines.get(mutation.file) ?? [];
    return (
      hunks.some(([first, last]) => first <= to && from <= last) ||
      mutation.reachedBy.some((test) => this.lines.has(survey.fileOf(test) ?? ""))
    );
  }
}

/** A deletion counts for the lines on both sides of it. */
function hunksIn(diff: string): Lines[] {
  return [...diff.matchAll(/^@@ -\S+ \+(\d+)(?:,(\d+))? @@/gm)].map(([, first, count = "1"]) => [
    Number(first),
    Number(first) + (count === "0" ? 1 : Number(count) - 1),
  ]);
}
