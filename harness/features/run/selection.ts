import { usageError } from "../../protocol/errors.js";
import type { Plan } from "../../protocol/plan.js";

/** A Scala suite or a Python test file. Its `name` starts the id of each of its tests. */
export interface Container {
  name: string;
  file: string;
}

/** A pattern matches whole parts of an id: folders, packages, file, suite, test, or a run of them. */
const PART_START = "(?:^|[./]|::)";
const PART_END = "(?:$|::|\\[|[./])";

/** One regular expression that means the same in JavaScript, Java and Python. */
export function patternSource(pattern: string, containers: Container[]): string {
  const glob = pattern
    .replace(/^\.\/|(?<=.)\/$/g, "")
    .split(/\*+/)
    .map(literal)
    .join(".*");
  const direct = `${PART_START}${glob.replace("::", "(?:\\.py)?::")}${PART_END}`;
  // A Scala id does not hold its file's name.
  const inFile = new RegExp(`(?:^|/)${glob}(?:$|\\.scala$)|^${glob}/`, "s");
  const suites = containers.filter(({ name, file }) => name !== file && inFile.test(file));
  return [direct, ...suites.map(({ name }) => `^${literal(name)}::`)].join("|");
}

export function matches(pattern: string, containers: Container[]): (id: string) => boolean {
  const expression = new RegExp(patternSource(pattern, containers), "s");
  return (id) => expression.test(id);
}

/**
 * The containers worth loading, so that a broken suite elsewhere does not fail a narrow run. A
 * pattern that names no container may be a test's own name, and then any may hold it.
 */
export function candidates(patterns: string[], containers: Container[]): Container[] | undefined {
  const named = patterns.map((pattern) => {
    const [head = ""] = pattern.split("::");
    const test = matches(head, containers);
    const isOpen = head.includes("*") && !pattern.includes("::");
    return isOpen ? [] : containers.filter(({ name }) => test(`${name}::`));
  });
  return named.some((found) => found.length === 0) ? undefined : [...new Set(named.flat())];
}

type ScalaTestOptions = Required<Pick<Plan, "filters" | "includeTags" | "excludeTags" | "config">>;

/** The arguments of ScalaTest's own runner that choose and configure tests. */
export function scalaTestOptions(args: string[]): ScalaTestOptions {
  const options: ScalaTestOptions = { filters: [], includeTags: [], excludeTags: [], config: [] };
  const names: string[] = [];
  const rest = [...args];
  for (let flag; (flag = rest.shift()) !== undefined;) {
    if (/^-D.+=/s.test(flag)) {
      options.config.push(flag.slice(2));
      continue;
    }
    const value = ["-n", "-l", "-z", "-t"].includes(flag) ? rest.shift() : undefined;
    if (value === undefined) {
      throw usageError(
        "BAD_FRAMEWORK_ARGUMENT",
        `ScalaTest cannot be given "${flag}". After --, use -n TAG, -l TAG, -z TEXT, -t NAME or ` +
          "-Dkey=value. To pass arguments to pytest alone, name the Python tests' path.",
      );
    }
    if (flag === "-n") options.includeTags.push(...value.split(/\s+/));
    else if (flag === "-l") options.excludeTags.push(...value.split(/\s+/));
    else names.push(flag === "-z" ? `::.*${literal(value)}` : `::${literal(value)}$`);
  }
  if (names.length > 0) options.filters.push(names.join("|"));
  return options;
}

function literal(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}
