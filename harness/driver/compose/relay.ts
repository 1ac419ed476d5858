// The daemon that stands for a warm driver in the cluster's container. No socket can be shared with a
// container on every system, so this one passes each conversation through `docker exec`.
import { readFileSync, rmSync } from "node:fs";
import net from "node:net";
import os from "node:os";
import { createInterface } from "node:readline";

import type { ComposePorts } from "../../project/cluster/compose.js";
import { Home } from "../../project/daemon/home.js";
import { EVENTS_FILE } from "../submission.js";
import { ContainerProcess, type ContainerLaunch, type Heard } from "./process.js";
import { viewsOf } from "./view.js";

export interface RelayOrder extends Pick<ContainerLaunch, "command" | "env" | "cwd" | "scratch"> {
  enter: ContainerLaunch["host"]["enter"];
  ports: ComposePorts;
}

const TICK_MS = 1_000;

const [, , orderFile = ""] = process.argv;
const home = new Home(process.env.HARNESS_DAEMON_HOME ?? "");
const order = JSON.parse(readFileSync(orderFile, "utf8")) as RelayOrder;
// It holds the driver's variables, which may be secret.
rmSync(orderFile);
const callers = new Map<number, net.Socket>();
let calls = 0;
let driver: ContainerProcess | undefined;

function start(): ContainerProcess {
  const launch = {
    ...order,
    host: { enter: order.enter, env: process.env },
    views: viewsOf([order.scratch, order.cwd], order.ports),
    events: home.file(EVENTS_FILE),
    heard,
  };
  const started = new ContainerProcess(launch, {
    printed: (line, stream) => void process[stream].write(`${line}\n`),
  });
  void started.ended.then(() => {
    const { code, signal } = started.exit ?? {};
    process.exit(code ?? 128 + os.constants.signals[(signal ?? "SIGKILL") as NodeJS.Signals]);
  });
  return started;
}

function heard({ call, said, retired }: Heard): void {
  if (typeof retired === "string") home.retire(retired);
  const caller = callers.get(call ?? -1);
  if (said === undefined) caller?.end();
  else caller?.write(`${said}\n`);
}

net
  .createServer((caller) => {
    // Not before: the first caller has had to copy the driver's files.
    const inside = (driver ??= start());
    const call = calls++;
    callers.set(call, caller);
    inside.tell({ call, open: true });
    createInterface({ input: caller })
      .on("line", (say) => inside.tell({ call, say }))
      .on("error", () => undefined);
    caller.on("error", () => undefined);
    caller.once("close", () => {
      callers.delete(call);
      inside.tell({ call });
    });
  })
  .listen(home.file("socket"));

process.on("SIGQUIT", () => driver?.tell({ signal: "SIGQUIT" }));
process.on("SIGTERM", () => (driver ? driver.tell({ signal: "SIGTERM" }) : process.exit(0)));
setInterval(() => {
  if (driver === undefined && !home.isClaimed()) process.exit(0);
}, TICK_MS);
