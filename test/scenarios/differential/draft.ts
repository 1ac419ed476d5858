import { createHash } from "node:crypto";

/**
 * One random pipeline in the making. It is drafted twice from one seed: first to count the places
 * that can be edited, then with one of them chosen.
 */
export class Draft {
  readonly defs: string[] = [];
  readonly other: string[] = [];
  readonly statements: string[] = [];
  readonly inputs: Record<string, string> = {};
  readonly conf: Record<string, string> = {};
  /** What each place that can be edited holds. */
  readonly sites: string[] = [];
  private draws = 0;
  private names = 0;

  constructor(
    private readonly seed: string,
    private readonly edited?: number,
  ) {}

  /** From `low` to `high`, both included. */
  integer(low: number, high: number): number {
    const digest = createHash("sha256").update(`${this.seed}:${this.draws++}`).digest();
    return low + (digest.readUInt32BE() % (high - low + 1));
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.integer(0, choices.length - 1)] as T;
  }

  name(stem: string): string {
    return `${stem}${this.names++}`;
  }

  /** One of the choices, at a place where the edit may swap it for another. */
  site(what: string, choices: readonly (string | number)[]): string {
    const before = this.pick(choices);
    const after = this.pick(choices.filter((choice) => choice !== before));
    this.sites.push(what);
    return this.sites.length - 1 === this.edited ? `«${before}→${after}»` : String(before);
  }

  number(what: string): string {
    return this.site(what, [2, 3, 4, 5, 6, 7, 8, 9]);
  }
}
