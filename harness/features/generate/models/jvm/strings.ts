// String, StringOps, StringBuilder and characters.
import type { Machine } from "../../symbolic/machine.js";
import * as t from "../../symbolic/terms.js";
import type { Term } from "../../symbolic/terms.js";
import * as v from "../../symbolic/values.js";
import type { RecordValue, Value } from "../../symbolic/values.js";
import { escaped } from "../patterns.js";
import { charOf, fail, literal, models, need, nonNull, ONE, wishBoth, ZERO } from "./basics.js";
import type { Call, Model } from "./basics.js";
import { charAt, itemsOf, listOf } from "./collections.js";
import { halfOf, positionOf } from "./positions.js";
import { patternOf, regex, replaced, split } from "./regexes.js";
import { isSequenceMethod, onSequence } from "./sequences.js";
import { formatted, joined, shown } from "./show.js";

const BITS: Record<string, number> = { Byte: 8, Short: 16, Int: 32, Integer: 32, Long: 64 };
const OUT_OF_BOUNDS = "java.lang.StringIndexOutOfBoundsException";

const lower = (text: Term): Term => t.alike(text, "lower", (one) => one.toLowerCase());
const upper = (text: Term): Term => t.alike(text, "upper", (one) => one.toUpperCase());
const trimmed = (text: Term): Term =>
  t.alike(text, "trim", (one) => one.replace(/^[\0- ]+|[\0- ]+$/g, ""));

/** `type` is as in `toInt`. Undefined if the text is no such number. */
function parsed(m: Machine, text: Term, type: string): Value | undefined {
  if (type === "Boolean") {
    const says = (word: string): Term => t.eq(lower(text), t.text(word));
    return m.decide(t.or(says("true"), says("false"))) ? v.of(says("true")) : undefined;
  }
  if (/Double|Float|Decimal/.test(type)) {
    const known = t.valueOf(text);
    const number = typeof known === "string" ? t.text(known.trim()) : text;
    return m.decide(t.isReal(number)) ? v.of(t.realOf(number)) : undefined;
  }
  const bits = BITS[type];
  const fits = bits ? t.fits(t.intOf(text), bits) : t.TRUE;
  return m.decide(t.and(t.isInt(text), fits)) ? v.of(t.intOf(text)) : undefined;
}

export function parse(m: Machine, value: Value, type: string): Value {
  const refusal =
    type === "Boolean" ? "java.lang.IllegalArgumentException" : "java.lang.NumberFormatException";
  if (/Double|Float|Big/.test(type)) nonNull(m, value);
  need(m, t.not(v.isNull(value)), refusal);
  return parsed(m, m.text(value), type) ?? fail(m, refusal);
}

/** A string, or a character that may be given as an int. */
const sought = (m: Machine, value: Value): Term => charOf(m, nonNull(m, value));
const clamped = (m: Machine, count: Value): Term => t.max(ZERO, m.int(count));
const fromEnd = (text: Term, count: Term): Term => t.max(ZERO, t.sub(t.length(text), count));
const isEmpty = (text: Term): Term => t.eq(t.length(text), ZERO);

const ofEnd =
  (pick: (text: Term) => Term, isOptional: boolean): Model<Term> =>
  (self, { m }) => {
    const found = m.decide(t.not(isEmpty(self))) ? v.of(pick(self)) : undefined;
    return isOptional ? v.option(found) : (found ?? fail(m, "java.util.NoSuchElementException"));
  };

const first = (text: Term): Term => charAt(text, ZERO);
const last = (text: Term): Term => t.drop(text, fromEnd(text, ONE));

