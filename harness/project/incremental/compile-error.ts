import { environmentError, ExitCode, HarnessError } from "../../protocol/errors.js";
import { lastLines } from "../tools.js";

/** The exit of `Compile` says only that it failed; these lines of its output say why. */
const NO_JAVAC = "harness: no Java compiler";
const MAX_ERROR_LINES = 60;

export function compileError(output: string): HarnessError {
  if (output.includes(NO_JAVAC)) {
    return environmentError(
      "JDK_NOT_FOUND",
      "The project has Java sources, but this Java has no compiler. Point JAVA_HOME at a full JDK.",
    );
  }
  if (!/\berror: /.test(output)) {
    return environmentError(
      "COMPILER_FAILED",
      `The Scala compiler stopped without a verdict. Check free memory and run again.\n${lastLines(output)}`,
    );
  }
  const shown = output.split("\n").slice(0, MAX_ERROR_LINES).join("\n");
  const message = `The project does not compile. Fix this and run again:\n${shown}`;
  return new HarnessError("COMPILE_ERROR", message, ExitCode.failed);
}
