import type { Solver } from "../solver/index.js";
import { variablesOf } from "./operations.js";
import * as t from "./terms.js";
import type { Term } from "./terms.js";

/** Why no input takes a turn. */
export interface Doom {
  status: "infeasible" | "unknown";
  reason: string;
  /** Whether the turn is impossible whatever came before, as a split with no first piece is. */
  isVacuous?: boolean;
  /** Whether the solver gave up on it. */
  isUnsolved?: boolean;
}

/** The turns of one step, from its start: for a decision 1 or 0, and for a choice what was chosen. */
export interface Script {
  turns: number[];
  /** Present if the last turn cannot be taken. It is followed only to learn where it leads. */
  doom?: Doom;
}

export const NOT_ALL_TRIED = "no input was found, but not every way to this point was tried";

/** Ends a run. It is no `Error`, since thousands are thrown and none needs a stack. */
export class Stop {
  constructor(readonly limit?: string) {}
}

/**
 * The conditions that one run has met. A run does not fork: it follows a script, and past its end
 * takes one turn and leaves a script for each other, with which the code is run again. Models can
 * therefore be plain functions that change their values in place.
 *
 * A turn is infeasible only if it contradicts what every input on its path must meet. So whoever
 * makes a run stand for fewer inputs than that must say so: by `narrow`, `bounded` or `incidentally`.
 */
export class Trail {
  readonly conditions = new Set<Term>();
  /** Variables for what a bound has fixed, such as a group's sum, each with its value here. */
  readonly definitions = new Map<Term, Term>();
  readonly untaken: Script[] = [];
  /** Lengths that a list would need for some turn to be taken. */
  readonly wantedSizes = new Set<number>();
  /** Why a turn that is impossible in this run may be possible in one that was left out. */
  narrowedBy?: string;
  /** Whether a choice lacks an option that the solver could neither take nor rule out. */
  hasUnsolvedOption = false;
  private readonly incidental = new Set<Term>();
  private isIncidental = false;
  private frame: { turns: number[]; at: number };
  private readonly own: typeof this.frame;
  private model?: number[];
  private variables = 0;

  constructor(
    private readonly solver: Solver,
    private readonly script: Script,
    private readonly boundReason: string,
  ) {
    this.frame = this.own = { turns: [...script.turns], at: 0 };
  }

  get turns(): number[] {
    return this.own.turns.slice(0, this.own.at);
  }

  /** The script's doom, once its last turn has been taken. */
  get doom(): Doom | undefined {
    const isPast = this.frame === this.own && this.own.at >= this.script.turns.length;
    return isPast ? this.script.doom : undefined;
  }

  get isReplaying(): boolean {
    return this.frame !== this.own;
  }

  fresh(label: string, sort: Term["sort"], usual?: t.Scalar): Term {
    return t.variable(`${label}#${this.variables++}`, sort, usual);
  }

  /** A variable that equals `term` here, and could be anything if the bound were higher. */
  bounded(term: Term, label = "bounded"): Term {
    const variable = this.fresh(label, term.sort);
    this.definitions.set(variable, this.concrete(term));
    return variable;
  }

  concrete(term: Term): Term {
    return t.substituted(term, this.definitions);
  }

  /** The term's value, if it has just one in this run. */
  constant(term: Term): t.Scalar | undefined {
    const value = t.valueOf(this.concrete(term));
    if (value !== undefined && term.op !== "const") this.narrow();
    return value;
  }

  /** Whether some condition bears on a variable of `term`. */
  constrains(term: Term): boolean {
    const own = variablesOf(term);
    return [...this.conditions].flatMap(variablesOf).some((one) => own.includes(one));
  }

  /** Notes that the run has left out some inputs, by default those beyond the bound. */
  narrow(reason = this.boundReason): void {
    this.narrowedBy ??= reason;
  }

  /** For what holds by construction. */
  know(fact: Term): void {
    if (fact === t.TRUE || this.conditions.has(fact)) return;
    this.conditions.add(fact);
    if (this.isIncidental) this.incidental.add(fact);
  }

  /** Runs an earlier step again, on new variables. */
  replaying<T>(turns: number[], body: () => T): T {
    const [frame, model] = [this.frame, this.model];
    [this.frame, this.model] = [{ turns, at: 0 }, undefined];
    try {
      return body();
    } finally {
      [this.frame, this.model] = [frame, model];
    }
  }

