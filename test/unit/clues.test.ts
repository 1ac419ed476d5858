import { expect, test } from "@jest/globals";

import { Clues } from "../../harness/features/run/lanes/endings.js";

test("a long Python traceback keeps the project's frames and the error, not a library's frames", () => {
  const own = ["src/etl.py:26: in <module>", '    @F.udf("string")'];
  const library = [
    ".venv/lib/python3.11/site-packages/pyspark/sql/udf.py:9: in f",
    "    g()",
    "    ^^^",
  ];
  const error = "E   PySparkRuntimeError: no session";
  const clues = new Clues();
  for (const line of [...own, ...library, ...library, ...library, error]) clues.add(line);
  expect(String(clues)).toBe([...own, error].map((line) => `\n  ${line}`).join(""));
});
