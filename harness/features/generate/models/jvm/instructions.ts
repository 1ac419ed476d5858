// The instructions that `Translation.scala` writes as calls.
import type { Machine } from "../../symbolic/machine.js";
import * as t from "../../symbolic/terms.js";
import type { Term } from "../../symbolic/terms.js";
import * as v from "../../symbolic/values.js";
import type { Value } from "../../symbolic/values.js";
import { compute, convert, related, sign, type Relation } from "./arithmetic.js";
import { declared, fail, intOf, need, nonNull, rethrow, ZERO, zeroOf } from "./basics.js";
import { isInstance } from "./classes.js";
import { hasKey } from "./maps.js";
import { isDefined } from "./options.js";
import { shown } from "./show.js";

const LARGEST_ARRAY = 4096;

export function execute(
  m: Machine,
  name: string,
  args: Value[],
  detail: unknown,
): Value | Term | undefined {
  const [a, b, c] = args as [Value, Value, Value];
  const word = detail as string;
  switch (name) {
    case "as":
      return declared(m, a, word);
    case "opaque":
      return { kind: "native", name: word };
    case "ordered": {
      const { relation, ifNaN } = detail as { relation: Relation; ifNaN?: boolean };
      const [left, right] = operands(m, a, b);
      return related(m, left, relation, right, ifNaN);
    }
    case "compare": {
      const [left, right] = operands(m, a, b);
      return sign(t.lt(left, right), t.gt(left, right));
    }
    case "same":
      return (detail as { relation: Relation }).relation === "=="
        ? same(m, a, b)
        : t.not(same(m, a, b));
    case "convert":
      return convert(m, a, word);
    case "instanceOf":
      return t.and(
        t.not(v.isNull(a)),
        isInstance(m, v.present(a), word) ?? unknownTest(m, a, word),
      );
    case "cast":
      // Only of the project's own objects are all the classes known.
      if (a.kind === "record" && a.is.includes("java.lang.Object") && !word.startsWith("[")) {
        need(m, isInstance(m, a, word) ?? t.TRUE, "java.lang.ClassCastException");
      }
      return a;
    case "throw":
      return rethrow(m, nonNull(m, a));
    case "get":
      return field(m, nonNull(m, a), word);
    case "put": {
      const owner = nonNull(m, a);
      if (owner.kind === "record") owner.fields.set(word, b);
      else m.noteUnseenChange();
      return v.NULL;
    }
    case "newArray":
      return newArray(m, args, word);
    case "length":
      return m.size(nonNull(m, a));
    case "load":
      return element(m, nonNull(m, a), b);
    case "store":
      return store(m, nonNull(m, a), b, word === "B" ? c : declared(m, c, word));
    case "concat":
      return t.concat(...args.map((arg) => shown(m, arg)));
    case "hashAmong":
      return hashAmong(m.text(nonNull(m, a)), detail as [string, number][]);
    case "finds":
      return b ? hasKey(m, v.present(a), b) : isDefined(m, v.present(a));
    default:
      return compute(m, name, word, args);
  }
}

function operands(m: Machine, a: Value, b: Value): [Term, Term] {
  const hasReal = [a, b].some((one) => v.present(one).kind === "real");
  return hasReal ? [m.real(a), m.real(b)] : [intOf(m, a), intOf(m, b)];
}

/** A constant is made anew wherever it is read, so objects and enums are known by their content. */
function same(m: Machine, a: Value, b: Value): Term {
  const isMade = ({ kind }: Value): boolean => kind === "list" || kind === "map";
  const isUnique = (one: Value): boolean =>
    one.kind !== "record" || /\$$|Enumeration/.test(one.type) || one.is.includes("java.lang.Enum");
  if (a.kind === "list" && b.kind === "list" && a.items.length + b.items.length === 0)
    return t.TRUE;
  return isUnique(a) && !(isMade(a) && isMade(b)) ? m.equal(a, b) : t.bool(a === b);
}

/** The same answer each time that it is asked of one unknown value. */
function unknownTest(m: Machine, value: Value, name: string): Term {
  return m.bool(m.field(v.present(value), `is a ${name}`));
}

/** A row from an input has only its constructor's fields, and so no flags for its lazy vals. */
function field(m: Machine, owner: Value, name: string): Value {
  const isUnset = owner.kind === "record" && !owner.fields.has(name) && name.startsWith("bitmap$");
  return isUnset ? v.int(0) : m.field(owner, name);
}

export function newArray(m: Machine, [size, ...inner]: Value[], letter: string): Value {
  need(m, t.ge(m.int(size!), ZERO), "java.lang.NegativeArraySizeException");
  const length = m.fixed(m.int(size!));
  if (length > LARGEST_ARRAY) throw new RangeError("so large an array");
  const item = (): Value => (inner.length > 0 ? newArray(m, inner, letter) : zeroOf(letter));
  return v.list("array", Array.from({ length }, item));
}

export function element(m: Machine, array: Value, index: Value): Value {
  return m.item(array, intOf(m, index)) ?? fail(m, "java.lang.ArrayIndexOutOfBoundsException");
}

export function store(m: Machine, array: Value, index: Value, item: Value): Value {
  element(m, array, index);
  const list = m.list(array);
  // Others may hold the same pieces, and must see the change.
  Object.assign(array, list);
  list.items[m.fixed(intOf(m, index), list.items.length)] = item;
  return v.NULL;
}

/** For a `match` on strings: the hash code of one of them, or else a number that is none. */
function hashAmong(text: Term, hashes: [string, number][]): Term {
  return hashes.reduceRight(
    (other, [one, hash]) => t.ite(t.eq(text, t.text(one)), t.int(hash), other),
    t.int(2 ** 32),
  );
}
