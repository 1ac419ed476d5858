import type { Machine } from "../../symbolic/machine.js";
import * as t from "../../symbolic/terms.js";
import type { Term } from "../../symbolic/terms.js";
import * as v from "../../symbolic/values.js";
import type { RecordValue, Value } from "../../symbolic/values.js";
import { methodOf } from "./basics.js";
import { isList, simpleName, VECTOR } from "./classes.js";

const TO_STRING = "toString()Ljava/lang/String;";

/** `String.valueOf`. */
export function shown(m: Machine, value: Value): Term {
  const unknown = (what: string): Term => m.text(m.unknown(`the text of ${what}`, "text"));
  switch (value.kind) {
    case "null":
      return t.text("null");
    case "maybe":
      return t.ite(value.isNull, t.text("null"), shown(m, value.value));
    case "text":
      return value.term;
    case "int":
      return t.show(value.term);
    case "bool":
      return t.ite(value.term, t.text("true"), t.text("false"));
    case "real": {
      const known = t.valueOf(value.term);
      return known === undefined ? unknown("a real number") : t.text(realText(Number(known)));
    }
    case "record": {
      const own = methodOf(m, value, TO_STRING);
      if (own) return m.text(m.apply(own, []));
      const text = value.fields.get(value.type.endsWith("Builder") ? "text" : "name");
      const isNamed =
        /Builder$|Enumeration/.test(value.type) || value.is.includes("java.lang.Enum");
      if (text && isNamed) return m.text(text);
      return /^java\./.test(value.type) ? unknown(`a ${value.type}`) : product(m, value);
    }
    case "list":
      if (!isList(value.type) && value.type !== VECTOR) return unknown("this collection");
      return joined(m, value.items, isList(value.type) ? "List(" : "Vector(", ", ", ")");
    case "opaque":
      return m.text(value);
    default:
      return unknown("this value");
  }
}

/** As a case class, a tuple or an option shows itself. */
export function product(m: Machine, { type, fields }: RecordValue): Term {
  if (type.endsWith("$")) return t.text(simpleName(type));
  const parts = [...fields].flatMap(([name, part]) => (name.includes("$") ? [] : [part]));
  return joined(m, parts, `${type.startsWith("scala.Tuple") ? "" : simpleName(type)}(`, ",", ")");
}

export function joined(
  m: Machine,
  items: Value[],
  ...around: [start: string | Term, between: string | Term, end: string | Term]
): Term {
  const [start, between, end] = around.map((one) => (typeof one === "string" ? t.text(one) : one));
  const parts = items.flatMap((item) => [between!, shown(m, item)]).slice(1);
  return t.concat(start!, ...parts, end!);
}

function realText(value: number): string {
  if (!Number.isFinite(value)) return String(value);
  const withPoint = (digits: string): string => (digits.includes(".") ? digits : `${digits}.0`);
  const size = Math.abs(value);
  if (size === 0 || (size >= 1e-3 && size < 1e7)) return withPoint(String(value));
  const [mantissa, exponent] = value.toExponential().split("e");
  return `${withPoint(mantissa!)}E${Number(exponent)}`;
}

/** `String.format`. What has a width or a precision is unknown unless it is a padded int. */
export function formatted(m: Machine, format: string, args: Value[]): Term {
  const rest = [...args];
  const parts = format.split(/(%[^a-zA-Z%]*[a-zA-Z%])/).map((part, at) => {
    if (at % 2 === 0) return t.text(part);
    if (part === "%%" || part === "%n") return t.text(part === "%%" ? "%" : "\n");
    const value = rest.shift() ?? v.NULL;
    if (/^%[sdcb]$/.test(part)) return shown(m, value);
    const width = /^%0(\d+)d$/.exec(part)?.[1];
    if (!width) return m.text(m.unknown(`the format ${part}`, "text"));
    return padded(m, m.int(value), Number(width));
  });
  return t.concat(...parts);
}

export function padded(m: Machine, number: Term, width: number): Term {
  if (!m.decide(t.ge(number, t.int(0))))
    return t.concat(t.text("-"), padded(m, t.negate(number), width - 1));
  let digits = 1;
  while (digits < width && !m.decide(t.lt(number, t.int(10n ** BigInt(digits))))) digits++;
  return t.concat(t.text("0".repeat(Math.max(0, width - digits))), t.show(number));
}
