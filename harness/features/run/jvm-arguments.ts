import { usageError } from "../../protocol/errors.js";
import type { Plan } from "../../protocol/plan.js";
import { literal } from "./selection.js";

/** What the arguments after `--` add to the plan of a JVM driver with these jars. */
export function jvmArguments(
  args: string[],
  _jars: string[],
): Pick<Plan, "args" | "filters"> & Partial<Plan> {
  return { args: [], ...scalaTestOptions(args) };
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
