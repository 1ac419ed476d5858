import { readFileSync } from "node:fs";
import path from "node:path";

import { beforeAll, describe, expect, test } from "@jest/globals";
import { execa } from "execa";

import { jvmCode, suiteUnit } from "../../harness/features/run/quick/jvm/index.js";
import { filesUnder } from "../../harness/project/disk/files.js";
import { makeProject } from "../support/harness.js";

const SOURCE = `
import java.util.function.*;
@interface Plain {}
@java.lang.annotation.Retention(java.lang.annotation.RetentionPolicy.RUNTIME) @interface Mark { int value(); }
interface Rule { default int fee(int n) { return n; } }
class Flat implements Rule { int spare() { return 1; } }
class Line { int count; }
class Order { java.util.List<Line> lines; }
class Limits { static final int MOST = Integer.parseInt("5"); }
class Prices {
  static String early() { return "early"; }
  static int twice(int n) { return n * 2; }
  static int pick(int n) { switch (n) { case 1: return 4; case 2: return 5; case 900: return 6; default: return 7; } }
  static int guarded(String text) { try { return text.length(); } catch (NullPointerException e) { return -1; } }
  static String odd() { return "\\0\\ud800"; }
  static int limited() { return Limits.MOST; }
  static Rule rule() { return new Flat(); }
  static Object encoded() { return Order.class; }
  static String plugin() { return "shop00.Plugin"; }
  static Object found(String name) throws Exception { return Class.forName(name); }
  static boolean peek(String name) { return new java.io.File(name).exists(); }
}
class Checks {
  IntSupplier first = () -> 11;
  IntSupplier second = () -> Prices.twice(22);
  @Mark(1) void check() {}
}`;

const MANY_CONSTANTS = Array.from({ length: 300 }, (_, n) => `"c${n}"`).join();
const method = (name: string): string => `m:shop00/${name}`;
const reached = (name: string): string => `r:shop00/${name}`;
const SECOND = method("Checks.lambda$new$1()I");
const CHECKS = suiteUnit("shop00.Checks");

/** An edit, a unit as the driver named it before, and whether a test with that unit is affected. */
const CASES: [what: string, old: string, text: string, unit: string, isAffected: boolean][] = [
  ["moved lines", "class Prices", "\n\n// why\nclass Prices", method("Prices.pick(I)I"), false],
  ["its own code", "n * 2", "n * 3", method("Prices.twice(I)I"), true],
  ["another method", "n * 2", "n * 3", method("Prices.pick(I)I"), false],
  [
    "a constant pool that needs wider instructions",
    'return "early";',
    `return String.join("", ${MANY_CONSTANTS});`,
    method("Prices.odd()Ljava/lang/String;"),
    false,
  ],
  ["a switch's key", "case 900", "case 901", method("Prices.pick(I)I"), true],
  [
    "a caught type",
    "NullPointerException",
    "Error",
    method("Prices.guarded(Ljava/lang/String;)I"),
    true,
  ],
  ["half a surrogate pair", "ud800", "ud801", method("Prices.odd()Ljava/lang/String;"), true],
  ["a renumbered lambda", "() -> 11", "() -> ((IntSupplier) () -> 11).getAsInt()", SECOND, false],
  ["a lambda's body", "twice(22)", "twice(23)", SECOND, true],
  [
    "the body of a lambda that it only makes",
    "twice(22)",
    "twice(23)",
    method("Checks.<init>()V"),
    false,
  ],
  [
    "a new lambda",
    "IntSupplier second",
    "{ Runnable r = () -> {}; } IntSupplier second",
    method("Checks.<init>()V"),
    true,
  ],
  ["a callee that a probe would have seen", "n * 2", "n * 3", SECOND, false],
  ["a callee of a function", "n * 2", "n * 3", reached("Checks.lambda$new$1()I"), true],
  ["an initialiser behind a function", '"5"', '"6"', reached("Prices.limited()I"), true],
  [
    "a new method",
    "static int twice",
    "static void idle() {} static int twice",
    method("Prices.twice(I)I"),
    false,
  ],
  [
    "a new override",
    "int spare",
    "public int fee(int n) { return 0; } int spare",
    "o:shop00/Flat",
    true,
  ],
  [
    "a default method of an object that a function makes",
    "return n; }",
    "return -n; }",
    reached("Prices.rule()Lshop00/Rule;"),
    true,
  ],
  ["a method that nothing can dispatch to", "return 1;", "return 2;", "o:shop00/Flat", false],
  ["a supertype", "Flat implements Rule", "Flat implements Rule, Cloneable", "o:shop00/Flat", true],
  [
    "a field of a class within a named one",
    "int count",
    "long count",
    method("Prices.encoded()Ljava/lang/Object;"),
    true,
  ],
  [
    "a new class that a string names",
    "class Line",
    "class Plugin {} class Line",
    method("Prices.plugin()Ljava/lang/String;"),
    true,
  ],
  [
    "any code, if it looks classes up",
    "return 1;",
    "return 2;",
    method("Prices.found(Ljava/lang/String;)Ljava/lang/Object;"),
    true,
  ],
  ["a deleted class", "class Checks", "class Others", SECOND, true],
  ["a suite's annotation", "@Mark(1)", "@Mark(2)", CHECKS, true],
  ["a suite's annotation that reflection cannot see", "@Mark(1)", "@Mark(1) @Plain", CHECKS, false],
  ["a suite's new method", "void check() {}", "void check() {} void more() {}", CHECKS, true],
  ["a suite's new nested class", "void check() {}", "void check() {} class More {}", CHECKS, true],
  ["a suite's method body", "void check() {}", "void check() { Prices.early(); }", CHECKS, false],
];

