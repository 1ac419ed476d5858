import type { Setup } from "../../project/tools.js";
import type { Step, Target } from "../spec.js";
import { withAddedJars } from "./added-jars.js";
import { withConnect } from "./connect.js";
import { withData } from "./data.js";
import { withOwnCluster } from "./own-cluster.js";
import { withStores } from "./stores.js";

const STEPS: Step[] = [withOwnCluster, withAddedJars, withConnect, withData, withStores];

/** Adds to a driver's settings and program what its master, its stores and its data call for. */
export async function fitToTarget(setup: Setup, target: Target): Promise<Target> {
  let fitted = target;
  for (const step of STEPS) fitted = await step(setup, fitted);
  return fitted;
}
