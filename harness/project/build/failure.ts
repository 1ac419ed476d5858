import path from "node:path";

import { environmentError, ExitCode, HarnessError, usageError } from "../../protocol/errors.js";
import { SCALACHECK_VERSION } from "../toolchain/maven.js";
import { lastLines } from "../tools.js";
import type { BuildRequest } from "./module.js";

type Request = Pick<BuildRequest, "tool" | "root" | "project">;

const ERROR_LINE = /^\[(?:error|fatal)\] ?(?:\[error\] )?/i;
/** As scalac 2 and 3 and javac put it, through either tool. */
const PLACE = /(?:^|Error: )(\/.*?\.(?:scala|java)):\[?\d+/;
const UNRESOLVED =
  /Could not (resolve|find|transfer) (dependencies|artifact)|could not be resolved|Non-resolvable|ResolveException|unresolved dependency|in offline mode|could not retrieve/i;
const NOISE =
  /^\s*(at \S|\.\.\. \d+ more|$)|^(-> )?\[Help \d|^(To see the full|Re-run Maven|For more information|After correcting|Total time|stack trace is suppressed)|^\s+mvn <\w+> -rf/;
const LACKS_SCALACHECK = /scalacheck is not a member of|org\.scalacheck\S*' is missing from/;
const MAX_LINES = 60;

/** Says why a build tool failed, from what it printed. */
export function buildFailure(
  { tool, root, project }: Request,
  output: string,
  log: string,
  offline = false,
): HarnessError {
  const name = tool === "sbt" ? "sbt" : "Maven";
  const lines = errorLines(output);
  const shown = (kept: string[]): string =>
    (kept.slice(0, MAX_LINES).join("\n") || lastLines(output)).replaceAll(project + path.sep, "") +
    `\nThe build's log: ${log}`;

  const first = lines.findIndex((line) => PLACE.test(line));
  const source = PLACE.exec(lines[first] ?? "")?.[1];
  const definitions = [path.join(root, "project", path.sep), "/sbt-probe/"];
  const isDefinition = tool === "sbt" && definitions.some((folder) => source?.includes(folder));
  if (source !== undefined && !isDefinition) {
    // Maven ends by saying it all again.
    const end = lines.findIndex(
      (line, at) => at > first && line.startsWith("Failed to execute goal"),
    );
    const own = lines.slice(first, end < 0 ? undefined : end);
    const places = own.map((line) => line.replace(/(\.java):\[(\d+),(\d+)\]/, "$1:$2:$3:"));
    const next = own.some((line) => LACKS_SCALACHECK.test(line))
      ? `Add org.scalacheck:scalacheck ${SCALACHECK_VERSION} to the build's test dependencies`
      : "Fix this";
    const message = `The project does not compile. ${next} and run again:\n${shown(places)}`;
    return new HarnessError("COMPILE_ERROR", message, ExitCode.failed);
  }
  if (lines.some((line) => UNRESOLVED.test(line))) {
    const next = offline
      ? 'Run "harness prefetch", or run once without --offline.'
      : `Check its name and version, the network, and ${name}'s mirrors and credentials.`;
    const message = `${name} cannot fetch something that the build needs. ${next}\n${shown(lines)}`;
    return environmentError("DEPENDENCY_NOT_RESOLVED", message);
  }
  return environmentError(
    "BUILD_FAILED",
    `The ${name} build in ${root} failed. Fix it, give it what it needs with --build-arg, or do ` +
      `without it with --build none.\n${shown(lines)}`,
  );
}

/** Maven marks only the first line of a message, and sbt no line of an error in build.sbt. */
function errorLines(output: string): string[] {
  const kept: string[] = [];
  let inError = false;
  for (const line of output.split(/\r?\n/)) {
    if (ERROR_LINE.test(line) || /\.sbt:\d+: error/.test(line)) inError = true;
    else if (/^\[\w+\]/.test(line)) inError = false;
    const text = line.replace(ERROR_LINE, "");
    if (inError && !NOISE.test(text)) kept.push(text);
  }
  return kept;
}

/** `answer` is the probe's: the names that it does not know, then those that it does. */
export function noSuchModule({ root, project }: Request, answer: string): HarnessError {
  const [unknown, known] = answer.split("\n");
  return unknown
    ? usageError(
        "NO_SUCH_MODULE",
        `The build in ${root} has no module ${unknown}. Give --module a folder, or one of: ${known}.`,
      )
    : usageError(
        "NOT_A_MODULE",
        `${project} is not a module of the build in ${root}, which has: ${known}. Turn on its ` +
          "profile with --build-arg, or do without the build with --build none.",
      );
}
