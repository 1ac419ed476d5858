import { containers } from "../../project/cluster/compose.js";
import { clusterFolder } from "../../project/cluster/state.js";
import type { Given } from "../../project/settings/flag-values.js";
import { resolveSettings } from "../../project/settings/index.js";
import type { Setup } from "../../project/tools.js";
import type { ClusterDocument } from "../../protocol/cluster.js";
import { ExitCode, usageError } from "../../protocol/errors.js";
import type { Answer } from "../../report/answer.js";
import { requireCompose } from "./compose/command.js";
import { inspectCompose, isComposeRunning } from "./compose/status.js";
import { composeUp } from "./compose/up.js";
import { bringDown } from "./down.js";
import { alone, claimFolder } from "./folder.js";
import { inspectNative, isNativeRunning } from "./native/status.js";
import { bringUp } from "./native/up.js";
import { statusLines } from "./text.js";
import { readWishes } from "./wishes.js";

export const actions = {
  async up(given, flags) {
    const wishes = readWishes(flags);
    const { project, python, offline } = flags;
    const settings = await resolveSettings({ project, python, offline }, given.env);
    const setup = { ...given, offline: settings.offline };
    const folder = clusterFolder(setup.env);
    if (flags.native ? isComposeRunning(setup.env) : isNativeRunning(folder)) {
      const [now, flag] = flags.native ? ["in containers", "Leave out"] : ["natively", "Add"];
      throw usageError(
        "CLUSTER_RUNNING",
        `The cluster is running ${now}. ${flag} --native, or first run "harness cluster down".`,
      );
    }
    const compose = flags.native ? undefined : await requireCompose(setup);
    claimFolder(folder);
    await alone(setup, folder, () =>
      compose
        ? composeUp(setup, compose, { settings, folder, wishes })
        : bringUp(setup, settings, folder, wishes),
    );
    return describe(setup.env, flags);
  },

  status: (setup, flags) => describe(setup.env, flags),

  down: (setup, flags) => bringDown(setup, flags),
} satisfies Record<string, (setup: Setup, flags: Given) => Promise<Answer<ClusterDocument>>>;

async function describe(env: NodeJS.ProcessEnv, flags: Given): Promise<Answer<ClusterDocument>> {
  const folder = clusterFolder(env);
  const isNative = flags.native || isNativeRunning(folder) || containers(env).length === 0;
  const document = await (isNative ? inspectNative(folder) : inspectCompose(env));
  const exitCode = document.status === "degraded" ? ExitCode.environment : ExitCode.passed;
  return { document, lines: statusLines(document), exitCode };
}
