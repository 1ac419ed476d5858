import avro from "avsc";
import * as z from "zod";

import {
  checkDepth,
  decimal,
  plain,
  timestamp,
  type DataType,
  type Field,
  type Raw,
  type ScalarType,
  type TimeUnit,
} from "./table.js";

/**
 * avsc is given a schema with the same bytes on the wire but nothing that it would convert:
 * strings are bytes (they may be invalid UTF-8), maps are lists of pairs (keys keep their order),
 * and fields and union branches are named by position.
 */
interface Reader {
  readonly type: DataType;
  readonly nullable?: boolean;
  readonly wire: unknown;
  readonly read: (value: unknown) => Raw;
}

export interface AvroReader {
  readonly columns: readonly Field[];
  /** Undefined if the block ends inside the row. */
  decodeRow(block: Buffer, at: number): { row: readonly Raw[]; offset: number } | undefined;
}

const nodeSchema = z.object({
  type: z.unknown(),
  name: z.string().optional(),
  namespace: z.string().nullish(),
  fields: z.array(z.object({ name: z.string(), type: z.unknown() })).default([]),
  items: z.unknown().optional(),
  values: z.unknown().optional(),
  symbols: z.array(z.string()).default([]),
  size: z.number().optional(),
  logicalType: z.string().default(""),
  precision: z.number().default(0),
  scale: z.number().default(0),
});
type Node = z.infer<typeof nodeSchema>;

const STRING: ScalarType = { kind: "string", name: "string" };
const BINARY: ScalarType = { kind: "binary", name: "binary" };
const PRIMITIVES = new Map<unknown, ScalarType>([
  ["null", plain("void")],
  ["boolean", plain("boolean")],
  ["int", plain("int")],
  ["long", plain("bigint")],
  ["float", { kind: "float", name: "float" }],
  ["double", plain("double")],
  ["bytes", BINARY],
  ["string", STRING],
]);

const BIG_LONG = avro.types.LongType.__with({
  fromBuffer: (bytes: Buffer) => bytes.readBigInt64LE(),
  toBuffer: (value: bigint) => Buffer.from(BigInt64Array.of(value).buffer),
  fromJSON: BigInt,
  toJSON: Number,
  isValid: (value: unknown) => typeof value === "bigint",
  compare: (a: bigint, b: bigint) => Math.sign(Number(a - b)),
}) as unknown as avro.Type;

/** Items of a list can take no bytes at all, if they are nulls or empty records. */
const SPARE_ITEMS = 1_000_000;

export function avroReader(schema: unknown): AvroReader {
  const { type, nullable = false, wire, read } = new Translator().reader(schema, "", 0);
  // avsc reads as many items as a list claims, past the end of the block and until memory is full.
  let itemsLeft = 0;
  class Item extends avro.types.LogicalType {
    protected override _fromValue(value: unknown): unknown {
      if (--itemsLeft < 0) throw new Error("a list is longer than a block can hold");
      return value;
    }
  }
  const options = { registry: { long: BIG_LONG }, logicalTypes: { Item }, wrapUnions: true };
  const decoder = avro.Type.forSchema(wire as avro.Schema, options);
  const isRow = type.kind === "struct" && !nullable;
  return {
    columns: isRow ? type.fields : [{ name: "value", type, nullable }],
    decodeRow(block, at) {
      itemsLeft = block.length + SPARE_ITEMS;
      const { value, offset } = decoder.decode(block, at);
      if (offset < 0) return undefined;
      return { row: isRow ? (read(value) as Raw[]) : [read(value)], offset };
    },
  };
}

class Translator {
  private readonly named = new Map<string, Reader>();
  private records = 0;

