import type { Type } from "../../../../protocol/dataflow.js";
import * as t from "../../symbolic/terms.js";
import type { Term } from "../../symbolic/terms.js";
import * as v from "../../symbolic/values.js";
import type { Value } from "../../symbolic/values.js";
import { clockOf, DAY, SECOND } from "../calendar.js";
import { ARITHMETIC, type Call } from "./call.js";
import { inUtc, parsing } from "./dates.js";
import { rounded } from "./numbers.js";

const BAD_NUMBER = "java.lang.NumberFormatException";

const bitsOf = (type: Type): number => (type.type === "int" ? (type.bits ?? 64) : Infinity);

/** The digits before the point that a type can need. */
function digitsOf(type: Type): number {
  if (type.type === "int") return String(2n ** BigInt(bitsOf(type) - 1)).length;
  return type.type === "real" && type.precision ? type.precision - type.scale! : Infinity;
}

function toReal(call: Call, value: Term, from: Type, to: Type & { type: "real" }): Term {
  if (to.scale === undefined) return t.toReal(value);
  if (digitsOf(from) > digitsOf(to)) {
    call.fails(t.ge(t.abs(value), t.real(10 ** digitsOf(to))), ARITHMETIC);
  }
  const isExact = from.type === "real" && (from.scale ?? Infinity) <= to.scale;
  return t.toReal(isExact ? value : rounded(value, to.scale));
}

function fromText(call: Call, to: Type): Term | undefined {
  const text = call.text(0);
  switch (to.type) {
    case "int":
      call.fails(t.not(t.and(t.isInt(text), t.fits(t.intOf(text), bitsOf(to)))), BAD_NUMBER);
      return t.intOf(text);
    case "real":
      call.fails(t.not(t.isReal(text)), BAD_NUMBER);
      return toReal(call, t.realOf(text), { type: "text" }, to);
    case "bool": {
      const word = t.alike(text, "sql boolean", (one) => one.trim().toLowerCase());
      const isAny = (words: string[]): Term => t.or(...words.map((one) => t.eq(word, t.text(one))));
      const isTrue = isAny(["true", "t", "yes", "y", "1"]);
      const isFalse = isAny(["false", "f", "no", "n", "0"]);
      call.fails(t.not(t.or(isTrue, isFalse)), "java.lang.RuntimeException");
      return isTrue;
    }
    case "date":
    case "timestamp":
      call.m.trail.narrow("only one of the forms of a date that a cast accepts was tried");
      if (to.type === "date") return clockOf(parsing(call, "yyyy-MM-dd"))[0];
      inUtc(call);
      return parsing(call, "yyyy-MM-dd HH:mm:ss");
    default:
      return undefined;
  }
}

function fromNumber(call: Call, value: Term, from: Type, to: Type): Term | undefined {
  switch (to.type) {
    case "int":
      if (from.type === "int") return bitsOf(from) <= bitsOf(to) ? value : call.sized(value);
      // Without ANSI, a real that is too large is cut to the limit, which is not worth a model.
      return call.detail.mode === "legacy" ? t.truncate(value) : call.sized(t.truncate(value));
    case "real":
      return toReal(call, value, from, to);
    case "bool":
      return t.not(t.eq(value, t.int(0)));
    case "timestamp":
      return t.floor(t.mul(value, t.int(SECOND)));
    default:
      return to.type === "text" && from.type === "int" ? t.show(value) : undefined;
  }
}

function fromTime(call: Call, from: Type, to: Type): Term | undefined {
  if (to.type === "date" || to.type === "timestamp") inUtc(call);
  const value = call.int(0);
  if (from.type === "date") return to.type === "timestamp" ? t.mul(value, t.int(DAY)) : undefined;
  if (to.type === "real") return t.ratio(value, t.int(SECOND));
  if (to.type === "int") return t.floorDiv(value, t.int(SECOND));
  return to.type === "date" ? clockOf(value)[0] : undefined;
}

const withoutNulls = (type: Type): string =>
  JSON.stringify(type, (_, part: Type | null) => (part?.type === "nullable" ? part.item : part));

export function cast(call: Call): Term | Value | undefined {
  const [from, to] = [call.detail.operands[0]!, call.detail.type];
  if (from.type === "fixed" || to.type === "fixed") return undefined;
  if (withoutNulls(from) === withoutNulls(to)) return call.args[0];
  switch (from.type) {
    case "text":
      return fromText(call, to);
    case "int":
    case "real":
      return fromNumber(call, call.scalar(0), from, to);
    case "bool":
      if (to.type === "text") return t.ite(call.scalar(0), t.text("true"), t.text("false"));
      return to.type === "int" ? call.int(0) : v.of(t.toReal(call.int(0)));
    case "date":
    case "timestamp":
      return fromTime(call, from, to);
    default:
      return undefined;
  }
}