const strings = models<Term>({
  "length size": (self) => t.length(self),
  isEmpty,
  nonEmpty: (self) => t.not(isEmpty(self)),
  isBlank: (self) => isEmpty(trimmed(self)),
  "intern mkString self unwrap": (self, { args }) => (args.length === 0 ? self : undefined),
  "charAt apply codePointAt": (self, { m }, index) => {
    need(m, t.and(t.le(ZERO, m.int(index)), t.lt(m.int(index), t.length(self))), OUT_OF_BOUNDS);
    return charAt(self, m.int(index));
  },
  "substring subSequence": (self, { m }, start, end) => {
    const [from, to] = [m.int(start), end ? m.int(end) : t.length(self)];
    const half = halfOf(m, self, from, to);
    if (half) return half;
    need(m, t.and(t.le(ZERO, from), t.le(from, to), t.le(to, t.length(self))), OUT_OF_BOUNDS);
    return t.slice(self, from, to);
  },
  take: (self, { m }, count) => t.slice(self, ZERO, clamped(m, count)),
  drop: (self, { m }, count) => t.drop(self, clamped(m, count)),
  slice: (self, { m }, from, to) => t.slice(self, clamped(m, from), clamped(m, to)),
  takeRight: (self, { m }, count) => t.drop(self, fromEnd(self, clamped(m, count))),
  dropRight: (self, { m }, count) => t.slice(self, ZERO, fromEnd(self, clamped(m, count))),
  tail: (self) => t.drop(self, ONE),
  init: (self) => t.slice(self, ZERO, fromEnd(self, ONE)),
  head: ofEnd(first, false),
  headOption: ofEnd(first, true),
  last: ofEnd(last, false),
  lastOption: ofEnd(last, true),
  startsWith: (self, { m, types }, part, from) =>
    t.startsWith(types[1] === "I" ? t.drop(self, m.int(from)) : self, sought(m, part)),
  endsWith: (self, { m }, part) => t.endsWith(self, sought(m, part)),
  contains: (self, { m }, part) => t.contains(self, sought(m, part)),
  indexOf: (self, { m }, part, start) => {
    const known = t.valueOf(sought(m, part));
    if (!start && known) return positionOf(m, self, known as string, false);
    if (!start) return t.indexOf(self, sought(m, part));
    const at = t.indexOf(t.drop(self, clamped(m, start)), sought(m, part));
    return t.ite(t.lt(at, ZERO), at, t.add(at, clamped(m, start)));
  },
  lastIndexOf: (self, { m }, part, start) =>
    start ? undefined : positionOf(m, self, literal(m, v.of(sought(m, part))), true),
  "stripPrefix stripSuffix": (self, { m, name }, given) => {
    const [part, isPrefix] = [sought(m, given), name === "stripPrefix"];
    const has = isPrefix ? t.startsWith(self, part) : t.endsWith(self, part);
    if (!m.decide(wishBoth(m, has, "there is something to strip", "there is nothing to strip")))
      return self;
    return isPrefix
      ? t.drop(self, t.length(part))
      : t.slice(self, ZERO, fromEnd(self, t.length(part)));
  },
  equalsIgnoreCase: (self, { m }, other) =>
    t.and(
      t.not(v.isNull(other)),
      t.eq(lower(self), lower(other.kind === "null" ? self : m.text(other))),
    ),
  contentEquals: (self, { m }, other) => t.eq(self, shown(m, other)),
  "concat + ++": (self, { m }, other) =>
    v.present(other).kind === "text" ? t.concat(self, shown(m, other)) : undefined,
  "* repeat": (self, { m }, times) =>
    t.concat(...Array<Term>(m.fixed(clamped(m, times))).fill(self)),
  "trim strip": trimmed,
  "toLowerCase toLower": lower,
  "toUpperCase toUpper": upper,
  capitalize: (self) =>
    t.alike(self, "capitalize", (one) => one.charAt(0).toUpperCase() + one.slice(1)),
  reverse: (self) => {
    const reverse = (one: string): string => [...one].reverse().join("");
    return t.aspect(self, "reverse", reverse, reverse);
  },
  "replace replaceAllLiterally": (self, { m }, old, by) =>
    replaced(self, escaped(literal(m, old)), literal(m, by).replace(/[\\$]/g, "\\$&"), true),
  "replaceAll replaceFirst": (self, { m, name }, java, by) =>
    replaced(self, literal(m, java), literal(m, by), name === "replaceAll"),
  matches: (self, { m }, java) => patternOf(literal(m, java)).whole.isFound(m, self),
  split: (self, { m, types }, by, limit) => {
    if (types[0] === "Ljava/lang/String;") return split(m, self, literal(m, by), limit);
    const letters = types[0] === "C" ? [by] : itemsOf(m, by);
    return split(
      m,
      self,
      letters.map((one) => escaped(literal(m, v.of(charOf(m, one))))).join("|"),
    );
  },
  "linesIterator lines": (self, { m }) => split(m, self, "\n"),
  r: (self) => regex(v.of(self)),
  format: (self, { m }, args) => formatted(m, literal(m, v.of(self)), itemsOf(m, args)),
  toCharArray: (self, { m }) => ({ ...listOf(m, v.of(self)), type: "array" }),
  "toInt toLong toShort toByte toDouble toFloat toBoolean": (self, { m, name }) =>
    parse(m, v.of(self), name.slice(2)),
  "toIntOption toLongOption toShortOption toByteOption toDoubleOption toFloatOption toBooleanOption":
    (self, { m, name }) => v.option(parsed(m, self, name.slice(2, -"Option".length))),
});

