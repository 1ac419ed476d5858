import type { Dataflow, Inputs } from "../../protocol/dataflow.js";
import type { Traced } from "./ledger.js";

export function joined(flow: Dataflow, cases: Traced[]): Inputs {
  return Object.fromEntries(
    flow.parameters.map(({ name }) => [name, cases.flatMap((one) => one.case.inputs[name]!)]),
  );
}

/** Inputs made of several cases that do not crash, for what no single path shows. */
export function mixturesOf(flow: Dataflow, calm: Traced[]): { name: string; inputs: Inputs }[] {
  if (calm.length === 0) return [];
  const fruitful = calm.filter(({ rowsOut }) => rowsOut > 0);
  // Only equal rows show a `distinct` that should not be there.
  const doubled = new Set(
    flow.parameters.flatMap(
      ({ name }) => fruitful.find((one) => one.case.inputs[name]!.length > 0) ?? [],
    ),
  );
  const all = {
    name: "all rows together, and some twice",
    inputs: joined(flow, [...calm, ...doubled]),
  };
  if (fruitful.length < 3 || !flow.steps.some(({ op }) => op === "sort")) return [all];
  // Rows with equal keys have no order to check, and counts are the commonest keys.
  const uneven = [2, 1, 3].flatMap((times, at) => Array<Traced>(times).fill(fruitful.at(-1 - at)!));
  return [all, { name: "a few results to sort", inputs: joined(flow, uneven) }];
}
