import { suiteOf } from "../../protocol/record.js";
import type { FactorName } from "./factors.js";
import type { Take } from "./take.js";
import type { Survey } from "./verdicts.js";

/** The factors that did not reach `test`, or not all of it, each with the reason. */
export function gapsOf(test: string, survey: Survey): Map<FactorName, string> {
  const gaps = new Map<FactorName, string>();
  const byFactor = new Map<FactorName, Take[]>();
  for (const take of survey.varied.filter(({ scene }) => scene.tests.includes(test))) {
    const factor = take.scene.variation?.factor;
    if (factor) byFactor.set(factor, [...(byFactor.get(factor) ?? []), take]);
  }
  for (const [factor, takes] of byFactor) {
    const reason =
      takes.map((take) => take.obstacle(test)).find(Boolean) ??
      (factor === "test-order" ? keptOrder(test, takes) : undefined) ??
      (factor === "partition-count" ? keptPartitions(test, takes, survey.plain) : undefined);
    if (reason !== undefined) gaps.set(factor, reason);
  }
  return gaps;
}

function keptOrder(test: string, takes: Take[]): string | undefined {
  const ofSuite = (tests: string[]): string =>
    JSON.stringify(tests.filter((id) => suiteOf(id) === suiteOf(test)));
  const [reversed] = takes;
  if (reversed === undefined || ofSuite(reversed.order) === ofSuite(reversed.scene.tests)) return;
  return "its suite's tests did not run in the order that was asked for";
}

function keptPartitions(test: string, takes: Take[], plain: Take[]): string | undefined {
  const shapes = [...takes, ...plain.slice(-1)].map((take) =>
    [...(take.sources.get(test) ?? [])].sort().join(),
  );
  if (shapes.length < 2 || new Set(shapes).size > 1 || shapes[0] === "") return undefined;
  return "its data kept its partitions: the code fixes their count, or it cannot be split";
}
