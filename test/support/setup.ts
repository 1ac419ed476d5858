import type { Setup } from "../../harness/project/tools.js";

/** What the command hands to its parts, with nothing shown. */
export function quietSetup(env: NodeJS.ProcessEnv = process.env, warnings: string[] = []): Setup {
  const { signal } = new AbortController();
  return { env, signal, warn: (message) => warnings.push(message), progress: () => undefined };
}

/** A set-up that keeps what it is told. */
export function watchedSetup(env: NodeJS.ProcessEnv = {}, onProgress?: Setup["progress"]) {
  const [activities, warnings]: [string[], string[]] = [[], []];
  const interrupt = new AbortController();
  const setup: Setup = {
    env,
    signal: interrupt.signal,
    warn: (message) => warnings.push(message),
    progress(activity, bytes) {
      activities.push(activity);
      onProgress?.(activity, bytes);
    },
  };
  return { setup, activities, warnings, interrupt };
}
