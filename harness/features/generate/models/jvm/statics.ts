// Constructors, static methods, and the methods of the libraries' objects.
import { Thrown } from "../../symbolic/machine.js";
import * as t from "../../symbolic/terms.js";
import * as v from "../../symbolic/values.js";
import type { Value } from "../../symbolic/values.js";
import { escaped } from "../patterns.js";
import { charOf, declared, equal, fail, literal, models, native, need } from "./basics.js";
import { nonNull, tuple, UNIT, ZERO, zeroOf, type Call } from "./basics.js";
import { LIST, simpleName } from "./classes.js";
import { collected, itemsOf, listOf } from "./collections.js";
import { element, newArray, store } from "./instructions.js";
import { onNumber } from "./numbers.js";
import { failure, isFatal, NONE, side, success, tried } from "./options.js";
import { makeOrdering, onOrdered } from "./orderings.js";
import { patternOf, regex } from "./regexes.js";
import { formatted, joined, product, shown } from "./show.js";
import { builder, onChar, parse } from "./strings.js";

const BREAK = "scala.util.control.BreakControl";
const LARGEST_FILL = 4096;
const PRIMITIVES: Record<string, string> = {
  Boolean: "Z",
  Char: "C",
  Double: "D",
  Float: "F",
  Int: "I",
  Long: "J",
  Short: "S",
  Byte: "B",
};

/** What only wraps a value to give it more methods, or to box it. */
const WRAPPER_CLASS = /Ops(\$of\w+)?$|\.Rich\w+$|ArrowAssoc|SeqWrapper|any2stringadd|StringFormat/;
const WRAPPER_METHOD =
  /^(boxTo\w+|augmentString|(un|generic)?[wW]rap\w+|\w+(Wrapper|ArrayOps)|ArrowAssoc|any2stringadd|\w+2\w+|identity|implicitly|locally|copyArrayToImmutableIndexedSeq|unsafeWrapArray|toFactory|\w+AsScala\w*|\w+AsJava\w*|\w+Converter|StringFormat|orderingToOrdered)$/;
const EVIDENCE = /CanBuildFrom|ClassTag|\$less\$colon\$less|\$eq\$colon\$eq|DummyImplicit/;

const rest = (call: Call): Call => ({
  ...call,
  args: call.args.slice(1),
  types: call.types.slice(1),
});

