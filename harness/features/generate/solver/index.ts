import { variablesOf, type Scalar, type Term, type Values } from "../symbolic/operations.js";
import * as t from "../symbolic/terms.js";
import { Assembler, MANNERS } from "./assemble.js";
import { broken, repair, tidy } from "./guess.js";
import { Letters } from "./letters.js";
import { problemOf, valuesIn } from "./smt.js";
import { Usual } from "./usual.js";
import { Views } from "./views.js";
import type { Z3 } from "./z3.js";

export type Verdict =
  { status: "sat"; values: Values } | { status: "unsat" } | { status: "unknown"; reason: string };

/** In Z3's own units, of which it does about a million a second. Unlike time, they repeat. */
const WORK_PER_PROBLEM = 400_000;
/** About what an easy problem costs. */
const WORK_OF_A_CALL = 20_000;
const UNSAT: Verdict = { status: "unsat" };
const TOO_HARD: Verdict = { status: "unknown", reason: "the solver found no answer" };
/** Where a reader would like numbers to lie, the best first. */
const RANGES = [
  [0, 59],
  [0, 9999],
  [-99, 9999],
] as const;

/** A solution is always checked against the exact meaning of the conditions. */
export class Solver {
  /** Roughly Z3's work so far, in its own units. */
  effort = 0;
  private readonly answers = new Map<string, Scalar[] | "unsat" | undefined>();
  private readonly checked = new Map<string, Verdict>();

  constructor(private readonly z3: Pick<Z3, "run">) {}

  /** Whether `added` can hold too, where `conditions` are known to be possible. */
  check(conditions: Term[], added: Term): Verdict {
    if (added.op === "const") return added.value ? { status: "sat", values: new Map() } : UNSAT;
    const related = independent([added, ...conditions])[0]!.reverse();
    const key = related.map(({ id }) => id).join();
    if (!this.checked.has(key)) this.checked.set(key, this.solve(related, new Usual(0), false));
    return this.checked.get(key)!;
  }

  solve(given: Term[], usual: Usual, isShown = true): Verdict {
    const conditions = given.flatMap(conjuncts);
    const values: Values = new Map();
    for (const group of independent(conditions)) {
      const verdict = this.withTexts(group, usual, isShown);
      if (verdict.status !== "sat") return verdict;
      for (const [variable, value] of verdict.values) values.set(variable, value);
    }
    return { status: "sat", values };
  }

  private withTexts(conditions: Term[], usual: Usual, isShown: boolean): Verdict {
    const variables = [...new Set(conditions.flatMap(variablesOf))];
    const faults = (values: Values): number => broken(conditions, (one) => values.get(one)!).length;
    for (const usesAll of [false, true]) {
      const views = Views.of(conditions, usesAll);
      const solved = (more: Term[]): Verdict =>
        this.plain([...views.conditions, ...more], (one) => usual.of(one), isShown);
      const likings = usesAll ? views.plainNumbers : isShown ? views.fullSlices : [];
      const liked = likings.length > 0 ? solved(likings) : undefined;
      const loose = liked?.status === "sat" ? liked : solved([]);
      if (loose.status !== "sat") return loose;
      const valueOf = (one: Term): Scalar => loose.values.get(one) ?? usual.of(one);
      const shapes: Values[] = [];
      for (const manner of usual.isAmple ? [{ ...MANNERS[0]!, extra: 1 }, ...MANNERS] : MANNERS) {
        const assembler = new Assembler(valueOf, usual, manner);
        const made = (one: Term): Scalar =>
          views.texts.has(one) ? assembler.text(views.texts.get(one)!) : valueOf(one);
        const values = new Map(variables.map((one) => [one, made(one)]));
        if (faults(values) === 0) return { status: "sat", values };
        if (shapes.every((other) => variables.some((one) => other.get(one) !== values.get(one)))) {
          shapes.push(values);
        }
      }
      if (views.texts.size === 0) break;
      for (const shape of shapes.sort((a, b) => faults(a) - faults(b))) {
        const letters = new Letters(conditions, shape);
        const spelled = this.plain(
          letters.conditions,
          (one) => shape.get(one) ?? one.value!,
          false,
        );
        const values = spelled.status === "sat" && letters.valuesFrom(spelled.values);
        if (values && faults(values) === 0) return { status: "sat", values };
      }
    }
    return TOO_HARD;
  }

