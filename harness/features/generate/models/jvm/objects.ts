// Methods of records and functions that no other file has: tuples, rows, exceptions and the like.
import * as t from "../../symbolic/terms.js";
import * as v from "../../symbolic/values.js";
import type { RecordValue, Value } from "../../symbolic/values.js";
import {
  attemptPartial,
  equal,
  fail,
  literal,
  methodOf,
  models,
  native,
  nonNull,
} from "./basics.js";
import { OBJECT, tuple, UNIT, type Call } from "./basics.js";
import { ITERATOR, LIST } from "./classes.js";
import { shown } from "./show.js";

/** What they do bears on no path. */
const UNSEEN = /Accumulator|Logger|PrintStream/;

export const onAny = models<Value>({
  equals: (self, { m }, other) => equal(m, self, other),
  toString: (self: Value, { m, args }: Call) => (args.length === 0 ? shown(m, self) : undefined),
  "-> →": (self, _, other) => tuple(self, other),
  "$init$ <init>": (self, { args }) => {
    const message = args.find((arg) => v.present(arg).kind === "text");
    const isException = self.kind === "record" && self.is.includes("java.lang.Throwable");
    if (isException && message) self.fields.set("message", message);
    // What a `return` inside a closure throws.
    if (isException && self.type.includes("NonLocalReturn"))
      self.fields.set("key", args[0]!).set("value", args[1]!);
    return UNIT;
  },
});

export const onFunction = models<Value>({
  andThen: (self, { m }, next) => native((value) => m.apply(next, [m.apply(self, [value])])),
  compose: (self, { m }, first) => native((value) => m.apply(self, [m.apply(first, [value])])),
  tupled: (self, { m }) => native((parts) => m.apply(self, m.items(parts))),
  lift: (self, { m }) => native((value) => v.option(attemptPartial({ m }, self, value))),
});

/** An object of the project's, as a function. */
export function applied(call: Pick<Call, "m" | "args">, self: Value): Value | undefined {
  const { m, args } = call;
  const own = methodOf(m, self, `apply(${OBJECT.repeat(args.length)})${OBJECT}`);
  if (own) return m.apply(own, args);
  if (self.kind !== "record" || !self.is.includes("scala.PartialFunction")) return undefined;
  return attemptPartial({ m }, self, args[0]!) ?? fail(m, "scala.MatchError");
}

const records = models<RecordValue>({
  swap: ({ fields }) => tuple(...[...fields.values()].reverse()),
  copy: ({ type }, { args }) => (type.startsWith("scala.Tuple") ? tuple(...args) : undefined),
  productIterator: ({ fields }) => v.list(ITERATOR, [...fields.values()]),
  productArity: ({ fields }) => t.int(fields.size),
  getValue: ({ type, fields }, { m }) =>
    type.startsWith("java.time.") ? t.add(m.int(fields.get("ordinal")!), t.int(1)) : undefined,
  "getMessage getLocalizedMessage": ({ fields }) => fields.get("message"),
  printStackTrace: () => UNIT,
  initialize: ({ fields }, _, value) => (
    fields.set("initialized", v.bool(true)).set("value", value),
    value
  ),
});

const rows = models<Value[]>({
  "length size": (cells) => t.int(cells.length),
  toSeq: (cells) => v.list(LIST, cells),
  anyNull: (cells) => t.or(...cells.map(v.isNull)),
});

function onRow({ fields }: RecordValue, call: Call): Value | undefined {
  const { m, name, args, returns } = call;
  const [cells, names] = [[...fields.values()], [...fields.keys()]];
  if (!args[0]) return rows(cells, call);
  const at =
    args[0].kind === "text"
      ? names.indexOf(literal(m, args[0]))
      : m.fixed(m.int(args[0]), cells.length);
  const cell = cells[at];
  if (!cell) return undefined;
  if (name === "fieldIndex") return v.int(at);
  if (name === "isNullAt") return v.of(v.isNull(cell));
  if (!/^(apply|get(?!Date|Timestamp|Instant|Local)\w*)$/.test(name)) return undefined;
  // Spark's releases throw different exceptions for a null, so the trace must tell which.
  if (returns.length === 1 && !m.decide(t.not(v.isNull(cell)))) m.unknown(`Row.${name} of a null`);
  return returns.length === 1 ? nonNull(m, cell) : cell;
}

export function onRecord(self: RecordValue, call: Call): Value | undefined {
  const { name, args, owner } = call;
  if (owner === "org.apache.spark.sql.Row") return onRow(self, call);
  if (UNSEEN.test(self.type) && call.returns === "V") return UNIT;
  if (name === "apply") return applied(call, self);
  const field = args.length === 0 ? self.fields.get(name.replace("copy$default$", "_")) : undefined;
  return field ?? records(self, call) ?? onFunction(self, call);
}
