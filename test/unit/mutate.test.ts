import { execFileSync } from "node:child_process";

import { describe, expect, test } from "@jest/globals";

import type { Trial } from "../../harness/driver/test-host.js";
import { Judge } from "../../harness/features/mutate/judge.js";
import type { Subject, Survey } from "../../harness/features/mutate/language.js";
import { Ground } from "../../harness/features/mutate/memory.js";
import { mutantsOf, type Verdict } from "../../harness/features/mutate/mutant.js";
import { reduced } from "../../harness/features/mutate/reduce.js";
import { Changes } from "../../harness/features/mutate/since.js";
import { sqlMutations } from "../../harness/features/mutate/sql/index.js";
import { applyEdits, RULES, type Mutation } from "../../harness/protocol/mutants.js";
import type { TestResult } from "../../harness/protocol/record.js";
import { makeProject, writeFiles } from "../support/harness.js";
import { quietSetup } from "../support/setup.js";

function mutation(fields: Partial<Mutation> = {}): Mutation {
  const range = fields.range ?? { start: 0, end: 1 };
  const usual = { file: "a.py", scope: "f", operator: "UTD", description: "deleted" } as const;
  return { ...usual, range, edits: [{ ...range, text: "" }], reachedBy: [], ...fields };
}

function result(id: string, status: TestResult["status"] = "passed"): TestResult {
  return { id, status, durationMs: id.length, checkpoints: [], jobs: [] };
}

function surveyOf(source: string, mutations: Mutation[], tests: string[] = []): Survey {
  const baseline = { tests: tests.map((id) => result(id)), timedOut: false };
  const fileOf = (id: string) => id.split("::")[0];
  return { baseline, mutations, sources: new Map([["a.py", source]]), fileOf };
}

const mutants = (survey: Survey) => mutantsOf({} as Subject, survey);

describe("reduction", () => {
  test.each([
    [["UTD", "FTD", "NFTP"], RULES, ["UTD"]],
    [["FTD", "NFTP"], RULES, ["FTD"]],
    [["NFTP"], RULES, ["NFTP"]],
    [["UTD", "OTD", "OTI"], ["R1"], ["UTD", "OTI"]],
    [["UTD", "OTD", "OTI"], ["R3"], ["UTD", "OTD"]],
    [["UTD", "DTD"], [], ["UTD", "DTD"]],
  ] as const)("of %j at one step, %j keep %j", (operators, rules, kept) => {
    const all = operators.map((operator) => mutation({ operator }));
    expect(reduced(all, rules).map(({ operator }) => operator)).toEqual(kept);
  });

  test("spares a filter's deletion if only another step has a UTD", () => {
    const all = [mutation(), mutation({ operator: "FTD", range: { start: 5, end: 9 } })];
    expect(reduced(all, RULES)).toEqual(all);
  });

  test.each([
    ["R4", "trivial-value"],
    ["R5", "after-aggregation"],
    ["R6", "commuted"],
  ] as const)("only %s removes what is %s", (rule, trait) => {
    const others = RULES.filter((one) => one !== rule);
    expect(reduced([mutation({ trait })], [rule])).toEqual([]);
    expect(reduced([mutation({ trait })], others)).toHaveLength(1);
  });
});

test("an id outlasts a move and a new layout, and tells equal steps apart", () => {
  const idsIn = (source: string) => {
    const steps = [...source.matchAll(/\.f\([^)]*\)/g)].map(({ 0: text, index: start }) =>
      mutation({ range: { start, end: start + text.length } }),
    );
    return mutants(surveyOf(source, steps)).map(({ id }) => id);
  };
  const ids = idsIn("x.f(a, b).f(a, b).f(c)");
  expect(new Set(ids).size).toBe(3);
  expect(idsIn("# moved\ny.f(new).f(\n  a,\n  b\n).f(a,b).f(c)").slice(1)).toEqual(ids);
  const withAThird = idsIn("x.f(a, b).f(a, b).f(a, b).f(c)");
  expect(withAThird.filter((id) => ids.includes(id))).toEqual(ids.slice(2));
});

