import { isUtf8 } from "node:buffer";

import { decodeVariantColumn } from "hyparquet/src/variant.js";

import type { Raw, ScalarType, TimeUnit } from "./table.js";

/**
 * A value with nothing lost. `literal` is the exact spelling of what a double or a `Date` could
 * not hold: longs, decimals, times, NaN and negative zero.
 */
export type Scalar =
  | { readonly is: "json"; readonly value: boolean | number }
  | { readonly is: "literal" | "text"; readonly value: string }
  | { readonly is: "binary" | "invalid-text"; readonly value: Buffer };

const FRACTION_DIGITS = { millis: 3, micros: 6, nanos: 9 } as const;
const SECONDS_PER_DAY = 86_400n;
/** The Gregorian calendar repeats every 400 years, which lets `Date` spell days beyond its range. */
const DAYS_PER_CYCLE = 146_097n;

export function toScalar(type: ScalarType, raw: NonNullable<Raw>): Scalar {
  if (raw instanceof Uint8Array) {
    return fromBytes(type, Buffer.from(raw.buffer, raw.byteOffset, raw.length));
  }
  if (typeof raw === "boolean") return { is: "json", value: raw };
  if (typeof raw === "object") return literal(fromParts(type, raw));
  const spelled = spell(type, raw);
  if (spelled !== undefined) return type.kind === "enum" ? text(spelled) : literal(spelled);
  if (typeof raw === "bigint") return literal(String(raw));
  if (Object.is(raw, -0)) return literal("-0.0");
  if (!Number.isFinite(raw)) return literal(String(raw));
  if (type.kind === "unsigned") return { is: "json", value: raw >>> 0 };
  return { is: "json", value: type.kind === "float" ? shortestFloat(raw) : raw };
}

function fromBytes(type: ScalarType, bytes: Buffer): Scalar {
  switch (type.kind) {
    case "string":
      return isUtf8(bytes) ? text(bytes.toString()) : { is: "invalid-text", value: bytes };
    case "decimal": {
      const unscaled = BigInt.asIntN(bytes.length * 8, BigInt(`0x0${bytes.toString("hex")}`));
      return literal(spellDecimal(unscaled, type.scale));
    }
    case "uuid":
      return literal(bytes.toString("hex").replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-"));
    default:
      return { is: "binary", value: bytes };
  }
}

function fromParts(type: ScalarType, parts: readonly Raw[]): string {
  const [first, second, third] = parts;
  if (type.kind === "calendar" && typeof third === "bigint") {
    return `${Number(first)} months ${Number(second)} days ${spellDuration(third)}`;
  }
  if (type.kind === "variant") {
    const value: unknown = decodeVariantColumn({ value: first, metadata: second });
    return JSON.stringify(value, (_, item: unknown) =>
      typeof item === "bigint" ? String(item) : item,
    );
  }
  throw new Error(`a value is not of its column's type, ${type.name}`);
}

function spell(type: ScalarType, raw: number | bigint): string | undefined {
  switch (type.kind) {
    case "decimal":
      return spellDecimal(BigInt(raw), type.scale);
    case "date":
      return spellDate(BigInt(raw));
    case "timestamp": {
      const perDay = SECONDS_PER_DAY * perSecond(type.unit);
      const [days, rest] = floorDivide(BigInt(raw), perDay);
      return `${spellDate(days)}T${spellTime(rest, type.unit)}${type.utc ? "Z" : ""}`;
    }
    case "time":
      return spellTime(BigInt(raw), type.unit);
    case "months": {
      const months = Math.abs(Number(raw));
      return `${raw < 0 ? "-" : ""}${Math.floor(months / 12)}-${months % 12}`;
    }
    case "duration":
      return spellDuration(BigInt(raw));
    case "enum":
      return type.symbols[Number(raw)];
    case "unsigned":
      return typeof raw === "bigint" ? String(BigInt.asUintN(type.bits, raw)) : undefined;
    default:
      return undefined;
  }
}

function spellDecimal(unscaled: bigint, scale: number): string {
  if (scale <= 0) return String(unscaled * 10n ** BigInt(-scale));
  const digits = String(unscaled < 0n ? -unscaled : unscaled).padStart(scale + 1, "0");
  return `${unscaled < 0n ? "-" : ""}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

function spellDate(epochDays: bigint): string {
  const [cycles, day] = floorDivide(epochDays, DAYS_PER_CYCLE);
  const inCycle = new Date(Number(day * SECONDS_PER_DAY) * 1000).toISOString();
  const year = Number(inCycle.slice(0, 4)) + 400 * Number(cycles);
  const sign = year < 0 ? "-" : year > 9999 ? "+" : "";
  return `${sign}${String(Math.abs(year)).padStart(4, "0")}${inCycle.slice(4, 10)}`;
}

function spellTime(ticks: bigint, unit: TimeUnit): string {
  const [seconds, rest] = floorDivide(ticks, perSecond(unit));
  const clock = [seconds / 3600n, (seconds / 60n) % 60n, seconds % 60n]
    .map((part) => String(part).padStart(2, "0"))
    .join(":");
  const fraction = String(rest).padStart(FRACTION_DIGITS[unit], "0").replace(/0+$/, "");
  return fraction === "" ? clock : `${clock}.${fraction}`;
}

function spellDuration(micros: bigint): string {
  const perDay = SECONDS_PER_DAY * perSecond("micros");
  const [days, rest] = floorDivide(micros < 0n ? -micros : micros, perDay);
  return `${micros < 0n ? "-" : ""}${days} ${spellTime(rest, "micros")}`;
}

/** The fewest digits that give back the same 32-bit float: 1.1, not 1.100000023841858. */
function shortestFloat(value: number): number {
  for (let digits = 1; digits <= 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}

function floorDivide(value: bigint, by: bigint): [quotient: bigint, rest: bigint] {
  const rest = ((value % by) + by) % by;
  return [(value - rest) / by, rest];
}

function perSecond(unit: TimeUnit): bigint {
  return 10n ** BigInt(FRACTION_DIGITS[unit]);
}

function literal(value: string): Scalar {
  return { is: "literal", value };
}

function text(value: string): Scalar {
  return { is: "text", value };
}
