import { suiteOf } from "../../protocol/record.js";
import { FACTOR, type Usual, type Variation } from "./factors.js";
import { keyOf, takesOf, type Stage } from "./lab.js";
import { fewest, nearest } from "./narrow.js";
import type { Scene, Take } from "./take.js";

/** The test fails in `bad` and passes in `good`, which differ in `variation` alone. */
export interface Cause {
  variation: Variation;
  bad: Scene;
  good: Scene;
}

/** How often `bad` must fail and `good` must pass, if `bad` has never passed. */
const STEADY = { failures: 3, passes: 5 };
/** And if it has. Chance puts five failures among one given third of all runs once in 500 times. */
const UNSTEADY = { failures: 5, within: 12, passes: 24 };
const ORDER: Variation = { factor: "test-order" };

/** Finds out why one test has failed, with as few further runs as will make that sure. */
export class Inquiry {
  /** The earlier tests without which it fails. */
  private needs: string[] = [];

  constructor(
    private readonly stage: Stage,
    private readonly test: string,
    /** All tests, in their usual order. */
    private readonly usualOrder: string[],
    private readonly usual: Usual = {},
  ) {}

  /** Whether the very same run, with nothing varied, has ended both ways. */
  isRandom(): boolean {
    const { test } = this;
    const plain = this.stage.takes.filter(({ scene }) => scene.variation?.value === undefined);
    const failing = new Set(plain.filter((one) => one.failed(test)).map((one) => keyOf(one.scene)));
    return (
      this.stage.takes.some((take) => take.result(test)?.flaky) ||
      plain.some((take) => take.passed(test) && failing.has(keyOf(take.scene)))
    );
  }

  /** For a test that has failed in every usual run. Gives what pollutes it, if it passes alone. */
  async ofFailure(take: Take, tries: number): Promise<Cause | undefined> {
    const alone = { tests: [this.test] };
    while (takesOf(this.stage, alone).length < tries) {
      if ((await this.stage.run(alone)).failed(this.test)) continue;
      return this.isRandom() ? undefined : this.ofOrder(take);
    }
    return undefined;
  }

  /** `take` is a run in which the test failed. Gives nothing if no cause stands the test. */
  async ofOrder(take: Take): Promise<Cause | undefined> {
    const { test } = this;
    const alone = { tests: [test] };
    const { variation } = take.scene;
    const among = (tests: string[]): Scene => {
      const isOneSuite = new Set(tests.map(suiteOf)).size === 1;
      return isOneSuite ? { tests } : { tests, variation };
    };
    if (await this.fails(alone)) {
      const good = await this.smallest(this.usualOrder, (tests) => this.passes({ tests }));
      if (good === undefined) return undefined;
      this.needs = good;
      return this.confirmed({ variation: ORDER, bad: alone, good: { tests: good } });
    }
    const order = take.order.includes(test) ? take.order : take.scene.tests;
    const bad = await this.smallest(order, (tests) => this.fails(among(tests)));
    return bad && this.confirmed({ variation: ORDER, bad: among(bad), good: alone });
  }

  async ofVariation(variation: Variation): Promise<Cause | undefined> {
    const decides = async (tests: string[]): Promise<boolean> =>
      !this.isRandom() && (await this.fails({ tests, variation })) && this.passes({ tests });
    const least = this.needs.length > 0 ? this.needs : [this.test];
    // If the variation only makes a failure likely, it may just have been lucky on its own.
    const isEnough =
      (await decides(least)) ||
      (!this.isRandom() && (await this.failsAgain({ tests: least, variation })));
    const tests = isEnough ? least : await this.smallest(this.usualOrder, decides);
    if (tests === undefined) return undefined;

    const { factor, value = "" } = variation;
    const steps = FACTOR[factor].nearer?.(value, this.usual) ?? [];
    const near = await nearest(steps, (one) =>
      this.fails({ tests, variation: { factor, value: one } }),
    );
    for (const one of new Set([near ?? value, value])) {
      const bad = { tests, variation: { factor, value: one } };
      const cause = await this.confirmed({ variation: bad.variation, bad, good: { tests } });
      if (cause) return cause;
    }
    return undefined;
  }

  /** The fewest of `order` with which `holds`. Later tests count too: their files are imported first. */
  private async smallest(
    order: string[],
    holds: (tests: string[]) => Promise<boolean>,
  ): Promise<string[] | undefined> {
    const { test } = this;
    const beside = (others: string[]): string[] =>
      order.filter((id) => id === test || others.includes(id));
    const earlier = order.slice(0, order.indexOf(test));
    for (const others of [earlier, order.filter((id) => id !== test)]) {
      if (others.length === 0 || this.isRandom() || !(await holds(beside(others)))) continue;
      return beside(await fewest(others, async (some) => !this.isRandom() && holds(beside(some))));
    }
    return undefined;
  }

  /** The two take turns, so that neither a test's own rhythm nor the time passes for a cause. */
  private async confirmed(cause: Cause): Promise<Cause | undefined> {
    const { stage, test } = this;
    const { bad, good } = cause;
    const failures = (): number => takesOf(stage, bad).filter((one) => one.failed(test)).length;
    const isSound = (): boolean =>
      !this.isRandom() && takesOf(stage, good).every((one) => one.passed(test));
    const repeat = async (scene: Scene, isEnough: (runs: number) => boolean): Promise<void> => {
      while (isSound() && !isEnough(takesOf(stage, scene).length)) await stage.run(scene);
    };
    await repeat(good, (runs) => runs >= STEADY.passes - 1);
    await repeat(bad, (runs) => runs >= STEADY.failures);
    if (isSound()) await stage.run(good);
    if (failures() === takesOf(stage, bad).length) return isSound() ? cause : undefined;

    await repeat(bad, (runs) => runs >= UNSTEADY.within || failures() >= UNSTEADY.failures);
    if (failures() < UNSTEADY.failures) return undefined;
    await repeat(good, (runs) => runs >= UNSTEADY.passes);
    return isSound() ? cause : undefined;
  }

  private async failsAgain(scene: Scene): Promise<boolean> {
    if (await this.fails(scene)) return false;
    while (takesOf(this.stage, scene).length < STEADY.failures) {
      if ((await this.stage.run(scene)).failed(this.test)) return true;
    }
    return false;
  }

  private async fails(scene: Scene): Promise<boolean> {
    return (await this.takes(scene)).some((take) => take.failed(this.test));
  }

  private async passes(scene: Scene): Promise<boolean> {
    return (await this.takes(scene)).every((take) => take.passed(this.test));
  }

  private async takes(scene: Scene): Promise<Take[]> {
    const earlier = takesOf(this.stage, scene);
    return earlier.length > 0 ? earlier : [await this.stage.run(scene)];
  }
}
