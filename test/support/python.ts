import { createHash } from "node:crypto";

import { execa } from "execa";

import { buildOnce, cachePath } from "../../harness/project/disk/cache.js";
import type { RunRecord } from "../../harness/protocol/record.js";
import { testPython } from "./harness.js";
import { quietSetup } from "./setup.js";

/** A cached folder for PYTHONPATH. In the tests' own environment, plugins would join every run. */
export function pythonPackages(requirements: string[]): Promise<string> {
  const name = createHash("sha256")
    .update([testPython(), ...requirements].join(" "))
    .digest("hex");
  const folder = cachePath(process.env, "test-python", name.slice(0, 16));
  return buildOnce(quietSetup(), folder, "Fetching Python packages", async (draft) => {
    await execa(testPython(), ["-m", "pip", "install", "-q", "--target", draft, ...requirements]);
  });
}

/** Statuses by the last part of each id. */
export function verdicts({ tests }: RunRecord): Record<string, string> {
  return Object.fromEntries(tests.map(({ id, status }) => [id.split("::").at(-1) ?? id, status]));
}
