/** A piece of work. Pieces of one kind take about the same time. */
export interface Step {
  kind: string;
  /** What it would take on two ordinary cores. */
  guessMs: number;
}

interface Kind {
  guessMs: number;
  left: number;
  done: number;
  spentMs: number;
}

/** The time left: kinds that have been seen by their mean, the others by a corrected guess. */
export class Forecast {
  private readonly kinds = new Map<string, Kind>();

  constructor(steps: Step[]) {
    for (const { kind, guessMs } of steps) {
      const known = this.kinds.get(kind) ?? { guessMs, left: 0, done: 0, spentMs: 0 };
      known.left += 1;
      this.kinds.set(kind, known);
    }
  }

  finish({ kind }: Step, ms: number): void {
    const known = this.kinds.get(kind);
    if (known === undefined) return;
    known.left = Math.max(0, known.left - 1);
    known.done += 1;
    known.spentMs += ms;
  }

  spentMs(): number {
    return this.sum(({ spentMs }) => spentMs);
  }

  leftMs(): number {
    // The first steps include compiling, and must not decide the pace alone.
    const priorMs = 30_000;
    const pace = (this.spentMs() + priorMs) / (this.sum((k) => k.done * k.guessMs) + priorMs);
    return this.sum((k) => k.left * (k.done > 0 ? k.spentMs / k.done : k.guessMs * pace));
  }

  private sum(of: (kind: Kind) => number): number {
    return [...this.kinds.values()].reduce((total, kind) => total + of(kind), 0);
  }
}