const KEEPS_A_STRING =
  /^(map|flatMap|collect|filter|filterNot|takeWhile|dropWhile|distinct|sorted|padTo|:\+|\+:)$/;

export function onString(self: Term, call: Call): Value | undefined {
  const { m, name, returns } = call;
  const own = strings(self, call);
  if (own || !isSequenceMethod(name)) return own;
  const result = onSequence(listOf(m, v.of(self)), call);
  if (result?.kind !== "list" || !KEEPS_A_STRING.test(name) || returns.includes("Seq"))
    return result;
  return result.items.every(({ kind }) => kind === "text")
    ? v.of(joined(m, result.items, "", "", ""))
    : result;
}

const within = (letter: Term, ...ranges: string[]): Term =>
  t.or(
    ...ranges.map((range) =>
      t.and(
        t.le(t.int(range.charCodeAt(0)), t.code(letter)),
        t.le(t.code(letter), t.int(range.charCodeAt(1))),
      ),
    ),
  );

/** For a constant the whole of Unicode counts, and otherwise ASCII. */
const isOf =
  (all: RegExp, ...ranges: string[]): Model<Term> =>
  (self, { m }) => {
    if (self.op === "const") return t.bool(all.test(self.value as string));
    m.trail.narrow("only ASCII characters were tried");
    return within(self, ...ranges);
  };

export const onChar = models<Term>({
  isDigit: (self) => t.isInt(self),
  "isLetter isAlphabetic": isOf(/\p{L}/u, "az", "AZ"),
  isLetterOrDigit: isOf(/[\p{L}\d]/u, "az", "AZ", "09"),
  "isUpper isUpperCase": isOf(/\p{Lu}/u, "AZ"),
  "isLower isLowerCase": isOf(/\p{Ll}/u, "az"),
  "isWhitespace isSpaceChar": isOf(/\s/, "  ", "\t\r"),
  "toLower toLowerCase": lower,
  "toUpper toUpperCase": upper,
  "asDigit getNumericValue": (self, { m }) => (m.decide(t.isInt(self)) ? t.intOf(self) : undefined),
  "valueOf charValue": (self) => self,
});

export const builder = (text: Term): Value =>
  v.record("java.lang.StringBuilder", { text: v.of(text) });

export function onBuilder(self: RecordValue, call: Call): Value | undefined {
  const { m, name, args } = call;
  const text = m.text(m.field(self, "text"));
  const become = (next: Term): Value => (self.fields.set("text", v.of(next)), self);
  if (/^(append|\+=|\+\+=|addOne|addAll)$/.test(name) && args.length === 1) {
    return become(t.concat(text, shown(m, args[0]!)));
  }
  if (name === "clear") return become(t.text(""));
  if (name === "setLength") return become(t.slice(text, ZERO, m.int(args[0]!)));
  if (name === "result" || name === "toString") return v.of(text);
  if (/^(length|size|isEmpty|nonEmpty|charAt|indexOf|substring)$/.test(name))
    return strings(text, call);
  // Any other method may have changed it.
  return become(m.unknownLike(`StringBuilder.${name}`, text));
}
