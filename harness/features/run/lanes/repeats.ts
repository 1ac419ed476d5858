import { isFailure, type TestResult } from "../../../protocol/record.js";
import type { Tally } from "../verdicts/tally.js";

/**
 * The tests that a cold driver runs again after a warm one. Were it to start at the failure in doubt,
 * it would miss the harm that those before it do, and pass what fails without a warm driver.
 */
export class Repeats {
  private readonly due = new Map<string, TestResult>();

  constructor(private readonly tally: Pick<Tally, "tests" | "ended">) {}

  /** Makes all but the first `count` results due. */
  after(count: number): void {
    for (const test of this.tally.tests.slice(count)) this.due.set(test.id, test);
  }

  isDue(id: string): boolean {
    return this.due.has(id);
  }

  /** What the next driver is to leave out. */
  done(): string[] {
    return [...this.tally.ended].filter((id) => !this.due.has(id));
  }

  /**
   * Takes a test's second result, if there is one, back from the tally. A failure in either driver
   * stands. Gives the first result if that has now become a failure.
   */
  settle(id: string, again: TestResult | undefined): TestResult | undefined {
    const first = this.due.get(id);
    this.due.delete(id);
    if (first === undefined || again === undefined) return undefined;
    this.tally.tests.splice(this.tally.tests.indexOf(again), 1);
    return isFailure(again) && !isFailure(first) ? Object.assign(first, again) : undefined;
  }
}
