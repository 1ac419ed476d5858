import { toScalar, type Scalar } from "./scalars.js";
import { checkDepth, typeName, type DataType, type Field, type Raw } from "./table.js";

export type Json = null | boolean | number | string | Json[] | { [name: string]: Json };

/** One way to write out values, given those inside them. */
interface Notation<T> {
  readonly missing: T;
  scalar(scalar: Scalar, nested: boolean): T;
  list(items: T[]): T;
  map(pairs: [T, T][]): T;
  struct(fields: [string, T][]): T;
}

const JSON_NOTATION: Notation<Json> = {
  missing: null,
  scalar(scalar) {
    if (scalar.is === "binary") return `0x${scalar.value.toString("hex")}`;
    if (scalar.is === "invalid-text") return { invalidUtf8: `0x${scalar.value.toString("hex")}` };
    return scalar.value as Json;
  },
  list: (items) => items,
  map: (pairs) => pairs,
  struct(fields) {
    const unique = new Map<string, Json>();
    for (const [name, value] of fields) {
      let key = name;
      for (let copy = 2; unique.has(key); copy++) key = `${name}#${copy}`;
      unique.set(key, value);
    }
    return Object.fromEntries(unique);
  },
};

/** More than any cell shows; it keeps a huge value from being spelled out only to be cut. */
const MAX_TEXT = 500;
/** Text that could be taken for something else, or whose ends could not be seen. */
const NEEDS_QUOTES = /^$|^NULL$|^0x|^b?"|^\s|\s$|[\\\p{C}]/u;

const TEXT_NOTATION: Notation<string> = {
  missing: "NULL",
  scalar({ is, value }, nested) {
    if (is === "text") {
      const start = value.slice(0, MAX_TEXT);
      return nested || NEEDS_QUOTES.test(start) ? JSON.stringify(start) : start;
    }
    if (typeof value !== "object") return String(value);
    const start = value.subarray(0, MAX_TEXT);
    const readable = start.every((byte) => byte >= 0x20 && byte < 0x7f);
    return readable ? `b${JSON.stringify(start.toString())}` : `0x${start.toString("hex")}`;
  },
  list: (items) => `[${items.join(", ")}]`,
  map: (pairs) => `{${pairs.map(([key, value]) => `${key} -> ${value}`).join(", ")}}`,
  struct: (fields) => `{${fields.map(([name, value]) => `${name}: ${value}`).join(", ")}}`,
};

export function rowToJson(columns: readonly Field[], row: readonly Raw[]): Json[] {
  return columns.map(({ type }, index) => write(JSON_NOTATION, type, row[index] ?? null, 0));
}

export function rowToText(columns: readonly Field[], row: readonly Raw[]): string[] {
  return columns.map(({ type }, index) => write(TEXT_NOTATION, type, row[index] ?? null, 0));
}

function write<T>(notation: Notation<T>, type: DataType, raw: Raw, depth: number): T {
  checkDepth(depth);
  if (raw === null) return notation.missing;
  const inner = (of: DataType, value: Raw = null): T => write(notation, of, value, depth + 1);
  const items = (value: Raw): readonly Raw[] => {
    if (Array.isArray(value)) return value as Raw[];
    throw new Error(`a value is not of its column's type, ${typeName(type)}`);
  };
  switch (type.kind) {
    case "array":
      return notation.list(items(raw).map((item) => inner(type.element, item)));
    case "map":
      return notation.map(
        items(raw)
          .map(items)
          .map(([key, value]) => [inner(type.key, key), inner(type.value, value)]),
      );
    case "struct":
      return notation.struct(type.fields.map((f, i) => [f.name, inner(f.type, items(raw)[i])]));
    case "union": {
      const [branch, value] = items(raw);
      return inner(type.branches[Number(branch)] as DataType, value);
    }
    default:
      return notation.scalar(toScalar(type, raw), depth > 0);
  }
}
