import type { Dataflow, Mark, Marks } from "../../../protocol/dataflow.js";
import type { Gap } from "../symbolic/machine.js";
import { rowCount, type Case } from "./cases.js";
import type { Exploration } from "./explore.js";
import { essence, includes, isCrash, keyOf, partsOf } from "./marks.js";

export interface Path {
  marks: Marks;
  status: "covered" | "infeasible" | "unknown";
  reason?: string;
  /** Where the reason lies, if not at the last mark. */
  site?: string;
  /** Present once it is covered. */
  case?: Case;
}

/** A case, and the paths that its rows took on Spark. */
export interface Traced {
  case: Case;
  paths: Marks[];
  rowsOut: number;
}

/** What is known of each path. Only a trace from Spark makes one covered. */
export class Ledger {
  /** The marks that depend on the input, which are those worth showing. */
  private readonly decided = new Set<Mark>();
  readonly gaps: Gap[];
  private readonly paths = new Map<string, Path>();
  private readonly predicted = new Set<Mark>();
  private readonly seen = new Set<Mark>();

  constructor(flow: Dataflow, { runs, deadEnds }: Exploration) {
    const all = [...runs, ...deadEnds];
    for (const { walk } of all) {
      for (const mark of walk.m.decided) this.decided.add(mark);
      for (const mark of walk.m.marks) this.predicted.add(mark);
    }
    // A condition can be constant in each run and yet differ between them.
    const placeOf = (mark: Mark): string => mark.split("|", 2).join("|");
    const places = [...this.predicted].map(placeOf);
    for (const mark of this.predicted) {
      if (places.indexOf(placeOf(mark)) < places.lastIndexOf(placeOf(mark))) this.decided.add(mark);
    }
    const gaps = all.flatMap(({ walk }) => walk.m.gaps);
    this.gaps = [...new Map(gaps.map((gap) => [`${gap.site} ${gap.why}`, gap])).values()];
    for (const { marks, walk } of runs) {
      const [gap] = walk.m.gaps;
      const reason = gap
        ? `there is no model of ${gap.why}, and a search found no input`
        : "the input that was solved for took another path on Spark";
      if (this.paths.has(keyOf(marks))) continue;
      this.paths.set(keyOf(marks), { marks, status: "unknown", reason, site: gap?.site });
    }
    const open = [...this.paths.values()];
    for (const { marks, status, reason } of [...deadEnds, ...neverTaken(flow, runs, deadEnds)]) {
      if (open.some((path) => includes(path.marks, marks))) continue;
      if (this.paths.get(keyOf(marks))?.status === "unknown") continue;
      this.paths.set(keyOf(marks), { marks, status, reason });
    }
  }

  get all(): Path[] {
    return [...this.paths.values()];
  }

  isShown(mark: Mark): boolean {
    return this.decided.has(mark) || !this.predicted.has(mark);
  }

  /**
   * Says whether the case was of use. A path that was not foreseen is added only if it shows
   * something new, since a search would otherwise list every mixture of known turns.
   */
  enter({ case: given, paths }: Traced): boolean {
    const crashes = paths.some(isCrash);
    let isUseful = false;
    for (const marks of paths) {
      // A test with a crashing row in it checks nothing of the other rows.
      if (crashes && !isCrash(marks)) continue;
      const key = keyOf(marks);
      const known = this.paths.get(key);
      const aimsHere = (one: Case): boolean => one.aim !== undefined && keyOf(one.aim) === key;
      if (known?.case) {
        const isSmaller = !known.case.aim && weight(given) < weight(known.case);
        if (isSmaller || (aimsHere(given) && !aimsHere(known.case))) known.case = given;
        continue;
      }
      const settled = this.all.filter((path) => !path.case && includes(marks, path.marks));
      const isNews = [...essence(marks)].some((mark) => !this.seen.has(mark));
      if (!known && !isNews && settled.length === 0) continue;
      // What goes on from a dead end, or through code with no model, stands in its place.
      for (const path of known ? [] : settled) this.paths.delete(keyOf(path.marks));
      this.paths.set(key, {
        marks: inOrder(marks, known?.marks ?? [...this.predicted]),
        status: "covered",
        case: given,
      });
      for (const mark of essence(marks)) this.seen.add(mark);
      isUseful = true;
    }
    return isUseful;
  }
}

function weight({ inputs }: Case): number {
  return 1000 * rowCount(inputs) + JSON.stringify(inputs).length;
}

/** Spark gives a set; symbolic runs know the order of the sites. */
function inOrder(marks: Marks, foreseen: Marks): Marks {
  const sites = foreseen.map((mark) => partsOf(mark).site);
  const place = (mark: Mark): number => sites.indexOf(partsOf(mark).site) + 1 || sites.length + 1;
  return marks.toSorted((a, b) => place(a) - place(b));
}

/** A filter whose condition is a constant makes no decision, and so leaves no dead end. */
function neverTaken(
  flow: Dataflow,
  runs: { marks: Marks }[],
  deadEnds: { marks: Marks }[],
): Omit<Path, "case">[] {
  const all = new Set([...runs, ...deadEnds].flatMap(({ marks }) => marks));
  return flow.steps.flatMap(({ id, op }) => {
    const outcomes = op === "filter" ? [`${id}||kept`, `${id}||dropped`] : [];
    const lacking = outcomes.filter((mark) => !all.has(mark));
    const reason = "the filter decides alike for every input that was tried; see --bound";
    return lacking.length === 1 ? [{ marks: lacking, status: "unknown" as const, reason }] : [];
  });
}
