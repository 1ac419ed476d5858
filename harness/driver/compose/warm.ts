import { randomBytes } from "node:crypto";
import { mkdir, symlink, writeFile } from "node:fs/promises";
import path from "node:path";

import { composePorts } from "../../project/cluster/compose.js";
import { daemonRoot, type Home } from "../../project/daemon/home.js";
import { packagePath } from "../../project/package.js";
import type { Setup } from "../../project/tools.js";
import { ANSWERS_FILE, PROMPT_FILE } from "../console.js";
import type { DriverSpec } from "../spec.js";
import { EVENTS_FILE } from "../submission.js";
import type { Place } from "../warm/driver.js";
import { furnish, wishFor } from "../warm/wish.js";
import type { RelayOrder } from "./relay.js";
import { makeWay, reachContainer } from "./start.js";

/** It names the folder that the container has a copy of. */
const STAGE = "stage";

/** A warm driver inside the compose cluster, for which `relay.ts` stands on this machine. */
export async function inContainer(setup: Setup, spec: DriverSpec, scratch: string): Promise<Place> {
  const reach = await reachContainer(setup, spec, scratch, [daemonRoot(spec.env)]);
  const { host, views, mirror, packages } = reach;
  const stageOf = (home: Home): string => home.file(home.text(STAGE) ?? "");
  const wish = wishFor(spec);

  function facts(home: Home): Record<string, unknown> {
    const all = Object.entries({ ...wish.facts(home), "Python's packages": packages });
    // A path is another inside once what it names is mirrored.
    const viewed = (fact: unknown): unknown => fact && views.inward(JSON.stringify(fact));
    return Object.fromEntries(all.map(([name, fact]) => [name, viewed(fact)]));
  }

  async function command(home: Home): ReturnType<Place["wish"]["command"]> {
    // A new name, because the last driver's supervisor may yet remove its own folder.
    await writeFile(home.file(STAGE), randomBytes(3).toString("hex"));
    await writeFile(home.file(EVENTS_FILE), "");
    const stage = stageOf(home);
    await mkdir(stage, { mode: 0o700 });
    const { command, env } = await reach.submit(await furnish(spec, stage), stage);
    const order: RelayOrder = {
      ...{ command, cwd: spec.program.folder, scratch: stage, enter: host.enter },
      env: { ...env, HARNESS_DAEMON_HOME: views.inward(stage), HARNESS_COMMAND_PID: undefined },
      ports: composePorts(spec.env),
    };
    await writeFile(home.file("order.json"), JSON.stringify(order), { mode: 0o600 });
    const args = [packagePath("dist/driver/compose/relay.js"), home.file("order.json")];
    return { command: process.execPath, args, env: spec.env, cwd: home.folder };
  }

  return {
    wish: { ...wish, facts, command },
    view: views.inward,
    async beforeRun({ home, isNew }) {
      await makeWay(spec);
      for (const name of [PROMPT_FILE, ANSWERS_FILE]) {
        await symlink(path.join(stageOf(home), name), path.join(scratch, name));
      }
      await mirror.beforeRun(views.inward, isNew ? [stageOf(home)] : []);
    },
    afterRun: () => mirror.afterRun(),
  };
}
