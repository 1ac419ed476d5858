// Most conditions yield to a value or two from the condition itself. Trying those spares Z3 a call,
// and gives values that a person would have chosen.
import { evaluate, subterms, variablesOf } from "../symbolic/operations.js";
import type { Scalar, Term, Values } from "../symbolic/operations.js";
import { stretched } from "./usual.js";

type Move = [Term, Scalar][];

const MOST_MOVES = 12;
const LONGEST_GUESS = 200;

export function broken(conditions: Term[], valueOf: (variable: Term) => Scalar): Term[] {
  const known: Values = new Map();
  return conditions.filter((one) => evaluate(one, valueOf, known) !== true);
}

function brokenAfter(conditions: Term[], values: Values, move: Move): Term[] {
  const changed = new Map(move);
  return broken(conditions, (variable) => changed.get(variable) ?? values.get(variable)!);
}

/** Changes `values` until all conditions hold, and says whether they do. */
export function repair(conditions: Term[], values: Values): boolean {
  const moved = new Set<Term>();
  let left = brokenAfter(conditions, values, []);
  for (let round = 0; left.length > 0 && round < MOST_MOVES; round++) {
    const [first] = left as [Term];
    let best: { move: Move; left: Term[]; cost: number } | undefined;
    for (const move of movesFor(first, values)) {
      if (brokenAfter([first], values, move).length > 0) continue;
      const after = brokenAfter(conditions, values, move);
      // A move that breaks another condition must not just undo an earlier one.
      if (after.length >= left.length && move.some(([one]) => moved.has(one))) continue;
      if (!best || after.length < best.cost) best = { move, left: after, cost: after.length };
      if (after.length < left.length) break;
    }
    if (!best) return false;
    for (const [variable, value] of best.move) {
      values.set(variable, value);
      moved.add(variable);
    }
    left = best.left;
  }
  return left.length === 0;
}

/** Puts back as many usual values as the conditions allow. */
export function tidy(conditions: Term[], values: Values, usual: (variable: Term) => Scalar): void {
  const attempt = (move: Move): boolean => {
    if (brokenAfter(conditions, values, move).length > 0) return false;
    for (const [variable, value] of move) values.set(variable, value);
    return true;
  };
  const settled = new Set<Term>();
  for (const variable of values.keys()) {
    const [now, liked] = [values.get(variable)!, usual(variable)];
    // Variables that must be equal can only change together.
    const tied = [...values.keys()].filter((one) => values.get(one) === now && !settled.has(one));
    const guesses = [liked];
    if (typeof now === "string") {
      guesses.push(stretched(liked as string, now.length), now.replace(/[^ -~]/gu, "x"));
    }
    if (typeof now === "number") guesses.push(...[0, 1, 2, 4].map((at) => Number(now.toFixed(at))));
    const isMet = (guess: Scalar): boolean =>
      attempt([[variable, guess]]) || (tied.length > 1 && attempt(tied.map((one) => [one, guess])));
    if (guesses.some(isMet)) settled.add(variable);
  }
}

function* movesFor(condition: Term, values: Values): Generator<Move> {
  const valueOf = (term: Term): Scalar => evaluate(term, (one) => values.get(one)!);
  const atoms = subterms([condition]).filter(
    ({ sort, args }) => sort === "bool" && args.length === 2 && args[0]!.sort !== "bool",
  );
  for (const { op, args } of atoms) {
    if (op === "eq" && args[0]!.op === "concat") yield matched(args[1]!, args[0]!, valueOf);
  }
  // Later variables belong to later rows, which should adapt to the earlier ones.
  const variables = variablesOf(condition).toSorted((a, b) => b.id - a.id);
  for (const variable of variables) {
    if (variable.sort === "bool") yield [[variable, !values.get(variable)]];
    for (const atom of atoms.filter((one) => variablesOf(one).includes(variable))) {
      const guesses =
        variable.sort === "text" ? texts(variable, atom, valueOf) : numbers(variable, atom, values);
      for (const guess of guesses) yield [[variable, guess]];
    }
  }
}

/** Makes a concatenation equal to another of the same shape. */
function matched(pattern: Term, other: Term, valueOf: (term: Term) => Scalar): Move {
  if (pattern.op === "var") return [[pattern, valueOf(other)]];
  if (pattern.op !== "concat" || other.op !== "concat") return [];
  return pattern.args.flatMap((part, at) => matched(part, other.args[at]!, valueOf));
}

function texts(variable: Term, atom: Term, valueOf: (term: Term) => Scalar): string[] {
  const now = valueOf(variable) as string;
  return atom.args.flatMap((side) => {
    const other = valueOf(side);
    if (typeof other === "bigint") {
      const lengths = [0, 1, -1].map((step) => Number(other) + step);
      return lengths
        .filter((one) => one >= 0 && one < LONGEST_GUESS)
        .map((one) => stretched(now, one));
    }
    if (typeof other !== "string" || variablesOf(side).includes(variable)) return [];
    const stepped = (step: number): string[] => {
      const last = String.fromCharCode(other.charCodeAt(other.length - 1) + step);
      return /^[a-z\d]$/i.test(last) ? [other.slice(0, -1) + last] : [];
    };
    const near = [other, other + now, now + other, ...stepped(1), ...stepped(-1)];
    return [...near, `${now}s`, other.slice(0, -1)];
  });
}

/** Near where the atom's sides would meet if they were linear in `variable`. None is negative. */
function numbers(variable: Term, atom: Term, values: Values): Scalar[] {
  if (variable.sort === "bool" || atom.args[0]!.sort === "text") return [];
  const scalar = (value: number): Scalar => (variable.sort === "int" ? BigInt(value) : value);
  const gap = (at: number): number => {
    const valueOf = (one: Term): Scalar => (one === variable ? scalar(at) : values.get(one)!);
    const [a, b] = atom.args.map((side) => Number(evaluate(side, valueOf)));
    return a! - b!;
  };
  const now = Number(values.get(variable));
  const roots = [1, 5040].map((step) => now - (gap(now) * step) / (gap(now + step) - gap(now)));
  const near = roots.flatMap((root) => {
    const whole = Math.round(root);
    const exact = variable.sort === "real" ? [Number(root.toFixed(4))] : [];
    return [whole, whole + 1, whole - 1, ...exact];
  });
  return [...new Set([...near, now + 1, 1, 0])]
    .filter((one) => one >= 0 && one < 2 ** 53)
    .map(scalar);
}
