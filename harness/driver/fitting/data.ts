import { existsSync } from "node:fs";
import path from "node:path";

import { isWithin } from "../../project/disk/files.js";
import type { Setup } from "../../project/tools.js";
import { usageError } from "../../protocol/errors.js";
import { confOf } from "../conf.js";
import type { Fitting, Program, Target } from "../spec.js";
import { dataStoreOf } from "./data-store.js";

type Places = Record<string, string>;

/** A name that is spelt like a variable also becomes one. */
const VARIABLE = /^[A-Z][A-Z\d_]*$/;
/** A run has a driver for each module, worker and retry, and all must get the same copy. */
const placed = new WeakMap<Setup, Promise<Places>>();

/** Puts declared data where the executors can read it, and tells the tests where that is. */
export const withData: Fitting = async (setup, target) => {
  const { settings, master, program } = target;
  if (Object.keys(settings.data).length === 0) return target;
  if (!placed.has(setup)) placed.set(setup, place(setup, target));
  const pairs = Object.entries((await placed.get(setup)) ?? {});
  const env = {
    ...Object.fromEntries(pairs.filter(([name]) => VARIABLE.test(name))),
    HARNESS_DATA: pairs.map((pair) => pair.join("=")).join("\n"),
  };
  const forExecutors = Object.entries(master.embedded ? {} : env).map(
    ([name, value]) => [`spark.executorEnv.${name}`, value] as const,
  );
  return {
    ...target,
    settings: {
      ...settings,
      conf: { ...settings.conf, ...Object.fromEntries(forExecutors) },
    },
    program: { ...program, env: { ...program.env, ...env } },
  };
};

/** Where the driver will read the data. `settings.data` goes on saying where it is declared. */
export function dataPlaces({ env }: Program): string[] {
  return env?.HARNESS_DATA?.split("\n").map((line) => line.slice(line.indexOf("=") + 1)) ?? [];
}

async function place(setup: Setup, target: Target): Promise<Places> {
  const { settings, master } = target;
  const local = Object.entries(settings.data).filter(([, place]) => path.isAbsolute(place));
  for (const [name, place] of local) {
    if (!existsSync(place)) throw badData(name, place, "does not exist");
  }
  if (local.length === 0 || master.url.startsWith("local")) return settings.data;

  const conf = confOf(target);
  const uri = await dataStoreOf(setup.env, settings, master.url, conf);
  if (uri === undefined) {
    setup.warn(
      `No store is known that ${master.url} can read, so the declared data is not uploaded, and ` +
        "must have the same path on every machine. To upload it, give an hdfs:// or s3a:// URI " +
        "or a shared folder with --data-store.",
    );
    return settings.data;
  }
  const { connectStore, provide, readSource } = await import("../../store/index.js");
  const store = await connectStore({ store: uri, conf }, setup.env, "--data-store");
  const places = { ...settings.data };
  for (const [name, place] of local) {
    if (path.isAbsolute(store.location) && isWithin(place, store.location)) {
      throw badData(name, place, "holds the data store");
    }
    const source = await readSource(setup, settings.project, place);
    if (source.files.length === 0) throw badData(name, place, "holds no file");
    places[name] = await provide(setup, store, source);
  }
  return places;
}

function badData(name: string, place: string, problem: string): Error {
  return usageError(
    "BAD_DATA",
    `The data "${name}", ${place}, ${problem}. Correct it in "data" in harness.config.json, or ` +
      `give another path with --data ${name}=PATH.`,
  );
}
