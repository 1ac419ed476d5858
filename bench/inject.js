// What --inject adds to a suite of tiny tests: interleaved runs with and without it.
import { median, round, runTests, withProject } from "./support.js";

const PAIRS = Number(process.argv[2] ?? 5);
const SUITES = { scala: "src/test/scala", python: "test_tiny.py" };

await withProject("tiny", async (project) => {
  const rows = [];
  for (const [suite, target] of Object.entries(SUITES)) {
    // The first run compiles, so it is not counted.
    await runTests(project, [target]);
    const plain = [];
    const injected = [];
    for (let pair = 0; pair < PAIRS; pair++) {
      plain.push(await runTests(project, [target]));
      injected.push(await runTests(project, [target, "--inject"]));
    }
    // The tests' own time leaves out the start of the JVM, which would flatter the ratio.
    const testMs = (runs) =>
      median(runs.map(({ tests }) => tests.reduce((sum, test) => sum + test.durationMs, 0)));
    const runMs = (runs) => median(runs.map((run) => run.durationMs));
    rows.push({
      suite,
      "plain run, ms": runMs(plain),
      "injected ÷ plain, run": round(runMs(injected) / runMs(plain)),
      "injected ÷ plain, tests alone": round(testMs(injected) / testMs(plain)),
      "bytes stored": injected.reduce((sum, run) => sum + run.summary.bytesStored, 0),
    });
  }
  console.table(rows);
});
