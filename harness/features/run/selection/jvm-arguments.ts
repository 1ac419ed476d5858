import { testFrameworks, type TestFramework } from "../../../project/shim/test-frameworks.js";
import { environmentError, usageError } from "../../../protocol/errors.js";
import type { FrameworkOptions, Plan } from "../../../protocol/plan.js";
import { readFlag, USAGE, type Asked } from "./jvm-flags.js";

/** The JVM runner's part of a plan. */
export interface JvmAdapters {
  /** In the order in which they may claim a suite. */
  frameworks: FrameworkPlan[];
  /** Each argument after `--`, and the frameworks that know it. */
  asked: { text: string; of: string[] }[];
}

export interface FrameworkPlan extends Omit<Asked, "names"> {
  name: string;
  /** The class that runs it. */
  adapter: string;
  frameworkClass?: string;
  buildClasses: string[];
  filters: string[];
  /** The build's arguments that the adapter does not know. */
  ignored: string[];
}

interface Route {
  framework: TestFramework;
  asked: Asked;
  ignored: string[];
}

const ADAPTER_CLASSES: Record<TestFramework["adapter"], string> = {
  scalatest: "sparkdtc.internal.runner.ScalaTestAdapter",
  munit: "sparkdtc.internal.runner.MUnitAdapter",
  specs2: "sparkdtc.internal.runner.Specs2Adapter",
  utest: "sparkdtc.internal.runner.UTestAdapter",
  scalacheck: "sparkdtc.internal.runner.ScalaCheckAdapter",
  sbt: "sparkdtc.internal.runner.SbtAdapter",
  junit4: "sparkdtc.internal.runner.JUnit4Adapter",
  platform: "sparkdtc.internal.runner.PlatformAdapter",
};

/** What the build and the arguments after `--` add to the plan of a JVM driver with these jars. */
export function jvmArguments(
  args: string[],
  jars: string[],
  build?: FrameworkOptions,
  modules: { jars: string[]; frameworks?: FrameworkOptions }[] = [],
): Pick<Plan, "args" | "filters"> & { adapters: JvmAdapters } {
  const routes = testFrameworks(jars, build?.classes).map((one) => routeOf(one, build));
  if (routes.length === 0) {
    throw environmentError(
      "NO_TEST_FRAMEWORK",
      "There are test classes, but no test framework on their class path. Add ScalaTest, MUnit, " +
        "specs2, uTest, ScalaCheck or JUnit to the test dependencies.",
    );
  }
  // An argument may be meant for a framework that only another module has.
  const known = new Map(routes.map((route) => [route.framework.name, route]));
  for (const other of modules.flatMap((one) => testFrameworks(one.jars, one.frameworks?.classes))) {
    if (!known.has(other.name)) known.set(other.name, routeOf(other, undefined));
  }
  const asked = distribute(args, [...known.values()]);
  const frameworks = routes.map((route) => planOf(route, build?.classes ?? []));
  return { args: [], filters: [], adapters: { frameworks, asked } };
}

/** The build's own runner accepts the build's arguments, so none of them is refused. */
function routeOf(framework: TestFramework, build: FrameworkOptions | undefined): Route {
  const hasTags = ["scalatest", "munit", "junit4", "platform"].includes(framework.adapter);
  const asked: Asked = {
    includeTags: hasTags ? [...(build?.includeTags ?? [])] : [],
    excludeTags: hasTags ? [...(build?.excludeTags ?? [])] : [],
    names: [],
    includeClasses: [],
    excludeClasses: [],
    config: [],
    args: [],
  };
  const ignored: string[] = [];
  for (const { framework: owner, args } of build?.arguments ?? []) {
    if (owner !== undefined && !framework.aliases.includes(owner)) continue;
    for (let at = 0; at < args.length;) {
      const reading = readFlag(framework, args.slice(at));
      reading?.apply?.(asked);
      const next = args.findIndex((word, index) => index > at && /^[-+]/.test(word));
      const words = reading?.words ?? args.slice(at, next < 0 ? undefined : next);
      if (reading === undefined && owner !== undefined) ignored.push(words.join(" "));
      at += words.length;
    }
  }
  return { framework, asked, ignored };
}

/** Gives each argument to the frameworks that know it. One that takes a value with it goes first. */
function distribute(args: string[], routes: Route[]): JvmAdapters["asked"] {
  const asked: JvmAdapters["asked"] = [];
  for (let at = 0; at < args.length;) {
    const readings = routes.flatMap((route) => {
      const reading = readFlag(route.framework, args.slice(at));
      return reading?.apply ? [{ route, ...reading }] : [];
    });
    if (readings.length === 0) throw unknownArgument(args[at] ?? "", routes);
    const words = args.slice(at, at + Math.max(...readings.map((one) => one.words.length)));
    const takers = readings.filter(
      (one) => one.words.length === words.length || one.route.framework.adapter === "sbt",
    );
    for (const { route, apply } of takers) {
      if (route.framework.adapter === "sbt") route.asked.args.push(...words);
      else apply?.(route.asked);
    }
    asked.push({ text: words.join(" "), of: takers.map(({ route }) => route.framework.name) });
    at += words.length;
  }
  return asked;
}

function unknownArgument(flag: string, routes: Route[]): Error {
  const names = routes.map(({ framework }) => framework.name);
  const usages = routes.map(({ framework: { name, adapter } }) =>
    routes.length > 1 ? `${USAGE[adapter]} for ${name}` : USAGE[adapter],
  );
  return usageError(
    "BAD_FRAMEWORK_ARGUMENT",
    `${names.join(" and ")} cannot be given "${flag}". After --, use ${usages.join("; ")}. ` +
      "To pass arguments to pytest alone, name the Python tests' path.",
  );
}

function planOf({ framework, asked, ignored }: Route, buildClasses: string[]): FrameworkPlan {
  const { names, ...rest } = asked;
  return {
    ...rest,
    name: framework.name,
    adapter: ADAPTER_CLASSES[framework.adapter],
    frameworkClass: framework.aliases[0],
    buildClasses,
    filters: names.length > 0 ? [names.join("|")] : [],
    ignored,
  };
}