/** By `Class.method`, where `new` and a companion's `apply` are one. */
const known = models<undefined>({
  "Some.apply": (_, __, value) => v.option(value),
  "Option.apply": (_, { m }, value) =>
    m.decide(t.not(v.isNull(value))) ? v.option(v.present(value)) : NONE,
  "Option.empty": () => NONE,
  "Option.when Option.unless": (_, { m, name }, test, value) =>
    m.decide(m.bool(test)) === (name === "when") ? v.option(m.apply(value, [])) : NONE,
  "Option.option2Iterable": (_, { m }, option) => listOf(m, nonNull(m, option)),
  "Try.apply": (_, { m }, body) => tried(m, () => success(m.apply(body, []))),
  "Success.apply": (_, __, value) => success(value),
  "Failure.apply": (_, __, thrown) => failure(thrown),
  "Left.apply Right.apply": (_, { owner }, value) => side(simpleName(owner), value),
  "Either.cond": (_, { m }, test, right, left) =>
    m.decide(m.bool(test)) ? side("Right", m.apply(right, [])) : side("Left", m.apply(left, [])),
  "NonFatal.apply": (_, __, thrown) => t.bool(!isFatal(thrown)),
  "NonFatal.unapply": (_, __, thrown) => (isFatal(thrown) ? NONE : v.option(thrown)),
  "Predef.require": (_, { m }, test) => (
    need(m, m.bool(test), "java.lang.IllegalArgumentException"),
    UNIT
  ),
  "Predef.assert Predef.assume": (_, { m }, test) => (
    need(m, m.bool(test), "java.lang.AssertionError"),
    UNIT
  ),
  "Predef.println Predef.print Predef.printf Statics.releaseFence": () => UNIT,
  "Map.$anonfun$withDefaultValue$1": (_, __, value) => value,
  "ScalaRunTime.arrayClass": () => v.opaque(),
  "Breaks.break": (_, { m }) =>
    m.raise(BREAK, ["scala.util.control.ControlThrowable", "java.lang.Throwable"]),
  "Breaks.breakable": (_, { m }, body) => {
    const result = m.attempt(() => m.apply(body, []));
    if (result instanceof Thrown && result.exception.type !== BREAK) throw result;
    return UNIT;
  },
  "Predef.$conforms": () => native((value) => value),
  "sys.error": (_, { m }) => fail(m, "java.lang.RuntimeException"),
  "BoxesRunTime.equals BoxesRunTime.equalsNumObject BoxesRunTime.equalsNumNum Objects.equals": (
    _,
    { m },
    a,
    b,
  ) => equal(m, a, b),
  "Objects.requireNonNull": (_, { m }, value) => nonNull(m, value),
  "Objects.isNull": (_, __, value) => v.isNull(value),
  "Objects.nonNull": (_, __, value) => t.not(v.isNull(value)),
  "ScalaRunTime._toString": (_, { m }, value) =>
    value.kind === "record" ? product(m, value) : undefined,
  "ScalaRunTime.array_length Array.getLength": (_, { m }, array) => m.size(array),
  "ScalaRunTime.array_apply": (_, { m }, array, index) => element(m, array, index),
  "ScalaRunTime.array_update": (_, { m }, array, index, item) => store(m, array, index, item),
  "String.valueOf Objects.toString": (_, { m, types }, value) =>
    types[0] === "[C" ? joined(m, itemsOf(m, value), "", "", "") : shown(m, value),
  "String.apply": (_, { m, types }, value) =>
    types.join() === "[C"
      ? joined(m, itemsOf(m, value), "", "", "")
      : value?.kind === "text"
        ? value
        : undefined,
  "String.format": (_, { m, args }) =>
    formatted(m, literal(m, args.at(-2)), itemsOf(m, args.at(-1)!)),
  "String.join": (_, { m }, between, items) =>
    joined(m, itemsOf(m, items), "", m.text(between), ""),
  "StringBuilder.apply StringBuffer.apply StringBuilder.newBuilder": (_, { m, args }) => {
    const start = args.find((arg) => v.present(arg).kind === "text");
    return builder(start ? m.text(start) : t.text(""));
  },
  "Pattern.compile Regex.apply": (_, { types }, source) =>
    types[1] === "I" ? undefined : regex(source),
  "Pattern.quote Regex.quote": (_, { m }, text) => t.text(escaped(literal(m, text))),
  "Pattern.matches": (_, { m }, java, text) =>
    patternOf(literal(m, java)).whole.isFound(m, m.text(text)),
  "Boolean.parseBoolean": (_, { m }, text) =>
    t.eq(
      t.alike(m.text(text), "lower", (one) => one.toLowerCase()),
      t.text("true"),
    ),
  "Array.ofDim": (_, { m, args }) => {
    const tag = args.at(-1)!;
    const letter =
      tag.kind === "record" ? PRIMITIVES[simpleName(tag.type).replace("Manifest", "")] : undefined;
    return newArray(m, args.slice(0, -1), letter ?? "L");
  },
  "Arrays.asList": (_, { m }, items) => ({ ...listOf(m, items), type: "java.util.ArrayList" }),
  "Row.apply": (_, { m }, items) =>
    v.record(
      "org.apache.spark.sql.Row",
      itemsOf(m, items).map((item, at): [string, Value] => [String(at), item]),
    ),
  "Row.unapplySeq": (_, { m }, row) => v.option(v.list(LIST, m.items(row))),
  "Range.apply Range.inclusive": (_, call, from) =>
    onNumber(from, { ...rest(call), name: call.name === "apply" ? "until" : "to" }),
  "Function.tupled": (_, { m }, fn) => native((parts) => m.apply(fn, m.items(parts))),
});

const companions = models<string>({
  "empty newBuilder": (type, { m }) => collected(m, type, v.list(LIST, [])),
  apply: (type, { m, args, types }) => {
    const [first, more] = args as [Value, Value];
    const hasHead = type === "scala.Array$" && types[0]!.length === 1;
    const source = hasHead ? v.list(LIST, [first, ...itemsOf(m, more)]) : listOf(m, first);
    return collected(m, type, source);
  },
  from: (type, { m }, items) => collected(m, type, listOf(m, items)),
  "single singletonList": (type, { m }, item) => collected(m, type, v.list(LIST, [item])),
  "fill tabulate": (type, { m, name, types }, count, fn) => {
    const length = types[1] === "I" ? Infinity : m.fixed(t.max(ZERO, m.int(count)));
    if (length > LARGEST_FILL) return undefined;
    const items = Array.from({ length }, (_, at) =>
      m.apply(fn, name === "fill" ? [] : [v.int(at)]),
    );
    return collected(m, type, v.list(LIST, items));
  },
  range: (type, call, from) => {
    const args = call.args.slice(1).filter(v.isScalar);
    const items = onNumber(from, { ...call, name: "until", args });
    return items && collected(call.m, type, listOf(call.m, items));
  },
  // Scala 2.13 gives a wrapper, whose methods the sequence answers, and 2.12 an option.
  unapplySeq: (_, { returns }, items) =>
    returns.includes("Option") || returns.includes("Some") ? v.option(items) : items,
  unapply: (type, { m }, value) => {
    const list = listOf(m, value);
    const [isHead, { items }] = [type.endsWith("$plus$colon$"), list];
    if (items.length === 0) return NONE;
    const others = { ...list, items: isHead ? items.slice(1) : items.slice(0, -1) };
    return v.option(isHead ? tuple(items[0]!, others) : tuple(others, items.at(-1)!));
  },
});

