import { LIBRARIES } from "../../../harness/features/generate/models/index.js";
import * as t from "../../../harness/features/generate/symbolic/terms.js";
import * as v from "../../../harness/features/generate/symbolic/values.js";
import type { Dataflow, Expr, Operator, Type } from "../../../harness/protocol/dataflow.js";

// A language just large enough to write dataflows by hand, with no front end.
LIBRARIES.toy = {
  call(m, name, [a, b]) {
    if (name === "split") {
      return { kind: "split", type: "list", text: m.text(a!), splitter: t.splitAt(",", false) };
    }
    if (name === "at") return m.item(a!, m.int(b!)) ?? m.raise("IndexError");
    if (name === "copy") return m.list(a!);
    if (name === "size") return v.of(m.size(a!));
    if (name === "parse") {
      return m.decide(t.isInt(m.text(a!))) ? v.of(t.intOf(m.text(a!))) : m.raise("ValueError");
    }
    if (name === "+") return v.of(t.add(m.int(a!), m.int(b!)));
    return name === ">" ? v.of(m.less(b!, a!)) : undefined;
  },
};

export const [x, y] = ["x", "y"].map((name): Expr => ({ k: "get", name })) as [Expr, Expr];
export const int = (value: number): Expr => ({ k: "int", value: String(value) });
export const get = (of: Expr, at: number): Expr => ({ k: "field", of, name: String(at) });
export const pair = (key: Expr, value: Expr): Expr => ({
  k: "record",
  type: "tuple",
  fields: [
    ["0", key],
    ["1", value],
  ],
});
export const call = (name: string, ...args: Expr[]): Expr => ({
  k: "call",
  name: `toy:${name}`,
  args,
  site: JSON.stringify([name, args]),
});
export const when = (site: string, test: Expr, then: Expr, otherwise: Expr): Expr => ({
  k: "if",
  site,
  test,
  then,
  else: otherwise,
});

export const INT: Type = { type: "int" };
export const TEXT: Type = { type: "text" };
export const PAIR: Type = {
  type: "record",
  name: "tuple",
  fields: [
    { name: "0", type: TEXT },
    { name: "1", type: INT },
  ],
};

type Written = { op: Operator["op"]; body?: Expr; reads?: string[]; type?: string };

/** A step reads the one before it, unless it says otherwise. Its id is its key. */
export function dataflow(inputs: Record<string, Type>, written: Record<string, Written>): Dataflow {
  const parameters = Object.entries(inputs).map(([name, row]) => ({ name, row }));
  const flow: Dataflow = { parameters, steps: [], functions: {}, sites: {} };
  for (const { name } of parameters) {
    flow.steps.push({ op: "input", parameter: name, id: name, name, reads: [] });
  }
  for (const [id, { body, reads = [flow.steps.at(-1)!.id], ...rest }] of Object.entries(written)) {
    if (body) flow.functions[id] = { parameters: ["x", "y"], body };
    const step = { ...rest, id, name: id, reads, fn: { k: "closure", fn: id } };
    flow.steps.push(step as Dataflow["steps"][number]);
  }
  return flow;
}
