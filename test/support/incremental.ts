import { createHash } from "node:crypto";
import { readFileSync, rmSync } from "node:fs";
import path from "node:path";

import { moduleJvm } from "../../harness/project/build/module-jvm.js";
import { buildScala } from "../../harness/project/build/plain.js";
import { filesUnder, textOf } from "../../harness/project/disk/files.js";
import { runner } from "../../harness/project/shim/runner.js";
import { requireJava } from "../../harness/project/toolchain/java.js";
import { fetchScala } from "../../harness/project/toolchain/scalac.js";
import type { Setup } from "../../harness/project/tools.js";
import { HarnessError } from "../../harness/protocol/errors.js";
import { makeProject, writeFiles } from "./harness.js";
import { watchedSetup } from "./setup.js";

/** By name in the project; `undefined` is a file that is not there. */
export type Sources = Record<string, string | undefined>;

/** All that a build gives: its errors, or a digest of each file and the index of classes. */
export type Result = { errors: string } | { files: Record<string, string>[]; classes: object[] };

export async function putSources(project: string, sources: Sources): Promise<void> {
  for (const [name, text] of Object.entries(sources)) {
    const file = path.join(project, name);
    if (text === undefined) rmSync(file, { force: true });
    else if (textOf(file) !== text) await writeFiles(project, { [name]: text });
  }
}

export function contentOf(folder: string): Record<string, string> {
  const digest = (file: string) => createHash("sha1").update(readFileSync(file)).digest("hex");
  return Object.fromEntries(
    filesUnder(folder).map((file) => [path.relative(folder, file), digest(file)]),
  );
}

/** Compiles plain folders without Spark, which keeps a clean build short. */
export async function compilers(env: NodeJS.ProcessEnv, scalaVersion: string) {
  const { setup, warnings } = watchedSetup({ ...process.env, ...env });
  const { compiler } = await fetchScala(setup, scalaVersion);
  const library = compiler.filter((jar) => /scala-(library|reflect)-/.test(path.basename(jar)));
  const version = (jar: string) => jar.replace(/-2\.1\d\.\d+\.jar$/, `-${scalaVersion}.jar`);
  const jvm = await moduleJvm(setup, await requireJava(setup), library.map(version));
  const ours = await runner(setup, jvm, { libraries: [], suppliesFramework: false });
  const supplied = [...jvm.scala.compiler, ...ours.jars];
  const home = await makeProject();

  const folders = (project: string, name?: string, own: Partial<Setup> = {}) => {
    const warmth = name ? { project: home, name, idleSeconds: 600 } : undefined;
    const jars = { libraries: filesUnder(path.join(project, "lib")), supplied };
    return buildScala({ ...setup, ...own }, jvm, project, ["main", "test"], jars, warmth);
  };
  async function build(project: string, name?: string, own?: Partial<Setup>): Promise<Result> {
    try {
      const { code, classes } = await folders(project, name, own);
      return { files: code.map(contentOf), classes };
    } catch (error) {
      if (!(error instanceof HarnessError) || error.code !== "COMPILE_ERROR") throw error;
      // Scala 2.12 spells out the count.
      return { errors: error.message.replace(/\n\w+ errors?( found)?$/, "") };
    }
  }
  async function inNewFolder(sources: Sources, name?: string): Promise<Result> {
    const project = await makeProject();
    await putSources(project, sources);
    return build(project, name);
  }
  return {
    setup,
    warnings,
    folders: (project: string) => folders(project, "warm"),
    warm: (project: string, own?: Partial<Setup>) => build(project, "warm", own),
    cold: (project: string) => build(project),
    /** By scalac and javac alone. */
    cleanCold: (sources: Sources) => inNewFolder(sources),
    /** By a warm compiler that has never seen the folder, which is quicker. */
    clean: (sources: Sources) => inNewFolder(sources, "warm"),
  };
}

const main = (name: string): string =>
  `src/main/${name.endsWith(".java") ? "java" : "scala"}/${name}`;
const test = (name: string): string => main(name).replace("main", "test");
const shop = (body: string): string => `package shop\n${body}\n`;
const java = (body: string): string => `package shop;\n${body}\n`;
const one = (file: string, ...texts: (string | undefined)[]): Sources[] =>
  texts.map((text) => ({ [file]: text }));
const withMacro = `import scala.language.experimental.macros
object Stamp {
  def value: Int = macro make
  def make(c: scala.reflect.macros.blackbox.Context): c.Tree = {
    import c.universe._
    q"$\{Ink.amount}"
  }
}`;

