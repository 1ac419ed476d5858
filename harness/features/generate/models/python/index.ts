// Python's own rules. `python-shim/sparkdtc_generate/code` makes the calls that they answer.
import type { Library, Machine } from "../../symbolic/machine.js";
import * as t from "../../symbolic/terms.js";
import * as v from "../../symbolic/values.js";
import type { Value } from "../../symbolic/values.js";
import { loopOver } from "./collections.js";
import { attribute, classValue, functionValue, libraryValue, ownAttribute } from "./objects.js";
import { spread, type Signature } from "./objects.js";
import { OPERATORS, truth } from "./operators.js";
import { getItem, setItem, setOf, unpacked, type Unpacking } from "./sequences.js";
import { invoke, isSet, modelIn, operand, tuple } from "./shapes.js";

type Construct = (m: Machine, args: Value[], detail: never) => Value | undefined;

const method = (m: Machine, owner: Value, name: string, args: Value[]): Value =>
  invoke(m, attribute(m, owner, name), args);

const CONSTRUCTS: Record<string, Construct> = {
  library: (_, __, name: string) => libraryValue(name),
  class: (_, __, name: string) => classValue(name),
  function: (_, [code, ...defaults], signature: Signature) =>
    functionValue(code!, defaults, signature),
  call: (m, [fn, ...given], roles: string[] | undefined) =>
    invoke(m, fn!, ...spread(m, given, roles)),
  getattr: (m, [owner], name: string) => attribute(m, owner!, name),
  setattr: (m, [owner, value], name: string) => {
    const object = m.settled(owner!);
    if (object.kind === "null") m.raise("AttributeError");
    if (object.kind === "record") object.fields.set(name, value!);
    else m.noteUnseenChange();
    return v.NULL;
  },
  getitem: (m, [owner, index]) => getItem(m, owner!, index!),
  setitem: (m, [owner, key, value]) => setItem(m, owner!, key!, value!),
  delitem: (m, [owner, key]) => method(m, owner!, "pop", [key!]),
  unpack: (m, [value], shape: Unpacking) => unpacked(m, value!, shape),
  display: (m, given, { kind, roles }: { kind: string; roles: string[] }) => {
    const [items] = spread(m, given, roles);
    return kind === "tuple" ? tuple(items) : kind === "set" ? setOf(m, items) : v.list(kind, items);
  },
  bool: (m, [value]) => v.of(truth(m, value!)),
  /** The body of a `for` or a `case`. What led to it has no mark, so this one tells paths apart. */
  enter: (m) => (m.mark(m.site ?? "", "true", true), v.NULL),
  narrowed: (m, _, reason: string) => (m.trail.narrow(reason), v.NULL),
  over: (m, [value]) => loopOver(m, value!),
  /** What flatMap is given. A text's pieces stay open in number. */
  items: (m, [value]) =>
    operand(m, value).kind === "split" ? v.present(value!) : loopOver(m, value!),
  concat: (m, parts) => v.of(t.concat(...parts.map((one) => m.text(one)))),
  /** As `+=`, which changes a list or a set in place. */
  update: (m, [old, change], operator: string) => {
    const isList = (old!.kind === "list" || old!.kind === "split") && old!.type === "list";
    const name =
      isList && operator === "Add" ? "extend" : isSet(old!) && operator === "BitOr" && "update";
    if (!name) return modelIn(OPERATORS, operator)?.(m, [old!, change!], {});
    method(m, old!, name, [change!]);
    return old;
  },
  bound: (m, [value]) =>
    value!.kind === "record" && value!.type === "py.unbound" ? m.raise("UnboundLocalError") : value,
  exception: (m, [raised]) => (raised!.kind === "native" ? invoke(m, raised!, []) : raised),
  enum: (m, [members, value]) =>
    m.items(members!).find((one) => m.decide(m.equal(attribute(m, one, "value"), value!))) ??
    m.raise("ValueError"),
};

export const python: Library = {
  call: (m, name, args, detail) =>
    Object.hasOwn(CONSTRUCTS, name)
      ? CONSTRUCTS[name]!(m, args, detail as never)
      : modelIn(OPERATORS, name)?.(m, args, {}),
  field: (m, value, name) =>
    /^_(_call__|replace)$/.test(name) ? ownAttribute(m, value, name) : undefined,
};
