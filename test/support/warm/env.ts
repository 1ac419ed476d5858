import { mkdtempSync, rmSync } from "node:fs";

import { afterAll } from "@jest/globals";

import { dismiss, residents } from "../../../harness/project/daemon/fleet.js";
import { endDaemon } from "../../../harness/project/daemon/process.js";

/** Variables that turn the warm driver on, with daemons of their own that end with the test file. */
export function warmEnv(): { HARNESS_WARM: string; HARNESS_DAEMON_DIR: string } {
  // Short, because a socket's path is limited.
  const env = { HARNESS_WARM: "true", HARNESS_DAEMON_DIR: mkdtempSync("/tmp/warm-") };
  afterAll(async () => {
    for (const one of residents(env)) {
      if (!(await dismiss(one))) await endDaemon(one.home, one.record.pid);
    }
    rmSync(env.HARNESS_DAEMON_DIR, { recursive: true, force: true });
  });
  return env;
}