describe("a verdict", () => {
  const TESTS = ["t::a", "t::bb", "t::ccc"];
  type Fails = (test: string, isMutated: boolean, earlier: string[]) => boolean;

  /** Stands for a language: what is under test here is which runs are asked for. */
  function judgeOf(fails: Fails, fullMatrix = false) {
    const runs: string[] = [];
    const run: Subject["run"] = (mutated, { tests, failFast }) => {
      const trial: Trial = { tests: [], timedOut: false };
      for (const [at, id] of tests.entries()) {
        const hasFailed = fails(id, mutated !== undefined, tests.slice(0, at));
        trial.tests.push(result(id, hasFailed ? "failed" : "passed"));
        if (hasFailed && failFast) break;
      }
      runs.push(`${mutated ? "mutant" : "original"} ${trial.tests.map(({ id }) => id).join(" ")}`);
      return Promise.resolve(trial);
    };
    const subject = { run, isRejection: () => false } as unknown as Subject;
    return { runs, judge: new Judge(subject, surveyOf("", [], TESTS), { fullMatrix }) };
  }

  test("stops at the first kill, and tries that killer first on the next mutant", async () => {
    const { judge, runs } = judgeOf((id, isMutated) => isMutated && id === "t::bb");
    for (let count = 0; count < 3; count += 1) {
      const verdict = await judge.verdictOn(mutation({ reachedBy: TESTS }));
      expect(verdict).toMatchObject({ status: "Killed", killedBy: ["t::bb"] });
    }
    expect(runs).toEqual([
      ...["mutant t::a t::bb", "original t::a t::bb"],
      ...["mutant t::bb", "original t::bb", "mutant t::bb"],
    ]);
  });

  test.each([
    ["stands if its killer still passes at the end", false, ["Killed", "Killed", "Killed"]],
    [
      "is withdrawn if a failure has spoilt its killer",
      true,
      ["Killed", "RuntimeError", "RuntimeError"],
    ],
  ])("%s", async (_, leavesFiles, expected) => {
    let failures = 0;
    const { judge } = judgeOf((_, isMutated) =>
      isMutated ? ++failures > 0 : leavesFiles && failures > 1,
    );
    const judged = [];
    while (judged.length < 3) {
      judged.push({ verdict: await judge.verdictOn(mutation({ reachedBy: ["t::a"] })) });
    }
    await judge.confirm(judged);
    expect(judged.map(({ verdict }) => verdict.status)).toEqual(expected);
    expect(judged.filter(({ verdict }) => verdict.unconfirmed)).toEqual([]);
  });

  test("is no kill if the driver dies only once", async () => {
    const trials: Trial[] = [
      { tests: [result("t::a", "error")], timedOut: false, crashed: true },
      { tests: [result("t::a")], timedOut: false },
    ];
    const subject = { run: () => Promise.resolve(trials.shift()) } as unknown as Subject;
    const judge = new Judge(subject, surveyOf("", [], TESTS), { fullMatrix: false });
    expect((await judge.verdictOn(mutation({ reachedBy: ["t::a"] }))).status).toBe("Survived");
  });

  test("names every killer with the full matrix", async () => {
    const { judge } = judgeOf((id, isMutated) => isMutated && id !== "t::bb", true);
    const verdict = await judge.verdictOn(mutation({ reachedBy: TESTS }));
    expect(verdict).toMatchObject({ killedBy: ["t::a", "t::ccc"], ran: TESTS });
  });

  test("comes from the whole suite if a test cannot run alone", async () => {
    const { judge } = judgeOf((id, _, earlier) => id === "t::bb" && earlier.length === 0);
    const verdict = await judge.verdictOn(mutation({ reachedBy: ["t::bb"] }));
    expect(verdict).toMatchObject({ status: "Survived", ran: TESTS });
  });

  test("is no kill if the tests have come to fail without the mutant", async () => {
    const { judge } = judgeOf(() => true);
    const verdict = await judge.verdictOn(mutation({ reachedBy: TESTS }));
    expect(verdict.status).toBe("RuntimeError");
  });
});

describe("reuse", () => {
  const [mutant] = mutants(surveyOf("x", [mutation({ reachedBy: ["one::a", "two::b"] })]));
  const FILES = { "a.py": "1", "data.csv": "1", one: "1", two: "1", three: "1" };
  const groundWith = (changed: string) => {
    const files = new Map(
      Object.entries({ ...FILES, ...(changed in FILES && { [changed]: "2" }) }),
    );
    const snapshot = { ground: changed === "a setting" ? "2" : "1", files };
    return new Ground(snapshot, ["one", "two", "three"], () => false);
  };
  const VERDICTS: Record<string, Verdict> = {
    kill: { status: "Killed", killedBy: ["one::a"], ran: ["one::a"] },
    survival: { status: "Survived", ran: ["one::a", "two::b"] },
  };

  test.each([
    ["kill", "two", true],
    ["kill", "one", false],
    ["kill", "data.csv", false],
    ["kill", "a setting", false],
    ["survival", "three", true],
    ["survival", "two", false],
    ["survival", "a.py", false],
  ])("of a %s after a change to %s: %s", (kind, changed, isReused) => {
    const verdict = VERDICTS[kind]!;
    const basis = groundWith("nothing").basisOf(mutant!, verdict, false);
    const entry = { ...verdict, file: "a.py", label: "", basis };
    const memory = { version: 1 as const, mutants: { [mutant!.id]: entry } };
    expect(groundWith(changed).reusable(mutant!, memory, false) !== undefined).toBe(isReused);
    expect(groundWith("nothing").reusable(mutant!, memory, true) !== undefined).toBe(
      kind === "survival",
    );
  });
});

