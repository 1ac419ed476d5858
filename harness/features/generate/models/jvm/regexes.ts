// Java's patterns, and Scala's `Regex`. Both are the record `java.util.regex.Pattern{pattern}`.
import type { Machine } from "../../symbolic/machine.js";
import * as t from "../../symbolic/terms.js";
import type { Splitter, Term } from "../../symbolic/terms.js";
import * as v from "../../symbolic/values.js";
import type { RecordValue, Value } from "../../symbolic/values.js";
import { escaped, Pattern } from "../patterns.js";
import { fail, literal, models, nonNull, type Call } from "./basics.js";
import { ITERATOR, LIST } from "./classes.js";

export const PATTERN = "java.util.regex.Pattern";
export const MATCHER = "java.util.regex.Matcher";

const CLASSES: Record<string, string> = {
  Alpha: "a-zA-Z",
  Lower: "a-z",
  Upper: "A-Z",
  Digit: "0-9",
  Alnum: "a-zA-Z0-9",
  Punct: "!-\\/:-@\\[-`{-~",
  Space: "\\s",
  Blank: " \\t",
  // Only as far as Latin-1, since the flag for more would refuse most of Java's escapes.
  L: "a-zA-ZÀ-ÖØ-öø-ÿ",
  N: "0-9",
};

/** Throws for what JavaScript lacks, such as possessive quantifiers. */
export function patternOf(java: string): Pattern {
  const flags = /^\(\?([ims]+)\)/.exec(java);
  const named = (token: string): string => {
    const members = CLASSES[token.slice(3, -1)];
    if (!members) throw new SyntaxError(`the class ${token}`);
    return members;
  };
  const source = java
    .slice(flags?.[0].length)
    .replace(
      /\\Q([^]*?)(?:\\E|$)|\\[pP]\{\w+\}|\\.|\[(?:\\.|[^\]\\])*\]/g,
      (token, quoted?: string) => {
        if (quoted !== undefined) return escaped(quoted);
        if (/^\\[pP]/.test(token)) return `[${token[1] === "P" ? "^" : ""}${named(token)}]`;
        if (token.includes("&&")) throw new SyntaxError("an intersection of classes");
        if (token.startsWith("[")) return token.replace(/\\p\{\w+\}/g, named);
        return (
          { "\\A": "^", "\\z": "$", "\\Z": "$", "\\h": "[ \\t]", "\\R": "\\r?\\n" }[token] ?? token
        );
      },
    );
  return new Pattern(source, flags?.[1]);
}

export const regex = (pattern: Value): Value => v.record(PATTERN, { pattern });

/** `String.split`. */
export function splitter(java: string, limit: number): Splitter {
  const pattern = patternOf(java);
  const isLiteral = /^(\\[^a-zA-Z\d]|\\[tnr]|[^\\^$.*+?()[\]{}|]|\[[^\\^\]]\])+$/.test(
    pattern.source,
  );
  if (isLiteral && !pattern.flags && limit <= 0) return t.splitAt(pattern.example, limit === 0);
  return pattern.splitter(`split ${limit}`, limit === 0, (text) => {
    const cuts = pattern.in(text).filter((cut) => cut.index + cut[0].length > 0);
    const used = limit > 0 ? cuts.slice(0, limit - 1) : cuts;
    const starts = [0, ...used.map((cut) => cut.index + cut[0].length)];
    const pieces = starts.map((start, at) => text.slice(start, used[at]?.index));
    while (limit === 0 && used.length > 0 && pieces.at(-1) === "") pieces.pop();
    return pieces;
  });
}

export function split(m: Machine, text: Term, java: string, limit?: Value): Value {
  const most = limit ? t.valueOf(m.int(limit)) : 0;
  if (most === undefined) throw new TypeError("a limit that depends on the input");
  return { kind: "split", type: "array", text, splitter: splitter(java, Number(most)) };
}

export function replaced(text: Term, java: string, by: string, isAll: boolean): Term {
  const { source, flags } = patternOf(java);
  const regex = new RegExp(source, isAll ? `${flags}g` : flags);
  const written = by.replace(
    /\\([^])|\$0/g,
    (_, plain?: string) => plain?.replace("$", "$$$$") ?? "$&",
  );
  return t.alike(text, `replace ${regex} ${by}`, (one) => one.replace(regex, written));
}

interface Subject {
  java: string;
  pattern: Pattern;
  text: Term;
}

/** A matcher, or a match of Scala's. `at` counts the matches; `mode` is the method that made it. */
function matchOf({ java, text }: Subject, at: number, mode = "find"): RecordValue {
  const fields = { pattern: v.text(java), text: v.of(text), at: v.int(at), mode: v.text(mode) };
  return v.record(MATCHER, fields);
}

