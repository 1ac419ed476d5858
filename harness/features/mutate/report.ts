import type { Operator } from "../../protocol/mutants.js";
import type { Survey } from "./language.js";
import { isAlive, isDetected, type Mutant, type Status, type Verdict } from "./mutant.js";
import { editedRange, positionAt, spanOf } from "./position.js";

const THRESHOLDS = { high: 80, low: 60 };

type Position = ReturnType<typeof positionAt>;

export interface ReportedMutant {
  id: string;
  mutatorName: Operator;
  description: string;
  location: { start: Position; end: Position };
  replacement: string;
  status: Status;
  statusReason?: string;
  coveredBy: string[];
  killedBy?: string[];
  testsCompleted?: number;
  duration?: number;
  reused?: boolean;
  checkpoints?: Verdict["checkpoints"];
}

export interface Figures {
  mutants: number;
  statuses: Partial<Record<Status, number>>;
  /** Of the mutants that are valid and not equivalent, the percentage that the tests detect. */
  score?: number;
  /** With the full matrix: of the tests that ran on those mutants, the percentage that failed. */
  killedRatio?: number;
}

/** The standard report of mutation-testing-report-schema, and our `summary`. */
export interface MutationReport {
  schemaVersion: "2";
  thresholds: typeof THRESHOLDS;
  framework: { name: string; version: string };
  files: Record<string, { language: string; source: string; mutants: ReportedMutant[] }>;
  testFiles: Record<string, { tests: { id: string; name: string }[] }>;
  summary: Figures & { operators: Partial<Record<Operator, Figures>> };
}

export function reportOn(
  mutants: Mutant[],
  surveys: Survey[],
  options: { version: string; threshold?: number; fullMatrix: boolean },
): MutationReport {
  const { version, threshold, fullMatrix } = options;
  const low = threshold === undefined ? THRESHOLDS.low : Math.ceil(threshold);
  const report: MutationReport = {
    schemaVersion: "2",
    thresholds: { high: Math.max(low, THRESHOLDS.high), low },
    framework: { name: "spark-dtc-harness", version },
    files: {},
    testFiles: {},
    summary: { ...figuresOf(mutants, fullMatrix), operators: {} },
  };
  for (const mutant of mutants) {
    const { mutation, source, subject } = mutant;
    const file = { language: subject.language, source, mutants: [] };
    (report.files[mutation.file] ??= file).mutants.push(reported(mutant));
    report.summary.operators[mutation.operator] ??= figuresOf(
      mutants.filter((one) => one.mutation.operator === mutation.operator),
      fullMatrix,
    );
  }
  for (const survey of surveys) {
    for (const { id } of survey.baseline.tests) {
      (report.testFiles[survey.fileOf(id) ?? ""] ??= { tests: [] }).tests.push({ id, name: id });
    }
  }
  return report;
}

function reported({ id, mutation, source, verdict }: Mutant): ReportedMutant {
  const { edits, range } = mutation;
  const changed = spanOf(edits);
  // The viewer cannot mark a place that has no width.
  const span = changed.start < changed.end ? changed : spanOf([range, changed]);
  return {
    id,
    mutatorName: mutation.operator,
    description: mutation.description,
    location: { start: positionAt(source, span.start), end: positionAt(source, span.end) },
    replacement: editedRange(source, edits, span),
    status: verdict.status,
    statusReason: verdict.reason,
    coveredBy: mutation.reachedBy,
    killedBy: verdict.killedBy,
    testsCompleted: verdict.ran?.length,
    duration: verdict.durationMs,
    reused: verdict.isReused,
    checkpoints: verdict.checkpoints?.length ? verdict.checkpoints : undefined,
  };
}

function figuresOf(mutants: Mutant[], fullMatrix: boolean): Figures {
  const verdicts = mutants.map(({ verdict }) => verdict);
  const statuses: Figures["statuses"] = {};
  for (const { status } of verdicts) statuses[status] = (statuses[status] ?? 0) + 1;
  const scored = verdicts.filter((one) => isDetected(one) || isAlive(one));
  const total = (field: "ran" | "killedBy"): number =>
    scored.reduce((sum, one) => sum + (one[field]?.length ?? 0), 0);
  return {
    mutants: mutants.length,
    statuses,
    score: percentage(scored.filter(isDetected).length, scored.length),
    killedRatio: fullMatrix ? percentage(total("killedBy"), total("ran")) : undefined,
  };
}

function percentage(part: number, whole: number): number | undefined {
  return whole === 0 ? undefined : (100 * part) / whole;
}
