import * as z from "zod";

import { checkDepth, decimal, plain, timestamp, type DataType, type Field } from "./table.js";

const nested = z.discriminatedUnion("type", [
  z.object({
    type: z.literal("struct"),
    fields: z.array(z.object({ name: z.string(), type: z.unknown(), nullable: z.boolean() })),
  }),
  z.object({ type: z.literal("array"), elementType: z.unknown() }),
  z.object({ type: z.literal("map"), keyType: z.unknown(), valueType: z.unknown() }),
  z.object({ type: z.literal("udt"), sqlType: z.unknown() }),
]);

const NAMED = new Map<string, DataType>([
  ["byte", plain("tinyint")],
  ["short", plain("smallint")],
  ["integer", plain("int")],
  ["long", plain("bigint")],
  ["float", { kind: "float", name: "float" }],
  ["binary", { kind: "binary", name: "binary" }],
  ["date", { kind: "date", name: "date" }],
  ["timestamp", timestamp("micros", true)],
  ["timestamp_ntz", timestamp("micros", false)],
  ["interval", { kind: "calendar", name: "interval" }],
  ["variant", { kind: "variant", name: "variant" }],
]);

/** The columns of a Spark `StructType` in its JSON form, as a manifest holds it. */
export function sparkColumns(schema: unknown): readonly Field[] {
  const type = sparkType(schema, 0);
  if (type.kind !== "struct") throw new Error("its schema is not a struct");
  return type.fields;
}

function sparkType(json: unknown, depth: number): DataType {
  checkDepth(depth);
  if (typeof json === "string") return scalar(json);
  const type = nested.safeParse(json).data;
  const inner = (child: unknown): DataType => sparkType(child, depth + 1);
  switch (type?.type) {
    case "struct":
      return { kind: "struct", fields: type.fields.map((f) => ({ ...f, type: inner(f.type) })) };
    case "array":
      return { kind: "array", element: inner(type.elementType) };
    case "map":
      return { kind: "map", key: inner(type.keyType), value: inner(type.valueType) };
    case "udt":
      return inner(type.sqlType);
    case undefined:
      throw new Error("its schema is not one that Spark writes");
  }
}

function scalar(name: string): DataType {
  const digits = /^decimal\((\d+), ?(-?\d+)\)$/.exec(name);
  if (digits) return decimal(Number(digits[1]), Number(digits[2]));
  if (/^(string|char|varchar)\b/.test(name)) return { kind: "string", name };
  if (/^interval (year|month)/.test(name)) return { kind: "months", name };
  if (name.startsWith("interval ")) return { kind: "duration", name };
  if (name.startsWith("time(")) return { kind: "time", name, unit: "nanos" };
  return NAMED.get(name) ?? plain(name);
}
