import type { Library, Machine } from "../../symbolic/machine.js";
import * as v from "../../symbolic/values.js";
import type { Value } from "../../symbolic/values.js";
import { aggregate, window } from "./aggregates.js";
import { Call, type Detail, type Model, type StrictModel, unknownOf } from "./call.js";
import { cast } from "./casts.js";
import { ACCESS, MAKERS, ROWS } from "./collections.js";
import { COMPARISONS, NULL_AWARE } from "./conditions.js";
import { DATES } from "./dates.js";
import { NUMBERS } from "./numbers.js";
import { fromCode, toCode } from "./objects.js";
import { concatWith, TEXTS } from "./texts.js";

/** By the name of Catalyst's class. */
const STRICT = new Map<string, StrictModel>(
  Object.entries({ ...COMPARISONS, ...NUMBERS, ...TEXTS, ...DATES, ...ACCESS, Cast: cast }),
);

const OTHERS = new Map<string, Model<never>>(
  Object.entries<Model<never>>({
    ...NULL_AWARE,
    ...MAKERS,
    ...ROWS,
    ConcatWs: concatWith,
    Aggregate: aggregate,
    Window: window,
    ToCode: (m, [value], shape) => toCode(m, value!, shape),
    FromCode: (m, [value], type) => fromCode(m, value!, type),
  }),
);

function modelled(call: Call, model: StrictModel | undefined): Value | undefined {
  try {
    const result = model?.(call);
    return result && ("op" in result ? v.of(result) : result);
  } catch (thrown) {
    // Such as a pattern that is no constant. An unknown value here still keeps track of nulls.
    if (thrown instanceof Error) return undefined;
    throw thrown;
  }
}

function strictly(m: Machine, args: Value[], detail: Detail, model?: StrictModel): Value {
  if (args.some(({ kind }) => kind === "null")) return v.NULL;
  const call = new Call(m, args, detail);
  const result = modelled(call, model) ?? unknownOf(m, detail.name, detail.type, detail.addsNull);
  return v.maybe(call.isNull, result);
}

/** Spark SQL. A null stays a `maybe`, so that only a condition forks on it. */
export const sql: Library = {
  call(m, name, args, given) {
    const other = OTHERS.get(name);
    if (other) return other(m, args, given as never);
    const [detail, model] = [given as Detail, STRICT.get(name)];
    if (model || detail.isStrict) return strictly(m, args, detail, model);
    return unknownOf(m, detail.name, detail.type, detail.addsNull || args.some(canBeNull));
  },
};

const canBeNull = ({ kind }: Value): boolean => kind === "null" || kind === "maybe";
