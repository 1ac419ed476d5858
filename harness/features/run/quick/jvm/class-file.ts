import { attributesOf, Cursor, Pool } from "../../../../project/build/constant-pool.js";

export const Access = { private: 0x2, static: 0x8, synthetic: 0x1000 } as const;

/** What reflection can tell of a class or a member, besides its name. */
interface Described {
  access: number;
  /** Generic signature, annotations, constant value and so on, free of pool indexes. */
  facts: string[];
}

export interface Member extends Described {
  name: string;
  descriptor: string;
  /** Name and descriptor. */
  key: string;
  code?: Buffer;
}

export interface ClassFile extends Described {
  name: string;
  supertypes: string[];
  fields: Member[];
  methods: Map<string, Member>;
  /** The named classes that it declares. */
  nested: string[];
  /** Whether it is anonymous, or declared in a method. */
  isLocal: boolean;
  /** Scala's own description of a top-level class, its companion and all that is in them. */
  pickle: string;
  pool: Pool;
  /** For each dynamic call, the constants of its bootstrap method and of the arguments. */
  bootstraps: number[][];
}

const MAGIC = 0xcafebabe | 0;
const PICKLE = /^Lscala\/reflect\/Scala(Long)?Signature;$/;

/** Throws if the bytes are no class file (JVM specification, 4). */
export function parseClass(bytes: Buffer): ClassFile {
  const cursor = new Cursor(bytes);
  if (cursor.s4() !== MAGIC) throw new RangeError("no class file");
  cursor.take(4);
  const pool = new Pool(cursor);
  const [access, name, parent] = [cursor.u2(), pool.name(cursor.u2()), cursor.u2()];
  const supertypes = [parent, ...cursor.list(() => cursor.u2())].filter(Boolean);
  const fields = cursor.list(() => member(cursor, pool));
  const methods = cursor.list(() => member(cursor, pool));
  const attributes = attributesOf(cursor, pool);
  const listIn = <Item>(attribute: string, item: (from: Cursor) => Item): Item[] => {
    const from = new Cursor(attributes.get(attribute) ?? Buffer.alloc(2));
    return from.list(() => item(from));
  };
  const inner = listIn("InnerClasses", (from) => ({
    name: pool.name(from.u2()),
    outer: from.u2(),
    simple: from.u2(),
    access: from.u2(),
  }));
  const pickle: string[] = [];
  return {
    name,
    access: inner.find((one) => one.name === name)?.access ?? access,
    facts: factsOf(attributes, pool, pickle),
    supertypes: supertypes.map((index) => pool.name(index)),
    fields,
    methods: new Map(methods.map((one) => [one.key, one])),
    nested: inner.filter(({ outer }) => outer && pool.name(outer) === name).map((one) => one.name),
    isLocal: attributes.has("EnclosingMethod"),
    pickle: pickle.join(""),
    pool,
    bootstraps: listIn("BootstrapMethods", (from) => [from.u2(), ...from.list(() => from.u2())]),
  };
}

function member(cursor: Cursor, pool: Pool): Member {
  const [access, name, descriptor] = [cursor.u2(), pool.text(cursor.u2()), pool.text(cursor.u2())];
  const attributes = attributesOf(cursor, pool);
  const facts = factsOf(attributes, pool, []);
  return { access, name, descriptor, key: name + descriptor, facts, code: attributes.get("Code") };
}

function factsOf(attributes: Map<string, Buffer>, pool: Pool, pickle: string[]): string[] {
  return [...attributes].flatMap(([name, bytes]) => {
    const fact = factOf(name, new Cursor(bytes), pool, pickle);
    return fact === undefined ? [] : `${name} ${fact}`;
  });
}

function factOf(name: string, from: Cursor, pool: Pool, pickle: string[]): string | undefined {
  const annotation = (): string => {
    const type = pool.text(from.u2());
    const isPickle = PICKLE.test(type);
    const pairs = from.list(() => `${pool.text(from.u2())}=${value(isPickle)}`);
    return isPickle ? type : `${type}(${pairs.join()})`;
  };
  const value = (isPickle = false): string => {
    const kind = String.fromCharCode(from.u1());
    if (kind === "@") return annotation();
    if (kind === "[") return `[${from.list(() => value(isPickle)).join()}]`;
    if (kind === "e") return pool.text(from.u2()) + pool.text(from.u2());
    if (!isPickle) return kind + pool.literal(from.u2());
    pickle.push(pool.text(from.u2()));
    return "";
  };
  const eachParameter = (item: () => unknown): string =>
    JSON.stringify(Array.from({ length: from.u1() }, item));
  switch (name) {
    case "Signature":
    case "ConstantValue":
      return pool.literal(from.u2());
    case "Exceptions":
    case "PermittedSubclasses":
      return from.list(() => pool.name(from.u2())).join();
    case "RuntimeVisibleAnnotations":
      return from.list(annotation).join();
    case "RuntimeVisibleParameterAnnotations":
      return eachParameter(() => from.list(annotation));
    case "AnnotationDefault":
      return value();
    case "MethodParameters":
      return eachParameter(() => {
        const index = from.u2();
        return [index && pool.text(index), from.u2()];
      });
    // Rare enough to count by their bytes, which at worst change too often.
    case "RuntimeVisibleTypeAnnotations":
    case "Record":
      return from.bytes.toString("hex");
    default:
      return undefined;
  }
}
