import { describe, expect, test } from "@jest/globals";

import { Describer } from "../../harness/features/generate/describe.js";
import type { Asker } from "../../harness/features/generate/driver/conversation.js";
import type { Path, Traced } from "../../harness/features/generate/paths/ledger.js";
import { recordSuite } from "../../harness/features/generate/suite/record.js";
import { select } from "../../harness/features/generate/suite/selection.js";
import type { Behaviour } from "../../harness/protocol/generation.js";
import { dataflow, INT, x } from "../support/generate/dataflow.js";

const flow = dataflow({ numbers: INT }, { m: { op: "map", body: x } });

function traced(number: number, marks: string[], purposes: { label: string }[] = []): Traced {
  return { case: { inputs: { numbers: [number] }, purposes }, paths: [marks], rowsOut: 1 };
}

const pathsOf = (cases: Traced[]): Path[] =>
  cases.map((one) => ({ marks: one.paths[0]!, status: "covered", case: one.case }));

describe("of the paths through six independent branches", () => {
  const bits = [0, 1, 2, 3, 4, 5];
  const marksOf = (number: number) => bits.map((bit) => `m|${bit}|${(number >> bit) % 2 === 1}`);
  const all = Array.from({ length: 64 }, (_, number) => traced(number, marksOf(number)));
  const numbersIn = (cases: Traced[]) => cases.flatMap((one) => one.case.inputs.numbers);

  test("60 each have a test", () => {
    const cases = all.slice(0, 60);
    expect(select(flow, pathsOf(cases), cases)).toMatchObject({ cases, isThinned: false });
  });

  test("more have one only for a new branch or a purpose, and the test of all rows has the rest", () => {
    const boundary = traced(99, marksOf(0), [{ label: "a value on the boundary" }]);
    const { cases, isThinned, mixtures } = select(flow, pathsOf(all), [boundary, ...all]);
    expect([numbersIn(cases), isThinned]).toEqual([[0, 1, 2, 4, 8, 16, 32, 99], true]);
    expect(mixtures[0]!.inputs.numbers).toEqual(expect.arrayContaining(numbersIn(all)));
  });
});

const CRASH = ["m|s|throws ValueError", "m||crash"];

test.each<[string, string, string[], Behaviour]>([
  ["covered", "gives as many rows", ["m|s|true"], { rowsOut: 1 }],
  ["unknown", "gives another number of rows", ["m|s|true"], { rowsOut: 2 }],
  ["covered", "throws as it did", CRASH, { threw: { type: "ValueError", message: "" } }],
  ["unknown", "does not throw as it did", CRASH, { rowsOut: 1 }],
])("a traced path is %s if the function itself %s", async (status, _, marks, behaviour) => {
  const cases = [traced(1, marks)];
  const paths = pathsOf(cases);
  const ask = (() => Promise.resolve([behaviour, {}])) as unknown as Asker;
  await recordSuite(flow, paths, select(flow, paths, cases), new Describer(flow, "", Boolean), ask);
  expect(paths[0]!.status).toBe(status);
});
