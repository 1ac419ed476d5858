import type { Machine } from "../../symbolic/machine.js";
import * as t from "../../symbolic/terms.js";
import type { Term } from "../../symbolic/terms.js";
import * as v from "../../symbolic/values.js";
import type { Value } from "../../symbolic/values.js";
import { isTuple, knownText, operand, type Named } from "./shapes.js";

/** What `str` gives. */
export function shown(m: Machine, value: Value): Term {
  if (value.kind === "maybe") return t.ite(value.isNull, t.text("None"), shown(m, value.value));
  if (value.kind === "null") return t.text("None");
  if (value.kind === "text" || value.kind === "opaque") return m.text(value);
  if (value.kind === "int") return t.show(value.term);
  if (value.kind === "bool") return t.ite(value.term, t.text("True"), t.text("False"));
  return unspelled(m, `the text of a ${value.kind === "real" ? "float" : "collection or object"}`);
}

function unspelled(m: Machine, what: string): Term {
  const text = m.text(m.unknown(what, "text"));
  m.know(t.gt(t.length(text), t.int(0)));
  return text;
}

export function formatted(m: Machine, value: Value, spec: string): Term {
  if (spec === "") return shown(m, value);
  const { kind } = operand(m, value);
  if ((kind === "text" && /[deEfFgGn%]$/.test(spec)) || (kind === "real" && spec.endsWith("d"))) {
    m.raise("ValueError");
  }
  return spec === "d" || spec === "s" ? shown(m, value) : unspelled(m, `the format ${spec}`);
}

/** `pattern` has one group, so that fields are at the odd places. */
function filled(template: string, pattern: RegExp, fill: (field: string) => Term): Value {
  const parts = template.split(pattern);
  return v.of(t.concat(...parts.map((part, at) => (at % 2 === 0 ? t.text(part) : fill(part)))));
}

export function braceFormatted(m: Machine, [template, ...args]: Value[], named: Named): Value {
  let next = 0;
  return filled(knownText(m, template), /(\{\{|\}\}|\{[^{}]*\})/, (field) => {
    if (field === "{{" || field === "}}") return t.text(field[0]!);
    const [name = "", spec = ""] = field.slice(1, -1).split(":");
    const value = name === "" ? args[next++] : /^\d+$/.test(name) ? args[+name] : named[name];
    return value ? formatted(m, value, spec) : unspelled(m, `the field ${field}`);
  });
}

export function percentFormatted(m: Machine, template: Value, given: Value): Value {
  const args = isTuple(given) ? [...m.items(given)] : [given];
  return filled(knownText(m, template), /(%(?:\(\w+\))?[-+ #\d.]*[a-zA-Z%])/, (field) => {
    if (field === "%%") return t.text("%");
    const value = args.shift()!;
    if (field === "%s") return shown(m, value);
    if (/[dief]$/.test(field) && operand(m, value).kind === "text") m.raise("TypeError");
    const isPlain = field === "%d" && v.present(value).kind === "int";
    return isPlain ? shown(m, v.present(value)) : unspelled(m, `the format ${field}`);
  });
}
