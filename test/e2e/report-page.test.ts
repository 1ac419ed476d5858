import { readFileSync } from "node:fs";
import path from "node:path";

import { expect, test } from "@jest/globals";
import type { Page } from "playwright-core";

import { saveBenchResult } from "../../harness/project/bench-history.js";
import type { BenchResult } from "../../harness/protocol/bench.js";
import { describeInBrowser } from "../support/browser.js";
import { makeProject, REPOSITORY, runHarness } from "../support/harness.js";
import * as sample from "../support/report-samples.js";

const AXE = readFileSync(path.join(REPOSITORY, "node_modules/axe-core/axe.min.js"), "utf8");
const NARROW = { width: 360, height: 700 };
const WIDE = { width: 1280, height: 800 };

const failure = { message: "3 was not 4", location: { file: "a.py", line: 9 }, trace: "in total" };
const timings = { keyMs: 0.4, inputHashMs: 20, computeMs: 3200, writeMs: 200, publishMs: 30 };
const miss = sample.checkpoint({ outcome: "miss", reason: "input a.csv changed", timings });
const bypass = {
  name: "now",
  outcome: "bypass",
  reason: "reads the clock",
  site: "a.py:3",
} as const;
const RUN = sample.runRecord(
  [
    sample.testResult("a.py::restores", { checkpoints: [sample.checkpoint()] }),
    sample.testResult("a.py::stores", { checkpoints: [miss, bypass], module: "core" }),
    sample.testResult("a.py::breaks", { status: "failed", ...failure, log: "/logs/3.log" }),
    sample.testResult("a.py::waits", { status: "skipped", message: "not today" }),
    sample.testResult(`a.py::${"long".repeat(60)}`, {
      flaky: true,
      attempts: [{ status: "error", durationMs: 5, ...failure }],
    }),
  ],
  {
    warnings: ["A suite asked for local[4]."],
    error: { code: "INCOMPLETE_RUN", message: "One test never ran." },
    explanations: [{ id: "a.py::rests", ran: false, reason: "nothing that it used has changed" }],
    drivers: [{ start: "new", reason: "Java changed" }],
  },
);

/** Gives the page that the command writes, and beside it `chart.svg` if asked for. */
async function report(content: unknown, history: BenchResult[] = [], ...args: string[]) {
  const cwd = await makeProject({ "in.json": JSON.stringify(content) });
  for (const result of history) await saveBenchResult(cwd, result);
  const { stderr } = await runHarness(["report", "in.json", "-o", "out.html", ...args], { cwd });
  expect(stderr).toBe("");
  return path.join(cwd, "out.html");
}

function openAll(page: Page): Promise<unknown> {
  return page.evaluate("document.querySelectorAll('details').forEach((one) => (one.open = true))");
}

