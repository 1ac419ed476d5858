import { indent, lines } from "./edits.js";
import type { Case } from "./scenario.js";
import { testNameOf, type TakeName } from "./takes.js";

const HEADER = `import org.apache.spark._
import org.apache.spark.rdd._
import org.apache.spark.sql.{functions => F, _}
import sparkdtc._
`;

/** The files of a Scala case, as a user would write them, by their path in the project. */
export function scalaSources(scenario: Case, takes: [TakeName, Case][]): Record<string, string> {
  const { slug } = scenario;
  const suite = lines(
    `package ${slug}\n`,
    HEADER,
    scenario.defs,
    "class CaseSuite extends scenario.ScenarioSuite {",
    scenario.members && indent(scenario.members, 2),
    ...takes.map(([take, source]) => indent(test(testNameOf(scenario, take), source), 2)),
    "}\n",
  );
  return {
    [`src/test/scala/${slug}/CaseSuite.scala`]: suite,
    ...(scenario.other && {
      [`src/main/scala/${slug}/Other.scala`]: `package ${slug}\n\n${scenario.other}\n`,
    }),
  };
}

function test(name: string, scenario: Case): string {
  const session = scenario.startup ? `restart(${mapOf(scenario.startup)})` : "spark";
  const body = lines(
    `val session = ${session}`,
    "import session.implicits._",
    scenario.inputs &&
      `def input(name: String) = inputOf("${scenario.slug}", name, relative = ${scenario.block !== undefined})`,
    scenario.prepare,
    `val probes = ${mapOf(scenario.differs, (expression) => `(${expression}).toString`)}`,
    `observe("${name}", session, ${mapOf(scenario.conf)}, probes) { marked =>`,
    indent(pipeline(scenario), 2),
    "}",
    scenario.startup && "session.stop()",
  );
  return lines(`test("${name}") {`, indent(body, 2), "}");
}

function pipeline(scenario: Case): string {
  const { salt, options = "", block } = scenario;
  const body = scenario.body ?? `${scenario.api === "SR" ? "nums" : "ids"}.map(${scenario.fn})`;
  const braced = `{\n${indent(body, 2)}\n}`;
  const uses = (name: string) =>
    new RegExp(`\\b${name}\\b`).test(lines(scenario.setup, body, scenario.action, block));
  return lines(
    uses("nums") && `val nums = sc.parallelize(Vector(0L, 1L, 2L, 3L).map(_ + ${salt}), 1)`,
    uses("ids") && `val ids = session.range(${salt}, ${salt + 4}, 1, 1).as[Long]`,
    scenario.setup,
    block === undefined
      ? `val built = ${braced}\nval result = if (marked) built.dtCheckpoint(${options}) else built`
      : `val result = if (marked) dtCheckpointed(${block}) ${braced} else ${braced}`,
    scenario.action ?? "show(result)",
  );
}

function mapOf(
  entries: Record<string, string> = {},
  toValue = (text: string) => JSON.stringify(text),
): string {
  const pairs = Object.entries(entries).map(([key, value]) => `"${key}" -> ${toValue(value)}`);
  return `Map[String, String](${pairs.join(", ")})`;
}