  reader(schema: unknown, namespace: string, depth: number): Reader {
    checkDepth(depth);
    const inner = (child: unknown): Reader => this.reader(child, namespace, depth + 1);
    if (Array.isArray(schema)) return this.union(schema.map(inner));
    const node = nodeSchema.safeParse(typeof schema === "string" ? { type: schema } : schema).data;
    if (node?.type === undefined) throw new Error("its schema is not valid Avro");

    const primitive = PRIMITIVES.get(node.type);
    if (primitive) return scalar(node, primitive, node.type === "string" ? "bytes" : node.type);
    const own = qualify(node.name ?? "", node.namespace ?? namespace);
    switch (node.type) {
      case "record":
      case "error":
        return this.record(node, own, depth);
      case "enum":
        return this.define(
          own,
          scalar(node, { kind: "enum", name: "enum", symbols: node.symbols }, "int"),
        );
      case "fixed":
        return this.define(own, scalar(node, BINARY, { type: "fixed", size: node.size }));
      case "array": {
        const element = inner(node.items);
        const { wire, read } = this.tuple([element]);
        return list(
          { kind: "array", element: element.type },
          wire,
          (item) => read(item)[0] ?? null,
        );
      }
      case "map": {
        const value = inner(node.values);
        const pair = this.tuple([inner("string"), value]);
        return list({ kind: "map", key: STRING, value: value.type }, pair.wire, pair.read);
      }
    }
    if (typeof node.type !== "string") return inner(node.type);
    const known = this.named.get(qualify(node.type, namespace)) ?? this.named.get(node.type);
    if (known === undefined) throw new Error(`its schema uses an undefined type, ${node.type}`);
    return known;
  }

  private record(node: Node, fullName: string, depth: number): Reader {
    const name = `R${this.records++}`;
    const fields: Field[] = [];
    const parts: Reader[] = [];
    // Defined before its fields are read, since they may refer to it.
    const reference = {
      type: { kind: "struct", fields },
      wire: name,
      read: readAll(parts),
    } as const;
    this.define(fullName, reference);
    for (const field of node.fields) {
      const part = this.reader(field.type, fullName.replace(/\.?[^.]*$/, ""), depth + 1);
      parts.push(part);
      fields.push({ name: field.name, type: part.type, nullable: part.nullable ?? false });
    }
    return { ...reference, wire: wireRecord(name, parts) };
  }

  private union(branches: Reader[]): Reader {
    // A record around each branch keeps it apart from the others, and takes no bytes.
    const wrapped = branches.map((branch) => this.tuple([branch]));
    const indexOf = new Map(wrapped.map(({ wire }, index) => [wire.name, index]));
    const present = branches.filter((branch) => branch.wire !== "null");
    const single = present.length === 1 ? present[0] : undefined;
    return {
      type: single?.type ?? { kind: "union", branches: present.map(({ type }) => type) },
      nullable: present.length < branches.length,
      wire: wrapped.map(({ wire }) => wire),
      read: (value) => {
        const [name = "", inside] = Object.entries(value as object)[0] ?? [];
        const branch = branches[indexOf.get(name) ?? -1];
        if (branch === undefined || branch.wire === "null") return null;
        const raw = branch.read((inside as { f0: unknown }).f0);
        return single ? raw : [present.indexOf(branch), raw];
      },
    };
  }

  private tuple(parts: Reader[]): { wire: { name: string }; read: (value: unknown) => Raw[] } {
    return { wire: wireRecord(`R${this.records++}`, parts), read: readAll(parts) };
  }

  private define(name: string, reader: Reader): Reader {
    this.named.set(name, reader);
    return reader;
  }
}

function wireRecord(name: string, parts: Reader[]): { name: string; type: string; fields: object } {
  const fields = parts.map((part, index) => ({ name: `f${index}`, type: part.wire }));
  return { type: "record", name, fields };
}

function readAll(parts: Reader[]): (value: unknown) => Raw[] {
  return (value) => parts.map(({ read }, i) => read((value as Record<string, unknown>)[`f${i}`]));
}

function list(type: DataType, item: object, read: Reader["read"]): Reader {
  const wire = { type: "array", items: { ...item, logicalType: "Item" } };
  return { type, wire, read: (v) => (v as unknown[]).map(read) };
}

function scalar(node: Node, physical: ScalarType, wire: unknown): Reader {
  return { type: logicalType(node) ?? physical, wire, read: (value) => value as Raw };
}

function logicalType({ logicalType: name, type, precision, scale }: Node): ScalarType | undefined {
  if (name === "decimal") return decimal(precision, scale);
  if (name === "date") return { kind: "date", name };
  if (name === "uuid" && type === "fixed") return { kind: "uuid", name };
  const [, what, unit] = /^(.*)-(millis|micros|nanos)$/.exec(name) ?? [];
  if (what === "time") return { kind: "time", name: what, unit: unit as TimeUnit };
  return what?.endsWith("timestamp")
    ? timestamp(unit as TimeUnit, what === "timestamp")
    : undefined;
}

function qualify(name: string, namespace: string): string {
  return name.includes(".") || namespace === "" ? name : `${namespace}.${name}`;
}