function construct(call: Call): Value | undefined {
  const { m, owner, args } = call;
  const [first, second] = args as [Value, Value];
  if (WRAPPER_CLASS.test(owner)) return first;
  if (owner.endsWith(".$colon$colon"))
    return { ...listOf(m, second), items: [first, ...itemsOf(m, second)], type: LIST };
  if (owner === "java.lang.Object") return v.record(owner);
  if (/^scala\.runtime\.Lazy/.test(owner)) return v.record(owner, { initialized: v.bool(false) });
  if (
    !/^(scala\.collection|java\.util)\.[\w.]*(List|Buffer|Set|Map|Queue|Stack|Builder)$/.test(owner)
  )
    return undefined;
  const source = args.find(({ kind }) => kind === "list" || kind === "split" || kind === "map");
  return collected(m, owner, source ? listOf(m, source) : v.list(LIST, []));
}

/** Of `Integer`, `Double`, `BigDecimal` and their like. */
function onBox(type: string, call: Call): Value | undefined {
  const { m, name, args, types } = call;
  const [first] = args as [Value];
  if (!first) return undefined;
  if (name === "toString" && args.length === 1) return v.of(shown(m, first));
  if (type === "Character") return onChar(charOf(m, first), rest(call));
  if (!/^(parse\w+|valueOf|apply|new|decimal|\w+2\w+)$/.test(name)) {
    return onOrdered(first, rest(call)) ?? onNumber(first, rest(call));
  }
  if (args.length > 1) return undefined;
  if (types[0] === "Ljava/lang/String;")
    return type === "Boolean" ? undefined : parse(m, first, type);
  return type === "BigDecimal" ? v.of(m.real(first)) : first;
}

export function onStatic(call: Call): Value | undefined {
  const { m, owner, name, args, returns } = call;
  const type = simpleName(owner);
  const [first] = args;
  const found = known(undefined, call, `${type}.${name === "new" ? "apply" : name}`);
  if (found) return found;
  if (/^scala\.Tuple\d/.test(owner) && /^(new|apply)$/.test(name)) return tuple(...args);
  if (/^(Integer|Long|Short|Byte|Double|Float|Boolean|Character|Big\w+)$/.test(type))
    return onBox(type, call);
  if (name === "new") return construct(call);
  if (/^(java\.lang\.(Strict)?Math|scala\.math\.package\$)$/.test(owner) && first)
    return onNumber(first, rest(call));
  if (name.startsWith("unboxTo")) return unboxed(call, first!);
  if (/^scala\.runtime\.\w*Ref$/.test(owner)) return v.record(owner, { elem: first ?? v.NULL });
  if (!owner.startsWith("scala.")) return undefined;
  if (WRAPPER_METHOD.test(name) && first)
    return /^[A-Z]$/.test(returns) ? nonNull(m, first) : first;
  if (type === "RoundingMode") return v.record("scala.Enumeration$Val", { name: v.text(name) });
  if (type === "ClassTag") return v.record(`scala.reflect.${name}`);
  if (EVIDENCE.test(returns)) return native((value) => value);
  const object = args.length === 0 ? /^L(.*\$);$/.exec(returns)?.[1] : undefined;
  if (object)
    return object.endsWith("/Nil$") ? v.list(LIST, []) : v.record(object.replaceAll("/", "."));
  if (type === "Ordering") return makeOrdering(undefined, call);
  return /^scala\.(collection\.|Array\$)/.test(owner) ? companions(owner, call) : undefined;
}

/** Null unboxes to zero. */
function unboxed({ m, returns }: Call, value: Value): Value {
  if (value.kind === "null") return zeroOf(returns);
  const content = declared(m, v.present(value), returns);
  if (content.kind === "opaque") return v.of(m.real(content));
  if (value.kind !== "maybe" || !v.isScalar(content)) return content;
  const zero = declared(m, zeroOf(returns), returns);
  return v.of(t.ite(value.isNull, m.scalar(zero, content.kind), content.term));
}
