// The steps that pip and Maven do.
import { cp, mkdtemp, readdir, rm } from "node:fs/promises";
import os from "node:os";
import path from "node:path";

import { packagePath } from "../../project/package.js";
import type { Python } from "../../project/python/interpreter.js";
import { installedMaven } from "../../project/toolchain/maven.js";
import { lastLines, runTool, type Setup } from "../../project/tools.js";
import { environmentError } from "../../protocol/errors.js";
import type { BuiltJar } from "./jar.js";

const INSTALL_GOAL = "org.apache.maven.plugins:maven-install-plugin:3.1.4:install-file";

export async function buildWheel(
  setup: Setup,
  python: Python,
  jars: BuiltJar[],
  out: string,
): Promise<string> {
  setup.progress("Building the wheel");
  const stage = await mkdtemp(path.join(os.tmpdir(), "sparkdtc-wheel-"));
  try {
    const filter = (file: string): boolean =>
      !/^(__pycache__|tests|\..*)$/.test(path.basename(file));
    await cp(packagePath("python-shim"), stage, { recursive: true, filter });
    await cp(packagePath("LICENSE"), path.join(stage, "LICENSE"));
    for (const { artifact, jar } of jars) {
      await cp(jar, path.join(stage, "sparkdtc", "jvm", `${artifact}.jar`));
    }
    const args = ["-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", "dist", "."];
    const { ok, output } = await runTool(setup, python.executable, args, { cwd: stage });
    if (!ok) throw failure("pip wheel", output, "Name a Python that has pip with --python.");
    const [name = ""] = await readdir(path.join(stage, "dist"));
    await cp(path.join(stage, "dist", name), path.join(out, name));
    return path.join(out, name);
  } finally {
    await rm(stage, { recursive: true, force: true });
  }
}

export async function installJar(setup: Setup, { artifact, jar, pom }: BuiltJar): Promise<void> {
  setup.progress(`Installing ${artifact} with Maven`);
  const args = ["--batch-mode", "--quiet", INSTALL_GOAL, `-Dfile=${jar}`, `-DpomFile=${pom}`];
  const maven = await installedMaven(setup);
  const { ok, output } = await runTool(setup, maven, args, { cwd: path.dirname(jar) });
  if (!ok) throw failure("mvn install", output, "Check ~/.m2/settings.xml and the network.");
}

function failure(what: string, output: string, advice: string): Error {
  return environmentError("LIBRARY_NOT_BUILT", `${what} failed. ${advice}\n${lastLines(output)}`);
}
