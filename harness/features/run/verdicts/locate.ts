import { existsSync } from "node:fs";
import path from "node:path";

import { isWithin } from "../../../project/disk/files.js";
import { ownFiles } from "../../../project/layout.js";
import type { EventOf } from "../../../protocol/events.js";
import type { Location } from "../../../protocol/record.js";

type Failure = Pick<EventOf<"test-end">, "site" | "frames" | "trace">;

const JVM_FRAME = /^\s+at (?:\S+\/)?([^\s(]+)\.[^\s.(]+\(([^():]+):(\d+)\)/gm;
const LIBRARY_CLASS =
  /^(java|jdk|scala|org\.scalatest|org\.scalactic|org\.scalacheck|org\.specs2|org\.junit|munit|utest|org\.apache|sparkdtc)\./;
/** Where a cluster's executor unpacked the project's Python code. */
const SHIPPED_FOLDER = /^.*\/(sparkdtc-)?code-\w+\//;

/** The project's own line nearest to the root cause of a failure. */
export function locate(failure: Failure, project: string, module: string): Location | undefined {
  if (failure.frames) return pythonLocation(failure.frames, project);
  if (failure.trace === undefined) return undefined;
  // Modules may have files of the same name and package, so the failing module's come first.
  const sources = [...new Set([module, project])].flatMap(sourcesUnder);
  const rootCauseFirst = failure.trace
    .split(/^Caused by: /m)
    .reverse()
    .join("\n");
  const frames = [...rootCauseFirst.matchAll(JVM_FRAME)]
    .map(([, owner = "", name = "", line]) => ({ owner, name, line: Number(line) }))
    .filter(({ owner }) => !LIBRARY_CLASS.test(owner));
  const [name = "", line] = failure.site?.split(":") ?? [];
  const owner = frames.find((frame) => frame.name === name)?.owner ?? "";

  for (const frame of [{ owner, name, line: Number(line) }, ...frames]) {
    const sameName = sources.filter((source) => path.basename(source) === frame.name);
    const inPackage = path.join(...frame.owner.split(".").slice(0, -1), frame.name);
    const file = sameName.find((source) => source.endsWith(path.sep + inPackage)) ?? sameName[0];
    if (file && frame.line > 0) return { file: path.relative(project, file), line: frame.line };
  }
  return undefined;
}

const sourcesByFolder = new Map<string, string[]>();

function sourcesUnder(folder: string): string[] {
  const sources =
    sourcesByFolder.get(folder) ?? ownFiles(folder).filter((file) => /\.(scala|java)$/.test(file));
  sourcesByFolder.set(folder, sources);
  return sources;
}

function pythonLocation(frames: string[], project: string): Location | undefined {
  for (const frame of frames) {
    const [, name = "", line] = /^(.*):(\d+)$/s.exec(frame) ?? [];
    const file = path.resolve(
      project,
      isWithin(project, name) ? name : name.replace(SHIPPED_FOLDER, ""),
    );
    const isOwn =
      isWithin(project, file) && !/site-packages|node_modules/.test(path.relative(project, file));
    if (isOwn && Number(line) > 0 && existsSync(file)) {
      return { file: path.relative(project, file), line: Number(line) };
    }
  }
  return undefined;
}
