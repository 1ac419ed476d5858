import { at, type Side } from "./edits.js";
import type { Case } from "./scenario.js";

/** Each time a case is tested: before its edit, after it, and once more. */
export type TakeName = Side | "again";

/** The source that a run tests. Only a reverted case goes back in the third run. */
export function sideOf(scenario: Case, run: TakeName): Side {
  if (run === "again") return scenario.reverted ? "before" : "after";
  return run;
}

/** The tests that a case has in one run, each with the source it is made from. */
export function takesOf(scenario: Case, run: TakeName): [TakeName, Case][] {
  if (!scenario.sameProcess) return [[run, at(scenario, sideOf(scenario, run))]];
  if (run !== "before") return [];
  return [
    ["before", at(scenario, "before")],
    ["after", at(scenario, "after")],
  ];
}

/** The name of a take's test. It does not tell the runs apart, for that would be an edit. */
export function testNameOf(scenario: Case, take: TakeName): string {
  return scenario.sameProcess && take === "after" ? `${scenario.slug}_next` : scenario.slug;
}
