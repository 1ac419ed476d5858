import { confOf } from "../../../driver/conf.js";
import { WITHDRAWN } from "../../../driver/deploy/courier.js";
import { isClusterMode } from "../../../driver/deploy/mode.js";
import { heapOf, javaOptions } from "../../../driver/java-options.js";
import type { DriverExit } from "../../../driver/launch.js";
import type { DriverSpec } from "../../../driver/spec.js";
import { environmentError, ExitCode, HarnessError, usageError } from "../../../protocol/errors.js";
import type { EventOf } from "../../../protocol/events.js";

const PYTEST = { failed: 1, usage: 4, noTests: 5 };
const JVM_OUT_OF_MEMORY = 52;
const OUT_OF_MEMORY_CODES = [JVM_OUT_OF_MEMORY, 137];
const MAX_CLUES = 8;
/** As pytest shows one. Its source follows, indented. */
const LIBRARY_FRAME = /^\S*[\\/](site-packages|pyspark|lib[\\/]python[\d.]+)[\\/]\S*\.py:\d+: in /;

/** The lines of a driver's output that are most likely to say why it ended. */
export class Clues {
  outOfMemory = false;
  /** What became of the application, as a sentence that can follow another. */
  withdrawal = "";
  private readonly lines: string[] = [];
  private isInLibrary = false;

  add(line: string): void {
    this.outOfMemory ||= line.includes("java.lang.OutOfMemoryError");
    if (line.startsWith(WITHDRAWN)) {
      this.withdrawal = line.slice(line.indexOf(" "));
      return;
    }
    const isNoise =
      /^\s+(at |\.\.\. \d+ more)|^\S+ \S+ (INFO|WARN|DEBUG) |^WARNING: |^Using Spark's/;
    this.isInLibrary = LIBRARY_FRAME.test(line) || (this.isInLibrary && line.startsWith(" "));
    if (line.trim() === "" || isNoise.test(line) || this.isInLibrary) return;
    this.lines.push(line.slice(0, 400));
    if (this.lines.length > MAX_CLUES) this.lines.shift();
  }

  toString(): string {
    return this.lines.map((line) => `\n  ${line}`).join("");
  }
}

/** Why a driver ended before its work did, and what to do about it. */
export function describeEnding(exit: DriverExit, spec: DriverSpec, clues: Clues): string {
  const { timeout = 0, startupTimeout } = spec.settings;
  if (exit.kind === "overdue") {
    const what =
      exit.what === "set-up"
        ? `Set-up or teardown took more than ${timeout + startupTimeout} s.`
        : `Timed out after ${timeout} s.`;
    return `${what} The log has every thread's stack. To allow more time, raise --timeout.`;
  }
  if (exit.kind !== "exited") return "Interrupted.";
  const how = exit.signal ? `was killed by ${exit.signal}` : `exited with code ${exit.code}`;
  if (
    clues.outOfMemory ||
    exit.signal === "SIGKILL" ||
    OUT_OF_MEMORY_CODES.includes(exit.code ?? 0)
  ) {
    const usual = spec.program.spark?.home ? "1g" : "the JVM's default";
    const asked = heapOf(javaOptions(spec.settings, spec.program.javaOptions ?? [], "", spec.site));
    const limit = asked ?? usual;
    const heap = `Its heap is ${limit}; set it with --conf spark.driver.memory=SIZE.`;
    if (clues.outOfMemory || exit.code === JVM_OUT_OF_MEMORY) {
      return `The driver ${how}, probably out of memory. ${heap}`;
    }
    return `The driver ${how}. Unless someone ended it, the machine or container was out of memory: free some, or make the heap fit. ${heap}`;
  }
  return `The driver ${how} before it had finished. Look for a call to System.exit or os._exit, or for a crash in the log.`;
}

/** The cluster's faults, which are no test's fault and which a new driver would meet again. */
export function clusterError(
  exit: DriverExit,
  spec: DriverSpec,
  clues: Clues,
): HarnessError | undefined {
  const { url } = spec.master;
  if (exit.kind === "exited" && "fault" in exit && exit.fault instanceof HarnessError) {
    return environmentError(exit.fault.code, `${exit.fault.message}${clues}`);
  }
  if (exit.kind === "refused") {
    return environmentError(
      "MASTER_UNREACHABLE",
      `The Spark master at ${url} did not accept the application, or dropped it. Check that this ` +
        `is its spark:// port, not its web page's, and that it runs Spark ${spec.program.spark?.version}.${clues}`,
    );
  }
  if (exit.kind !== "overdue" || exit.what !== "executors") return undefined;
  const conf = confOf(spec);
  const wanted = `${conf["spark.executor.memory"] ?? "1g"} of memory and ${conf["spark.executor.cores"] ?? "any"} cores`;
  const host = conf["spark.driver.host"] ?? (isClusterMode(conf) ? undefined : spec.driverHost);
  const queue =
    url === "yarn"
      ? ` On YARN, a queue ("${conf["spark.yarn.queue"] ?? "default"}") with no room for the ` +
        "application master also keeps an application ACCEPTED."
      : "";
  return environmentError(
    "NO_EXECUTORS",
    `No executor arrived from ${url} within ${spec.settings.startupTimeout} s. Either no worker has ` +
      `${wanted} free (lower spark.executor.memory with --conf), or executors cannot reach the ` +
      `driver${host ? ` at ${host}` : ""} (set spark.driver.host).${queue} To wait ` +
      `longer, raise --startup-timeout.${clues.withdrawal}`,
  );
}

/** What the test framework itself holds against the run, beyond the verdicts of its tests. */
export function frameworkError(
  end: EventOf<"run-end">,
  { anyFailed, isJob }: { anyFailed: boolean; isJob: boolean },
  clues: Clues,
): HarnessError | undefined {
  if (end.misuse) return usageError(isJob ? "NO_SUCH_MAIN" : "BAD_FRAMEWORK_ARGUMENT", end.misuse);
  if (end.broken) return environmentError("FRAMEWORK_BROKEN", end.broken);
  if (end.objection) return new HarnessError("FRAMEWORK_FAILED", end.objection, ExitCode.failed);
  const code = end.frameworkExit ?? 0;
  if (code === 0 || code === PYTEST.noTests) return undefined;
  // A file that does not load makes pytest call a test that was named in it a usage error.
  if (anyFailed && [PYTEST.failed, PYTEST.usage].includes(code)) return undefined;
  if (code === PYTEST.usage) {
    return usageError("PYTEST_USAGE", `pytest could not start. Fix what it names:${clues}`);
  }
  const message = `pytest ended with exit code ${code}, though no test failed. Its last words:${clues}`;
  return new HarnessError("PYTEST_FAILED", message, ExitCode.failed);
}
