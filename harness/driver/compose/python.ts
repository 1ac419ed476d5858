import { mkdir, symlink, writeFile } from "node:fs/promises";
import path from "node:path";

import { buildOnce, cachePath } from "../../project/disk/cache.js";
import { isFolder } from "../../project/disk/files.js";
import { normalName } from "../../project/python/declarations.js";
import type { Python } from "../../project/python/interpreter.js";
import { pipInstall } from "../../project/python/pip.js";
import { lineOf, minorOf } from "../../project/toolchain/versions.js";
import { lastLines, refuseIfOffline, runTool, type Setup } from "../../project/tools.js";
import { environmentError, messageOf } from "../../protocol/errors.js";
import type { View } from "../spec.js";
import { Agent, agentSource, type Host } from "./agent.js";

export interface Package {
  name: string;
  version: string;
  folder: string;
  /** The names that it has in `folder`. */
  tops: string[];
  tags: string[];
  isNative: boolean;
  /** Of an editable install. */
  source: string | null;
}

/** As cluster/agents/describe.py prints it. */
export interface Interpreter {
  version: string;
  system: string;
  machine: string;
  glibc: string;
  executable: string;
  path: string[];
  packages: Package[];
}

/** The project's packages, made usable by the image's Python. */
export interface Packages {
  /** The order that they are imported in. */
  path: string[];
  /** What the image has, or a Linux build replaces. */
  skipped: string[];
}

const IN_THE_IMAGE = ["pyspark", "py4j", "pip"];
const OLDEST_MANYLINUX = 17;

export async function describeImage(host: Host): Promise<Interpreter> {
  const agent = new Agent(host, agentSource("describe"));
  return agent.receive<Interpreter>().finally(() => agent.close());
}

export function sparkHomeOf(image: Interpreter): string {
  const folder = image.packages.find(({ name }) => name === "pyspark")?.folder;
  return path.join(folder ?? "", "pyspark");
}

/** Whether this machine's copy of a package can be loaded in the image. */
export function fitsImage({ isNative, tags }: Package, image: Interpreter): boolean {
  const minor = minorOf(image.version);
  const fits = (tag: string): boolean => {
    const [python = "", abi = "", platform = ""] = tag.split("-");
    const since = Number(/^cp3(\d+)$/.exec(python)?.[1] ?? 0);
    const isForPython = abi === `cp3${minor}` || (["abi3", "none"].includes(abi) && since <= minor);
    return isForPython && platform.split(".").some((one) => platformsOf(image).includes(one));
  };
  const isForAnyPlatform = tags.length === 0 || tags.some((tag) => tag.endsWith("-any"));
  return (isForAnyPlatform && !isNative) || tags.some(fits);
}

function platformsOf({ glibc, machine }: Interpreter): string[] {
  const count = minorOf(glibc) - OLDEST_MANYLINUX + 1;
  const recent = Array.from({ length: count }, (_, index) => `_2_${minorOf(glibc) - index}`);
  const old = ["2014", "_2_12", "2010", "_2_5", "1"];
  return [...recent, ...old].map((level) => `manylinux${level}_${machine}`);
}

/** Copies what fits, and has the user's own pip fetch Linux builds of the rest. */
export async function packagesFor(
  setup: Setup,
  python: Python,
  image: Interpreter,
): Promise<Packages> {
  const own = await describeOwn(setup, python);
  const line = ({ version }: Interpreter): string => lineOf(version);
  if (line(own) !== line(image)) {
    setup.warn(
      `${python.executable} is Python ${line(own)}, but on the cluster the driver and the ` +
        `executors run ${line(image)}. To change that, run "harness cluster up --base-image ` +
        `python:${line(own)}-slim-bookworm".`,
    );
  }
  const isInImage = ({ name }: Package): boolean => IN_THE_IMAGE.includes(normalName(name));
  const replaced = own.packages.filter(isInImage);
  const fetched: string[] = [];
  for (const one of own.packages.filter((it) => !isInImage(it) && !it.source)) {
    if (fitsImage(one, image)) continue;
    try {
      fetched.push(await linuxBuild(setup, python, one, image));
      replaced.push(one);
    } catch (error) {
      if (setup.signal.aborted) throw error;
      setup.warn(`${one.name} may not load on the cluster. ${messageOf(error)}`);
    }
  }
  // Packages share the folder of a namespace, such as google's.
  const kept = new Set(own.packages.filter((one) => !replaced.includes(one)).flatMap(filesOf));
  const skipped = replaced.flatMap(filesOf).filter((file) => !kept.has(file));
  return { path: [...fetched, ...own.path, ...editableRoots(own)], skipped };
}

function filesOf({ folder, tops }: Package): string[] {
  return tops.map((name) => path.join(folder, name));
}

/** Those that an import hook finds, by paths that are wrong in a container. */
function editableRoots({ packages, path: onPath }: Interpreter): string[] {
  return packages
    .flatMap(({ source }) => (source && isFolder(source) ? [source] : []))
    .filter((source) => !onPath.some((one) => [source, path.join(source, "src")].includes(one)));
}

async function describeOwn(setup: Setup, { executable }: Python): Promise<Interpreter> {
  const result = await runTool(setup, executable, ["-c", agentSource("describe")], { cwd: "/" });
  if (result.ok) return JSON.parse(lastLines(result.stdout, 1)) as Interpreter;
  throw environmentError(
    "PYTHON_UNSUPPORTED",
    `${executable} cannot list its packages (${lastLines(result.output, 1)}). Repair that ` +
      "environment, or name another with --python.",
  );
}

async function linuxBuild(
  setup: Setup,
  python: Python,
  { name, version }: Package,
  image: Interpreter,
): Promise<string> {
  const line = lineOf(image.version);
  const title = `${name} ${version} for Linux and Python ${line}`;
  const id = [name, version, line, image.machine].join("-").replace(/[^\w.+-]/g, "_");
  const folder = cachePath(setup.env, "wheels", id);
  await buildOnce(setup, folder, `Fetching ${title}`, async (draft) => {
    refuseIfOffline(setup, title);
    const result = await pipInstall(setup, python, path.join(draft, "site-packages"), [
      ...["--no-deps", "--no-compile", "--only-binary=:all:", `--python-version=${line}`],
      ...platformsOf(image).map((platform) => `--platform=${platform}`),
      `${name}==${version}`,
    ]);
    if (!result.ok) throw new Error(`pip could not fetch ${title}: ${lastLines(result.output, 1)}`);
  });
  return path.join(folder, "site-packages");
}

/** Lays out a virtual environment of the image's Python, and gives its interpreter. */
export async function writeEnvironment(
  folder: string,
  image: Interpreter,
  packages: Packages,
  view: View,
): Promise<string> {
  const site = path.join(folder, "lib", `python${lineOf(image.version)}`, "site-packages");
  await mkdir(site, { recursive: true });
  await mkdir(path.join(folder, "bin"));
  await writeFile(path.join(folder, "pyvenv.cfg"), `home = ${path.dirname(image.executable)}\n`);
  // Unlike a plain line, addsitedir also reads the .pth files that packages bring.
  const additions = [...packages.path.map(view), ...image.path].map(
    (one) =>
      `import site; site.addsitedir(bytes.fromhex("${Buffer.from(one).toString("hex")}").decode())\n`,
  );
  await writeFile(path.join(site, "harness.pth"), additions.join(""));
  for (const name of ["python", "python3"]) {
    await symlink(image.executable, path.join(folder, "bin", name));
  }
  return path.join(folder, "bin", "python");
}
