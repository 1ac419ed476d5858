import * as t from "../../symbolic/terms.js";
import type { Term } from "../../symbolic/terms.js";
import * as v from "../../symbolic/values.js";
import type { Value } from "../../symbolic/values.js";
import { stripped, type Ends } from "../common.js";
import { patternOf, replaced, splitter } from "../jvm/regexes.js";
import { escaped, Pattern } from "../patterns.js";
import type { Call, Model, StrictModel } from "./call.js";

const WHOLE_REST = t.int(2 ** 31 - 1);

/** Positions count from 1, or from the end if they are negative. */
function substring(call: Call): Term {
  const [text, position, size] = [call.text(0), call.int(1), call.int(2)];
  const zero = t.int(0);
  const fromStart = t.max(t.sub(position, t.int(1)), zero);
  const start = t.ite(t.lt(position, zero), t.add(t.length(text), position), fromStart);
  if (size === WHOLE_REST) return t.drop(text, t.max(start, zero));
  return t.slice(text, t.max(start, zero), t.max(t.add(start, size), zero));
}

/** A change of the first operand, by the others, which are constants. */
function changing(change: (text: string, ...settings: string[]) => string): StrictModel {
  return (call) => {
    const settings = call.args.slice(1).map((_, at) => {
      const isText = call.detail.operands[at + 1]!.type === "text";
      return isText ? call.constantText(at + 1) : String(call.constantInt(at + 1));
    });
    const name = `sql ${call.detail.name} ${JSON.stringify(settings)}`;
    return t.alike(call.text(0), name, (text) => change(text, ...settings));
  };
}

function trimming(ends: Ends): StrictModel {
  return changing((text, letters = " ") => stripped(text, ends, (one) => letters.includes(one)));
}

function like(call: Call): Term {
  const [text, pattern, escape] = [call.text(0), call.constantText(1), call.detail.setting];
  const [parts, regex] = [[""], [] as string[]];
  let hasOne = false;
  for (let at = 0; at < pattern.length; at++) {
    const isEscaped = pattern[at] === escape;
    const character = pattern[isEscaped ? ++at : at] ?? "";
    if (!isEscaped && "%_".includes(character)) {
      hasOne ||= character === "_";
      regex.push(character === "%" ? "[^]*" : "[^]");
      parts.push("");
    } else {
      regex.push(escaped(character));
      parts[parts.length - 1] += character;
    }
  }
  const [first, second, third] = parts.map(t.text) as [Term, Term?, Term?];
  const empty = t.text("");
  if (!hasOne) {
    if (!second) return t.eq(text, first);
    if (!third && second === empty) return t.startsWith(text, first);
    if (!third && first === empty) return t.endsWith(text, second);
    if (parts.length === 3 && first === empty && third === empty) return t.contains(text, second);
  }
  return new Pattern(regex.join("")).whole.isFound(call.m, text);
}

/** An empty text if the pattern does not match. */
function extract(call: Call): Term {
  const [text, pattern] = [call.text(0), patternOf(call.constantText(1))];
  if (!call.m.decide(pattern.isFound(call.m, text))) return t.text("");
  return pattern.group(call.m, text, 0, call.constantInt(2));
}

/** Empty pieces at the end are always kept. */
function split(call: Call): Value {
  const by = splitter(call.constantText(1), call.constantInt(2) || -1);
  return { kind: "split", type: "array", text: call.text(0), splitter: by };
}

export const TEXTS: Record<string, StrictModel> = {
  Length: (call) => t.length(call.text(0)),
  Substring: substring,
  StartsWith: (call) => t.startsWith(call.text(0), call.text(1)),
  EndsWith: (call) => t.endsWith(call.text(0), call.text(1)),
  Contains: (call) => t.contains(call.text(0), call.text(1)),
  StringInstr: (call) => t.add(t.indexOf(call.text(0), call.text(1)), t.int(1)),
  StringLocate: (call) =>
    call.constantInt(2) === 1 ? t.add(t.indexOf(call.text(1), call.text(0)), t.int(1)) : undefined,
  Concat({ m, args, detail }) {
    if (detail.type.type === "text") return t.concat(...args.map((one) => m.text(one)));
    return v.list(
      "array",
      args.flatMap((one) => m.items(one)),
    );
  },
  StringSplit: split,
  Like: like,
  RLike: (call) => patternOf(call.constantText(1)).isFound(call.m, call.text(0)),
  RegExpExtract: extract,
  RegExpReplace: (call) => replaced(call.text(0), call.constantText(1), call.constantText(2), true),
  StringReplace: changing((text, old, by) => (old === "" ? text : text.split(old).join(by))),
  Upper: changing((text) => text.toUpperCase()),
  Lower: changing((text) => text.toLowerCase()),
  InitCap: changing((text) => text.toLowerCase().replaceAll(/(^| )./g, (one) => one.toUpperCase())),
  StringTrim: trimming("both"),
  StringTrimLeft: trimming("start"),
  StringTrimRight: trimming("end"),
  StringLPad: changing((text, size, pad) =>
    text.padStart(Number(size), pad).slice(0, Number(size)),
  ),
  StringRPad: changing((text, size, pad) => text.padEnd(Number(size), pad).slice(0, Number(size))),
};

/** Nulls are left out, with their separators. */
export const concatWith: Model = (m, [separator, ...parts]) => {
  if (separator!.kind === "null") return v.NULL;
  const isList = (part: Value): boolean => ["list", "split"].includes(v.present(part).kind);
  let [joined, isFirst] = [t.text(""), t.TRUE];
  for (const part of parts.flatMap((one) => (isList(one) ? itemsOrNone(one) : [one]))) {
    if (part.kind === "null") continue;
    const next = t.concat(joined, t.ite(isFirst, t.text(""), m.text(separator!)), m.text(part));
    joined = t.ite(v.isNull(part), joined, next);
    isFirst = t.and(isFirst, v.isNull(part));
  }
  return v.maybe(v.isNull(separator!), v.of(joined));

  function itemsOrNone(list: Value): Value[] {
    return m.decide(t.not(v.isNull(list))) ? m.items(list) : [];
  }
};