/** What no edit below touches, and each edit bears on. */
const USERS: Sources = {
  [main("Till.scala")]: shop(`import scala.math._
object Till {
  def taxed(cents: Long) = cents * Rates.Percent + Limits.MAX + Limits.SUM + Prices.base
  def ordered(items: List[Item]) = items.sorted
  def label(shape: Shape) = shape match { case Round() => 1; case _ => 2 }
  def larger = max(1, 2)
  def empty = Vector.empty[Int]
  def wrapped = Cents(1).value
}
class Counter extends Counting`),
  [main("Door.java")]: java(`public class Door {
  int open(int n) { switch (n) { case Limits.MAX: return 1; default: return (int) Till.taxed(n); } }
}`),
  [test("TillCheck.scala")]: shop(
    `class TillCheck extends Counter {
  val all = (Till.taxed(Rates.Percent), Limits.MAX, Prices.base, List(Item(1)).sorted, Vector.empty[Int])
  class Inner
}
object ` + "`Odd-Name`",
  ),
};

/** Each kind of edit, with its variants. The first of each is where a project starts. */
export const EDITS = {
  "a method's body": one(
    main("Prices.scala"),
    ...["1", "2", "2L"].map((n) => shop(`object Prices { def base = ${n} }`)),
  ),
  "an inlined constant": one(
    main("Rates.scala"),
    ...[110, 120].map((n) => shop(`object Rates { final val Percent = ${n} }`)),
  ),
  "a constant in an annotation": [1, 2].map((n) => ({
    [main("Serial.scala")]: shop(`object Serial { final val First = ${n}L }`),
    [main("Next.scala")]: shop("object Next { final val Id = Serial.First + 1 }"),
    [main("Saved.scala")]: shop("@SerialVersionUID(Next.Id) class Saved extends Serializable"),
    [test("Kept.scala")]: shop("@SerialVersionUID(Next.Id) class Kept extends Serializable"),
  })),
  "a Java constant": one(
    main("Limits.java"),
    ...[5, 6, '"x"'].map((n) =>
      java(`public class Limits { public static final int MAX = ${n}, SUM = MAX + 2; }`),
    ),
  ),
  "an implicit": one(
    main("Item.scala"),
    ...["byPrice", "byCost"].map((name) =>
      shop(
        `case class Item(n: Int)\nobject Item { implicit val ${name}: Ordering[Item] = Ordering.by(_.n) }`,
      ),
    ),
  ),
  "a sealed trait": one(
    main("Shape.scala"),
    ...["", "case object Flat extends Shape"].map((more) =>
      shop(`sealed trait Shape\ncase class Round() extends Shape\n${more}`),
    ),
  ),
  "a trait's private field": one(
    main("Counting.scala"),
    ...[
      "def next = 1",
      "private var n = 0; def next = { n += 1; n }",
      "def next = super.hashCode",
    ].map((body) => shop(`trait Counting { ${body} }`)),
  ),
  "a value class": one(
    main("Cents.scala"),
    ...["", " extends AnyVal"].map((parent) => shop(`case class Cents(value: Long)${parent}`)),
  ),
  "a class that hides a name": one(
    main("Hider.scala"),
    undefined,
    shop("object Vector { def empty[A] = 7 }"),
  ),
  "a package object": one(
    main("package.scala"),
    undefined,
    "package object shop { def unused = 1 }",
    "package object shop { def unused = 1; val List = scala.collection.immutable.Vector }",
  ),
  "a second class of one name": one(
    main("Twin.scala"),
    undefined,
    undefined,
    shop("class Counter"),
  ),
  "a renamed file": [
    {
      [test("Old.scala")]: shop("class Moved { val f = () => 1 }"),
      [test("New.scala")]: undefined,
    },
    { [test("Old.scala")]: undefined, [test("New.scala")]: shop("class Moved") },
    { [test("Old.scala")]: undefined, [test("New.scala")]: undefined },
  ],
  "two files that infer from each other": [
    ["1", "Int"],
    ['"1"', "String"],
  ].map(([value, type]) => ({
    [main("Ping.scala")]: shop(
      `object Ping { def a: ${type} = ${value}; def c: ${type} = Pong.b }`,
    ),
    [main("Pong.scala")]: shop("object Pong { def b = Ping.a }"),
  })),
  "what a macro calls": [undefined, 1, 2].map((amount) => ({
    [main("Stamp.scala")]: amount === undefined ? undefined : shop(withMacro),
    [main("Ink.scala")]: shop(`object Ink { def amount: Int = ${amount ?? 0} }`),
    [test("Stamped.scala")]:
      amount === undefined ? undefined : shop("object Stamped { def n = Stamp.value }"),
  })),
  "a mistake": one(
    test("Draft.scala"),
    undefined,
    shop("class Draft"),
    shop('class Draft {\n\tval n: Int = "one" }'),
  ),
} satisfies Record<string, Sources[]>;

export function startingSources(): Sources {
  return Object.assign({ ...USERS }, ...Object.values(EDITS).map(([first]) => first)) as Sources;
}
