import type { GeneratedPath } from "../../../protocol/generated.js";
import type { Reach } from "../../../protocol/generation.js";
import type { Describer } from "../describe.js";
import type { Path } from "../paths/ledger.js";
import { includes, keyOf } from "../paths/marks.js";

/** Indexes out of range at different sites are one path here too. */
export function merged(reaches: Reach[]): Reach[] {
  const byKey = new Map<string, Reach>();
  for (const reach of reaches.filter(({ marks }) => marks.length > 0)) {
    const {
      marks,
      count = 0,
      witnesses = [],
    } = byKey.get(keyOf(reach.marks)) ?? { marks: reach.marks };
    byKey.set(keyOf(marks), {
      marks,
      count: count + reach.count,
      witnesses: [...witnesses, ...reach.witnesses],
    });
  }
  return [...byKey.values()];
}

/** The known paths as real data takes them, and then those that only real data took. */
export function withRealData(
  paths: Path[],
  reaches: Reach[],
  describer: Describer,
): GeneratedPath[] {
  const taken = ({ marks, count, witnesses: [inputs] }: Reach, id: number): GeneratedPath => ({
    ...describer.path({ marks, status: "covered", case: inputs && { inputs, purposes: [] } }, id),
    count,
  });
  const byKey = new Map(reaches.map((reach) => [keyOf(reach.marks), reach]));
  const known = paths.flatMap((path, at): GeneratedPath[] => {
    const reach = byKey.get(keyOf(path.marks));
    byKey.delete(keyOf(path.marks));
    if (reach) return [taken({ ...reach, marks: path.marks }, at + 1)];
    if (path.case) return [{ ...describer.path(path, at + 1), status: "missed", count: 0 }];
    const isPassed = reaches.some(({ marks }) => includes(marks, path.marks));
    return isPassed ? [] : [{ ...describer.path(path, at + 1), count: 0 }];
  });
  return [...known, ...[...byKey.values()].map((reach, at) => taken(reach, paths.length + at + 1))];
}
