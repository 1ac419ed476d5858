import { environmentError } from "../../protocol/errors.js";
import { buildOnce, cachePath } from "../disk/cache.js";
import { minorOf } from "../toolchain/versions.js";
import {
  findOnPath,
  lastLines,
  refuseIfOffline,
  runTool,
  type Setup,
  type ToolResult,
} from "../tools.js";
import type { Python } from "./interpreter.js";

export const PINNED_PYTEST = "9.2.0";
const PYTEST_FOR_PYTHON_39 = "8.4.2";

/** A folder that supplies pytest, if the interpreter lacks it. The user's packages stay as they are. */
export async function pytestFolder(setup: Setup, python: Python): Promise<string | undefined> {
  if (python.hasPytest) return undefined;
  const version = minorOf(python.version) >= 10 ? PINNED_PYTEST : PYTEST_FOR_PYTHON_39;
  const name = `${version}-python3.${minorOf(python.version)}`;
  const activity = `Fetching pytest ${version}`;
  return buildOnce(setup, cachePath(setup.env, "pytest", name), activity, async (draft) => {
    refuseIfOffline(setup, `pytest ${version}`);
    const result = await pipInstall(setup, python, draft, [`pytest==${version}`]);
    if (result.ok) return;
    throw environmentError(
      "PYTEST_NOT_FOUND",
      `${python.executable} has no pytest, and pip could not fetch it. Install pytest for that ` +
        `interpreter, or name another with --python.\n${lastLines(result.output, 5)}`,
    );
  });
}

export async function pipInstall(
  setup: Setup,
  { executable }: Python,
  folder: string,
  args: string[],
): Promise<ToolResult> {
  const install = ["install", "--quiet", "--target", folder, ...args];
  const env = { PIP_USER: "0", PIP_REQUIRE_VIRTUALENV: "0" };
  const result = await runTool(setup, executable, ["-m", "pip", ...install], { env });
  // Environments made by uv have no pip, but another pip can install on their behalf.
  const otherPip = findOnPath("pip3", setup.env);
  if (!/No module named pip/.test(result.output) || otherPip === undefined) return result;
  return runTool(setup, otherPip, ["--python", executable, ...install], { env });
}
