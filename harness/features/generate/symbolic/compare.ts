import type { Machine } from "./machine.js";
import * as t from "./terms.js";
import type { Term } from "./terms.js";
import * as v from "./values.js";
import type { Value } from "./values.js";

const isNumber = ({ kind }: Value): boolean => kind === "int" || kind === "real";
const hasItems = ({ kind }: Value): boolean => kind === "list" || kind === "split";
const isSet = (value: Value): boolean => value.kind === "list" && /set(\$|$)/i.test(value.type);

/** Both as terms that can be compared, if they are such. An opaque value takes the other's sort. */
function scalars(m: Machine, a: Value, b: Value): [Term, Term] | undefined {
  const sort = [a, b].find(v.isScalar)?.kind ?? "text";
  if (![a, b].every((one) => v.isScalar(one) || one.kind === "opaque")) return undefined;
  const terms: [Term, Term] = [m.scalar(a, sort), m.scalar(b, sort)];
  if (terms[0].sort === terms[1].sort || (isNumber(a) && isNumber(b))) return terms;
  // The JVM has no booleans on its stack.
  return terms.some((term) => term.sort === "text") ? undefined : [m.real(a), m.real(b)];
}

export function equal(m: Machine, a: Value, b: Value): Term {
  if (a === b) return t.TRUE;
  const [aIsNull, bIsNull] = [v.isNull(a), v.isNull(b)];
  if (a.kind === "null" || b.kind === "null") return t.and(aIsNull, bIsNull);
  if (a.kind === "maybe" || b.kind === "maybe") {
    const both = t.and(t.not(aIsNull), t.not(bIsNull), equal(m, v.present(a), v.present(b)));
    return t.or(t.and(aIsNull, bIsNull), both);
  }
  const terms = scalars(m, a, b);
  if (terms) return t.eq(...terms);
  if (a.kind === "opaque" || b.kind === "opaque") return m.fresh("bool");
  if (a.kind === "record" && b.kind === "record") {
    if (a.type !== b.type || a.fields.size !== b.fields.size) return t.FALSE;
    return t.and(...[...a.fields].map(([name, one]) => equal(m, one, m.field(b, name))));
  }
  if (a.kind === "map" && b.kind === "map") {
    const pairs = (map: v.MapValue): Value[] => map.entries.map((pair) => v.list("list", pair));
    return sameMembers(m, pairs(a), pairs(b));
  }
  if (!hasItems(a) || !hasItems(b)) return t.FALSE;
  const [left, right] = [m.items(a), m.items(b)];
  if (isSet(a) && isSet(b)) return sameMembers(m, left, right);
  if (left.length !== right.length) return t.FALSE;
  return t.and(...left.map((one, at) => equal(m, one, right[at]!)));
}

function sameMembers(m: Machine, a: Value[], b: Value[]): Term {
  const within = (some: Value[], all: Value[]): Term[] =>
    some.map((one) => t.or(...all.map((other) => equal(m, one, other))));
  return t.and(...within(a, b), ...within(b, a));
}

export function less(m: Machine, a: Value, b: Value): Term {
  if (a.kind === "null" || b.kind === "null") return t.and(v.isNull(a), t.not(v.isNull(b)));
  if (a.kind === "maybe" || b.kind === "maybe") {
    return t.and(t.not(v.isNull(b)), t.or(v.isNull(a), less(m, v.present(a), v.present(b))));
  }
  const terms = scalars(m, a, b);
  if (terms) return terms[0].sort === "bool" ? t.and(t.not(terms[0]), terms[1]) : t.lt(...terms);
  if (a.kind === "opaque" || b.kind === "opaque") return m.fresh("bool");
  const [left, right] = [m.items(a), m.items(b)];
  return left.slice(0, right.length).reduceRight(
    (rest, one, at) => {
      return t.or(less(m, one, right[at]!), t.and(equal(m, one, right[at]!), rest));
    },
    t.bool(left.length < right.length),
  );
}