test("the edit of every case changes the source", () => {
  expect(CASES.filter(([, old, text]) => SOURCE.replace(old, text) === SOURCE)).toEqual([]);
});

describe("the index of JVM code", () => {
  const folders: string[] = [];

  // One javac for all: each version has a package of its own, whose name is then put right.
  beforeAll(async () => {
    const texts = [SOURCE, ...CASES.map(([, old, text]) => SOURCE.replace(old, text))];
    const names = texts.map((_, index) => `shop${String(index).padStart(2, "0")}`);
    const root = await makeProject(
      Object.fromEntries(names.map((name, at) => [`${name}.java`, `package ${name};${texts[at]}`])),
    );
    await execa("javac", ["-d", ".", ...names.map((name) => `${name}.java`)], { cwd: root });
    for (const name of names) {
      const files = filesUnder(path.join(root, name)).map((file): [string, Buffer] => [
        `shop00/${path.basename(file)}`,
        Buffer.from(readFileSync(file, "latin1").replaceAll(name, "shop00"), "latin1"),
      ]);
      folders.push(await makeProject(Object.fromEntries(files)));
    }
  });

  test.each(CASES.map(([what, , , unit, isAffected], at) => ({ what, unit, isAffected, at })))(
    "$what: affected is $isAffected",
    ({ unit, isAffected, at }) => {
      const [before, after] = [
        jvmCode(folders.slice(0, 1)),
        jvmCode(folders.slice(at + 1, at + 2)),
      ];
      const units = before.expand(unit);
      expect(units.map((one) => before.digest(one))).not.toContain(undefined);
      expect(units.length).toBeGreaterThan(0);
      expect(units.some((one) => before.digest(one) !== after.digest(one))).toBe(isAffected);
    },
  );

  test("doubts a function that opens files only if it may run in another JVM", () => {
    const code = jvmCode(folders.slice(0, 1));
    const doubts = (unit: string) => code.expand(unit).flatMap((one) => code.doubt(one) ?? []);
    const peek = reached("Prices.peek(Ljava/lang/String;)Z");
    expect(doubts(`x${peek}`)).toContain(
      "shop00.Prices.peek may call java.io.File.exists on an executor, which is not traced",
    );
    expect([doubts(peek), doubts(`x${reached("Prices.twice(I)I")}`)]).toEqual([[], []]);
  });

  test("names a lambda after the method that holds it", () => {
    const code = jvmCode(folders.slice(0, 1));
    expect(code.label(code.expand(SECOND)[0] ?? "")).toBe(
      "a function in the constructor of shop00.Checks",
    );
  });

  test("tells resources apart by content and presence, not by their folder", async () => {
    const digest = async (files: Record<string, string>, unit = "f:sql/a.sql") =>
      jvmCode([await makeProject(files)]).digest(unit);
    const first = await digest({ "sql/a.sql": "1" });
    expect(await digest({ "sql/a.sql": "1", "sql/b.sql": "2" })).toBe(first);
    expect(await digest({ "sql/a.sql": "2" })).not.toBe(first);
    expect(await digest({})).toBeUndefined();
    expect(await digest({ "log4j2.properties": "a" }, "g:")).not.toBe(await digest({}, "g:"));
  });

  test("never finds a damaged class unchanged", async () => {
    const whole = readFileSync(path.join(folders[0] ?? "", "shop00", "Prices.class"));
    const damaged = [await makeProject({ "shop00/Prices.class": whole.subarray(0, 200) })];
    const unit = method("Prices.twice(I)I");
    expect(jvmCode(damaged).digest(unit)).not.toBe(jvmCode(damaged).digest(unit));
  });
});
