import { mayDiffer, type FactorName, type Variation } from "./factors.js";
import { bySuite, ordersOf } from "./orders.js";
import type { Scene, Take } from "./take.js";

/** For each factor that was asked for, the runs that are worth making. It may have none. */
export function sweepsOf(
  variations: Variation[],
  tests: string[],
  seen: Take["seen"],
  isPython: boolean,
): Map<FactorName, Required<Scene>[]> {
  const scenesOf = (variation: Variation): Required<Scene>[] => {
    // Nothing in the JVM takes a seed for its hashes.
    if (variation.factor === "hash-seed" && !isPython) return [];
    if (variation.factor !== "test-order") {
      return mayDiffer(variation, seen) ? [{ tests, variation }] : [];
    }
    // Even the usual order is another run, since pytest's files now find what earlier ones left.
    const usual = isPython && bySuite(tests).length > 1 ? [tests] : [];
    return [...ordersOf(tests), ...usual].map((order) => ({ tests: order, variation }));
  };
  return new Map(
    variations.map(({ factor }) => [
      factor,
      variations.filter((one) => one.factor === factor).flatMap(scenesOf),
    ]),
  );
}
