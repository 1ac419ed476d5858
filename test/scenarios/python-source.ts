import { indent, lines } from "./edits.js";
import type { Case } from "./scenario.js";
import { testNameOf, type TakeName } from "./takes.js";

const HEADER = `import sparkdtc
from pyspark.sql import functions as F
from scenario_kit import database, input_of, layout, observe, restart, rewrite, show
`;

/** The files of a Python case, as a user would write them, by their path in the project. */
export function pythonSources(scenario: Case, takes: [TakeName, Case][]): Record<string, string> {
  const module = lines(
    HEADER,
    scenario.defs && `${scenario.defs}\n`,
    ...takes.map(([take, source]) => test(testNameOf(scenario, take), source)),
  );
  // Cases that replace the context come last, so that the others share one.
  const prefix = scenario.startup ? "test_z_" : "test_";
  return {
    [`${prefix}${scenario.slug}.py`]: module,
    ...(scenario.other && { [`${scenario.slug}_other.py`]: `${scenario.other}\n` }),
  };
}

function test(name: string, scenario: Case): string {
  const probes = Object.entries(scenario.differs ?? {}).map(
    ([what, expression]) => `"${what}": str(${expression})`,
  );
  const relative = scenario.block === undefined ? "False" : "True";
  const body = lines(
    scenario.startup && `spark = restart(${JSON.stringify(scenario.startup)})`,
    scenario.startup && "sc = spark.sparkContext",
    scenario.inputs && `input = lambda name: input_of("${scenario.slug}", name, ${relative})`,
    scenario.prepare,
    `probes = {${probes.join(", ")}}`,
    "def pipeline(marked):",
    indent(pipeline(scenario), 4),
    `observe("${name}", spark, ${JSON.stringify(scenario.conf ?? {})}, probes, pipeline)`,
    scenario.startup && "spark.stop()",
  );
  return `def test_${name}(${scenario.startup ? "" : "spark, sc"}):\n${indent(body, 4)}\n`;
}

function pipeline(scenario: Case): string {
  const { salt, fn, returns = "long", options = "", block } = scenario;
  const body =
    scenario.body ??
    (scenario.api === "PR"
      ? `nums.map(${fn})`
      : `ids.select(F.udf(${fn}, "${returns}")("id").alias("out"))`);
  const uses = (name: string) =>
    new RegExp(`\\b${name}\\b`).test(lines(scenario.setup, body, scenario.action, block));
  const marking =
    block === undefined
      ? [endIn("built =", body), `result = built.dtCheckpoint(${options}) if marked else built`]
      : [
          `def block(${block}):`,
          indent(endIn("return", body), 4),
          `result = sparkdtc.checkpointed(block, ${block}) if marked else block(${block})`,
        ];
  return lines(
    uses("nums") && `nums = sc.parallelize([${[0, 1, 2, 3].map((n) => salt + n).join(", ")}], 1)`,
    uses("ids") && `ids = spark.range(${salt}, ${salt + 4}, 1, 1)`,
    scenario.setup,
    ...marking,
    endIn("return", scenario.action ?? "show(result)"),
  );
}

/** Python has no block expressions, so the last line is made to hand over its value. */
function endIn(keyword: string, statements: string): string {
  return statements.replace(/[^\n]*$/, (last) => `${keyword} ${last}`);
}
