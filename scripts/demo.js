// Runs the Scala word count's tests twice on a fresh store: a miss, then a hit in a new JVM.
import { mkdtemp, rm } from "node:fs/promises";
import os from "node:os";
import path from "node:path";

import { execa } from "execa";

const ROOT = path.resolve(import.meta.dirname, "..");
// A warm driver would be the same JVM in both runs, and would stay behind.
const TEST = ["test-only-on-cluster", "WordCountSuite", "--checkpoints", "strict", "--no-warm"];
const STEPS = [
  ["First run: the store is empty, so Spark counts the words.", TEST],
  ["Second run, in a new JVM: nothing changed, so the counts are restored.", TEST],
  ["What was stored, read with no JVM.", ["checkpoints", "show", "dataset-counts", "--limit", "5"]],
];

// Ctrl-C reaches the harness too. Outliving it lets us remove the store.
process.on("SIGINT", () => undefined);

console.log("In jobs/scala:");
const store = await mkdtemp(path.join(os.tmpdir(), "harness-demo-"));
try {
  for (const [title, args] of STEPS) {
    console.log(`\n${title}\n$ harness ${args.join(" ")}\n`);
    const { exitCode = 130 } = await execa(
      process.execPath,
      [path.join(ROOT, "bin", "harness.js"), ...args, "--store", store],
      { cwd: path.join(ROOT, "jobs", "scala"), stdio: "inherit", reject: false },
    );
    process.exitCode = exitCode;
    if (exitCode !== 0) break;
  }
} finally {
  await rm(store, { recursive: true, force: true });
}
