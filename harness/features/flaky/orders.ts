import { createHash } from "node:crypto";

import { suiteOf } from "../../protocol/record.js";

const SHUFFLES = 2;

/**
 * The orders worth a run. A suite's tests stay together, since they share its set-up.
 *
 * The reverse swaps every pair. A third test may stand between the two and clean up, which the
 * shuffles are for, or do for a test what the one that it needs did. So each test also comes first in
 * its suite once, in short runs of one test a suite.
 */
export function ordersOf(tests: string[]): string[][] {
  const suites = bySuite(tests);
  const shuffles = Array.from({ length: SHUFFLES }, (_, seed) =>
    shuffled(suites, seed).flatMap((suite) => shuffled(suite, seed)),
  );
  const longest = Math.max(0, ...suites.map(({ length }) => length));
  const firsts = Array.from({ length: Math.max(0, longest - 2) }, (_, at) =>
    suites.flatMap((suite) => suite.slice(1, -1)[at] ?? []),
  );
  const all = [suites.flat().reverse(), ...shuffles, ...firsts];
  const others = new Map(all.map((order) => [JSON.stringify(order), order]));
  others.delete(JSON.stringify(tests));
  return [...others.values()];
}

export function bySuite(tests: string[]): string[][] {
  const suites = new Map<string, string[]>();
  for (const id of tests) suites.set(suiteOf(id), [...(suites.get(suiteOf(id)) ?? []), id]);
  return [...suites.values()];
}

/** The same for the same tests on every machine. */
function shuffled<T>(items: T[], seed: number): T[] {
  const rank = (item: T): string =>
    createHash("sha256")
      .update(JSON.stringify([seed, item]))
      .digest("hex");
  const ranked = items.map((item) => ({ item, rank: rank(item) }));
  return ranked.sort((one, other) => (one.rank < other.rank ? -1 : 1)).map(({ item }) => item);
}
