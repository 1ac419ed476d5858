import { textOf } from "../disk/files.js";
import { warmthFor } from "../incremental/warmth.js";
import { writtenByRuns } from "../layout.js";
import type { Settings } from "../settings/index.js";
import type { Java } from "../toolchain/java.js";
import type { Setup } from "../tools.js";
import type { Build, BuildRequest, Built, ToolBuild } from "./module.js";
import { buildUnlessUnchanged } from "./reuse/record.js";
import { buildWithSbt, readSbtDescription } from "./sbt/build.js";

/** Has the project's own tool compile it, unless we can reuse or repeat what it last did. */
export async function buildProject(
  setup: Setup,
  java: Java,
  settings: Settings,
  asked: Build & Pick<BuildRequest, "goal" | "library">,
): Promise<Built> {
  const { project, modules, integration, buildArgs } = settings;
  const ignored = writtenByRuns(settings);
  const request = { ...asked, project, modules, integration, args: buildArgs, ignored };
  const described = setup.env.HARNESS_SBT_DESCRIPTION;
  // Under the sbt plugin, the sbt that started this run has built the project already.
  if (described && asked.tool === "sbt") return readSbtDescription(textOf(described), request);
  const build = async (reason?: string): Promise<ToolBuild> => {
    if (asked.tool === "sbt") return buildWithSbt(setup, java, { ...request, reason });
    const { buildWithMaven } = await import("./maven/build.js");
    return buildWithMaven(setup, java, { ...request, reason });
  };
  const warmth = warmthFor(settings, `${asked.tool} ${asked.goal}`);
  return buildUnlessUnchanged(setup, java, request, build, warmth);
}
