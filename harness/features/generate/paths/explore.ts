import { setImmediate } from "node:timers/promises";

import type { Dataflow, Marks, Step } from "../../../protocol/dataflow.js";
import { LIBRARIES } from "../models/index.js";
import type { Solver } from "../solver/index.js";
import type { Dialect } from "../symbolic/dialect.js";
import { Machine } from "../symbolic/machine.js";
import { NOT_ALL_TRIED, Stop, Trail, type Doom, type Script } from "../symbolic/trail.js";
import type { Value } from "../symbolic/values.js";
import { Ending, Walk, type Way } from "../symbolic/walk.js";
import { includes, keyOf } from "./marks.js";

export interface Limits {
  /** K: the most rows in a group, and items in a collection. */
  bound: number;
  paths: number;
  /** Whether that share of the time has passed. Throws if the user has interrupted. */
  isOverdue(share?: number): boolean;
}

/** A path, with conditions under which inputs take it. Several runs may have the same marks. */
export interface Run {
  marks: Marks;
  walk: Walk;
  /** The row, if it reaches the result. */
  result?: Value;
}

/** The start of a path that no input was found to go on with. */
export interface DeadEnd extends Doom {
  /** Whether the run was given up, and not shown to be impossible. */
  isCutShort: boolean;
  marks: Marks;
  walk: Walk;
}

export interface Exploration {
  runs: Run[];
  /** Rows that a filter drops, with what they would need to reach the result. */
  ghosts: Run[];
  deadEnds: DeadEnd[];
  /** The limits that were reached, as sentences. */
  limits: string[];
}

/** Ways with the same marks differ in what no mark shows, such as the size of a group. */
const WAYS_PER_PATH = 12;
const GHOSTS_PER_FILTER = 4;
const RUNS_PER_PATH = 40;
/** For each way into a step, how many runs in a row may bring nothing new. */
const IDLE_RUNS = 15;
/** The same in Z3's work: about three seconds. */
const IDLE_EFFORT = 3_000_000;
/** The share of the time for finding paths. The rest is for their cases, and for the search. */
const EXPLORING = 0.6;
/** Past this share of the time, a step does not even get its one way. */
const OVERTIME = 1.5;
const FEEDBACK = "it may depend on what an action gives for other rows";
const FOLDS = ["reduce", "reduceByKey", "combineByKey"];
const MOST_SIZES = 4;
const LARGEST_SIZE = 64;

/** Finds the paths step by step: the ways out of a step are the ways into those that read it. */
export async function explore(
  flow: Dataflow,
  dialect: Dialect,
  solver: Solver,
  limits: Limits,
): Promise<Exploration> {
  const explorer = new Explorer(flow, dialect, solver, limits);
  for (const step of flow.steps) await explorer.explore(step);
  return { ...explorer.found, limits: [...new Set(explorer.found.limits)] };
}

class Explorer {
  readonly found: Exploration = { runs: [], ghosts: [], deadEnds: [], limits: [] };
  private readonly ways = new Map<string, Way[]>();
  private readonly paths = new Set<string>();
  /** Sizes above the bound that the code has asked for. */
  private readonly sizes: number[] = [];
  private readonly mixed = new Set<string>();
  /** Set once a way has been left out, after which no dead end is proved. */
  private narrowedBy?: string;
  /** Turns that may be possible. Some are no listed path, since another run has their marks. */
  private unproved: (Doom & { marks: Marks })[] = [];

  constructor(
    private readonly flow: Dataflow,
    private readonly dialect: Dialect,
    private readonly solver: Solver,
    private readonly limits: Limits,
  ) {
    if (flow.hasFeedback) this.narrowedBy = FEEDBACK;
  }

  async explore(step: Step): Promise<void> {
    const { limits, found } = this;
    const ways = new Map<string, Way[]>();
    const scripts: Script[] = [{ turns: [] }];
    const firstDeadEnd = found.deadEnds.length;
    const seen = new Set<string>();
    const patience =
      IDLE_RUNS * (10 + step.reads.reduce((sum, id) => sum + this.ways.get(id)!.length, 0));
    let hasUnsolved = false;
    let news = { count: 0, effort: this.solver.effort };
    for (let count = 1; scripts.length > 0; count++) {
      if (count % 50 === 0) await setImmediate();
      // Even then a step gets one way, so that some path reaches the result.
      if (ways.size > 0 && this.mustStop(ways.size, count)) break;
      if (count > 2 * RUNS_PER_PATH * limits.paths) break;
      // A loop has ever more runs, and after a while no new paths.
      const isIdle =
        count - news.count > patience || this.solver.effort - news.effort > IDLE_EFFORT;
      if ((isIdle && ways.size > 0) || limits.isOverdue(OVERTIME)) break;
      const script = scripts.shift()!;
      const walk = this.run(step, script, ways);
      if (seen.size < seen.add(keyOf([...walk.m.marks])).size) {
        news = { count, effort: this.solver.effort };
      }
      hasUnsolved ||= walk.m.trail.hasUnsolvedOption;
      scripts.push(...walk.m.trail.untaken);
      if (!this.widens(step, script, walk)) continue;
      // A list may have been made in an earlier step, so all of them go round again.
      found.deadEnds.length = found.ghosts.length = found.runs.length = 0;
      this.paths.clear();
      this.unproved = [];
      const upToHere = this.flow.steps.slice(0, this.flow.steps.indexOf(step) + 1);
      for (const again of upToHere) await this.explore(again);
      return;
    }
    this.ways.set(step.id, [...ways.values()].flat());
    const own = found.deadEnds.splice(firstDeadEnd);
    found.deadEnds.push(...this.judged(step, own, scripts.length > 0 || hasUnsolved));
  }

