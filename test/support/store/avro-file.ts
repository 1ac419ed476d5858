import avro from "avsc";

const LONG = avro.Type.forSchema("long");
const METADATA = avro.Type.forSchema({ type: "map", values: "string" });
const SYNC = Buffer.from("0123456789abcdef");

/** An Avro container with the given rows in each block. Nothing is compressed, whatever `codec`. */
export function avroFile(
  schema: unknown,
  blocks: unknown[][],
  codec = "null",
  writer = avro.Type.forSchema(schema as avro.Schema),
): Buffer {
  const metadata = METADATA.toBuffer({
    "avro.schema": JSON.stringify(schema),
    "avro.codec": codec,
  });
  const framed = blocks.flatMap((rows) => {
    const data = Buffer.concat(rows.map((row) => writer.toBuffer(row)));
    return [LONG.toBuffer(rows.length), LONG.toBuffer(data.length), data, SYNC];
  });
  return Buffer.concat([Buffer.from("Obj\x01"), metadata, SYNC, ...framed]);
}
