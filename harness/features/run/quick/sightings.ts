import { isFailure, isSuiteLevel, suiteOf, type TestResult } from "../../../protocol/record.js";
import type { Outcome } from "../verdicts/results.js";
import { digestOf } from "./files.js";
import type { Places } from "./groups.js";
import type { Verdict } from "./ledger.js";
import { withFoldersAbove } from "./notary.js";
import type { Used } from "./usage.js";

const UNTRACED: Used = { doubt: new Set(["it was not traced"]) };
const PLACE_LENGTH = 8;

/** A test as it last ran in this command. */
export interface Sighting extends Places {
  verdict: Verdict;
  /** Its own first. */
  used: Used[];
  pass: number;
}

/** What the drivers of one program have reported in this command. */
export class Sightings {
  readonly tests = new Map<string, Sighting>();
  /** For each suite or file, what it and its driver used. */
  readonly suites = new Map<string, Used[]>();
  /** Suites and files that failed outside their tests. */
  readonly broken = new Set<string>();
  readonly common: Used[] = [];
  readonly written = new Set<string>();
  private readonly places = new Map<string, string>();

  constructor(private readonly isPython: boolean) {}

  take({ first: { usage }, tests }: Outcome, pass: number): void {
    for (const used of usage.all()) used.written?.forEach((file) => this.written.add(file));
    this.common.push(usage.common);
    for (const [id, used] of usage.byId) {
      if (isSuiteLevel(id)) this.suites.set(id, [used, usage.common]);
    }
    for (const test of tests) {
      if (isSuiteLevel(test.id)) {
        if (isFailure(test)) this.broken.add(test.id);
        continue;
      }
      const [own, around] = [usage.byId.get(test.id), usage.around(test.id)];
      const used = [own ?? UNTRACED, ...around];
      const places = this.placesOf(test, own, around.slice(0, -1));
      const earlier = this.tests.get(test.id);
      // Two tests may have one id, and then both must pass.
      const twin = earlier?.pass === pass ? earlier : undefined;
      const verdict = twin && twin.verdict !== "passed" ? twin.verdict : verdictOf(test);
      this.tests.set(test.id, { verdict, used: [...used, ...(twin?.used ?? [])], pass, ...places });
    }
  }

  private placesOf(test: TestResult, own: Used | undefined, suites: Used[]): Places {
    const of = (field: keyof Used, all: (Used | undefined)[]): string[] =>
      all.flatMap((used) => [...(used?.[field] ?? [])]);
    const read = (["files", "listed", "probed"] as const).flatMap((field) => of(field, [own]));
    const isWritten = (file: string): boolean => this.written.has(file);
    const files = read.flatMap((file) => [file, ...withFoldersAbove(file).filter(isWritten)]);
    const asPlace = (file: string): string => `file:${file}`;
    // Where nothing watches the state that a suite's tests share, each may have changed it.
    const isWatched = own && (this.isPython || own.touches);
    const suite = isWatched || (!own && test.status === "skipped") ? [] : [suiteOf(test.id)];
    return {
      touches: this.named([...of("touches", [own, ...suites]), ...files.map(asPlace), ...suite]),
      changes: this.named([
        ...of("changes", [own]),
        ...of("written", [own]).map(asPlace),
        ...suite,
      ]),
      prepares: this.named([
        ...of("prepares", [own, ...suites]),
        ...of("changes", suites),
        ...of("written", suites).map(asPlace),
      ]),
    };
  }

  /** A place may be named after a word of a query, which could be a secret. */
  private named(places: string[]): string[] {
    return [...new Set(places)].map((place) => {
      if (!this.places.has(place)) this.places.set(place, digestOf(place).slice(0, PLACE_LENGTH));
      return this.places.get(place) ?? "";
    });
  }
}

function verdictOf(test: TestResult): Verdict {
  if (isFailure(test)) return "failed";
  if (test.flaky) return "flaky";
  return test.status === "passed" ? "passed" : "skipped";
}
