import { readFileSync } from "node:fs";
import path from "node:path";

import { Ajv } from "ajv";

import type { RunRecord, TestResult } from "../../harness/protocol/record.js";
import { REPOSITORY } from "./harness.js";

export function shippedSchema(name: string): object {
  const file = path.join(REPOSITORY, "schemas", `${name}.schema.json`);
  return JSON.parse(readFileSync(file, "utf8")) as object;
}

/** What a shipped JSON schema holds against a document. */
export function schemaErrors(document: unknown, name = "run-record"): string[] {
  const validate = new Ajv({ allErrors: true }).compile(shippedSchema(name));
  validate(document);
  return (validate.errors ?? []).map((error) => `${error.instancePath} ${error.message}`);
}

export function statuses(report: RunRecord): Record<string, string> {
  return Object.fromEntries(report.tests.map((test) => [test.id, test.status]));
}

/** The test whose id ends in `name`. */
export function resultOf(report: RunRecord, name: string): TestResult {
  const found = report.tests.find(({ id }) => id === name || id.endsWith(`::${name}`));
  if (found) return found;
  throw new Error(`No result for ${name}: ${JSON.stringify(report.error ?? statuses(report))}`);
}

export function outcomesOf(report: RunRecord, name: string): string[] {
  return resultOf(report, name).checkpoints.map(({ outcome }) => outcome);
}

/** The stages that Spark ran for a test, each as the call sites of its RDDs. */
export function stagesOf(report: RunRecord, name: string): string[][] {
  return resultOf(report, name).jobs.flatMap(({ stages }) => stages.map(({ rdds }) => rdds));
}

/** Each test that did not pass, and the error that ended the run. */
export function problemsIn(report: RunRecord): string[] {
  const broken = report.tests.filter(({ status }) => status !== "passed");
  return [
    ...broken.map(({ id, message }) => `${id}: ${message}`),
    ...(report.error ? [JSON.stringify(report.error)] : []),
  ];
}
