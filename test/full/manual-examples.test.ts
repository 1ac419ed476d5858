import { beforeAll, expect, test } from "@jest/globals";

import type { RunRecord } from "../../harness/protocol/record.js";
import { makeProject, runJson } from "../support/harness.js";
import { EXAMPLES, type Example } from "../support/manual-examples.js";
import { blocksOf } from "../support/manual.js";
import { problemsIn } from "../support/records.js";

function pythonFile({ code, given = "", then = "", level }: Example): string {
  const body = [given, code, then].join("\n");
  if (level === "file") return body;
  return `import sparkdtc\n\ndef test_example(spark):\n${body.replace(/^/gm, "    ")}\n`;
}

function scalaFile({ name, code, given = "", then = "", level }: Example): string {
  if (level === "file") return `package ${name}\n${code}`;
  const body = [given, code.replace("…", "assert(sc.isLocal)"), then].join("\n");
  return `package ${name}
    import org.scalatest.funsuite.AnyFunSuite
    import sparkdtc._
    class ExampleSuite extends AnyFunSuite with SparkSuite {
      ${level === "suite" ? body : `test("example") {\n${body}\n}`}
    }`;
}

const examples = EXAMPLES.filter(({ skip }) => skip === undefined);
let report: RunRecord;

beforeAll(async () => {
  const cwd = await makeProject({
    "harness.config.json": blocksOf("docs/data.md")[0]?.code ?? "",
    "data/orders/.keep": "",
    "book.txt": `${"the\n".repeat(34725)}end\n`,
    "edges.txt": "1 2\n2 1\n",
    ...Object.fromEntries(
      examples.map((one) =>
        one.language === "python"
          ? [`test_${one.name}.py`, pythonFile(one)]
          : [`src/test/scala/${one.name}.scala`, scalaFile(one)],
      ),
    ),
  });
  const flags = ["--update-snapshots", "--data", "TEXT_FILE=book.txt"];
  ({ report } = await runJson(["test", ...flags], { cwd }));
}, 1_200_000);

test("the manual's examples compile and pass", () => {
  expect(problemsIn(report)).toEqual([]);
});

test.each(examples.map(({ name }) => name))("the example %s was run", (name) => {
  expect(report.tests.find(({ id }) => id.includes(name))?.status).toBe("passed");
});
