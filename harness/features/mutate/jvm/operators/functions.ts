import type { Trait } from "../../../../protocol/mutants.js";
import { edited, isTight, type Argument, type Call } from "../calls.js";
import { asPatch, change, insertion, patch, type Change, type Patch } from "../change.js";
import { descendants, nameRange, rangeOf, type Node, type Type } from "../outline.js";
import { asShorthand, plainNames, spelledOut } from "../placeholders.js";

/** A function literal that can be edited in place. */
interface Literal {
  /** They give its parameters names, if it has underscores. */
  naming: Patch[];
  names: string[];
  /** For each parameter, where the body uses it. */
  uses: Patch[][];
  body: Node;
}

const BINDERS = new Set(["Function", "ValDef", "DefDef", "CaseDef", "Import", "ClassDef"]);

/** ATR's replacements of f(x, y) that call f, by the parameters that it gets. */
const REPEATS: { takes: [number, number]; description: string; trait?: Trait }[] = [
  { takes: [0, 0], description: "f(x, y) becomes f(x, x)" },
  { takes: [1, 1], description: "f(x, y) becomes f(y, y)" },
  { takes: [1, 0], description: "f(x, y) becomes f(y, x)", trait: "commuted" },
];

export function isFunction(type: Type | undefined): boolean {
  return /^scala\.(Function\d+|PartialFunction)$/.test(type?.name ?? "");
}

export function isLiteralFunction(node: Node): boolean {
  return node.kind === "Function" || node.flags?.includes("cases") === true;
}

/** Makes a predicate on `element` its opposite. */
export function negation(call: Call, given: Argument, element: Type | undefined): Patch[] {
  const literal = asLiteral(given.node);
  const cases = given.node.flags?.includes("cases") ? given.node.children : [];
  const bodies = literal ? [literal.body] : cases.flatMap(({ children }) => children.slice(-1));
  if (bodies.length > 0 && bodies.every(isExpression)) {
    const signs = bodies.flatMap((body) => {
      const { start, end } = rangeOf(body);
      const isBare = isTight(body) && body.kind !== "Literal";
      return isBare ? [insertion(start, "!")] : [insertion(start, "!("), insertion(end, ")")];
    });
    return [...(literal?.naming ?? []), ...(literal?.uses.flat() ?? []), ...signs];
  }
  const type = call.source.spell(element);
  if (type === undefined) return [];
  const keep = call.source.freshName("keep", given.range);
  // A value, so that the new function captures what the old one did and nothing more.
  const head = `{ val ${keep}: (${type}) => Boolean = `;
  return [patch(given.range, head, given.range, `; (x: ${type}) => !${keep}(x) }`)];
}

/** ATR, for a function that merges two values of one type. */
export function merges(call: Call, given: Argument, value: Type | undefined): Change[] {
  const type = call.source.spell(value);
  const literal = asLiteral(given.node);
  const typed = (name: string): string => (type ? `${name}: ${type}` : name);
  const mutant = (description: string, patches: Patch[], trait?: Trait): Change =>
    change(call, "ATR", description, edited(call, ...patches), trait);
  const isBlock = call.source.text[given.range.start] === "{";
  const whole = (text: string): Patch[] => [patch(given.range, isBlock ? `{ ${text} }` : text)];
  // An overloaded method may not say what its function takes.
  const parameter = call.name === "reduceGroups" ? typed : (name: string) => name;
  const picks = [
    mutant("f(x, y) becomes x", whole(`(${parameter("x")}, ${parameter("_")}) => x`)),
    mutant("f(x, y) becomes y", whole(`(${parameter("_")}, ${parameter("y")}) => y`)),
  ];
  const isPlain =
    literal?.names.length === 2 &&
    literal.names.every((name) => /^\w+$/.test(name)) &&
    !descendants(literal.body).some(({ kind }) => BINDERS.has(kind));
  const repeats = REPEATS.flatMap(({ takes, description, trait }) => {
    if (isPlain) {
      const renamed = literal.uses.flatMap((uses, index) =>
        uses.map((use) => patch(use, literal.names[takes[index] ?? 0] ?? "")),
      );
      return mutant(description, [...literal.naming, ...renamed], trait);
    }
    if (type === undefined) return [];
    const merge = call.source.freshName("merge", given.range);
    const passed = takes.map((index) => "xy"[index]).join(", ");
    const head = `{ val ${merge}: (${type}, ${type}) => ${type} = `;
    const tail = `; (${typed("x")}, ${typed("y")}) => ${merge}(${passed}) }`;
    return mutant(description, [patch(given.range, head, given.range, tail)], trait);
  });
  return [...picks, ...repeats];
}

function asLiteral(node: Node): Literal | undefined {
  const body = node.children.at(-1);
  if (node.kind !== "Function" || body === undefined) return undefined;
  const shorthand = asShorthand(node);
  if (shorthand) {
    const names = plainNames(shorthand);
    const { head, edits } = spelledOut(shorthand, (_, index) => names[index] ?? "");
    const uses = edits.map((edit) => [asPatch(edit)]);
    return { naming: [insertion(shorthand.range.start, head)], names, uses, body };
  }
  const names = node.children.slice(0, -1).map(({ name = "" }) => name);
  const isLabel = (one: Node): boolean =>
    /NamedArg$/.test(one.parent?.kind ?? "") && one.parent?.children[0] === one;
  const idents = descendants(body).filter((one) => one.kind === "Ident" && !isLabel(one));
  const uses = names.map((name) =>
    idents.filter((one) => one.name === name).map((one) => patch(nameRange(one), nameRange(one))),
  );
  return { naming: [], names, uses, body };
}

/** The range of a block's statements is not exact. */
function isExpression({ kind, start, end }: Node): boolean {
  return end > start && ["Apply", "Select", "Ident", "Literal", "If", "TypeApply"].includes(kind);
}
