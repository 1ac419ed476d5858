import * as t from "../../symbolic/terms.js";
import type { Term } from "../../symbolic/terms.js";
import { ARITHMETIC, type Call, type StrictModel } from "./call.js";

/** Half away from zero, to `scale` places. */
export function rounded(value: Term, scale: number): Term {
  if (value.sort === "int" && scale >= 0) return value;
  const unit = t.real(10 ** scale);
  const size = t.floor(t.add(t.mul(t.abs(value), unit), t.real(0.5)));
  const result = t.ratio(t.ite(t.lt(value, t.int(0)), t.negate(size), size), unit);
  return value.sort === "int" ? t.floor(result) : result;
}

function arithmetic(operation: (a: Term, b: Term) => Term): StrictModel {
  return (call) => call.sized(operation(call.scalar(0), call.scalar(1)));
}

function dividing(operation: (a: Term, b: Term) => Term): StrictModel {
  return (call) => {
    call.fails(t.eq(call.scalar(1), t.int(0)), ARITHMETIC);
    return operation(call.scalar(0), call.scalar(1));
  };
}

const quotient = (a: Term, b: Term): Term =>
  a.sort === "int" ? t.truncDiv(a, b) : t.truncate(t.ratio(a, b));
const remainder = (a: Term, b: Term): Term =>
  a.sort === "int" ? t.truncMod(a, b) : t.sub(a, t.mul(quotient(a, b), b));

/** Only where it gives null is known. */
function logarithm(limit: number): StrictModel {
  return (call) => {
    call.givesNull(t.le(call.scalar(0), t.int(limit)));
    return call.m.unknown(call.detail.name, "real");
  };
}

function power(call: Call): Term | undefined {
  const exponent = t.valueOf(call.scalar(1));
  if (exponent !== 2 && exponent !== 3) return undefined;
  return Array.from({ length: exponent }, () => call.scalar(0)).reduce((a, b) => t.mul(a, b));
}

export const NUMBERS: Record<string, StrictModel> = {
  Add: arithmetic(t.add),
  Subtract: arithmetic(t.sub),
  Multiply: arithmetic(t.mul),
  Divide: dividing(t.ratio),
  IntegralDivide: dividing(quotient),
  Remainder: dividing(remainder),
  Pmod: dividing((a, b) => {
    const rest = remainder(a, b);
    return t.ite(t.lt(rest, t.int(0)), remainder(t.add(rest, b), b), rest);
  }),
  UnaryMinus: (call) => call.sized(t.negate(call.scalar(0))),
  UnaryPositive: (call) => call.scalar(0),
  Abs: (call) => call.sized(t.abs(call.scalar(0))),
  Signum(call) {
    const [value, zero] = [call.scalar(0), t.real(0)];
    return t.ite(t.lt(value, zero), t.real(-1), t.ite(t.gt(value, zero), t.real(1), zero));
  },
  Floor: (call) => t.floor(call.scalar(0)),
  Ceil: (call) => t.ceiling(call.scalar(0)),
  Round: (call) => rounded(call.scalar(0), call.constantInt(1)),
  Pow: power,
  Log: logarithm(0),
  Log2: logarithm(0),
  Log10: logarithm(0),
  Log1p: logarithm(-1),
};
