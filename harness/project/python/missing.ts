import { environmentError } from "../../protocol/errors.js";
import type { Setup } from "../tools.js";
import { shellWord } from "../words.js";
import { isPytestPlugin, normalName, requirementsOf, type Requirement } from "./declarations.js";
import { declaredEnvironments, describingFolder, type Declared } from "./environment.js";
import { notInstalled, type Python } from "./interpreter.js";

/** What the project declares and the interpreter lacks, each name once. */
async function missingPackages(
  project: string,
  python: Python,
  declared: Declared | undefined,
): Promise<Requirement[]> {
  const installed = new Set(python.packages.map(normalName));
  const required = await requirementsOf(describingFolder(project), declared?.tool === "uv");
  // The environment need not be active, and then a bare "pip" is another Python's.
  const pip = `${shellWord(python.executable)} -m pip `;
  return required
    .filter(({ name }, at) => required.findIndex((one) => one.name === name) === at)
    .filter(({ name }) => !installed.has(name))
    .map((one) => ({ ...one, install: one.install.replace(/^pip /, () => pip) }));
}

/**
 * Warns of what would change a run without failing it, and refuses a missing environment. Gives all
 * that is declared and not installed.
 */
export async function checkDeclarations(
  setup: Setup,
  project: string,
  python: Python,
  runsTests: boolean,
): Promise<Requirement[]> {
  const [declared] = await declaredEnvironments(setup, project);
  const missing = await missingPackages(project, python, declared);
  const spark = python.pyspark ? undefined : missing.find(({ name }) => name === "pyspark");
  if (python.insteadOf) {
    // In a container, a project's packages are often installed straight into the system's Python.
    if (python.pyspark === undefined) throw notInstalled(python.insteadOf);
    setup.warn(`${notInstalled(python.insteadOf).message} For now, ${python.executable} is used.`);
  } else if (spark) {
    const message =
      `${spark.file} declares pyspark, but ${python.executable} does not have it. ` +
      `Run "${spark.install}".`;
    if (declared && python.isProjects && !setup.env.SPARK_HOME) {
      throw environmentError("PYTHON_ENVIRONMENT_MISSING", message);
    }
    setup.warn(`${message} For now another Spark is used, whose version may differ.`);
  }
  const plugins = runsTests ? missing.filter(({ name }) => isPytestPlugin(name)) : [];
  for (const { name, file, install } of plugins) {
    setup.warn(
      `${file} declares the pytest plugin ${name}, but ${python.executable} does not have it, so ` +
        `tests may be left out or behave differently. Run "${install}".`,
    );
  }
  return missing;
}
