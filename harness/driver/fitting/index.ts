import type { Setup } from "../../project/tools.js";
import type { Fitting, Target } from "../spec.js";
import { withAddedJars } from "./added-jars.js";
import { withConnect } from "./connect.js";
import { withData } from "./data.js";
import { withOwnCluster } from "./own-cluster.js";
import { withStores } from "./stores.js";

const FITTINGS: Fitting[] = [withOwnCluster, withAddedJars, withConnect, withData, withStores];

/** Adds to a driver's settings and program what its master, its stores and its data call for. */
export async function fitToTarget(setup: Setup, target: Target): Promise<Target> {
  let fitted = target;
  for (const fit of FITTINGS) fitted = await fit(setup, fitted);
  return fitted;
}
