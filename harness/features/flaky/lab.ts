import { existsSync } from "node:fs";
import path from "node:path";

import type { Suite, TestHost } from "../../driver/test-host.js";
import type { Changes } from "../../protocol/plan.js";
import { suiteOf } from "../../protocol/record.js";
import { changesOf, labelOf, WATCHED, type Variation } from "./factors.js";
import { localeVariables } from "./locales.js";
import { isPython } from "./suites.js";
import { Take, type Scene } from "./take.js";

/** Runs scenes, and remembers every run. */
export interface Stage {
  readonly takes: Take[];
  run(scene: Scene): Promise<Take>;
}

/** The runs of one scene so far. */
export function takesOf(stage: Stage, scene: Scene): Take[] {
  const key = keyOf(scene);
  return stage.takes.filter((take) => keyOf(take.scene) === key);
}

export function keyOf({ tests, variation }: Scene): string {
  return JSON.stringify([tests, variation && labelOf(variation)]);
}

/** The stage of one module's or one language's tests. */
export class Lab implements Stage {
  readonly takes: Take[] = [];
  /** Suites and files that fail outside their tests with nothing varied. */
  readonly broken = new Set<string>();
  private readonly locales = new Map<string, Record<string, string> | undefined>();

  constructor(
    private readonly host: TestHost,
    readonly suite: Suite,
  ) {}

  /** Runs all tests as `harness test` would, and so finds out which there are. */
  async discover(): Promise<Take> {
    const take = await this.perform(new Take({ tests: [] }), this.suite.work);
    take.scene = { tests: take.order };
    return take;
  }

  run(scene: Scene): Promise<Take> {
    const { work } = this.suite;
    const targets = isPython(this.suite) ? work.targets : [...new Set(scene.tests.map(suiteOf))];
    return this.perform(new Take(scene), { ...work, targets, only: scene.tests, ordered: true });
  }

  private async perform(take: Take, work: Suite["work"]): Promise<Take> {
    const { variation } = take.scene;
    const changes = variation ? await this.changesFor(variation, take) : { watched: WATCHED };
    // Under plain pytest, nothing clears what one file leaves for the next.
    const settings = variation?.factor === "test-order" ? { keepLeaks: true } : {};
    const trial = await this.host.run(
      { ...this.suite, work: { ...work, variation: changes } },
      { settings, tap: (event) => take.observe(event) },
    );
    take.end(trial, this.broken);
    this.takes.push(take);
    return take;
  }

  /** The JVM brings its own zones and locales, where Python has the machine's. */
  private async changesFor(variation: Variation, take: Take): Promise<Changes> {
    const changes = changesOf(variation);
    const [{ locale, timeZone }, { entry }] = [changes, this.suite.program];
    if (!("python" in entry)) return changes;
    const { setup } = this.host;
    const lacks = (what: string): Changes => {
      const reason = `it reached only the JVM, since this machine lacks ${what}`;
      take.observe({ type: "not-varied", reason, lasting: true });
      return { ...changes, variables: undefined };
    };
    const zones = setup.env.TZDIR || "/usr/share/zoneinfo";
    if (timeZone && !existsSync(path.join(zones, timeZone))) return lacks("the tzdata package");
    if (locale === undefined) return changes;
    if (!this.locales.has(locale)) {
      this.locales.set(locale, await localeVariables(setup, entry.python.executable, locale));
    }
    const variables = this.locales.get(locale);
    return variables ? { ...changes, variables } : lacks(`${locale} and its source`);
  }
}
