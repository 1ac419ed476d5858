import { existsSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { watch } from "chokidar";

import type { Settings } from "../../../project/settings/index.js";
import { environmentError, messageOf } from "../../../protocol/errors.js";
import { Files, isGenerated, isUnder, rootOf, statOf } from "./files.js";

/** An editor saves in several steps, and a checkout writes many files. */
const QUIET_MS = 40;
const SOURCE = /\.(py|scala|java|sbt)$|\/pom\.xml$|\/src\/[^/]+\/resources\//;
/** In how many runs in a row a file may change and still be taken for a save. */
const PATIENCE = { inDoubt: 1, usual: 3 };
const EDITORS_OWN = /(^|\/)(\.#[^/]*|#[^/]*#|4913)$|(~|\.sw[a-p]|___jb_\w+___)$/;

/** The files that a run has shown to matter. */
export interface Lesson {
  /** Those outside the project that the tests or the build depend on. */
  outside: string[];
  /** What was read by tests that start no other program. */
  inputs: string[];
  written: string[];
  /** Whether a test was not traced, or started another program. */
  hasDoubts?: boolean;
}

/** What a run of the watch is told, and tells. */
export interface Watching {
  /** By `performance.now()`. */
  startedAt: number;
  learn(lesson: Lesson): void;
}

export interface WatchOptions {
  settings: Settings;
  signal: AbortSignal;
  /** Reports its own errors. */
  run(watching: Watching): Promise<void>;
  onWait(): void;
  onChange(files: string[]): void;
}

/**
 * Runs at once, and again after each save, until the signal. Events only wake it: what counts is
 * whether the files differ from those that the last run began with, so no save can be lost.
 */
export async function watchProject(options: WatchOptions): Promise<void> {
  const { settings, signal } = options;
  const root = rootOf(settings);
  const outside = new Set(Object.values(settings.data).filter((one) => path.isAbsolute(one)));
  const isWanted = (file: string): boolean => [...outside].some((one) => isUnder(file, one));
  const watcher = watch([root, ...outside], {
    ignoreInitial: true,
    ignorePermissionErrors: true,
    atomic: false,
    ignored: (file, stats) =>
      stats?.isDirectory() === true &&
      file !== root &&
      !isWanted(file) &&
      isGenerated(file, settings),
  });
  let [events, wake, fault] = [0, (): void => undefined, undefined as unknown];
  watcher.on("all", () => ((events += 1), wake()));
  watcher.on("error", (error) => ((fault = error), wake()));
  signal.addEventListener("abort", () => wake());

  async function nextChange(since: Snapshot): Promise<string[]> {
    options.onWait();
    for (let handled = -1; !signal.aborted;) {
      if (fault !== undefined) throw watchError(fault);
      if (handled === events) await new Promise<void>((resolve) => (wake = resolve));
      while (handled !== events && !signal.aborted) {
        handled = events;
        await sleep(QUIET_MS);
      }
      const changed = differences(since, snapshot(settings, outside));
      if (changed.length > 0) return changed;
    }
    return [];
  }

  try {
    await new Promise<void>((resolve) => watcher.once("ready", (wake = resolve)));
    const echoes = new Echoes();
    while (!signal.aborted) {
      const [since, before] = [Date.now(), snapshot(settings, outside)];
      let lesson: Lesson = { outside: [], inputs: [], written: [] };
      const learn = (found: Lesson): unknown => (lesson = found);
      await options.run({ startedAt: performance.now(), learn });
      const added = lesson.outside.filter((file) => !outside.has(file));
      for (const file of added) outside.add(file);
      watcher.add(added);
      const after = snapshot(settings, outside);
      const wasOnlyFound = (file: string): boolean =>
        !before.has(file) &&
        added.some((one) => isUnder(one, file)) &&
        (statOf(file)?.ctimeMs ?? 0) < since;
      const during = differences(before, after).filter((file) => !wasOnlyFound(file));
      let changed = echoes.saves(during, lesson, (file) => !before.has(file));
      if (signal.aborted) break;
      if (changed.length === 0) changed = await nextChange(after);
      if (changed.length > 0) options.onChange(changed);
    }
  } finally {
    await watcher.close();
  }
}

/** Tells a save during a run from what the run wrote itself. */
export class Echoes {
  /** For each file that changed during the last run, in how many runs in a row it has. */
  private streaks = new Map<string, number>();
  /** How many runs in a row were started for a change during the one before. */
  private reruns = 0;

  /**
   * A program that a test starts writes unseen, and so, more rarely, does a worker or native code.
   * It shows by writing again in the runs that follow.
   */
  saves(
    changed: string[],
    { inputs, written, hasDoubts }: Omit<Lesson, "outside">,
    isNew: (file: string) => boolean,
  ): string[] {
    const { streaks, reruns } = this;
    const patience = hasDoubts ? PATIENCE.inDoubt : PATIENCE.usual;
    const isEdited = (file: string): boolean => SOURCE.test(file) || inputs.includes(file);
    const isEcho = (file: string): boolean =>
      !isEdited(file) &&
      (streaks.has(file) || isNew(file)) &&
      Math.max(streaks.get(file) ?? 0, reruns) >= patience;
    const saves = changed.filter(
      (file) => !isEcho(file) && !written.some((one) => isUnder(one, file)),
    );
    this.streaks = new Map(changed.map((file) => [file, (streaks.get(file) ?? 0) + 1]));
    this.reruns = saves.length > 0 ? reruns + 1 : 0;
    return saves;
  }
}

type Snapshot = Map<string, string>;

function snapshot(settings: Settings, outside: Set<string>): Snapshot {
  try {
    const files = new Files(settings);
    const all = [...files.own, ...[...outside].flatMap((one) => files.below(one, Infinity))];
    const saved = all.filter((file) => !EDITORS_OWN.test(file));
    return new Map(saved.map((file) => [file, files.look("stamp", file)]));
  } catch (error) {
    // A folder that vanishes under the walk is a change like any other.
    if (!existsSync(settings.project)) throw watchError(error);
    return new Map([[settings.project, messageOf(error)]]);
  }
}

function differences(before: Snapshot, after: Snapshot): string[] {
  const files = new Set([...before.keys(), ...after.keys()]);
  return [...files].filter((file) => before.get(file) !== after.get(file));
}

function watchError(cause: unknown): Error {
  return environmentError(
    "WATCH_FAILED",
    `The project cannot be watched: ${messageOf(cause)}. If the system is out of watches, raise ` +
      "fs.inotify.max_user_watches, or set CHOKIDAR_USEPOLLING=1.",
  );
}
