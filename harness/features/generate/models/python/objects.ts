import type { Machine } from "../../symbolic/machine.js";
import * as v from "../../symbolic/values.js";
import type { Value } from "../../symbolic/values.js";
import { FUNCTIONS } from "./builtins.js";
import { DICT_METHODS, LIST_METHODS, RECORD_METHODS, SET_METHODS } from "./collections.js";
import { DATE_FUNCTIONS, dateAttribute } from "./dates.js";
import { loads } from "./json.js";
import { NUMBER_FUNCTIONS } from "./numbers.js";
import { PATTERN_METHODS, REGEX_FUNCTIONS } from "./regexes.js";
import { listOf } from "./sequences.js";
import {
  callable,
  hasMember,
  invoke,
  isSet,
  knownText,
  modelIn,
  operand,
  tuple,
} from "./shapes.js";
import type { Methods, Model, Named } from "./shapes.js";
import { TEXT_METHODS } from "./texts.js";

/** See `function` in `python-shim/sparkdtc_generate/code/ir.py`. */
export interface Signature {
  positional: string[];
  named: string[];
  defaults: string[];
  takes: [args: boolean, kwargs: boolean];
}

const LIBRARY: Methods = {
  ...FUNCTIONS,
  ...NUMBER_FUNCTIONS,
  ...DATE_FUNCTIONS,
  ...REGEX_FUNCTIONS,
  "json.loads": loads,
};
const UNBOUND_METHOD = /^(str|list|set|frozenset|dict)\.(\w+)$/;

export function libraryValue(name: string): Value {
  const method = UNBOUND_METHOD.exec(name)?.[2];
  const unbound: Model = (m, [self, ...args], named) =>
    method && self ? invoke(m, attribute(m, operand(m, self), method), args, named) : undefined;
  return callable(name, modelIn(LIBRARY, name) ?? unbound);
}

export function functionValue(code: Value, values: Value[], signature: Signature): Value {
  const { positional, defaults, takes } = signature;
  return callable("function", (m, args, named) => {
    const left = new Map(Object.entries(named));
    const take = (name: string): Value => {
      const value = left.get(name) ?? values[defaults.indexOf(name)] ?? m.raise("TypeError");
      left.delete(name);
      return value;
    };
    const given = [
      ...positional.map((name, at) => args[at] ?? take(name)),
      ...signature.named.map(take),
    ];
    const rest = args.slice(positional.length);
    if ((rest.length > 0 && !takes[0]) || (left.size > 0 && !takes[1])) m.raise("TypeError");
    const entries = [...left].map(([name, value]): [Value, Value] => [v.text(name), value]);
    const extras: Value[] = [tuple(rest), { kind: "map", type: "dict", entries }];
    return m.apply(code, [...given, ...extras.filter((_, at) => takes[at])]);
  });
}

/** See `python-shim/sparkdtc_generate/code/classes.py`. */
function member(m: Machine, type: string, name: string): Value | undefined {
  if (!hasMember(m, type, name)) return undefined;
  return m.apply({ kind: "closure", fn: `member:${type}:${name}`, bound: [] }, []);
}

export function classValue(name: string): Value {
  return callable(name, (m, args, named) => invoke(m, member(m, name, "__new__")!, args, named));
}

function bound(name: string, self: Value, model: Model): Value {
  return callable(name, (m, args, named) => model(m, [self, ...args], named));
}

/** `self` is the value that it is read from, which a method gets as its first argument. */
function ofClass(m: Machine, type: string, name: string, self?: Value): Value | undefined {
  const found = member(m, type, name);
  if (found?.kind !== "record" || !found.type.startsWith("py.")) return found;
  const fn = found.fields.get("function")!;
  if (!self) return fn;
  if (found.type === "py.property") return invoke(m, fn, [self]);
  return bound(name, self, (_, args, named) => invoke(m, fn, args, named));
}

function methodsOf(value: Value): [type: string, methods: Methods] {
  if (value.kind === "text") return ["str", TEXT_METHODS];
  if (value.kind === "map") return ["dict", DICT_METHODS];
  if (value.kind === "list" || value.kind === "split") {
    return isSet(value) ? ["set", SET_METHODS] : ["list", LIST_METHODS];
  }
  if (value.kind !== "record") return [value.kind.replace("real", "float"), {}];
  if (value.type === "re.Pattern") return [value.type, PATTERN_METHODS];
  return [value.type, value.type === "dict" ? DICT_METHODS : RECORD_METHODS];
}

export function ownAttribute(m: Machine, value: Value, name: string): Value | undefined {
  if (value.kind === "native") return ofClass(m, value.name, name);
  if (value.kind === "int") return dateAttribute(value.term, name);
  const own = value.kind === "record" ? ofClass(m, value.type, name, value) : undefined;
  const [type, methods] = methodsOf(value);
  const model = modelIn(methods, name);
  return own ?? (model && bound(`${type}.${name}`, value, model));
}

export function attribute(m: Machine, owner: Value, name: string): Value {
  const value = m.settled(owner);
  if (value.kind === "null") m.raise("AttributeError");
  if (value.kind === "opaque") return m.field(value, name);
  if (value.kind === "record" && value.type === "py.sink") return libraryValue("print");
  // A member of an enum of texts or numbers is translated as its value.
  if (v.isScalar(value) && name === "value") return value;
  const field = value.kind === "record" && value.type !== "dict" && value.fields.get(name);
  return field || (ownAttribute(m, value, name) ?? m.unknown(`${methodsOf(value)[0]}.${name}`));
}

/** A role is a keyword, `*`, `**`, or empty for an argument by position. */
export function spread(m: Machine, given: Value[], roles: string[] = []): [Value[], Named] {
  const [args, named]: [Value[], Named] = [[], {}];
  for (const [at, value] of given.entries()) {
    const role = roles[at] ?? "";
    if (role === "") args.push(value);
    else if (role === "*") args.push(...listOf(m, value).items);
    else if (role !== "**") named[role] = value;
    else {
      const { entries } = operand(m, value) as v.MapValue;
      for (const [key, one] of entries) named[knownText(m, key)] = one;
    }
  }
  return [args, named];
}
