import { expect, test } from "@jest/globals";

import { outcomeOf, rowsChanged, type Takes } from "../judge.js";
import { languageOf, type Api, type Case, type Row } from "../scenario.js";
import { Draft } from "./draft.js";
import { GRAMMARS } from "./steps.js";

/** HARNESS_TEST_SEED gives other pipelines. A pair depends only on the seed and its number. */
const SEED = process.env.HARNESS_TEST_SEED ?? "1";

/** Weighted toward the APIs whose jobs are cheap. Its length is coprime with three. */
const ROTATION: Api[] = ["SR", "SD", "PD", "SR", "PR", "SR", "SD", "SR", "PD", "SR", "PR"];

/** Random pipelines, two in three of them with a random edit. */
export function randomPairs(count: number): Row[] {
  return Array.from({ length: count }, (_, number) => {
    const api = ROTATION[number % ROTATION.length] as Api;
    const seed = `${SEED}:${number}`;
    const survey = draftOf(api, seed);
    const edited = number % 3 === 0 ? undefined : survey.integer(0, survey.sites.length - 1);
    const draft = draftOf(api, seed, edited);
    const edit = edited === undefined ? "nothing" : draft.sites[edited];
    return {
      id: `D${String(number).padStart(4, "0")}`,
      change: `${edit} changes in a random pipeline of seed ${SEED}`,
      expect: edited === undefined ? "hit" : "keyed",
      [api]: {
        defs: draft.defs.join("\n"),
        other: draft.other.join("\n"),
        inputs: draft.inputs,
        conf: draft.conf,
        body: draft.statements.join("\n"),
        action: actionOf(api),
      },
    };
  });
}

/** Right rows would prove little if nothing hit, or if no edit mattered. */
export function testPairsBite(cases: Case[], takesOf: (scenario: Case) => Takes): void {
  const pairs = () =>
    cases.flatMap((scenario) => {
      const { before, after } = takesOf(scenario);
      return typeof before === "object" && typeof after === "object" ? { before, after } : [];
    });
  test("at least three in ten random pairs hit", () => {
    const hits = pairs().filter(({ after }) => outcomeOf(after) === "hit");
    expect(hits.length).toBeGreaterThanOrEqual(0.3 * cases.length);
  });
  test("at least four in ten random pairs change their result", () => {
    const changed = pairs().filter(({ before, after }) => rowsChanged(before, after));
    expect(changed.length).toBeGreaterThanOrEqual(0.4 * cases.length);
  });
}

function draftOf(api: Api, seed: string, edited?: number): Draft {
  const draft = new Draft(seed, edited);
  const { sources, steps } = GRAMMARS[api];
  const bind = (expression: string) => {
    const name = draft.name("data");
    draft.statements.push(`${languageOf(api) === "scala" ? "val " : ""}${name} = ${expression}`);
    return name;
  };
  const source = () => bind(draft.pick(sources)(draft));
  let last = source();
  for (let left = draft.integer(1, 4); left > 0; left--) {
    last = bind(draft.pick(steps)(draft, last, source));
  }
  draft.statements.push(last);
  return draft;
}

/** Adaptive execution may order a Dataset's rows by which stage ends first. */
function actionOf(api: Api): string {
  const layout = "layout(result)";
  return { SR: layout, PR: layout, SD: "show(result).sorted", PD: "sorted(show(result))" }[api];
}
