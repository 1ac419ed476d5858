import type { Generated } from "../../harness/protocol/generated.js";
import { runJson, type RunOptions } from "./harness.js";

export type GenerateReport = Generated & { error?: { code: string; message: string } };

export async function generate(args: string[], options: RunOptions): Promise<GenerateReport> {
  return (await runJson<GenerateReport>(["generate", ...args], options)).report;
}

/** How each path with this status ends, in no order. */
export function endings({ paths }: Generated, status = "covered"): string[] {
  return paths
    .filter((path) => path.status === status)
    .map(({ throws, turns }) => throws?.replace("java.lang.", "") ?? turns.at(-1)!.outcome)
    .sort();
}
