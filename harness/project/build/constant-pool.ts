/** Reads the big-endian numbers of a class file in order. */
export class Cursor {
  constructor(
    readonly bytes: Buffer,
    public at = 0,
  ) {}

  u1(): number {
    return this.bytes.readUInt8(this.at++);
  }

  u2(): number {
    return this.bytes.readUInt16BE((this.at += 2) - 2);
  }

  s4(): number {
    return this.bytes.readInt32BE((this.at += 4) - 4);
  }

  take(length: number): Buffer {
    if (length < 0 || this.at + length > this.bytes.length) throw new RangeError("cut short");
    return this.bytes.subarray(this.at, (this.at += length));
  }

  /** A count, and as many items. */
  list<Item>(item: () => Item): Item[] {
    return Array.from({ length: this.u2() }, item);
  }
}

/** A field or a method, as code names it. */
export interface Ref {
  owner: string;
  name: string;
  descriptor: string;
}

export const Tag = {
  text: 1,
  long: 5,
  double: 6,
  class: 7,
  string: 8,
  field: 9,
  method: 10,
  interfaceMethod: 11,
  handle: 15,
  methodType: 16,
  dynamic: 17,
  invokeDynamic: 18,
} as const;

/** The size of each tag's entry. Text gives its own. */
const SIZES = [0, 0, 0, 4, 4, 8, 8, 2, 2, 4, 4, 4, 4, 0, 0, 3, 2, 4, 4, 2, 2];

/** The constant pool, decoded on demand (JVM specification, 4.4). */
export class Pool {
  private readonly bytes: Buffer;
  private readonly starts = [0];
  private readonly texts: (string | undefined)[] = [];

  constructor(cursor: Cursor) {
    this.bytes = cursor.bytes;
    for (const count = cursor.u2(); this.starts.length < count;) {
      this.starts.push(cursor.at);
      const tag = cursor.u1();
      if (tag !== Tag.text && !SIZES[tag]) throw new RangeError(`constant of kind ${tag}`);
      const size = tag === Tag.text ? cursor.u2() : (SIZES[tag] ?? 0);
      cursor.at += size;
      if (tag === Tag.long || tag === Tag.double) this.starts.push(0);
    }
  }

  tag(index: number): number {
    return this.bytes.readUInt8(this.start(index));
  }

  /** The 16-bit number at `offset` in an entry. */
  part(index: number, offset = 0): number {
    return this.bytes.readUInt16BE(this.start(index) + 1 + offset);
  }

  text(index: number): string {
    return (this.texts[index] ??= decode(this.raw(index)));
  }

  allTexts(): string[] {
    const texts: string[] = [];
    this.starts.forEach((start, index) => {
      if (start > 0 && this.bytes[start] === Tag.text) texts.push(this.text(index));
    });
    return texts;
  }

  /** The text of a class, a string or a method type. */
  name(index: number): string {
    return this.text(this.part(index));
  }

  ref(index: number): Ref {
    return { owner: this.name(this.part(index)), ...this.signature(index) };
  }

  /** The name and type of a member or a dynamic call. */
  signature(index: number): Omit<Ref, "owner"> {
    const pair = this.part(index, 2);
    return { name: this.name(pair), descriptor: this.text(this.part(pair, 2)) };
  }

  /** The value of a text, a string or a number. */
  literal(index: number): string {
    const tag = this.tag(index);
    if (tag === Tag.text) return JSON.stringify(this.text(index));
    if (tag === Tag.string) return JSON.stringify(this.name(index));
    const start = this.start(index);
    return this.bytes.toString("hex", start, start + 1 + (SIZES[tag] ?? 0));
  }

  /** A character for each byte. */
  private raw(index: number): string {
    const start = this.start(index) + 3;
    return this.bytes.toString("latin1", start, start + this.part(index));
  }

  private start(index: number): number {
    const start = this.starts[index];
    if (!start) throw new RangeError(`no constant ${index}`);
    return start;
  }
}

/** Java's UTF-8 differs from Node's in zeros and surrogates, which Node would all make alike. */
function decode(raw: string): string {
  if (!/[\xc0-\xef]/.test(raw)) return raw;
  return raw.replace(/[\xc0-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}/g, (one) => {
    let code = one.charCodeAt(0) & (one.length === 2 ? 0x1f : 0x0f);
    for (let at = 1; at < one.length; at++) code = (code << 6) | (one.charCodeAt(at) & 0x3f);
    return String.fromCharCode(code);
  });
}

/** Those of the class, field or method at the cursor, by name. */
export function attributesOf(cursor: Cursor, pool: Pool): Map<string, Buffer> {
  return new Map(cursor.list(() => [pool.text(cursor.u2()), cursor.take(cursor.s4())]));
}
