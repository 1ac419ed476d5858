import { filesUnder } from "../../disk/files.js";
import { isSourceOf, type Obstacle, type Steps, type Unit } from "../reuse/steps.js";

/** As sbt-plugin/probe/SparkDtcSteps.scala writes it. */
export interface SbtSteps {
  units: (Omit<Unit, "resources" | "otherResources"> & {
    sources: string[];
    resources: string[];
    scalaOrganization: string;
    hasJavaHome: boolean;
  })[];
  /** The keys that have to do with compiling, and that the build or a plugin defines anew. */
  redefined: string[];
  javaVersion: string;
}

/** Those whose suites `suite-shapes.ts` can tell from other classes. */
const KNOWN_FRAMEWORK =
  /^(org\.scalatest|org\.scalacheck|org\.specs2?|munit|utest|zio\.test|weaver|hedgehog|minitest|com\.novocode\.junit|(com\.github\.sbt\.junit|net\.aichler)\.jupiter)\./;

/** The compiles of an sbt build, if they are all that an edit of a source would bring about. */
export function sbtSteps(described: SbtSteps, frameworks: string[]): Steps | Obstacle {
  const [key] = described.redefined;
  if (key) return { obstacle: `the build has its own definition of ${key}` };
  const framework = frameworks.find((name) => !KNOWN_FRAMEWORK.test(name));
  if (framework) return { obstacle: `only sbt can find the suites of ${framework}` };
  const units: Unit[] = [];
  for (const { sources, scalaOrganization, hasJavaHome, resources, ...rest } of described.units) {
    const unit = {
      ...rest,
      resources: resources.map((from) => ({ from, to: "" })),
      otherResources: [],
    };
    if (hasJavaHome || scalaOrganization !== "org.scala-lang") {
      return { obstacle: `${unit.name} sets ${hasJavaHome ? "javaHome" : "scalaOrganization"}` };
    }
    const found = unit.roots.flatMap((root) => filesUnder(root));
    const ours = new Set(found.filter((file) => isSourceOf(unit, file)));
    if (ours.size !== sources.length || !sources.every((file) => ours.has(file))) {
      return { obstacle: `the sources of ${unit.name} are not those in its source folders` };
    }
    units.push(unit);
  }
  return { units, hasGenerators: false, javaVersion: described.javaVersion };
}
