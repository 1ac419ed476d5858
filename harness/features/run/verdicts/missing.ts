import type { Master } from "../../../driver/master.js";
import type { EventOf } from "../../../protocol/events.js";

type Failure = Pick<EventOf<"test-end">, "message" | "trace" | "unshipped">;

const MODULE = /ModuleNotFoundError: No module named '([\w.]+)'(?!;)/;
/** Not "Could not initialize class", which means that the class is there. */
const CLASS = /(?:ClassNotFoundException|NoClassDefFoundError): (?:\[+L)?([\w$./]+);?$/m;
const HIDDEN_CLASS = /cannot assign instance of java\.lang\.invoke\.SerializedLambda/;
const OTHER_PYTHON = /Python in worker has different version/;
const IN_TASK = /Lost task \d|PythonException|exception was thrown from the Python worker/;

/** Puts under a failure's first line what is missing, where, and the option that adds it. */
export function withWhatIsMissing(failure: Failure, master: Master): string | undefined {
  const advice = adviceOn(failure, master);
  return advice ? failure.message?.replace(/$/m, () => `\n${advice}`) : failure.message;
}

function adviceOn({ message = "", trace = "", unshipped }: Failure, master: Master) {
  // On embedded Spark there is one side, and the error says it all.
  if (master.embedded) return undefined;
  const text = `${message}\n${trace}`;
  const isInTask = IN_TASK.test(text);
  const module = MODULE.exec(message)?.[1];
  if (module) return isInTask ? moduleOnExecutors(module) : moduleOnDriver(module);
  if (HIDDEN_CLASS.test(message)) return hiddenClass(unshipped ?? []);
  if (master.remote && OTHER_PYTHON.test(message)) {
    return (
      "The server's Python must have the minor version of the client's. Name another on the server " +
      "with --conf spark.pyspark.python=PATH, or another here with --python."
    );
  }
  const name = CLASS.exec(message)?.[1]?.replaceAll("/", ".");
  if (name === undefined) return undefined;
  const isOnServer = master.remote !== undefined && /\.connect\.(client|exceptions)/.test(trace);
  if (isInTask || isOnServer) {
    const side = isInTask ? "the executors" : "the Spark Connect server";
    return `The class ${name} is missing on ${side}. Ship its jar with --conf spark.jars=FILE.jar.`;
  }
  return (
    `The class ${name} is missing on the driver. Add its jar to the project's dependencies or to ` +
    "lib/, or pass --conf spark.jars=FILE.jar."
  );
}

function moduleOnExecutors(name: string): string {
  return (
    `The Python module ${name} is missing on the executors. Ship it with --conf ` +
    "spark.submit.pyFiles=FILE.py or FILE.zip. If it has native code, install it there, or ship an " +
    "environment with --conf spark.archives=ENV.tar.gz#env --conf spark.pyspark.python=./env/bin/python."
  );
}

function moduleOnDriver(name: string): string {
  return (
    `The Python module ${name} is missing on the driver. Install it for the driver's Python, name ` +
    "another with --python, or pass --conf spark.submit.pyFiles=FILE.py or FILE.zip."
  );
}

function hiddenClass(unshipped: string[]): string {
  const which =
    unshipped.length > 0
      ? `Of those with functions in use, only the driver has ${unshipped.join(", ")}.`
      : "Look for a jar that only spark.driver.extraClassPath or the driver's Spark has.";
  return (
    `This means that a class which a function needs is missing on the executors. ${which} Ship ` +
    "its jar with --conf spark.jars=FILE.jar."
  );
}
