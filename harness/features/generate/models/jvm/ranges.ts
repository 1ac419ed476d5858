// A range is made into a list only when its items are needed.
import type { Machine } from "../../symbolic/machine.js";
import * as t from "../../symbolic/terms.js";
import type { Term } from "../../symbolic/terms.js";
import * as v from "../../symbolic/values.js";
import type { ListValue, Value } from "../../symbolic/values.js";
import { models, ZERO } from "./basics.js";
import { VECTOR } from "./classes.js";

const LONGEST = 4096;

interface Range {
  from: Term;
  to: Term;
  step: bigint;
  isInclusive: boolean;
}

export const range = (data: Range): Value => ({ kind: "native", name: "a range", data });

export const rangeIn = (value: Value): Range | undefined =>
  value.kind === "native" && value.name === "a range" ? (value.data as Range) : undefined;

function sizeOf({ from, to, step, isInclusive }: Range): Term {
  const [distance, stride] = step > 0n ? [t.sub(to, from), step] : [t.sub(from, to), -step];
  const rounded = t.add(distance, t.int(isInclusive ? stride : stride - 1n));
  return t.max(ZERO, stride === 1n ? rounded : t.floorDiv(rounded, t.int(stride)));
}

export function listed(m: Machine, self: Range): ListValue {
  const length = m.fixed(sizeOf(self));
  if (length > LONGEST) throw new RangeError("so long a range");
  const item = (_: unknown, at: number): Value =>
    v.of(t.add(self.from, t.int(BigInt(at) * self.step)));
  return {
    ...v.list(VECTOR, Array.from({ length }, item)),
    isBounded: sizeOf(self).op !== "const",
  };
}

export const onRange = models<Range>({
  by: (self, { m }, by) => {
    const step = t.valueOf(m.int(by)) as bigint | undefined;
    return step ? range({ ...self, step }) : undefined;
  },
  "size length": sizeOf,
  contains: ({ from, to, step, isInclusive }, { m }, value) => {
    if (step !== 1n) return undefined;
    return t.and(t.le(from, m.int(value)), (isInclusive ? t.le : t.lt)(m.int(value), to));
  },
});
