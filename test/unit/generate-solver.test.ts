import { afterAll, describe, expect, test } from "@jest/globals";

import { Solver } from "../../harness/features/generate/solver/index.js";
import { Usual } from "../../harness/features/generate/solver/usual.js";
import { Z3 } from "../../harness/features/generate/solver/z3.js";
import { evaluate } from "../../harness/features/generate/symbolic/operations.js";
import * as t from "../../harness/features/generate/symbolic/terms.js";

const z3 = new Z3();
afterAll(() => z3.close());

const [a, b] = [t.variable("a", "text"), t.variable("b", "text")];
const [x, y] = [t.variable("x", "int"), t.variable("y", "int")];
const r = t.variable("r", "real");
const [comma, colon] = [t.splitAt(",", true), t.splitAt(":", true)];
const field = (line: t.Term, at: number) => t.piece(line, comma, at);
const hasFields = (line: t.Term, count: number) => t.ge(t.pieces(line, comma), t.int(count));
const cut = (text: t.Term, from: number, to: number) => t.slice(text, t.int(from), t.int(to));
const isTime = (text: t.Term) =>
  t.and(t.ge(t.length(text), t.int(5)), t.isInt(cut(text, 0, 2)), t.isInt(cut(text, 3, 5)));
const minutes = (text: t.Term) =>
  t.add(t.mul(t.intOf(cut(text, 0, 2)), t.int(60)), t.intOf(cut(text, 3, 5)));

const verdictOn = (...conditions: t.Term[]) => new Solver(z3).solve(conditions, new Usual(0));

function solved(...conditions: t.Term[]) {
  const verdict = verdictOn(...conditions);
  if (verdict.status !== "sat") throw new Error(`The verdict is ${verdict.status}.`);
  return Object.fromEntries([...verdict.values].map(([{ name }, value]) => [name, value]));
}

describe("the solver", () => {
  test("fills a line with readable fields, as many as are read", () => {
    const speed = t.truncDiv(t.intOf(field(a, 1)), t.intOf(field(a, 2)));
    const numbers = [
      t.isInt(field(a, 1)),
      t.isInt(field(a, 2)),
      t.gt(t.intOf(field(a, 2)), t.int(0)),
    ];
    const line = solved(hasFields(a, 3), ...numbers, t.eq(speed, t.int(41))).a as string;
    expect(line).toMatch(/^[a-z]{3},\d{1,4},\d{1,2}$/);
    const [, distance, time] = line.split(",").map(Number);
    expect(Math.floor(distance! / time!)).toBe(41);
  });

  test("solves times that are sliced, and also split for a key", () => {
    const hour = (text: t.Term) => t.piece(text, colon, 0);
    const values = solved(
      isTime(a),
      isTime(b),
      t.eq(hour(a), hour(b)),
      t.eq(t.sub(minutes(b), minutes(a)), t.int(44)),
    );
    const [from, to] = [values.a, values.b] as string[];
    expect(`${from} ${to}`).toMatch(/^(\d\d):\d\d \1:\d\d$/);
    expect(Number(to!.slice(3)) - Number(from!.slice(3))).toBe(44);
  });

  test("makes a line both start with a prefix and parse", () => {
    const { a: line } = solved(
      t.startsWith(a, t.text("host")),
      hasFields(a, 2),
      t.isInt(field(a, 1)),
    );
    expect(line).toMatch(/^host[^,]*,\d+$/);
  });

  test("gives a date between two dates", () => {
    const between = [t.lt(t.text("1980-01-01"), a), t.lt(a, t.text("1980-04-01"))];
    expect(solved(...between).a).toMatch(/^1980-0[1-4]-\d\d$/);
  });

  test("gives equal keys a word, not an empty text", () => {
    const key = (line: t.Term) => t.concat(field(line, 0), t.text("/"), field(line, 1));
    const values = solved(hasFields(a, 2), hasFields(b, 2), t.eq(key(a), key(b)));
    expect(values.a).toMatch(/^[a-z]+,[a-z]+$/);
    expect(values.b).toBe(values.a);
  });

  test("finds the overflow that makes a sum of positive ints negative", () => {
    const positive = [x, y].flatMap((one) => [t.gt(one, t.int(0)), t.fits(one, 32)]);
    const values = solved(...positive, t.lt(t.wrap(t.add(x, y), 32), t.int(0)));
    expect((Number(values.x) + Number(values.y)) | 0).toBeLessThan(0);
  });

  test("keeps quotes and backslashes in a text that goes through Z3", () => {
    const odd = 'say "\\u{41}" é';
    const values = solved(t.eq(t.concat(a, t.text("|"), b), t.text(`${odd}|end`)));
    expect(values).toEqual({ a: odd, b: "end" });
  });

  test("gives a short real in a narrow range", () => {
    const { r: value } = solved(t.lt(t.mul(r, t.int(3)), t.int(-1)), t.gt(r, t.real(-0.4)));
    expect(String(value)).toMatch(/^-0\.3\d{1,3}$/);
  });

  test.each([
    ["ranges that do not meet", [t.gt(x, t.int(5)), t.lt(x, t.int(3))]],
    ["two digits above 99", [t.isInt(cut(a, 0, 2)), t.gt(t.intOf(cut(a, 0, 2)), t.int(99))]],
    ["a number with two fields", [t.isInt(a), hasFields(a, 2)]],
    ["a field that holds its separator", [hasFields(a, 1), t.eq(field(a, 0), t.text("a,b"))]],
    ["an empty line with two fields", [t.eq(a, t.text("")), hasFields(a, 2)]],
  ])("proves that there is no solution for %s", (_, conditions) => {
    expect(verdictOn(...conditions).status).toBe("unsat");
  });

  test("does not call impossible what it merely cannot solve", () => {
    const trimmed = t.alike(a, "trim", (text) => text.trim());
    expect(verdictOn(t.eq(trimmed, t.text("oak")), t.gt(t.length(a), t.int(3))).status).not.toBe(
      "unsat",
    );
  });

  test("does not rule out a number after a blank, which some parsers take", () => {
    expect(verdictOn(t.isInt(a), t.startsWith(a, t.text(" "))).status).toBe("unknown");
  });

  test("gives up on a problem that is too hard", () => {
    const z = t.variable("z", "int");
    const cube = (one: t.Term) => t.mul(one, t.mul(one, one));
    expect(verdictOn(t.eq(t.add(t.add(cube(x), cube(y)), cube(z)), t.int(33))).status).toBe(
      "unknown",
    );
  });
});

test.each([
  [7, 2, 3, 1, 3, 1],
  [-7, 2, -3, -1, -4, 1],
  [7, -2, -3, 1, -4, -1],
  [-7, -2, 3, -1, 3, -1],
])("%i by %i is %i rest %i on the JVM, and %i rest %i in Python", (left, right, ...expected) => {
  const valueOf = (one: t.Term) => BigInt(one === x ? left : right);
  const terms = [t.truncDiv, t.truncMod, t.floorDiv, t.floorMod].map((divide) => divide(x, y));
  expect(terms.map((term) => Number(evaluate(term, valueOf)))).toEqual(expected);
});
