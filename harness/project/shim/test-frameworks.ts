import path from "node:path";

export type AdapterName =
  "scalatest" | "munit" | "specs2" | "utest" | "scalacheck" | "sbt" | "junit4" | "platform";

/** A test framework on a class path, and the adapter in `scala-shim/src/runner` that runs it. */
export interface TestFramework {
  name: string;
  adapter: AdapterName;
  /** What builds call it. The first is its class for sbt's test interface. */
  aliases: string[];
}

interface Known extends TestFramework {
  /** Its jar's name. */
  jar: RegExp;
  /** The releases that its adapter is written for. Others go through sbt's test interface. */
  adapted?: RegExp;
}

/** sbt lists it for every build, though it has no release for Scala 2.12 or later. */
const SPECS_1 = "org.specs.runner.SpecsFramework";
const JUPITER = ["com.github.sbt.junit.jupiter.api", "net.aichler.jupiter.api"];

/** In the order in which they may claim a class. JUnit is last, since others borrow its runners. */
const KNOWN: Known[] = [
  {
    name: "ScalaTest",
    adapter: "scalatest",
    aliases: ["org.scalatest.tools.Framework", "org.scalatest.tools.ScalaTestFramework"],
    jar: /^scalatest(-core)?_/,
    adapted: /_2\.1[23](-3\.|\.jar)/,
  },
  { name: "MUnit", adapter: "munit", aliases: ["munit.Framework"], jar: /^munit_/ },
  {
    name: "specs2",
    adapter: "specs2",
    aliases: ["org.specs2.runner.Specs2Framework", "org.specs2.runner.SpecsFramework"],
    jar: /^specs2-core_/,
    adapted: /_2\.1[23]-4\.([5-9]|\d\d)\./,
  },
  {
    name: "uTest",
    adapter: "utest",
    aliases: ["utest.runner.Framework"],
    jar: /^utest_/,
    adapted: /_2\.1[23]-0\.[7-9]\./,
  },
  {
    name: "ScalaCheck",
    adapter: "scalacheck",
    aliases: ["org.scalacheck.ScalaCheckFramework"],
    jar: /^scalacheck_/,
    adapted: /_2\.1[23]-1\.(1[4-9]|2\d)\./,
  },
  sbtOnly("ZIO Test", "zio.test.sbt.ZTestFramework", /^zio-test-sbt_/),
  sbtOnly("weaver", "weaver.framework.CatsEffect", /^weaver-cats_/),
  sbtOnly("Hedgehog", "hedgehog.sbt.Framework", /^hedgehog-sbt_/),
  {
    name: "JUnit 4",
    adapter: "junit4",
    aliases: ["com.novocode.junit.JUnitFramework", "surefire"],
    // Before 4.8 it lacks what the adapter needs, and would hide a later release from us.
    jar: /^junit(-dep)?(-3\..*|-4\.([89]|1\d)\b.*)?\.jar$/,
  },
  {
    name: "JUnit Platform",
    adapter: "platform",
    aliases: [...JUPITER.map((name) => `${name}.JupiterFramework`), "surefire"],
    jar: /^junit-(jupiter-api|platform-engine|platform-console-standalone)[-.]/,
  },
];

/** The frameworks that these jars hold, and those that the build names by their classes. */
export function testFrameworks(jars: string[], classes: string[] = []): TestFramework[] {
  const names = jars.map((jar) => path.basename(jar));
  const found = KNOWN.flatMap(({ jar, adapted, ...framework }): TestFramework[] => {
    const file = names.find((name) => jar.test(name));
    if (file === undefined) return [];
    if (adapted?.test(file) ?? true) return [framework];
    return [{ ...framework, adapter: "sbt" }];
  });
  const custom = [...new Set(classes)]
    .filter((name) => name !== SPECS_1 && !KNOWN.some(({ aliases }) => aliases.includes(name)))
    .map((name): TestFramework => {
      return { name, adapter: "sbt", aliases: [name] };
    });
  // A build's own class goes first, because it may extend a known framework to set things up.
  return [...custom, ...found];
}

function sbtOnly(name: string, frameworkClass: string, jar: RegExp): Known {
  return { name, adapter: "sbt", aliases: [frameworkClass], jar };
}