function allMatches(m: Machine, { pattern, text }: Subject, make: (at: number) => Value): Value {
  const length = m.fixed(pattern.counted(m, text));
  if (text.op !== "const")
    m.wish(t.TRUE, `the pattern matches ${["nowhere", "once"][length] ?? "often"}`);
  const items = Array.from({ length }, (_, at) => make(at));
  return { ...v.list(ITERATOR, items), isBounded: text.op !== "const" };
}

/** One that takes no part in the match is null. One that may be absent and is empty counts as that. */
function groupOf(m: Machine, pattern: Pattern, text: Term, at: number, group: number): Value {
  const found = pattern.group(m, text, at, group);
  return v.maybe(pattern.optional.has(group) ? t.eq(found, t.text("")) : t.FALSE, v.of(found));
}

function groups(m: Machine, pattern: Pattern, text: Term, at: number): Value {
  const group = (_: unknown, index: number): Value => groupOf(m, pattern, text, at, index + 1);
  return v.list(LIST, Array.from({ length: pattern.groupCount }, group));
}

const searches = models<Subject>({
  matches: ({ pattern, text }, { m }) => pattern.whole.isFound(m, text),
  matcher: (self) => matchOf(self, -1),
  unapplySeq: ({ pattern: { whole }, text }, { m }) =>
    v.option(m.decide(whole.isFound(m, text)) ? groups(m, whole, text, 0) : undefined),
  "findFirstIn findFirstMatchIn": (self, { m, name }) => {
    if (!m.decide(self.pattern.isFound(m, self.text))) return v.option(undefined);
    return v.option(
      name === "findFirstIn" ? v.of(self.pattern.group(m, self.text, 0, 0)) : matchOf(self, 0),
    );
  },
  findAllIn: (self, { m }) =>
    allMatches(m, self, (at) => v.of(self.pattern.group(m, self.text, at, 0))),
  findAllMatchIn: (self, { m }) => allMatches(m, self, (at) => matchOf(self, at)),
  "replaceAllIn replaceFirstIn": ({ java, text }, { m, name }, _, by) =>
    replaced(text, java, literal(m, by), name === "replaceAllIn"),
  split: ({ java, text }, { m }, _, limit) => split(m, text, java, limit),
});

export function onPattern(self: RecordValue, call: Call): Value | undefined {
  const { m, name, args } = call;
  const java = literal(m, self.fields.get("pattern"));
  if (name === "pattern" && call.owner !== PATTERN) return self;
  if (/^(pattern|regex|toString)$/.test(name)) return v.text(java);
  if (name === "unanchored") return regex(v.text(`[\\s\\S]*?(?:${java})[\\s\\S]*`));
  if (!searches.has(name)) return undefined;
  if (name === "unapplySeq" && !m.decide(t.not(v.isNull(args[0]!)))) return v.option(undefined);
  return searches({ java, pattern: patternOf(java), text: m.text(nonNull(m, args[0]!)) }, call);
}

export function onMatcher(self: RecordValue, { m, owner, name, args }: Call): Value | undefined {
  const [java, text] = [literal(m, self.fields.get("pattern")), m.text(m.field(self, "text"))];
  const at = Number(t.valueOf(m.int(m.field(self, "at"))));
  const isSearch = /^(find|matches|lookingAt)$/.test(name) && args.length === 0;
  const mode = isSearch ? name : literal(m, self.fields.get("mode"));
  const plain = patternOf(java);
  const pattern = mode === "find" ? plain : mode === "matches" ? plain.whole : plain.prefix;
  const hasMatch = (index: number): Term =>
    t.eq(pattern.counted(m, text, index + 1), t.int(index + 1));
  if (isSearch) {
    const next = name === "find" ? at + 1 : 0;
    self.fields.set("at", v.int(next)).set("mode", v.text(mode));
    return v.of(hasMatch(next));
  }
  if (name === "replaceAll") return v.of(replaced(text, java, literal(m, args[0]), true));
  if (name === "groupCount") return v.int(pattern.groupCount);
  if (name === "subgroups") return groups(m, pattern, text, at);
  if (!/^(group|matched|toString)$/.test(name)) return undefined;
  // Scala makes a match only where there is one.
  if (owner === MATCHER && (at < 0 || !m.decide(hasMatch(at)))) {
    fail(m, "java.lang.IllegalStateException");
  }
  const [which] = args;
  const group = !which
    ? 0
    : which.kind === "text"
      ? pattern.numberOf(literal(m, which))
      : m.fixed(m.int(which));
  return group <= pattern.groupCount ? groupOf(m, pattern, text, at, group) : undefined;
}
