import { digestOf } from "../../../project/disk/stamps.js";
import type { Range } from "../../../protocol/mutants.js";
import type { Change, Site } from "./change.js";
import type { CompileError } from "./compiler.js";
import { holds, scopeOf, type Source } from "./outline.js";
import type { Schemata } from "./schemata.js";
import { shownEdits } from "./shown.js";
import { splice, type Junction, type Spliced } from "./splice.js";
import { selectorOf, type Switchboard } from "./switches.js";

/** One file's mutants, on their way to a version of it that compiles. Change n has arm n + 1. */
export class Draft {
  readonly board: Switchboard;
  private readonly sites = new Map<string, { site: Site; number: number }>();
  private readonly invalid = new Map<number, string>();
  private last?: Spliced;

  constructor(
    readonly source: Source,
    private readonly changes: Change[],
  ) {
    for (const { site } of changes.flatMap(({ rewrites }) => rewrites)) {
      const known = this.sites.get(keyOf(site.range));
      if (known === undefined) this.sites.set(keyOf(site.range), { site, number: this.sites.size });
      else if (known.site.receiver?.end !== site.receiver?.end) {
        known.site = { node: site.node, range: site.range };
      }
    }
    this.board = { name: `Switch${digestOf(source.file).slice(0, 12)}`, sites: this.sites.size };
  }

  get isEmpty(): boolean {
    return this.changes.length === 0;
  }

  splice(): Spliced {
    const junctions = new Map<string, Junction>();
    for (const [key, { site, number }] of this.sites) {
      junctions.set(key, { site, selector: selectorOf(this.board, number), arms: [] });
    }
    for (const [index, { rewrites }] of this.changes.entries()) {
      for (const { site, pieces } of this.invalid.has(index + 1) ? [] : rewrites) {
        junctions.get(keyOf(site.range))?.arms.push({ number: index + 1, pieces });
      }
    }
    const used = [...junctions.values()].filter(({ arms }) => arms.length > 0);
    return (this.last = splice(this.source, used));
  }

  /** Drops the mutants whose own code has an error. Says whether there was one. */
  blameArms(errors: CompileError[]): boolean {
    const before = this.invalid.size;
    for (const { offset = -1, message } of errors) {
      const arm = this.last?.arms.find((one) => holds(one, { start: offset, end: offset }));
      if (arm && !this.invalid.has(arm.number)) this.invalid.set(arm.number, message);
    }
    return this.invalid.size > before;
  }

  /** Drops the switch around each error, or else the last one before it. */
  blameSites(errors: CompileError[]): boolean {
    const before = this.invalid.size;
    // An inner junction ends first, and so is listed first.
    const junctions = this.last?.junctions ?? [];
    for (const { offset = -1, message } of errors) {
      const culprit =
        junctions.find((one) => holds(one, { start: offset, end: offset })) ??
        junctions.findLast(({ end }) => end <= offset) ??
        junctions[0];
      for (const { number } of culprit?.junction.arms ?? []) {
        this.invalid.set(number, `No switch can stand here: ${message}`);
      }
    }
    return this.invalid.size > before;
  }

  finish(): Schemata["files"][number] {
    const { source, board } = this;
    const mutations = this.changes.map((change, index) => {
      const { rewrites, ...facts } = change;
      return {
        ...facts,
        file: source.file,
        scope: scopeOf(rewrites[0].site.node),
        edits: shownEdits(change),
        invalid: this.invalid.get(index + 1),
        board,
        arm: index + 1,
        sites: rewrites.flatMap(({ site }) => this.sites.get(keyOf(site.range))?.number ?? []),
      };
    });
    return { file: source.file, text: source.text, board, mutations };
  }
}

function keyOf({ start, end }: Range): string {
  return `${start}-${end}`;
}
