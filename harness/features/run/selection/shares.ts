import type { Share } from "../../../protocol/plan.js";

/** A class that may be a suite. Only a driver can tell for certain. */
export interface Target {
  module: string;
  name: string;
}

const SUITE_NAME =
  /(Suite|Spec|Specification|Tests?|TestCase|IT|Props|Properties)$|(^|\.)Test[^.]*$/;

export function looksLikeSuite({ name }: Pick<Target, "name">): boolean {
  return SUITE_NAME.test(name);
}

/**
 * One shard's classes. It depends on their names alone, never on recorded times: machines with
 * different histories would draw different borders, and a suite could fall between them.
 */
export function shardOf<T extends Target>(targets: T[], shard: Share | undefined): T[] {
  if (shard === undefined) return targets;
  const keyOf = (one: T): string => `${looksLikeSuite(one) ? 0 : 1}${one.module}\0${one.name}`;
  const sorted = targets.toSorted((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));
  const own = new Set(sorted.filter((_, place) => place % shard.count === shard.index - 1));
  return targets.filter((target) => own.has(target));
}

/** Deals classes to at most `workers` drivers, longest first, and keeps their order in each. */
export function deal(names: string[], workers: number, timesMs: Map<string, number>): string[][] {
  const known = names.flatMap((name) => timesMs.get(name) ?? []);
  const usual = known.reduce((sum, time) => sum + time, 1) / Math.max(1, known.length);
  const weigh = (name: string): number =>
    timesMs.has(name) ? 1 + (timesMs.get(name) ?? 0) : looksLikeSuite({ name }) ? usual : 0;
  const likely = names.filter((name) => weigh(name) > 0).length || names.length;
  const hands = Array.from({ length: Math.min(workers, likely) }, () => ({
    load: 0,
    names: new Set<string>(),
  }));
  for (const name of names.toSorted((a, b) => weigh(b) - weigh(a))) {
    const hand = hands.reduce((a, b) =>
      (b.load - a.load || b.names.size - a.names.size) < 0 ? b : a,
    );
    hand.load += weigh(name);
    hand.names.add(name);
  }
  return hands.map((hand) => names.filter((name) => hand.names.has(name)));
}
