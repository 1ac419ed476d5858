import type { BenchResult, Ratio, Series, Spread } from "../../harness/protocol/bench.js";
import type { Checkpoint, RunRecord, TestResult } from "../../harness/protocol/record.js";

/** Breaks out of an element, an attribute, a comment and a script, if it is not escaped. */
export const HOSTILE = `"'></title></style></script>]]>--><img src=x onerror="document.title='run'">&amp;`;

export function checkpoint(more: Partial<Checkpoint> = {}): Checkpoint {
  const timings = { keyMs: 12, inputHashMs: 3.5, restoreMs: 80 };
  const entry = { key: "9f2c".repeat(16), format: "parquet", rows: 97, bytes: 2048 };
  const reason = "code and inputs are unchanged";
  return { name: "totals", outcome: "hit", reason, savedMs: 4000, timings, ...entry, ...more };
}

export function testResult(id: string, more: Partial<TestResult> = {}): TestResult {
  return { id, status: "passed", durationMs: 10, checkpoints: [], jobs: [], ...more };
}

export function runRecord(tests: TestResult[], more: Partial<RunRecord> = {}): RunRecord {
  const failed = tests.some(({ status }) => status === "failed");
  return {
    schemaVersion: 1,
    status: failed ? "failed" : "passed",
    exitCode: Number(failed),
    durationMs: 9140,
    spark: { version: "4.3.0", master: "local[*]" },
    tests,
    checkpoints: [],
    warnings: [],
    ...more,
  };
}

/** Every thousandth fails, every hundredth misses, and each is slower than the one before. */
export function manyTests(count: number): TestResult[] {
  return Array.from({ length: count }, (_, index) => {
    const n = index + 1;
    const miss = checkpoint({ outcome: "miss", reason: `Parse.clean${n} changed`, savedMs: 0 });
    const failure = { status: "failed", message: `${n} was not 0`, trace: "at Parse" } as const;
    return testResult(`shop.Suite${n % 50}::case ${n}`, {
      durationMs: n,
      checkpoints: [n % 100 === 1 ? miss : checkpoint()],
      ...(n % 1000 === 0 && failure),
    });
  });
}

function spread(median: number): Spread {
  const [min, max] = [median * 0.9, median * 1.2];
  return { median, min, max, samples: [min, median, max] };
}

function series(program: string, scenario: Series["scenario"], more: Partial<Series>): Series {
  const { mechanism = "dtc", size = 1 } = more;
  const plain = { none: 6000, spark: 9000, dtc: 6500 }[mechanism] * size;
  const later = mechanism === "dtc" ? 100 : plain;
  const cases = Array.from({ length: 10 }, (_, index) => {
    const isHit = mechanism === "dtc" && index > 0;
    const starts = index === 0 || (scenario === "restart" && index === 5);
    const work = isHit ? { restoreMs: 80 } : { computeMs: plain - 200, writeMs: 180 };
    const idle = { keyMs: 15, inputHashMs: 5, computeMs: 0, writeMs: 0, restoreMs: 0 };
    return {
      number: index + 1,
      restarted: scenario === "restart" && index >= 5,
      ms: spread(isHit ? later : plain),
      phases: { startupMs: starts ? 4000 : 0, ...idle, ...work },
    };
  });
  return {
    id: JSON.stringify([program, scenario, more]),
    label: { none: "No checkpoint", spark: "Spark's checkpoint()", dtc: "DTC" }[mechanism],
    ...{ program, scenario, mechanism, size, cases, inputBytes: size * 250 * 1024 ** 2 },
    headline: true,
    firstMs: spread(plain),
    laterMs: spread(later),
    restartMs: scenario === "restart" ? spread(4000 + later) : undefined,
    storedBytes: spread({ none: 0, spark: 4096 * 1024, dtc: 128 * 1024 }[mechanism]),
    ...more,
  };
}

function contest(program: string, scenario: Series["scenario"], size = 1): Series[] {
  const ours: Partial<Series>[] = [true, false].flatMap((hashInput) =>
    ["kryo", "java"].map((format) => ({
      ...{ format, hash: "sha256", hashInput },
      label: `DTC, ${format}, sha256${hashInput ? "" : ", input not hashed"}`,
      headline: hashInput && format === "kryo",
    })),
  );
  const all: Partial<Series>[] = [{ mechanism: "none" }, { mechanism: "spark" }, ...ours];
  return all.map((more) => series(program, scenario, { ...more, size }));
}

/** A result with every figure of the paper. Its later runs gain `50 + night`. */
export function benchResult(night = 10, more: Partial<BenchResult> = {}): BenchResult {
  const counts = ["wordcount-rdd", "wordcount-dataset"];
  const programs = [...counts, "triangles", "pagerank", "pi"];
  const gain = (program: string): Ratio => ({
    ...{ id: `later-run ${program}`, measure: "later-run", title: "No checkpoint ÷ later run" },
    ...{ program, value: spread(50 + night), better: "higher", paper: "1.6" },
    ...(program !== "pi" && { target: 40, met: true }),
  });
  const cost: Ratio = {
    ...{ id: "first-run", measure: "first-run", title: "First run ÷ no checkpoint" },
    ...{ program: "wordcount-rdd", value: spread(1.3), better: "lower", paper: "5.8 or more" },
    ...{ target: 1.15, met: false },
  };
  const startedAt = new Date(Date.UTC(2026, 2, night, 2)).toISOString();
  return {
    ...{ schemaVersion: 1, kind: "bench", id: startedAt.replace(/\W/g, ""), status: "passed" },
    ...{ startedAt, durationMs: 300_000, command: "harness bench --preset nightly" },
    ...{ setup: "abc", preset: "nightly", scale: 1, repeats: 3, seed: 1, master: "local[2]" },
    machine: { cpu: "Example CPU", cores: 2, memoryBytes: 8 * 1024 ** 3, os: "Linux" },
    versions: { harness: "0.1.0", node: "20.19.0", spark: "4.3.0" },
    store: { kind: "local", uri: "/store" },
    series: [
      ...counts.flatMap((program) => contest(program, "consecutive")),
      ...programs.flatMap((program) => contest(program, "restart")),
      ...contest("wordcount-rdd", "consecutive", 10),
    ],
    ratios: [cost, ...programs.map(gain)],
    breakEven: [{ program: "wordcount-rdd", inputBytes: 3 * 1024 ** 2, bound: "at" }],
    warnings: [],
    ...more,
  };
}

export function projectResult(): BenchResult {
  const times = { plainMs: spread(5000), firstMs: spread(5400), misses: 0 };
  const reasons = ["stamp uses time.time, which reads the clock"];
  const tests = [
    { id: "test_a.py::stamps", ...times, laterMs: spread(4900), hits: 0, bypasses: 1, reasons },
    { id: "test_a.py::totals", ...times, laterMs: spread(90), hits: 2, bypasses: 0, reasons: [] },
  ];
  return benchResult(10, {
    project: { name: "shop", tests },
    series: (["none", "dtc"] as const).map((mechanism) =>
      series("project", "consecutive", { mechanism, inputBytes: undefined }),
    ),
    ratios: [],
    breakEven: [],
  });
}

/** Adds hostile text to every string but those that must be one of some fixed words. */
export function poisoned<T>(value: T): T {
  const fixed = /^(status|outcome|kind|scenario|mechanism|better|bound|verdict|start|measure)$/;
  const poison = (field: string, item: unknown): unknown =>
    typeof item === "string" && !fixed.test(field) ? `${item}${HOSTILE}\u0000\ud800\uffff` : item;
  return JSON.parse(JSON.stringify(value, poison)) as T;
}
