type Files = Record<string, string>;

/** One thing that can be edited. Its test passes while the value is 0, and else names the value. */
export interface Knob {
  name: string;
  /** `place` changes when the file is renamed. */
  files(value: number, place: number): Files;
  /** An expression that gives the value. */
  probe: string;
  /** Whether the project still compiles without its files. */
  isOptional?: boolean;
}

export interface Language {
  knobs: Knob[];
  fixed: Files;
  /** The file of a group of tests, and what their ids start with. */
  suite(name: string, knobs: Knob[]): { files: Files; prefix: string };
}

/** By test id: "passed", "got N", or "failed" for any other failure. */
export type Verdicts = Record<string, string>;

const SUITES = 3;

/** A project under random edits. It knows the right verdicts without running anything. */
export class RandomProject {
  private readonly knobs: { knob: Knob; value: number; place: number; isGone: boolean }[];
  private readonly suites = Array.from({ length: SUITES }, () => ({ place: 0, isGone: false }));

  constructor(
    private readonly language: Language,
    private seed: number,
  ) {
    this.knobs = language.knobs.map((knob) => ({ knob, value: 0, place: 0, isGone: false }));
  }

  /** Makes one edit, and says which. */
  edit(): string {
    const kind = this.below(10);
    if (kind === 0) {
      const suite = this.pick(this.suites);
      // The first is never deleted, since a run without tests is an error.
      if (suite !== this.suites[0] && (suite.isGone || this.below(2))) suite.isGone = !suite.isGone;
      else suite.place++;
      return `test file ${this.suites.indexOf(suite)}: ${JSON.stringify(suite)}`;
    }
    // Only a test that passes can be skipped, so failures are often mended.
    const broken = this.knobs.filter(({ value, isGone }) => value !== 0 || isGone);
    const mends = kind > 5 && broken.length > 0;
    const optional = this.knobs.filter(({ knob }) => knob.isOptional);
    const one = this.pick(mends ? broken : kind < 3 ? optional : this.knobs);
    if (mends) Object.assign(one, { value: 0, isGone: false });
    else if (kind === 1) one.isGone = !one.isGone;
    else if (kind === 2) one.place++;
    else one.value = 1 + ((one.value + this.below(8)) % 9);
    return `${one.knob.name}: ${JSON.stringify({ ...one, knob: undefined })}`;
  }

  files(): Files {
    const present = this.knobs.filter(({ isGone }) => !isGone);
    const parts = present.map(({ knob, value, place }) => knob.files(value, place));
    const tests = this.groups().map(({ files }) => files);
    return Object.assign({}, this.language.fixed, ...parts, ...tests) as Files;
  }

  verdicts(): Verdicts {
    const entries = this.groups().flatMap(({ prefix, members }) =>
      members.map(({ knob, value, isGone }) => [
        prefix + knob.name,
        isGone ? "failed" : value === 0 ? "passed" : `got ${value}`,
      ]),
    );
    return Object.fromEntries(entries) as Verdicts;
  }

  private groups() {
    return this.suites.flatMap(({ place, isGone }, index) => {
      const members = this.knobs.filter((_, position) => position % SUITES === index);
      const knobs = members.map(({ knob }) => knob);
      return isGone ? [] : [{ members, ...this.language.suite(`g${index}v${place}`, knobs) }];
    });
  }

  private pick<Item>(items: Item[]): Item {
    return items[this.below(items.length)]!;
  }

  private below(limit: number): number {
    this.seed = (this.seed * 48271) % 2147483647;
    return this.seed % limit;
  }
}
