import type { Dataflow, Inputs, Marks } from "../../../protocol/dataflow.js";
import type { Solver } from "../solver/index.js";
import { Usual } from "../solver/usual.js";
import type { Wish } from "../symbolic/machine.js";
import { evaluate, type Scalar, type Term } from "../symbolic/operations.js";
import type { Exploration, Limits, Run } from "./explore.js";
import { essence, isCrash, keyOf } from "./marks.js";
import { boundariesOf, nullsRead, oddities } from "./wishes.js";

export interface Case {
  inputs: Inputs;
  /** The path that it was made for, if it was made for one. */
  aim?: Marks;
  /** What it shows besides a path. It is kept for that, even if another case takes the path. */
  purposes: { label: string; site?: string }[];
  /** Whether it is only there in case another fails, or to fill up the test of all rows. */
  isSpare?: boolean;
  /** See `Usual`. */
  isAmple?: boolean;
}

/** How many runs of one path are solved, in case Spark does not do as the first predicts. */
const TRIES_PER_PATH = 3;
/** How many runs are asked to grant one wish. */
const TRIES_PER_WISH = 6;
/** The test of all rows should have this many results, so that their order means something. */
const RESULTS = 3;

export function noRows(parameters: string[]): Inputs {
  return Object.fromEntries(parameters.map((name) => [name, []]));
}

export function rowCount(inputs: Inputs): number {
  return Object.values(inputs).reduce((sum, rows) => sum + rows.length, 0);
}

/** Solves each path, with as few further cases as will show each boundary and oddity once. */
export function casesFor(
  flow: Dataflow,
  found: Exploration,
  solver: Solver,
  limits: Limits,
): Case[] {
  const maker = new Maker(flow, solver);
  // A boundary shows best in a row that reaches the result.
  const rank = ({ result, marks }: Run): number => (result ? 0 : isCrash(marks) ? 2 : 1);
  const runs = found.runs.toSorted((a, b) => rank(a) - rank(b) || size(a) - size(b));
  const passing = runs.filter(({ marks }) => !isCrash(marks));
  const smallest = new Map(runs.toReversed().map((run) => [keyOf(run.marks), run]));
  const tries = new Map<string, number>();
  const shown = new Set<string>();
  const fullestFirst = runs.toSorted(
    (a, b) => rank(a) - rank(b) || fullness(b, runs) - fullness(a, runs),
  );
  for (const run of fullestFirst) {
    const key = keyOf(run.marks);
    const count = tries.get(key) ?? 0;
    if (count >= (limits.isOverdue() ? 1 : TRIES_PER_PATH)) continue;
    const isPlain = count > 0 || isCrash(run.marks) || limits.isOverdue();
    // Groups are full only until each mark has been seen with a full one, which saves rows.
    const isNews = [...essence(run.marks)].some((mark) => !shown.has(mark));
    const chosen = count === 0 && !(isNews && run.result) ? smallest.get(key)! : run;
    const wishes = isPlain ? [] : boundariesOf(chosen);
    if (!maker.add(chosen, wishes, { aim: run.marks, isSpare: count > 0 })) continue;
    tries.set(key, count + 1);
    if (run.result) for (const mark of essence(run.marks)) shown.add(mark);
  }
  const read = nullsRead(runs);
  for (const run of passing) {
    if (limits.isOverdue()) break;
    while (maker.add(run, boundariesOf(run), {}, true));
    for (const wish of oddities(run, read)) maker.add(run, [wish], {}, true);
  }
  for (const ghost of limits.isOverdue() ? [] : found.ghosts) maker.addGhost(ghost);
  const complete = runs.filter(({ result }) => result);
  if (!complete[0]) return maker.cases;
  const purposes = [{ label: "longer texts and larger numbers than it needs" }];
  maker.add(complete[0], [], { purposes, isAmple: true });
  const lacking = RESULTS - 1 - new Set(complete.map(({ marks }) => keyOf(marks))).size;
  for (let more = 0; more < lacking; more++) maker.add(complete[0], [], { isSpare: true });
  const key = keyOf(complete[0].marks);
  const fruitful = maker.cases.find(({ aim }) => aim && keyOf(aim) === key);
  const hasSqlJoin = flow.steps.some(({ op }) => op === "joinRows");
  return hasSqlJoin && fruitful ? maker.cases.flatMap((one) => filled(one, fruitful)) : maker.cases;
}

