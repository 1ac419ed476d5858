import { mkdir, writeFile } from "node:fs/promises";
import path from "node:path";

import { environmentError } from "../../../protocol/errors.js";
import { buildOnce, cachePath } from "../../disk/cache.js";
import { textOf } from "../../disk/files.js";
import { digestOf } from "../../disk/stamps.js";
import { packagePath } from "../../package.js";
import type { Java } from "../../toolchain/java.js";
import { resolveJars } from "../../toolchain/maven.js";
import { findOnPath, isProgram, type Setup } from "../../tools.js";
import { splitWords } from "../../words.js";
import type { ToolCommand } from "../exchange.js";
import type { BuildRequest } from "../module.js";

/** It starts whichever sbt the project names, and this one if it names none. */
const LAUNCHER = "org.scala-sbt:sbt-launch:1.11.7";
const TASK = "Global/sparkDtcDescribe";
const PROBE = [
  "probe/SparkDtcProbe.scala",
  "probe/SparkDtcSteps.scala",
  "src/main/scala/SparkDtcDescription.scala",
];

const PROPERTIES = [
  "-Dsbt.log.noformat=true",
  "-Dsbt.supershell=false",
  // Or sbt writes project/build.properties and .bsp/ into the project.
  "-Dsbt.skip.version.write=true",
  "-Dsbt.server.autostart=false",
  // An editor or a shell may have an sbt open on this build already.
  "-Dsbt.server.forcestart=true",
];

/** The project's wrapper, else the installed sbt, else sbt's launcher from Maven. */
export async function sbtCommand(
  setup: Setup,
  java: Java,
  { root, args }: BuildRequest,
): Promise<ToolCommand> {
  checkVersion(root);
  // sbt makes this folder as it writes its version there, and cannot load the probe without it.
  await mkdir(path.join(root, "project"), { recursive: true });
  const probe = await probeFile(setup);
  const load = `--addPluginSbtFile=${/\s/.test(probe) ? JSON.stringify(probe) : probe}`;
  const properties = [...PROPERTIES, ...(setup.offline ? ["-Dsbt.offline=true"] : [])];
  const env = {
    // A home-made wrapper may take every argument for a command.
    JAVA_TOOL_OPTIONS: [setup.env.JAVA_TOOL_OPTIONS ?? [], properties].flat().join(" "),
    // A server that is up already would not load the probe.
    SBT_NATIVE_CLIENT: "false",
    ...(setup.offline && { COURSIER_MODE: "offline" }),
  };
  const wrappers = ["sbt", "sbtx", "sbtw"].map((name) => path.join(root, name));
  const program = wrappers.find(isProgram) ?? findOnPath("sbt", setup.env);
  if (program) return { program, args: [load, ...args, TASK], env };

  const [launcher = ""] = await resolveJars(setup, LAUNCHER, ["*"]);
  const commands = args.filter((arg) => !/^(-|\d+$)/.test(arg));
  const jvm = [...launcherOptions(root, setup.env, args), "-jar", launcher];
  return { program: java.executable, args: [...jvm, load, ...commands, TASK], env };
}

function checkVersion(root: string): void {
  const properties = textOf(path.join(root, "project", "build.properties"));
  const version = /^\s*sbt\.version\s*[=:]\s*(\S+)/m.exec(properties)?.[1];
  if (version === undefined || /^1\.(?![01]\.)/.test(version)) return;
  throw environmentError(
    "SBT_UNSUPPORTED",
    `The build uses sbt ${version}, and the harness can drive sbt 1.2 to 1.x only. Pass the ` +
      "tests' class path with --class-path, or do without the build with --build none.",
  );
}

/** The JVM options that sbt's script would gather. A later one wins. */
export function launcherOptions(root: string, env: NodeJS.ProcessEnv, given: string[]): string[] {
  const wordsIn = (name: string): string[] =>
    splitWords(textOf(path.join(root, name)).replace(/^\s*#.*/gm, ""));
  const forScript = [...splitWords(env.SBT_OPTS ?? ""), ...wordsIn(".sbtopts"), ...given];
  const translated = forScript.flatMap((word, at) => {
    if (/^--?mem$/.test(word)) return [`-Xmx${forScript[at + 1]}m`];
    return word.startsWith("-J") ? [word.slice(2)] : /^(-[DX]|--add-)/.test(word) ? [word] : [];
  });
  const plain = [...splitWords(env.JAVA_OPTS ?? ""), ...wordsIn(".jvmopts")];
  return ["-Dfile.encoding=UTF-8", "-Xss4M", ...plain, ...translated];
}

/** Adds the probe's sources to the build's definition, so the project's own sbt compiles them. */
async function probeFile(setup: Setup): Promise<string> {
  // In another package, because the build may have the plugin, which shares a file with the probe.
  const sources = PROBE.map((name) =>
    textOf(packagePath("sbt-plugin", name)).replace("sparkdtc.plugin", "sparkdtc.probe"),
  );
  const folder = cachePath(setup.env, "sbt-probe", digestOf(sources.join()));
  await buildOnce(setup, folder, "Preparing sbt", async (draft) => {
    const settings: string[] = [];
    for (const [at, name] of PROBE.map((one) => path.basename(one)).entries()) {
      await writeFile(path.join(draft, name), sources[at] ?? "");
      settings.push(
        `Compile / unmanagedSources += file(${JSON.stringify(path.join(folder, name))})`,
      );
    }
    await writeFile(path.join(draft, "probe.sbt"), settings.join("\n"));
  });
  return path.join(folder, "probe.sbt");
}
