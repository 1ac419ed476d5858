import type { Dataflow } from "../../../protocol/dataflow.js";
import type { Asker } from "../driver/conversation.js";
import type { Solver } from "../solver/index.js";
import type { Dialect } from "../symbolic/dialect.js";
import { casesFor } from "./cases.js";
import { explore, type Limits } from "./explore.js";
import { Ledger, type Traced } from "./ledger.js";
import { search, trace } from "./search.js";

export interface Reached {
  ledger: Ledger;
  traced: Traced[];
  limits: string[];
}

/** Finds a function's paths, and inputs that Spark has been seen to take along them. */
export async function reach(
  flow: Dataflow,
  dialect: Dialect,
  tools: { ask: Asker; solver: Solver; limits: Limits; status(text: string): void },
): Promise<Reached> {
  const { ask, solver, limits } = tools;
  tools.status("Solving paths");
  const found = await explore(flow, dialect, solver, limits);
  const ledger = new Ledger(flow, found);
  const cases = casesFor(flow, found, solver, limits);
  tools.status("Replaying cases on Spark");
  const traced = await trace(ask, cases);
  for (const one of traced) ledger.enter(one);
  if (ledger.gaps.length > 0 || ledger.all.some(({ status }) => status === "unknown")) {
    tools.status("Searching for inputs");
    traced.push(...(await search(flow, ledger, traced, ask, limits)));
  }
  return { ledger, traced, limits: found.limits };
}
