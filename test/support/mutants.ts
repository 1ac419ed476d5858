import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

import { Ajv } from "ajv";

import type { MutationReport, ReportedMutant } from "../../harness/features/mutate/report.js";

export type Listed = ReportedMutant & { file: string; source: string };

const SCHEMA = "mutation-testing-report-schema/mutation-testing-report-schema.json";

export function mutantsIn(report: MutationReport): Listed[] {
  return Object.entries(report.files).flatMap(([file, { source, mutants }]) =>
    mutants.map((mutant) => ({ ...mutant, file, source })),
  );
}

/** Each as "line operator description". */
export function withStatus(report: MutationReport, status: string): string[] {
  return mutantsIn(report)
    .filter((mutant) => mutant.status === status)
    .map((one) => `${one.location.start.line} ${one.mutatorName} ${one.description}`);
}

/** The mutant's whole file, from the standard fields of the report alone. */
export function editedSource({ source, location, replacement }: Listed): string {
  const lines = source.split(/(?<=\n)/);
  const offset = ({ line, column }: typeof location.start): number =>
    lines.slice(0, line - 1).join("").length + column - 1;
  return source.slice(0, offset(location.start)) + replacement + source.slice(offset(location.end));
}

export function breachesOfSchema(report: unknown): unknown[] {
  const schema = readFileSync(createRequire(import.meta.url).resolve(SCHEMA), "utf8");
  const ajv = new Ajv({ strict: false, validateFormats: false });
  const validate = ajv.compile(JSON.parse(schema) as object);
  return validate(report) ? [] : (validate.errors ?? []);
}
