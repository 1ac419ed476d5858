import { realpathSync } from "node:fs";
import path from "node:path";

import { packagePath } from "../../project/package.js";
import { findOnPath } from "../../project/programs.js";
import { resolveSettings, type Settings } from "../../project/settings/index.js";
import { shellWord } from "../../project/words.js";
import { escaped, oneLine } from "../../report/text.js";
import { labelOf } from "./factors.js";
import type { Scene } from "./take.js";

/** The command that runs a scene again, up to `tries` times. */
export type ReplayWriter = (scene: Scene, tries?: number) => string;

/** The settings that can change a verdict, with their flags. */
const CARRIED = {
  master: "master",
  python: "python",
  conf: "conf",
  data: "data",
  javaOptions: "java-option",
  timeZone: "time-zone",
  timeout: "timeout",
  keepLeaks: "keep-leaks",
  build: "build",
  buildArgs: "build-arg",
  classPath: "class-path",
  modules: "module",
  integration: "integration",
  offline: "offline",
  warm: "warm",
} satisfies { [Key in keyof Settings]?: string };

/** Its commands work in any folder, and without the `HARNESS_` variables of this one. */
export async function replayWriter(
  given: Settings,
  frameworkArgs: string[],
  env: NodeJS.ProcessEnv,
): Promise<ReplayWriter> {
  const { project } = given;
  const configured = await resolveSettings({ project }, {});
  const flags = Object.entries(CARRIED).flatMap(([key, flag]) => {
    const [own, usual] = [given, configured].map((one) => flagsFor(flag, one[key as "conf"]));
    if (String(own) === String(usual)) return [];
    // These merge with the config file's by key, where a list replaces it.
    return key === "conf" || key === "data" ? own?.filter((one) => !usual?.includes(one)) : own;
  });
  const first = [commandName(env), "flaky", "--project", project, ...flags];
  const last = frameworkArgs.length > 0 ? ["--", ...frameworkArgs] : [];
  return ({ tests, variation }, tries) =>
    [
      ...first,
      ...(variation ? ["--vary", labelOf(variation)] : []),
      ...tests.flatMap((id) => (id.startsWith("-") ? [`--replay=${id}`] : ["--replay", shown(id)])),
      ...(tries ? ["--repeat", String(tries)] : []),
      ...last,
    ]
      .map((word) => shellWord(word ?? ""))
      .join(" ");
}

function flagsFor(flag: string, value: unknown): string[] {
  if (typeof value === "boolean") return [value ? `--${flag}` : `--no-${flag}`];
  const isPairs = typeof value === "object" && value !== null && !Array.isArray(value);
  const items = isPairs
    ? Object.entries(value).map((pair) => pair.join("="))
    : [value ?? []].flat();
  return (items as (string | number)[]).map((item) => `--${flag}=${item}`);
}

/** The folders that npm and npx put on PATH are gone when the command is pasted. */
function commandName(env: NodeJS.ProcessEnv): string {
  const own = packagePath("bin/harness.js");
  const found = findOnPath("harness", env);
  const isPassing = env.npm_command && found?.includes(`${path.sep}node_modules${path.sep}`);
  return found && !isPassing && realpathSync(found) === realpathSync(own) ? "harness" : own;
}

/** What a terminal would not show, or not hand back, goes into a JSON string. */
function shown(id: string): string {
  if (oneLine(id) === id && !id.startsWith('"')) return id;
  return JSON.stringify(id).replace(/[^ -~]/g, escaped);
}