  /** A step's dead ends that no way goes on from. A proof stands only if no run could undo it. */
  private judged(step: Step, ends: DeadEnd[], lacksRuns: boolean): DeadEnd[] {
    // In a loop, the marks of a dead end may be those of a run that was not made.
    const isPartial = lacksRuns || ends.some(({ isCutShort }) => isCutShort);
    if (isPartial) this.narrowedBy ??= NOT_ALL_TRIED;
    for (const end of ends) this.noteIfUnproved(end);
    const doubtOf = ({ marks }: DeadEnd): string | undefined =>
      isPartial ? this.narrowedBy : this.unproved.find((one) => includes(marks, one.marks))?.reason;
    const ways = this.ways.get(step.id)!.filter(({ ghostOf }) => !ghostOf);
    return ends
      .filter((end) => !ways.some((way) => includes(way.marks, end.marks)))
      .map((end) => {
        const reason = end.status === "infeasible" && doubtOf(end);
        return reason ? { ...end, status: "unknown", reason } : end;
      });
  }

  private noteIfUnproved(turn: Doom & { marks: Marks }): void {
    if (turn.status === "unknown" && !turn.isVacuous) this.unproved.push(turn);
  }

  /** Allows what a run has shown the need of: a longer list, or unlike rows in one group. */
  private widens(step: Step, script: Script, walk: Walk): boolean {
    const { sizes, mixed, limits } = this;
    if (script.doom && FOLDS.includes(step.op) && !mixed.has(step.id)) {
      mixed.add(step.id);
      return true;
    }
    const isNew = (size: number): boolean => size > limits.bound && !sizes.includes(size);
    const size = [...walk.m.trail.wantedSizes].find((one) => isNew(one) && one <= LARGEST_SIZE);
    return size !== undefined && sizes.length < MOST_SIZES && sizes.push(size) > 0;
  }

  private mustStop(wayCount: number, runCount: number): boolean {
    const { paths } = this.limits;
    let limit: string | undefined;
    if (this.limits.isOverdue(EXPLORING)) limit = "the time for solving ran out; see --solver-time";
    else if (Math.max(wayCount, this.paths.size) >= paths || runCount > RUNS_PER_PATH * paths) {
      limit = `the limit of ${paths} paths was reached; see --max-paths`;
    }
    if (limit) this.found.limits.push((this.narrowedBy = limit));
    return limit !== undefined;
  }

  private run(step: Step, script: Script, ways: Map<string, Way[]>): Walk {
    const { flow, limits, found, sizes, mixed } = this;
    const reason = `it needs more than ${limits.bound} rows in a group or items in a collection, if it can be taken at all; see --bound`;
    const trail = new Trail(this.solver, script, reason);
    trail.narrowedBy = this.narrowedBy;
    const m = new Machine(trail, { flow, libraries: LIBRARIES, bound: limits.bound, sizes, mixed });
    const walk = new Walk(m, this.dialect, this.ways);
    try {
      const { row } = walk.through(step);
      const way = { step, turns: trail.turns, marks: [...m.marks], ghostOf: walk.ghostOf };
      if (!script.doom) this.keep(way, ways, walk, row);
      else if (!walk.ghostOf) this.noteIfUnproved({ ...script.doom, marks: way.marks });
    } catch (thrown) {
      const marks = [...m.marks];
      if (thrown instanceof Ending) {
        if (!walk.ghostOf) this.add({ marks, walk });
        return walk;
      }
      // A step whose rows are not what it expects has no model, which is no reason to give up.
      const limit =
        thrown instanceof TypeError ? `there is no model of ${thrown.message}` : undefined;
      if (!(thrown instanceof Stop) && !limit) throw thrown;
      const why = limit ?? (thrown as Stop).limit;
      const doom: Doom | undefined = why ? { status: "unknown", reason: why } : script.doom;
      // A library's check that can never fail is no path of the user's.
      if (doom?.isVacuous && marks.at(-1)?.includes("|throws ")) return walk;
      if (doom && !walk.ghostOf)
        found.deadEnds.push({ ...doom, marks, walk, isCutShort: why !== undefined });
    }
    return walk;
  }

  private keep(way: Way, ways: Map<string, Way[]>, walk: Walk, result: Value): void {
    const key = way.ghostOf ?? keyOf(way.marks);
    const alike = ways.get(key) ?? [];
    ways.set(key, alike);
    if (alike.length >= (way.ghostOf ? GHOSTS_PER_FILTER : WAYS_PER_PATH)) {
      if (!way.ghostOf) this.narrowedBy ??= NOT_ALL_TRIED;
      return;
    }
    alike.push(way);
    if (this.flow.steps.some(({ reads }) => reads.includes(way.step.id))) return;
    const run = { marks: way.marks, walk, result };
    if (way.ghostOf) this.found.ghosts.push(run);
    else this.add(run);
  }

  private add(run: Run): void {
    this.paths.add(keyOf(run.marks));
    this.found.runs.push(run);
  }
}