  /** Gives the turns that `body` took, for `following`. */
  watching<T>(body: () => T): [T, number[]] {
    const { frame } = this;
    const from = frame.at;
    return [body(), frame.turns.slice(from, frame.at)];
  }

  /** For rows that only keep the followed one company: they take its turns if they can. */
  following<T>(turns: number[], body: () => T): T {
    const before = this.model;
    this.model = [...turns];
    try {
      return this.incidentally(body);
    } finally {
      this.model = before;
    }
  }

  /** The conditions that `body` meets hold for this run's case, but other inputs could do without. */
  incidentally<T>(body: () => T): T {
    const before = this.isIncidental;
    this.isIncidental = true;
    try {
      return body();
    } finally {
      this.isIncidental = before;
    }
  }

  decide(condition: Term): boolean {
    if (condition === t.TRUE || this.conditions.has(condition)) return true;
    if (condition === t.FALSE || this.conditions.has(t.not(condition))) return false;
    const sides = [t.not(condition), condition];
    return this.choose([1, 0], (side) => sides[side]!, true) === 1;
  }

  /** Takes each of `options` whose condition can hold, in one run or another. */
  choose(
    options: number[],
    conditionOf: (option: number) => Term = () => t.TRUE,
    listsAll = false,
  ): number {
    const { frame } = this;
    const liked = this.model?.shift();
    if (frame.at === frame.turns.length) {
      if (this.doom || this.isReplaying) throw new Stop();
      frame.turns.push(this.branch(options, conditionOf, listsAll, liked));
    }
    const turn = frame.turns[frame.at++]!;
    this.know(conditionOf(turn));
    return turn;
  }

  /** Ends the run, with no path, unless `condition` can hold. */
  require(condition: Term): void {
    this.choose([1], () => condition);
  }

  /** As `require`, but the path is listed as one that cannot be taken. */
  insist(condition: Term): void {
    this.choose([1], () => condition, true);
  }

  isPossible(condition: Term): boolean {
    return this.doomOf(condition) === undefined;
  }

  private branch(
    options: number[],
    conditionOf: (option: number) => Term,
    listsAll: boolean,
    liked?: number,
  ): number {
    if (this.model) {
      const order = liked !== undefined && options.includes(liked) ? [liked, ...options] : options;
      const turn = order.find((option) => this.isPossible(conditionOf(option)));
      if (turn === undefined) throw new Stop();
      return turn;
    }
    let taken: number | undefined;
    for (const option of options) {
      const doom = this.doomOf(conditionOf(option));
      if (!doom && taken === undefined) taken = option;
      else if (!doom || listsAll) this.untaken.push({ turns: [...this.turns, option], doom });
      else if (doom.isUnsolved) this.hasUnsolvedOption = true;
    }
    if (taken === undefined) throw new Stop();
    return taken;
  }

  private doomOf(condition: Term): Doom | undefined {
    if (condition === t.TRUE) return undefined;
    const conditions = [...this.conditions];
    const here = conditions.map((one) => this.concrete(one));
    const verdict = this.solver.check(here, this.concrete(condition));
    if (verdict.status === "sat") return undefined;
    if (verdict.status === "unknown") return { ...verdict, isUnsolved: true };
    if (condition !== t.FALSE && this.solver.check([], condition).status === "unsat") {
      const reason = this.narrowedBy ?? "no value meets its condition";
      return { status: this.narrowedBy ? "unknown" : "infeasible", reason, isVacuous: true };
    }
    const needed = conditions.filter((one) => !this.incidental.has(one));
    const isBounded = this.definitions.size > 0;
    const free =
      isBounded || needed.length < conditions.length
        ? this.solver.check(needed, condition)
        : verdict;
    for (const [variable, value] of free.status === "sat" ? free.values : []) {
      if (variable.name?.startsWith("size#")) this.wantedSizes.add(Number(value));
    }
    const limit =
      free.status === "unsat" ? this.narrowedBy : isBounded ? this.boundReason : NOT_ALL_TRIED;
    if (limit) return { status: "unknown", reason: limit };
    return { status: "infeasible", reason: "its conditions contradict each other" };
  }
}