  /** For conditions that Z3 can read. */
  private plain(conditions: Term[], usual: (variable: Term) => Scalar, isShown: boolean): Verdict {
    if (conditions.includes(t.FALSE)) return UNSAT;
    const solution: Values = new Map();
    let doubt: Verdict | undefined;
    for (const group of independent(conditions.flatMap(conjuncts))) {
      let values: Values = new Map(group.flatMap(variablesOf).map((one) => [one, usual(one)]));
      if (!repair(group, values)) {
        const verdict = isShown ? this.askForSmall(group, usual) : this.ask(group, usual);
        if (verdict.status === "unsat") return verdict;
        if (verdict.status === "sat") values = verdict.values;
        else doubt = verdict;
      }
      for (const [variable, value] of values) solution.set(variable, value);
    }
    return doubt ?? { status: "sat", values: solution };
  }

  private askForSmall(conditions: Term[], usual: (variable: Term) => Scalar): Verdict {
    const any = this.ask(conditions, usual);
    if (any.status !== "sat") return any;
    const numbers = [...any.values.keys()].filter(
      (one) => (one.sort === "int" || one.sort === "real") && Number(usual(one)) < 60,
    );
    for (const [least, most] of RANGES) {
      const range = numbers.flatMap((one) => [t.le(t.int(least), one), t.le(one, t.int(most))]);
      if (broken(range, (one) => any.values.get(one)!).length === 0) break;
      const small = this.ask([...conditions, ...range], usual);
      if (small.status === "sat") return small;
    }
    return any;
  }

  private ask(conditions: Term[], usual: (variable: Term) => Scalar): Verdict {
    const problem = problemOf(conditions);
    if (!problem) return TOO_HARD;
    const { text, variables } = problem;
    if (!this.answers.has(text)) {
      const output = this.z3.run(`(reset)(set-option :rlimit ${WORK_PER_PROBLEM})\n${text}`) ?? "";
      this.effort += /^(un)?sat/.test(output) ? WORK_OF_A_CALL : WORK_PER_PROBLEM;
      const values = output.startsWith("sat") ? valuesIn(output, variables) : undefined;
      this.answers.set(text, output.startsWith("unsat") ? "unsat" : values);
    }
    const answer = this.answers.get(text);
    if (answer === undefined) return TOO_HARD;
    if (answer === "unsat") return UNSAT;
    const values = new Map(variables.map((one, at) => [one, answer[at]!]));
    tidy(conditions, values, usual);
    return { status: "sat", values };
  }
}

function conjuncts(term: Term): Term[] {
  if (term.op === "and") return term.args.flatMap(conjuncts);
  const negated = term.op === "not" ? term.args[0]! : undefined;
  if (negated?.op === "or") return negated.args.map(t.not).flatMap(conjuncts);
  return term === t.TRUE ? [] : [term];
}

/** Groups that share no variable. The first holds the first condition. */
function independent(conditions: Term[]): Term[][] {
  const leaders = new Map<Term, Term>();
  const leader = (one: Term): Term => (leaders.has(one) ? leader(leaders.get(one)!) : one);
  for (const condition of conditions) {
    const [first, ...rest] = new Set(variablesOf(condition).map(leader));
    for (const other of rest) leaders.set(other, first!);
  }
  const groups = new Map<Term, Term[]>();
  for (const condition of new Set(conditions)) {
    const key = leader(variablesOf(condition)[0] ?? condition);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)!.push(condition);
  }
  return [...groups.values()];
}
