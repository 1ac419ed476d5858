// The module `re`. A compiled pattern is the record `re.Pattern{pattern, flags}`.
import type { Machine } from "../../symbolic/machine.js";
import * as t from "../../symbolic/terms.js";
import type { Term } from "../../symbolic/terms.js";
import * as v from "../../symbolic/values.js";
import type { Value } from "../../symbolic/values.js";
import { Pattern } from "../patterns.js";
import { callable, knownInt, knownText, operand, tuple } from "./shapes.js";
import type { Methods, Model } from "./shapes.js";

const FLAGS = { i: 2, m: 8, s: 16 };
const VERBOSE = 64;
const TOKEN = /\(\?P<|\(\?P=\w+\)|\\.|\[(?:\\.|[^\]\\])*\]|#.*|\s/g;

/** Throws for what JavaScript lacks, such as possessive quantifiers. */
function patternOf(m: Machine, compiled: Value): Pattern {
  const bits = knownInt(m, m.field(compiled, "flags"));
  const [, inline = "", rest = ""] =
    /^(?:\(\?([aimsux]+)\))?(.*)$/s.exec(knownText(m, m.field(compiled, "pattern"))) ?? [];
  const isVerbose = (bits & VERBOSE) !== 0 || inline.includes("x");
  const translated = (token: string): string => {
    if (token.startsWith("(")) return token === "(?P<" ? "(?<" : `\\k<${token.slice(4, -1)}>`;
    if (token.startsWith("#") && !isVerbose) return `#${token.slice(1).replace(TOKEN, translated)}`;
    if (/^[#\s]/.test(token)) return isVerbose ? "" : token;
    return { "\\A": "^", "\\Z": "$" }[token] ?? token;
  };
  const flags = Object.entries(FLAGS).filter(([flag, bit]) => bits & bit || inline.includes(flag));
  return new Pattern(rest.replace(TOKEN, translated), flags.map(([flag]) => flag).join(""));
}

function groupsOf(m: Machine, pattern: Pattern, text: Term, at: number): Value[] {
  const group = (_: unknown, index: number): Value => v.of(pattern.group(m, text, at, index + 1));
  return Array.from({ length: pattern.groupCount }, group);
}

function matchOf(m: Machine, pattern: Pattern, text: Term, at: number): Value {
  const group = (which: Value): Value => {
    const number =
      which.kind === "text" ? pattern.numberOf(knownText(m, which)) : knownInt(m, which);
    return v.of(pattern.group(m, text, at, number));
  };
  const names = [...pattern.source.matchAll(/\(\?<(\w+)>/g)].map(([, name]) => v.text(name!));
  const some: Model = (_, which) =>
    which.length > 1 ? tuple(which.map(group)) : group(which[0] ?? v.int(0));
  const entries = (): [Value, Value][] => names.map((name) => [name, group(name)]);
  return v.record("re.Match", {
    group: callable("re.Match.group", some),
    __getitem__: callable("re.Match.group", some),
    groups: callable("re.Match.groups", () => tuple(groupsOf(m, pattern, text, at))),
    groupdict: callable("re.Match.groupdict", () => ({
      kind: "map",
      type: "dict",
      entries: entries(),
    })),
  });
}

const searching =
  (anchored: (pattern: Pattern) => Pattern): Model =>
  (m, [self, subject]) => {
    const [pattern, text] = [anchored(patternOf(m, self!)), m.text(operand(m, subject))];
    return v.maybe(t.not(pattern.isFound(m, text)), matchOf(m, pattern, text, 0));
  };

const finding =
  (make: typeof matchOf): Model =>
  (m, [self, subject]) => {
    const [pattern, text] = [patternOf(m, self!), m.text(operand(m, subject))];
    const length = m.fixed(pattern.counted(m, text));
    const items = Array.from({ length }, (_, at) => make(m, pattern, text, at));
    return { ...v.list("list", items), isBounded: text.op !== "const" };
  };

export const PATTERN_METHODS: Methods = {
  search: searching((pattern) => pattern),
  match: searching((pattern) => pattern.prefix),
  fullmatch: searching((pattern) => pattern.whole),
  finditer: finding(matchOf),
  findall: finding((m, pattern, text, at) => {
    const groups = groupsOf(m, pattern, text, at);
    return groups.length > 1 ? tuple(groups) : (groups[0] ?? v.of(pattern.group(m, text, at, 0)));
  }),
  split: (m, [self, subject, ...limit], { maxsplit = limit[0] }) => {
    const [pattern, text] = [patternOf(m, self!), m.text(operand(m, subject))];
    if (maxsplit || pattern.groupCount > 0) return undefined;
    const splitter = pattern.splitter("python", false, (whole) => {
      const cuts = pattern.in(whole);
      const starts = [0, ...cuts.map((cut) => cut.index + cut[0].length)];
      return starts.map((start, at) => whole.slice(start, cuts[at]?.index));
    });
    m.know(t.ge(t.pieces(text, splitter), t.int(1)));
    return { kind: "split", type: "list", text, splitter };
  },
  sub: (m, [self, replacement, subject, ...limit], { count = limit[0] }) => {
    const { source, flags } = patternOf(m, self!);
    const regex = new RegExp(source, `${flags}g`);
    const by = knownText(m, replacement).replace(/\$|\\(\d)|\\g<(\w+)>/g, (_, digit, name) =>
      digit ? `$${digit}` : name ? `$<${name}>` : "$$",
    );
    const replace = (text: string): string => text.replace(regex, by);
    const text = m.text(operand(m, subject));
    return count ? undefined : v.of(t.alike(text, `replace ${regex} ${by}`, replace));
  },
};

const compiled = (pattern: Value, flags: Value = v.int(0)): Value =>
  pattern.kind === "record" ? pattern : v.record("re.Pattern", { pattern, flags });

export const REGEX_FUNCTIONS: Methods = {
  "re.compile": (_, [pattern, second], { flags = second }) => compiled(pattern!, flags),
  ...Object.fromEntries(
    Object.entries(PATTERN_METHODS).map(([name, method]): [string, Model] => [
      `re.${name}`,
      (m, [pattern, ...args], named) => {
        const flags = named.flags ?? (name === "sub" || name === "split" ? undefined : args[1]);
        return method(m, [compiled(pattern!, flags), ...args], named);
      },
    ]),
  ),
};
