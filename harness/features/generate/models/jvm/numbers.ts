// Math, and the methods of boxed, rich and big numbers. A big number is an int or a real.
import type { Machine } from "../../symbolic/machine.js";
import * as t from "../../symbolic/terms.js";
import type { Term } from "../../symbolic/terms.js";
import * as v from "../../symbolic/values.js";
import type { Value } from "../../symbolic/values.js";
import { compute, convert, root, saturated, sign, wrapped } from "./arithmetic.js";
import { models, need, ONE, ZERO, type Call } from "./basics.js";
import { wishOrders } from "./orderings.js";
import { range } from "./ranges.js";

const LETTERS: Record<string, string> = {
  int: "I",
  long: "J",
  short: "S",
  byte: "B",
  float: "F",
  double: "D",
};
const OPERATORS: Record<string, string> = {
  "+": "add",
  add: "add",
  sum: "add",
  "-": "sub",
  subtract: "sub",
  "*": "mul",
  multiply: "mul",
  "/": "div",
  divide: "div",
  "%": "rem",
  remainder: "rem",
};

const other = (m: Machine, self: Term, value: Value): Term => m.scalar(value, self.sort);
const nearest = (real: Term): Term => t.floor(t.add(real, t.real(0.5)));

/** Functions that have a value here only for constants. */
const CONSTANT_ONLY = /^(log|log10|log1p|exp|cbrt|sin|cos|tan|asin|acos|atan|atan2|hypot|pow)$/;

const numbers = models<Term>({
  abs: (self, { m, returns }) => {
    if (self.op !== "const") m.wish(t.lt(self, ZERO), "a number is negative");
    return wrapped(t.abs(self), returns);
  },
  "min max": (self, { m, name }, value) => {
    wishOrders(m, v.of(self), value);
    return t[name as "min" | "max"](self, other(m, self, value));
  },
  "signum sign": (self, { returns }) => {
    const result = sign(t.lt(self, ZERO), t.gt(self, ZERO));
    return returns === "D" || returns === "F" ? t.toReal(result) : result;
  },
  floor: (self) => t.toReal(t.floor(self)),
  ceil: (self) => t.toReal(t.ceiling(self)),
  round: (self, { returns }) =>
    /^[IJ]$/.test(returns)
      ? saturated(t.toReal(nearest(self)), returns === "J" ? 64 : 32)
      : undefined,
  sqrt: (self, { m }) => root(m, self),
  pow: (self, { m }, exponent) => {
    const times = Number(t.valueOf(other(m, self, exponent)));
    if (times === 0.5) return root(m, self);
    if (!Number.isInteger(times) || times < 1 || times > 4) return undefined;
    return Array<Term>(times)
      .fill(self)
      .reduce((a, b) => t.mul(a, b));
  },
  toRadians: (self) => t.mul(self, t.real(Math.PI / 180)),
  toDegrees: (self) => t.mul(self, t.real(180 / Math.PI)),
  "floorDiv floorMod": (self, { m, name }, by) => {
    need(m, t.not(t.eq(m.int(by), ZERO)), "java.lang.ArithmeticException");
    return t[name as "floorDiv" | "floorMod"](self, m.int(by));
  },
  "addExact subtractExact multiplyExact toIntExact": (self, { m, name, args, returns }) => {
    const exact = args[0] ? compute(m, name.slice(0, 3), "", [v.of(self), args[0]])! : self;
    need(m, t.fits(exact, returns === "J" ? 64 : 32), "java.lang.ArithmeticException");
    return exact;
  },
  "isNaN isInfinite isInfinity isFinite": (self, { name }) => {
    const known = t.valueOf(self) as number | undefined;
    if (known === undefined) return undefined;
    if (name === "isNaN") return t.bool(Number.isNaN(known));
    return t.bool(name === "isFinite" ? Number.isFinite(known) : Math.abs(known) === Infinity);
  },
  "to until": (self, { m, name }, end, by) => {
    const step = by ? (t.valueOf(m.int(by)) as bigint | undefined) : 1n;
    return step
      ? range({ from: self, to: m.int(end), step, isInclusive: name === "to" })
      : undefined;
  },
  [Object.keys(OPERATORS).join(" ")]: (self, { m, name, args, returns }, value) => {
    if (args.length > 1) return undefined;
    const letter = self.sort === "real" ? "D" : returns.length === 1 ? returns : "";
    if (/div|rem/.test(OPERATORS[name]!)) {
      need(m, t.not(t.eq(other(m, self, value), ZERO)), "java.lang.ArithmeticException");
    }
    return compute(m, OPERATORS[name]!, letter, [v.of(self), value]);
  },
  "unary_- negate": (self) => t.negate(self),
  setScale: (self, { m }, digits, mode) => {
    const scale = t.real(10 ** m.fixed(m.int(digits)));
    const how = mode?.kind === "record" ? t.valueOf(m.text(m.field(mode, "name"))) : undefined;
    const away = (round: (size: Term) => Term) => (real: Term) =>
      t.mul(t.ite(t.lt(real, ZERO), t.int(-1), ONE), round(t.abs(real)));
    const round = {
      HALF_UP: away(nearest),
      UP: away(t.ceiling),
      DOWN: t.truncate,
      FLOOR: t.floor,
      CEILING: t.ceiling,
    }[String(how)];
    return round && t.ratio(round(t.mul(self, scale)), scale);
  },
  "bigDecimal bigInteger underlying booleanValue": (self) => self,
});

/** `self` is the receiver, or the first argument of a static method. */
export function onNumber(self: Value, call: Call): Value | undefined {
  const { m, name, args } = call;
  const letter =
    LETTERS[(/^to(\w+)$|^(\w+)Value$/.exec(name)?.slice(1).join("") ?? "").toLowerCase()];
  if (letter) return v.of(convert(m, self, letter));
  const term = m.scalar(
    self,
    /Double|Float|Decimal/.test(call.owner) || call.returns === "D" ? "real" : "int",
  );
  const known = [self, ...args].map((one) => (v.isScalar(one) ? t.valueOf(one.term) : undefined));
  if (CONSTANT_ONLY.test(name) && known.every((one) => typeof one === "number")) {
    return v.real((Math[name as "atan2"] as (...all: number[]) => number)(...known));
  }
  return numbers(term, call);
}
