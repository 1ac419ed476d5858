import { subterms, type Op, type Scalar, type Term } from "../symbolic/operations.js";

const SORTS = { bool: "Bool", int: "Int", real: "Real", text: "String" };

const DIGITS = '(re.+ (re.range "0" "9"))';
const SIGN = '(re.opt (re.union (str.to_re "-") (str.to_re "+")))';
const POINT = '(str.to_re ".")';
const MANTISSA = `(re.union (re.++ ${DIGITS} (re.opt ${POINT})) (re.++ (re.opt ${DIGITS}) ${POINT} ${DIGITS}))`;
const EXPONENT = `(re.opt (re.++ (re.union (str.to_re "e") (str.to_re "E")) ${SIGN} ${DIGITS}))`;
const UNSIGNED = "(str.to_int (str.substr $0 1 (str.len $0)))";

/** `$0` is the first argument. What is missing here is taken apart by `Views` first. */
const FORMS: Partial<Record<Op | "textLt" | "textLe", string>> = {
  not: "(not $0)",
  and: "(and $0 $1)",
  or: "(or $0 $1)",
  ite: "(ite $0 $1 $2)",
  eq: "(= $0 $1)",
  lt: "(< $0 $1)",
  le: "(<= $0 $1)",
  textLt: "(str.< $0 $1)",
  textLe: "(str.<= $0 $1)",
  add: "(+ $0 $1)",
  sub: "(- $0 $1)",
  mul: "(* $0 $1)",
  div: "(ite (= $1 0) 0 (div $0 $1))",
  mod: "(ite (= $1 0) 0 (mod $0 $1))",
  ratio: "(/ $0 $1)",
  toReal: "(to_real $0)",
  floor: "(to_int $0)",
  concat: "(str.++ $0 $1)",
  length: "(str.len $0)",
  slice: "(str.substr $0 $1 (- $2 $1))",
  drop: "(str.substr $0 $1 (str.len $0))",
  startsWith: "(str.prefixof $1 $0)",
  endsWith: "(str.suffixof $1 $0)",
  contains: "(str.contains $0 $1)",
  indexOf: "(str.indexof $0 $1 0)",
  code: "(str.to_code $0)",
  fromCode: "(str.from_code $0)",
  show: '(ite (< $0 0) (str.++ "-" (str.from_int (- $0))) (str.from_int $0))',
  isInt: `(str.in_re $0 (re.++ ${SIGN} ${DIGITS}))`,
  intOf: `(ite (str.prefixof "-" $0) (- ${UNSIGNED}) (ite (str.prefixof "+" $0) ${UNSIGNED} (str.to_int $0)))`,
  isReal: `(str.in_re $0 (re.++ ${SIGN} ${MANTISSA} ${EXPONENT}))`,
};

/** Variables are numbered in their order, so problems of one shape have one text. */
export function problemOf(conditions: Term[]): { text: string; variables: Term[] } | undefined {
  const names = new Map<Term, string>();
  const variables: Term[] = [];
  const lines: string[] = [];
  for (const term of subterms(conditions)) {
    const sort = SORTS[term.sort];
    if (term.op === "const") {
      if (typeof term.value === "number" && !Number.isFinite(term.value)) return undefined;
      names.set(term, literal(term.value!));
    } else if (term.op === "var") {
      names.set(term, `v${variables.push(term) - 1}`);
      lines.push(`(declare-const ${names.get(term)} ${sort})`);
    } else {
      const ordersText = term.args[0]!.sort === "text" && (term.op === "lt" || term.op === "le");
      const form = FORMS[ordersText ? (term.op === "lt" ? "textLt" : "textLe") : term.op];
      if (form === undefined) return undefined;
      const body = form.replace(/\$(\d)/g, (_, at: string) => names.get(term.args[Number(at)]!)!);
      names.set(term, `t${lines.length}`);
      lines.push(`(define-fun ${names.get(term)} () ${sort} ${body})`);
    }
  }
  lines.push(...conditions.map((one) => `(assert ${names.get(one)})`));
  // A scope selects the incremental solver, which starts sooner.
  lines.push(
    "(push)(check-sat)",
    `(get-value (${variables.map((one) => names.get(one)).join(" ")}))`,
  );
  return { text: lines.join("\n"), variables };
}

function literal(value: Scalar): string {
  if (typeof value === "boolean") return String(value);
  if (typeof value === "string") {
    const escape = (one: string): string => `\\u{${one.charCodeAt(0).toString(16)}}`;
    return `"${value.replace(/[^ !#-[\]-~]/g, escape)}"`;
  }
  if (value < 0) return `(- ${literal(-value)})`;
  if (typeof value === "bigint") return String(value);
  const [mantissa, exponent] = value.toExponential().split("e") as [string, string];
  const digits = mantissa.replace(".", "");
  const shift = Number(exponent) - (digits.length - 1);
  return `(${shift < 0 ? "/" : "*"} ${digits}.0 1${"0".repeat(Math.abs(shift))}.0)`;
}

type Tree = string | Tree[];

/** The values that `problemOf` asked for, or undefined if one is of no use, such as a root. */
export function valuesIn(output: string, variables: Term[]): Scalar[] | undefined {
  const open: Tree[][] = [[]];
  for (const [token] of output.matchAll(/"(?:[^"]|"")*"|[()]|[^\s()]+/g)) {
    if (token === "(") open.push([]);
    else {
      const item = token === ")" ? open.pop()! : token;
      open.at(-1)?.push(item);
    }
  }
  const pairs = open[0]?.[1];
  if (!Array.isArray(pairs) || pairs.length !== variables.length) return undefined;
  const values = variables.map(({ sort }, at) => scalarOf(pairs[at]![1]!, sort));
  return values.some((value) => Number.isNaN(value)) ? undefined : values;
}

function scalarOf(tree: Tree, sort: Term["sort"]): Scalar {
  if (typeof tree !== "string") {
    const [a, b] = tree.slice(1).map((one) => scalarOf(one, sort)) as [number, number];
    return tree[0] === "-" ? -a : tree[0] === "/" ? a / b : NaN;
  }
  if (sort === "bool") return tree === "true";
  if (sort !== "text") return sort === "int" && /^\d+$/.test(tree) ? BigInt(tree) : Number(tree);
  const unescape = (_: string, hex: string): string => String.fromCodePoint(parseInt(hex, 16));
  return tree
    .slice(1, -1)
    .replaceAll('""', '"')
    .replace(/\\u\{(\w+)\}/g, unescape);
}
