import type { Library, Machine } from "../../symbolic/machine.js";
import * as v from "../../symbolic/values.js";
import type { Value } from "../../symbolic/values.js";
import { charOf, declared, methodOf, nonNull, OBJECT, type Call } from "./basics.js";
import { LIST } from "./classes.js";
import { itemsOf } from "./collections.js";
import { isOfTime, onTime } from "./dates.js";
import { execute } from "./instructions.js";
import { hasDefault, onMap, onMapWithDefault } from "./maps.js";
import { listed, onRange, rangeIn } from "./ranges.js";
import { onNumber } from "./numbers.js";
import { applied, onAny, onFunction, onRecord } from "./objects.js";
import { contentOf, onEither, onOption, onTry } from "./options.js";
import { isOrdering, lessOf, onOrdered, onOrdering } from "./orderings.js";
import { MATCHER, onMatcher, onPattern, PATTERN } from "./regexes.js";
import { onSequence } from "./sequences.js";
import { onStatic } from "./statics.js";
import { onBuilder, onChar, onString, parse } from "./strings.js";

/** What `Routines.scala` says of a call. */
interface Invocation {
  owner: string;
  name: string;
  desc: string;
  isStatic: boolean;
  /** For a virtual call: how the receiver's class names its own code, and the code if it has none. */
  selector?: string;
  routine?: string;
  asksFirst?: boolean;
}

/** The JVM's instructions, and the libraries of Java and Scala. */
export const jvm: Library = {
  call(m, name, args, detail) {
    const result = name.includes(".")
      ? invoke(m, detail as Invocation, args)
      : execute(m, name, args, detail);
    return result && "op" in result ? v.of(result) : result;
  },
  items: (m, value) =>
    rangeIn(value) || (value.kind === "map" && value.type.startsWith("scala."))
      ? itemsOf(m, value)
      : undefined,
  apply(m, fn, args) {
    if (fn.kind === "record" && !hasDefault(fn)) return applied({ m, args }, fn);
    if (!("type" in fn) || !/^(scala\.|array$)/.test(fn.type)) return undefined;
    return onValue(fn, {
      m,
      owner: fn.type,
      name: "apply",
      args,
      types: [OBJECT],
      returns: OBJECT,
    });
  },
};

const DESCRIPTOR = /\[*(?:L[^;]+;|[A-Z])/g;

const isLibraryObject = (value: Value): boolean =>
  value.kind === "record" &&
  /^(scala|org\.apache\.spark)\..*\$$/.test(value.type) &&
  value.type !== "scala.None$";

function invoke(m: Machine, invocation: Invocation, given: Value[]): Value | undefined {
  const { owner, isStatic, selector, routine, asksFirst } = invocation;
  const values = [...given];
  let self = isStatic ? undefined : nonNull(m, values.shift()!);
  const own = self && selector ? methodOf(m, self, selector) : undefined;
  if (own) return m.apply(own, values);
  if (routine) return m.apply({ kind: "closure", fn: routine, bound: [self!] }, values);

  const types: string[] = invocation.desc.match(DESCRIPTOR)!;
  const returns = types.pop()!;
  const args = values.map((value, at) => declared(m, value, types[at]!));
  // A value class's method takes the value first, and so does a trait's own, which ends in `$`.
  const isTurned =
    /\$extension\d*$/.test(invocation.name) || (isStatic && invocation.name.endsWith("$"));
  const name = invocation.name
    .replace(/\$extension\d*$|(?<!^\$init)\$$/, "")
    .replace(/\$m\w+\$sp$/, "");
  if (isTurned) [self] = [args.shift(), types.shift()];
  const call: Call = { m, owner, name, args, types, returns, asksFirst };
  if (isOfTime(owner) && !/^(equals|compareTo)$/.test(name)) return onTime(self, call);
  if (!self) return onStatic(call);
  if (!isLibraryObject(self) || isOrdering(self) || onAny.has(name)) return onValue(self, call);
  return onStatic({ ...call, owner: (self as v.RecordValue).type });
}

function onValue(given: Value, call: Call): Value | undefined {
  const { m, owner, name } = call;
  // The sequence itself stands for the wrapper that a pattern match puts round it.
  if (owner.includes("UnapplySeqWrapper") && /^(isEmpty|get)$/.test(name)) {
    return name === "get" ? given : v.bool(false);
  }
  const isOfString = /StringOps|^java\.lang\.String$/.test(owner);
  if (isOfString && /^to(Int|Long|Short|Byte|Boolean)$/.test(name))
    return parse(m, given, name.slice(2));
  const self = name.startsWith("-") && owner.includes("ArrowAssoc") ? given : nonNull(m, given);
  return onAny(self, call) ?? ofKind(typed(m, self, owner), call) ?? onOrdered(self, call);
}

/** An unknown value is taken to be what the method's class says. */
function typed(m: Machine, self: Value, owner: string): Value {
  if (self.kind !== "opaque") return self;
  if (/StringOps|^java\.lang\.String$/.test(owner)) return v.of(m.text(self));
  return /^scala\.(Option|Some)$/.test(owner) ? v.option(contentOf(m, self)) : self;
}

function ofKind(self: Value, call: Call): Value | undefined {
  const { m, owner, name, args } = call;
  const range = rangeIn(self);
  if (range) return onRange(range, call) ?? onSequence(listed(m, range), call);
  if (isOrdering(self)) return onOrdering(lessOf(m, self), call);
  if (/RichChar|Character$/.test(owner)) return onChar(charOf(m, self), call);
  switch (self.kind) {
    case "text":
      return onString(self.term, call);
    case "int":
    case "real":
    case "bool":
      return onNumber(self, call);
    case "list":
    case "split":
      return onSequence(self, call);
    case "map":
      return onMap(self, call);
    case "closure":
      return onFunction(self, call) ?? m.apply(self, args);
    case "native":
      return self.call && (onFunction(self, call) ?? self.call(args));
    case "record":
      return ofRecord(self, call);
    case "opaque":
      // So that the parts of an unknown pair are the same each time.
      return /^_\d+$/.test(name) ? m.field(self, name) : undefined;
    default:
      return undefined;
  }
}

function ofRecord(self: v.RecordValue, call: Call): Value | undefined {
  const { type } = self;
  if (/^scala\.(Some|None\$)$/.test(type)) {
    return onOption(self, call) ?? onSequence(v.list(LIST, call.m.items(self)), call);
  }
  if (/^scala\.util\.(Success|Failure)$/.test(type)) return onTry(self, call);
  if (/^scala\.util\.(Left|Right)$/.test(type)) return onEither(self, call);
  if (type === "java.lang.StringBuilder") return onBuilder(self, call);
  if (type === PATTERN) return onPattern(self, call);
  if (type === MATCHER) return onMatcher(self, call);
  return hasDefault(self) ? onMapWithDefault(self, call) : onRecord(self, call);
}