/**
 * Once Spark SQL finds one side of a join empty, it may never run the side that would crash. So a
 * crash gets rows on every side. The bare case stays as a spare, in case they change its path.
 */
function filled(one: Case, fruitful: Case): Case[] {
  if (!one.aim || !isCrash(one.aim)) return [one];
  const inputs = Object.fromEntries(
    Object.entries(one.inputs).map(([name, rows]) => [
      name,
      rows.length > 0 ? rows : fruitful.inputs[name]!,
    ]),
  );
  if (rowCount(inputs) === rowCount(one.inputs)) return [one];
  return [
    { ...one, inputs },
    { ...one, isSpare: true },
  ];
}

const size = ({ walk }: Run): number => walk.inputs.length;

/** Highest for the smallest run of its path that has a group of several rows. */
function fullness(run: Run, all: Run[]): number {
  return (run.walk.hasCompany ? all.length : 0) - size(run);
}

class Maker {
  readonly cases: Case[] = [];
  private readonly granted = new Set<string>();
  private readonly refused = new Map<string, number>();

  constructor(
    private readonly flow: Dataflow,
    private readonly solver: Solver,
  ) {}

  addGhost(ghost: Run): void {
    const { ghostOf } = ghost.walk;
    if (this.granted.has(`ghost ${ghostOf}`)) return;
    // Without a partner or a group, the dropped row's own case shows as much.
    if (size(ghost) === 1) return void this.granted.add(`ghost ${ghostOf}`);
    const site = this.flow.steps.find(({ id }) => id === ghostOf)!.site;
    const purposes = [{ label: "only the filter keeps a row from the result", site }];
    const own = boundariesOf(ghost).filter(({ id }) => id.startsWith(`${ghostOf}|`));
    const wishes = own.map((wish) => ({ ...wish, id: `ghost ${wish.id}` }));
    if (!this.add(ghost, wishes, { purposes })) return;
    while (this.add(ghost, wishes, { purposes }, true));
    this.granted.add(`ghost ${ghostOf}`);
  }

  /** Grants as many of the open `wishes` as fit together. Says whether it made a case. */
  add(run: Run, wishes: Wish[], given: Partial<Case>, needsWish = false): boolean {
    const { trail } = run.walk.m;
    const conditions = [...trail.conditions].map((one) => trail.concrete(one));
    const met: Wish[] = [];
    const extra = (): Term[] => met.map(({ condition }) => condition);
    for (const wish of wishes) {
      const refusals = this.refused.get(wish.id) ?? 0;
      if (this.granted.has(wish.id) || met.some(({ id }) => id === wish.id)) continue;
      if (refusals >= TRIES_PER_WISH) continue;
      const { status } = this.solver.check([...conditions, ...extra()], wish.condition);
      if (status === "sat") met.push(wish);
      else if (status === "unknown") this.refused.set(wish.id, refusals + 2);
    }
    if (needsWish && met.length === 0) return false;
    const usual = new Usual(this.cases.length, given.isAmple);
    const verdict = this.solver.solve([...conditions, ...extra()], usual);
    for (const { id } of met) {
      if (verdict.status === "sat") this.granted.add(id);
      else this.refused.set(id, TRIES_PER_WISH);
    }
    if (verdict.status !== "sat") return !needsWish && met.length > 0 && this.add(run, [], given);
    const read = (term: Term): Scalar =>
      evaluate(term, (one) => verdict.values.get(one) ?? usual.of(one));
    const inputs = noRows(this.flow.parameters.map(({ name }) => name));
    for (const { parameter, made } of run.walk.inputs) inputs[parameter]!.push(made.datum(read));
    const purposes = [
      ...(given.purposes ?? []),
      ...met.map(({ label, site }) => ({ label, site })),
    ];
    this.cases.push({ ...given, inputs, purposes });
    return true;
  }
}
