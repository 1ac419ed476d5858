import { setTimeout as sleep } from "node:timers/promises";

import { environmentError, interruptedError, type HarnessError } from "../../protocol/errors.js";
import { maskUrls } from "../../protocol/secrets.js";
import { confOf } from "../conf.js";
import type { RunningDriver } from "../process.js";
import { prepareBundle } from "./bundle.js";
import { ClusterDriver } from "./cluster-driver.js";
import { Courier, courierJar, stateOf, type Place } from "./courier.js";
import type { Status } from "./journal.js";
import { checkDeployMode, isOutOfReach, stagingPlace } from "./mode.js";

const POLL_MS = 50;

/** Stages and submits a driver, and waits until a node runs it. No test's clock runs meanwhile. */
export async function startOnCluster(given: Place): Promise<RunningDriver> {
  const place = withReachableStore(given);
  const { setup, spec, run } = place;
  const { master, settings } = spec;
  const base = await stagingPlace(setup.env, master, settings, confOf(spec));
  const jar = await courierJar(place);
  setup.progress(`Staging the driver in ${maskUrls(base)}, to run on one of the cluster's nodes`);
  const { heap, ...bundle } = await prepareBundle(place);
  const staging = `${base.replace(/\/$/, "")}/${run}`;
  const courier = await Courier.start(place, jar, { ...bundle, staging });
  const driver = new ClusterDriver(place, courier, base);

  // The time that an upload takes is not the cluster's doing.
  let deadline: number | undefined;
  while (driver.exit === undefined && !driver.hasStarted && !setup.signal.aborted) {
    const { status } = courier;
    if (status) deadline ??= performance.now() + settings.startupTimeout * 1000;
    if (status && performance.now() > (deadline ?? Infinity)) {
      await driver.stop();
      throw setup.signal.aborted ? interruptedError() : notPlaced(place, status, heap);
    }
    await sleep(POLL_MS);
  }
  return driver;
}

function withReachableStore(place: Place): Place {
  const { setup, spec } = place;
  const { settings } = spec;
  checkDeployMode(spec.master, settings, spec.site);
  if (settings.checkpoints === "off" || !isOutOfReach(spec.master, settings)) return place;
  setup.warn(
    `Checkpoints are off, since a driver on the cluster cannot reach ${settings.store}. ` +
      "Name a shared store with --store.",
  );
  return { ...place, spec: { ...spec, settings: { ...settings, checkpoints: "off" } } };
}

function notPlaced({ spec }: Place, status: Status, heap: string): HarnessError {
  const { master, settings } = spec;
  const conf = confOf(spec);
  const where = master.url === "yarn" ? "the queue has no room for" : "no worker has";
  return environmentError(
    "DRIVER_NOT_PLACED",
    `${status.id} was not heard from within ${settings.startupTimeout} s, and is withdrawn. It was ` +
      `${stateOf(status)}. Either ${where} the driver's ${heap} of ` +
      `memory and ${conf["spark.driver.cores"] ?? 1} core(s) (lower spark.driver.memory with ` +
      "--conf), or its node cannot reach the staging store (set --staging-store). To wait longer, " +
      "raise --startup-timeout.",
  );
}
