import type { Dataflow, Inputs } from "../../../protocol/dataflow.js";
import type { Asker } from "../driver/conversation.js";
import { noRows, rowCount, type Case } from "./cases.js";
import type { Limits } from "./explore.js";
import type { Ledger, Traced } from "./ledger.js";
import { Variations } from "./vary.js";

const ROUNDS = 5;
const TIDYING_ROUNDS = 2;
const FEW_ROWS = 2;
const CASES_PER_ROUND = 1000;
/** How many cases are blown up to the counts that the code names. */
const REPEATED = 8;

export async function trace(ask: Asker, cases: Case[]): Promise<Traced[]> {
  const answers = await ask("trace", { cases: cases.map(({ inputs }) => inputs) });
  return cases.map((one, at) => ({ case: one, ...answers[at]! }));
}

/** For what has no model: varies the cases that reached something, until nothing new comes of it. */
export async function search(
  flow: Dataflow,
  ledger: Ledger,
  start: Traced[],
  ask: Asker,
  limits: Limits,
): Promise<Traced[]> {
  const variations = new Variations(flow);
  const empty = noRows(flow.parameters.map(({ name }) => name));
  const tried = new Set(start.map((one) => JSON.stringify(one.case.inputs)));
  const useful: Traced[] = [];
  // Those that got furthest are varied most.
  const depth = ({ paths }: Traced): number => Math.max(0, ...paths.map(({ length }) => length));
  let news = start.toSorted((a, b) => depth(b) - depth(a));
  for (let round = 0; round === 0 || (round < ROUNDS && !limits.isOverdue()); round++) {
    const inputsOf = (some: Traced[]): Inputs[] =>
      some.map((one) => one.case.inputs).filter(isSmall);
    const pool = [empty, ...inputsOf([...start, ...useful])];
    const liked = inputsOf(news.slice(0, REPEATED));
    const made = [
      ...liked.flatMap((one) => variations.repeats(one)).slice(0, CASES_PER_ROUND / 10),
      ...Array.from({ length: CASES_PER_ROUND }, (_, at) => {
        const from = at % 2 === 0 && liked.length > 0 ? liked : pool;
        return variations.of(variations.pick(from), variations.pick(pool));
      }),
    ];
    const fresh = made
      .map((inputs) => ({ inputs, text: JSON.stringify(inputs) }))
      .filter(({ text }) => !tried.has(text) && tried.add(text))
      .sort((a, b) => a.text.length - b.text.length);
    const traced = await trace(
      ask,
      fresh.map(({ inputs }) => ({ inputs, purposes: [] })),
    );
    const hasRoom = (): boolean => ledger.all.filter((path) => path.case).length < limits.paths;
    news = traced.filter((one) => hasRoom() && ledger.enter(one));
    const kept = new Set(ledger.all.map((path) => path.case));
    useful.push(...traced.filter((one) => kept.has(one.case)));
    if (news.length === 0) break;
  }
  return [...useful, ...(await tidied(ledger, useful, ask))];
}

/** Takes out of the cases that were found what their paths do not need. */
async function tidied(ledger: Ledger, found: Traced[], ask: Asker): Promise<Traced[]> {
  const all: Traced[] = [];
  const isKept = (one: Traced): boolean => ledger.all.some((path) => path.case === one.case);
  let latest = found.filter(isKept);
  for (let round = 0; round < TIDYING_ROUNDS && latest.length > 0; round++) {
    const simpler = latest.flatMap((one) => Variations.simpler(one.case.inputs));
    const cases = simpler.slice(0, CASES_PER_ROUND).map((inputs) => ({ inputs, purposes: [] }));
    const traced = await trace(ask, cases);
    for (const one of traced) ledger.enter(one);
    // Of a case that repeats a row to reach a count, one copy less is the boundary's other side.
    const isCounted = (one: Traced): boolean => rowCount(one.case.inputs) > FEW_ROWS;
    const [counted] = round === 0 ? latest.filter((one) => isKept(one) && isCounted(one)) : [];
    const fewer = counted && JSON.stringify(Variations.simpler(counted.case.inputs)[0]);
    const short = traced.find((one) => JSON.stringify(one.case.inputs) === fewer);
    short?.case.purposes.push({ label: "one row too few" });
    latest = traced.filter(isKept);
    all.push(...new Set([...latest, ...(short ? [short] : [])]));
  }
  return all;
}

function isSmall(inputs: Inputs): boolean {
  return rowCount(inputs) <= 20;
}
