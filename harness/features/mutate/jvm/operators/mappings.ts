import { followed, type Call } from "../calls.js";
import { change, patch, type Change } from "../change.js";
import type { Node, Source, Type } from "../outline.js";

/** What MTR puts in a value's place. */
interface Value {
  code: string;
  description: string;
  isTrivial?: boolean;
}

/** How each type writes a whole number. */
const NUMBERS: Record<string, (digits: string) => string> = {
  Int: (digits) => digits,
  Long: (digits) => `${digits}L`,
  Float: (digits) => `${digits}f`,
  Double: (digits) => `${digits}.0`,
  Short: (digits) => `${digits}.toShort`,
  Byte: (digits) => `${digits}.toByte`,
};
const SEQUENCE = /^scala\.(Array|collection\..*(Seq|List|Vector|Buffer))$/;
const UNORDERED = /^scala\.collection\..*(Set|Map|Iterable)$/;
/** The paper's tool leaves wider tuples alone, and the others have one value or none. */
const UNCHANGED = /^scala\.(Tuple\d+|Unit|Null|Nothing)$/;
const OPTIONAL = /^scala\.(Option|Some|None)$/;

/** MTR. The mapping still runs, and a further step changes its result. */
export function mappings(call: Call, element: Type): Change[] {
  const mutant = ({ description, isTrivial }: Value, pieces: ReturnType<typeof followed>) =>
    change(call, "MTR", description, pieces, isTrivial ? "trivial-value" : undefined);
  if (call.name === "map") {
    return valuesOf(element, "x", "the result", call.source).map((value) => {
      const parameter = /\bx\b/.test(value.code) ? "x" : "_";
      return mutant(value, followed(call, `.map(${parameter} => ${value.code})`));
    });
  }
  const { source, nameAt, args } = call;
  const typeArguments = source.text[nameAt.end] === "[" ? source.partnerOf(nameAt.end) : undefined;
  const name = { start: nameAt.start, end: (typeArguments ?? nameAt.end - 1) + 1 };
  // An option and a list have no common type unless one is asked for.
  const kinds = args.flatMap(({ node }) => resultsOf(node)).map(({ type }) => type?.name);
  const optional = kinds
    .filter((one) => one && one !== "scala.Nothing")
    .map((one) => OPTIONAL.test(one ?? ""));
  const type = source.spell(element);
  const map = type && new Set(optional).size > 1 ? `map[TraversableOnce[${type}]]` : "map";
  return parts("_.toList", "each result", true).map((value) =>
    mutant(value, followed(call, `.flatMap(${value.code})`, patch(name, map))),
  );
}

/** What stands for a missing side of a join. */
export function defaultOf(type: Type, source: Source): string {
  const name = type.name.replace(/^scala\./, "");
  if (type.name === "java.lang.String") return '""';
  if (name === "Boolean") return "false";
  return NUMBERS[name]?.("0") ?? (isNullable(type) ? "null" : (nullOf(type, source) ?? "null"));
}

function valuesOf(type: Type, x: string, place: string, source: Source): Value[] {
  const name = type.name.replace(/^scala\./, "");
  const becomes = (code: string, isTrivial = false, word = code): Value => ({
    code,
    description: `${place} becomes ${word}`,
    isTrivial,
  });
  const number = NUMBERS[name];
  if (number) {
    const negated = name === "Short" || name === "Byte" ? `(-${x}).to${name}` : `-${x}`;
    return [
      ...["0", "1"].map((digits) => becomes(number(digits), false, digits)),
      ...["MaxValue", "MinValue"].map((limit) => becomes(`${name}.${limit}`, true)),
      { code: negated, description: `${place} is negated` },
    ];
  }
  if (name === "Boolean") {
    return [
      becomes("true"),
      becomes("false"),
      { code: `!${x}`, description: `${place} is negated` },
    ];
  }
  if (type.name === "java.lang.String") return [becomes('""', true)];
  const [key, value] = name === "Tuple2" ? type.args : [];
  if (key && value) {
    const within = (part: string): string => (x === "x" ? part : `${place}${part}`);
    return [
      ...valuesOf(key, `${x}._1`, within(x === "x" ? "the key" : "._1"), source).map((one) => ({
        ...one,
        code: `(${one.code}, ${x}._2)`,
      })),
      ...valuesOf(value, `${x}._2`, within(x === "x" ? "the value" : "._2"), source).map((one) => ({
        ...one,
        code: `(${x}._1, ${one.code})`,
      })),
    ];
  }
  if (SEQUENCE.test(type.name)) return parts(x, place, true);
  if (UNORDERED.test(type.name)) return parts(x, place, false);
  const code = UNCHANGED.test(type.name) ? undefined : nullOf(type, source);
  return code === undefined ? [] : [becomes(code, true, "null")];
}

function parts(x: string, place: string, isOrdered: boolean): Value[] {
  const reversed = { code: `${x}.reverse`, description: `${place} is reversed`, isTrivial: true };
  return [
    { code: `${x}.take(1)`, description: `${place} keeps only its head` },
    { code: `${x}.drop(1)`, description: `${place} loses its head` },
    ...(isOrdered ? [reversed] : []),
    { code: `${x}.take(0)`, description: `${place} becomes empty` },
  ];
}

function nullOf(type: Type, source: Source): string | undefined {
  const spelled = source.spell(type);
  return spelled && (isNullable(type) ? `(null: ${spelled})` : `null.asInstanceOf[${spelled}]`);
}

function isNullable({ name, isClass, isValueClass }: Type): boolean {
  return isClass && !isValueClass && !/^scala\.(Char|Unit|AnyVal)$/.test(name);
}

/** The expressions whose value a function may return. */
function resultsOf(node: Node): Node[] {
  const { kind, children } = node;
  if (["Function", "Block", "CaseDef"].includes(kind)) return children.slice(-1).flatMap(resultsOf);
  if (kind === "Match") return children.filter((one) => one.kind === "CaseDef").flatMap(resultsOf);
  if (kind === "If") return children.slice(1).flatMap(resultsOf);
  return kind === "Try" ? children.flatMap(resultsOf) : [node];
}