describeInBrowser("a report in a browser", (open) => {
  test("leads with the verdict and the failure, and explains each checkpoint", async () => {
    const { page, complaints } = await open(await report(RUN));
    expect(await page.locator("h1").innerText()).toBe("1 of 5 tests failed");
    expect(await page.locator(".tiles .value").allInnerTexts()).toEqual([
      "5",
      "1 of 3",
      "4.0 s",
      "2 KB",
    ]);
    expect(await page.locator("#failures").innerText()).toMatch(/breaks\s+3 was not 4\s+at a.py:9/);

    await page.locator("#failures summary").press("Enter");
    expect(await page.locator("#failures .trace").innerText()).toBe("in total");
    const row = page.locator("#tests li", { hasText: "::stores" });
    await row.locator("summary").press("Space");
    expect(await row.innerText()).toMatch(
      /miss\s+totals[^]+input a.csv changed\s+Key 0.4 ms\s+Input hashing 20 ms\s+Compute 3.0 s\s+Write 230 ms/,
    );
    expect(complaints).toEqual([]);
  });

  test("filters, sorts and pages 10,000 tests from the keyboard", async () => {
    const { page } = await open(await report(sample.runRecord(sample.manyTests(10_000))));
    const tests = page.locator("#tests");
    const names = () => tests.locator(".row > .name").allInnerTexts();
    const status = () => tests.locator("[role=status]").innerText();
    expect(await status()).toBe("Showing 100 of 10,000");
    expect((await names())[0]).toBe("shop.Suite0::case 1000");

    await tests.locator("button").press("Enter");
    expect(await status()).toBe("Showing 200 of 10,000");
    await page.keyboard.press("Tab");
    expect(await page.locator(":focus .name").innerText()).toBe("shop.Suite41::case 91");

    await tests.locator("input[name=tests-0]:checked").press("ArrowRight");
    await tests.locator("select").press("ArrowDown");
    expect(await status()).toBe("Showing 10 of 10 that match");
    expect((await names())[0]).toBe("shop.Suite0::case 10000");

    await tests.locator("input[type=search]").fill("CLEAN9901 suite1");
    expect(await status()).toBe("No tests match");
    await tests.locator("input[name=tests-0]:checked").press("ArrowLeft");
    expect(await names()).toEqual(["shop.Suite1::case 9901"]);
    await page.close();
  });

  test("lists every test where scripts may not run", async () => {
    const file = await report(sample.runRecord(sample.manyTests(120)));
    const { page } = await open(file, { javaScriptEnabled: false });
    expect(await page.locator("#tests .row:visible").count()).toBe(120);
    expect(await page.locator("input:visible").count()).toBe(0);
  });

  test("draws the paper's figures to scale, and the trend of like results", async () => {
    const others = [sample.benchResult(7, { setup: "other" }), sample.benchResult(11)];
    const history = [8, 9, 10].map((night) => sample.benchResult(night));
    const { page, complaints } = await open(await report(history[2], [...history, ...others]));
    expect(await page.locator("h1").innerText()).toBe("4 of 5 targets met");
    expect(await page.locator("#ratios tbody").first().innerText()).toMatch(
      /Word count, RDD\s+1.3×.+missed at most 1.15×\s+5.8 or more/,
    );
    const titles = await page.locator("#figures h3").allInnerTexts();
    expect(titles.map((title) => /\d+\w?/.exec(title)?.[0]).join(" ")).toBe(
      "5 6 7 8 9a 9b 10a 10b 11a 11b 12a 12b 13a 13b",
    );

    const chart = page.locator("#figures figure").nth(1);
    const middle = async (selector: string): Promise<number> => {
      const box = await chart.locator(selector).boundingBox();
      return box ? box.y + box.height / 2 : NaN;
    };
    const tick = await middle("text:text-is('100 ms')");
    expect(Math.abs((await middle(".point:has-text('case 2: 100 ms')")) - tick)).toBeLessThan(2);

    const nights = page.locator("#trend figure").nth(1).locator(".point title");
    expect(await nights.allTextContents()).toEqual(
      [8, 9, 10].map((day) => expect.stringMatching(`^${day} Mar 2026.+: ${50 + day}×`)),
    );
    expect(complaints).toEqual([]);
  });

  const comparisons = [
    { id: "first-run", before: 1, now: 1.3, noise: 0.1, verdict: "worse" as const },
  ];
  const bench = sample.benchResult(10, { status: "failed", baseline: { id: "old", comparisons } });
  bench.series = bench.series.filter(({ program }) => program === "wordcount-rdd");
  bench.ratios.length = 2;

  test.each([
    ["a run", RUN, "breaks"],
    ["a benchmark", bench, "Word count, RDD"],
    ["a project's benchmark", sample.projectResult(), "reads the clock"],
  ])("shows %s legibly: light and wide, dark and narrow", async (_, content, words) => {
    const { page } = await open(await report(content, [sample.benchResult(9)]), { viewport: WIDE });
    await openAll(page);
    await page.evaluate(AXE);
    expect(await page.locator("main").innerText()).toContain(words);
    for (const look of ["light", "dark"] as const) {
      await page.emulateMedia({ colorScheme: look });
      await page.setViewportSize(look === "light" ? WIDE : NARROW);
      const faults = await page.evaluate(`axe.run({ resultTypes: ["violations"] }).then((result) =>
        result.violations.map((one) => one.id + ": " + one.nodes[0].html))`);
      expect(faults).toEqual([]);
      const spill = "document.documentElement.scrollWidth - document.documentElement.clientWidth";
      expect(await page.evaluate(spill)).toBe(0);
    }
  });

  test.each([
    ["a run", RUN],
    ["a benchmark", bench],
    ["a project's benchmark", sample.projectResult()],
  ])("keeps the texts of %s as text", async (_, content) => {
    const history = [{ ...sample.poisoned(sample.benchResult(9)), id: "1" }];
    const { page, complaints } = await open(await report(sample.poisoned(content), history));
    expect(await page.locator("main").textContent()).toContain(sample.HOSTILE);
    expect(await page.locator("img, [onerror]").count()).toBe(0);
    expect(complaints).toEqual([]);
  });

  test("follows the theme in the standalone chart, which is well-formed whatever it names", async () => {
    const file = await report(sample.poisoned(bench), [], "--chart", "chart.svg");
    const { page } = await open(path.join(file, "../chart.svg"));
    const ground = () => page.evaluate("getComputedStyle(document.querySelector('rect')).fill");
    expect(await page.locator("parsererror, img").count()).toBe(0);
    expect(await page.locator("desc").textContent()).toContain(sample.HOSTILE);
    expect(await ground()).toBe("rgb(255, 255, 255)");
    await page.emulateMedia({ colorScheme: "dark" });
    expect(await ground()).toBe("rgb(24, 28, 35)");
  });
});