test("--since keeps to changed lines, and to what a changed or new test reaches", async () => {
  const root = await makeProject({
    "app/a.py": "a\nb\nc\nd\ne\n",
    "app/old": "",
    "app/kept": "",
    "app/tests/test_gone.py": "",
  });
  const git = (...args: string[]) =>
    execFileSync("git", ["-c", "user.name=t", "-c", "user.email=t@example.com", ...args], {
      cwd: root,
    });
  git("init", "-q");
  git("add", ".");
  git("commit", "-qm", "First");
  const source = "a\nB\nc\nd\ne\n";
  await writeFiles(root, { "app/a.py": source, "app/old": "edited", "app/new": "" });
  const reaching = [["kept::t"], [], ["old::t"], ["new::t"], []];
  const all = reaching.map((reachedBy, line) =>
    mutation({ reachedBy, range: { start: 2 * line, end: 2 * line + 1 } }),
  );
  const setup = quietSetup();
  const changes = await Changes.since(setup, `${root}/app`, "HEAD");
  const affected = mutants(surveyOf(source, all)).map((one) => changes.affects(one));
  expect(affected).toEqual([false, true, true, true, false]);
  expect(changes.withoutMutants([])).toEqual(["a.py"]);

  git("rm", "-q", "app/tests/test_gone.py");
  const withLoss = await Changes.since(setup, `${root}/app`, "HEAD");
  expect(mutants(surveyOf(source, all)).every((one) => withLoss.affects(one))).toBe(true);
});

describe("SQL text", () => {
  function edited(source: string, operator: string): string[] {
    const quoted = [...source.matchAll(/"((?:\\.|[^"])*)"/g)];
    const pieces = quoted.map(({ 0: text, index }) => ({
      start: index + 1,
      end: index + text.length - 1,
    }));
    return sqlMutations(source, pieces.length > 0 ? pieces : [{ start: 0, end: source.length }])
      .filter((one) => one.operator === operator)
      .map(({ edits }) => applyEdits(source, edits).replace(/ +/g, " ").trim());
  }

  test.each([
    [
      "FTD",
      "WHERE a BETWEEN 1 AND 2 AND b LIMIT 1",
      [
        "WHERE TRUE LIMIT 1",
        "WHERE TRUE AND b LIMIT 1",
        "WHERE a BETWEEN 1 AND 2 AND TRUE LIMIT 1",
      ],
    ],
    ["FTD", "WHERE a = %s", ["WHERE (TRUE OR (a = %s))"]],
    ["FTD", '"WHERE a " "OR b " "ORDER BY c"', ['"WHERE TRUE" " " "ORDER BY c"']],
    ["NFTP", "(FROM t WHERE f(a) OR b) x", ["(FROM t WHERE NOT (f(a) OR b)) x"]],
    ["NFTP", String.raw`"WHERE \"a\" = b"`, [String.raw`"WHERE NOT (\"a\" = b)"`]],
    ["JTR", "a left outer join b", ["a INNER JOIN b", "a RIGHT JOIN b", "a FULL JOIN b"]],
    ["JTR", "a LEFT SEMI JOIN b CROSS JOIN c", ["a LEFT ANTI JOIN b CROSS JOIN c"]],
    ["JoinKey", "ON a = b LEFT JOIN c", ["ON a <= b LEFT JOIN c"]],
    ["JoinKey", "ON a = b AND c = d", ["ON TRUE AND c = d", "ON a = b AND TRUE"]],
    ["STR", "a UNION ALL b", ["a INTERSECT b", "a EXCEPT b"]],
    ["DTI", "a UNION ALL b", ["a UNION b"]],
    ["DTD", "SELECT DISTINCT a IS DISTINCT FROM b", ["SELECT a IS DISTINCT FROM b"]],
    ["ATR", "sum(a), count(*), t.max(b)", ["MAX(a), count(*), t.max(b)"]],
    [
      "GroupingKey",
      "SELECT t.a, b c FROM t GROUP BY t.a, b",
      ["SELECT MIN(t.a) AS a, b c FROM t GROUP BY b", "SELECT t.a, MIN(b) c FROM t GROUP BY t.a"],
    ],
    ["OTI", "ORDER BY a, b DESC", ["ORDER BY a DESC, b DESC", "ORDER BY a, b ASC"]],
    ["OTD", "rank() OVER (ORDER BY a) ORDER BY b LIMIT 1", ["rank() OVER (ORDER BY a) LIMIT 1"]],
    ["WindowOrder", "OVER (ORDER BY a NULLS LAST)", ["OVER (ORDER BY a DESC NULLS LAST)"]],
    ["NullHandling", "nvl(a, 0) IS NULL", ["nvl(a, NULL) IS NULL", "nvl(a, 0) IS NOT NULL"]],
    [
      "ColumnBoundary",
      "CAST(a AS ARRAY<INT>) <> '<' OR b < 1 -- <",
      ["CAST(a AS ARRAY<INT>) <> '<' OR b <= 1 -- <"],
    ],
  ])("%s of %s", (operator, sql, expected) => {
    expect(edited(sql, operator)).toEqual(expected);
  });
});
