import type { Api, Case } from "./scenario.js";

const IN_EVERY_API = ["K01", "K03", "K12", "K13", "K21", "K51", "K58"];

/**
 * Narrows the cases for a quick look. HARNESS_TEST_ROWS holds ids, ranges or first letters, as in
 * `K12,K50-K57,D`, and HARNESS_TEST_APIS holds APIs, as in `SR,PD`.
 */
export function select(cases: Case[], env: NodeJS.ProcessEnv = process.env): Case[] {
  const rows = listOf(env.HARNESS_TEST_ROWS);
  const apis = listOf(env.HARNESS_TEST_APIS);
  return cases.filter(
    ({ id, api }) =>
      (rows?.some((range) => covers(range, id)) ?? true) && (apis?.includes(api) ?? true),
  );
}

/** The cases of `npm test`: no repeats, and not the two long lists of traps. */
export function everyday(cases: Case[]): Case[] {
  return withoutRepeats(cases).filter(({ id }) => !/^X[OY]/.test(id));
}

/**
 * Leaves out the cases that only repeat another API's: a closure that is also tested in an RDD, and
 * PySpark's copy of a Scala plan. Every change of every row keeps at least one case.
 */
export function withoutRepeats(cases: Case[]): Case[] {
  const twin = ({ id, change }: Case, api: Api) =>
    cases.find((other) => other.api === api && other.id === id && other.change === change);
  return cases.filter((scenario) => {
    const { id, api, fn, body } = scenario;
    if (IN_EVERY_API.includes(id) || api === "SR" || api === "PR") return true;
    if (body === undefined) return twin(scenario, api === "SD" ? "SR" : "PR")?.fn !== fn;
    return api === "SD" || twin(scenario, "SD")?.body !== body;
  });
}

function listOf(text: string | undefined): string[] | undefined {
  return text ? text.toUpperCase().split(",") : undefined;
}

function covers(range: string, id: string): boolean {
  const [from = "", to] = range.split("-");
  return to === undefined ? id.startsWith(from) : from <= id && id <= to;
}
