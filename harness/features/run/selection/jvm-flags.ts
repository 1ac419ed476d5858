import escapeRegExp from "escape-string-regexp";

import type { TestFramework } from "../../../project/shim/test-frameworks.js";

/** What one framework is asked. `Options` in the runner reads it. */
export interface Asked {
  includeTags: string[];
  excludeTags: string[];
  /** Regular expressions for a test's id, of which one must be found. */
  names: string[];
  /** Regular expressions for a suite's whole name. */
  includeClasses: string[];
  excludeClasses: string[];
  config: string[];
  /** For the framework's own parser. */
  args: string[];
}

export interface Flag {
  /** Matches the flag. Its first group, if any, is the value. */
  is: RegExp;
  /** The value is the next argument. */
  valued?: true;
  /** Without it, the flag shapes only a report that the harness makes itself. */
  apply?: (asked: Asked, value: string, words: string[]) => void;
}

type Apply = NonNullable<Flag["apply"]>;

const add =
  (list: keyof Asked, items: (value: string) => string[] = (value) => [value]): Apply =>
  (asked, value) =>
    asked[list].push(...items(value));
const passOn: Apply = (asked, _, words) => asked.args.push(...words);
const bySpace = (value: string): string[] => value.split(/\s+/).filter(Boolean);
const byComma = (value: string): string[] => value.split(",").filter(Boolean);

/** sbt's JUnit interfaces match a glob against `package.Class.method`. */
function glob(value: string): string[] {
  const source = value.split("*").map(escapeRegExp).join(".*");
  return [`^${source.replaceAll("\\.", "(?:\\.|::)")}(?:$|\\[)`];
}

const JUNIT_FAMILY: Flag[] = [
  { is: /^--include-(?:tags|categories)=(.+)$/s, apply: add("includeTags", byComma) },
  { is: /^--exclude-(?:tags|categories)=(.+)$/s, apply: add("excludeTags", byComma) },
  {
    is: /^--tests=(.+)$/s,
    apply: add("names", (value) => byComma(value).map((one) => `::(?:${one})$`)),
  },
  { is: /^--include-class=(.+)$/s, apply: add("includeClasses") },
  { is: /^--exclude-class=(.+)$/s, apply: add("excludeClasses") },
  { is: /^(?:-D|--config=)(.+=.*)$/s, apply: add("config") },
  { is: /^[-+][vqnsaclF]$|^--(verbosity|summary|logger|log|display-mode|with-types)\b/ },
  { is: /^([^-+].*)$/s, apply: add("names", glob) },
];

const SPECS2_VALUED = /^(ex|include|exclude|timeout|timefactor|threadsnb|scalacheck\.\w+)$/i;
const SCALACHECK_VALUED =
  /^-([srnxwfv]|minSuccessfulTests|maxDiscardRatio|minSize|maxSize|workers|verbosity|propFilter|initialSeed|maxRNGSpins)$/;

const FLAGS: Record<TestFramework["adapter"], Flag[]> = {
  scalatest: [
    { is: /^-n$/, valued: true, apply: add("includeTags", bySpace) },
    { is: /^-l$/, valued: true, apply: add("excludeTags", bySpace) },
    { is: /^-z$/, valued: true, apply: add("names", (text) => [`::.*${escapeRegExp(text)}`]) },
    { is: /^-t$/, valued: true, apply: add("names", (name) => [`::${escapeRegExp(name)}$`]) },
    {
      is: /^-w$/,
      valued: true,
      apply: add("includeClasses", (name) => [`${escapeRegExp(name)}(\\..*)?`]),
    },
    {
      is: /^-m$/,
      valued: true,
      apply: add("includeClasses", (name) => [`${escapeRegExp(name)}\\.[^.]*`]),
    },
    { is: /^-D(.+=.*)$/s, apply: add("config") },
    // Ours, for a @DoNotDiscover suite that the build names.
    { is: /^--include-hidden$/, valued: true, apply: passOn },
    { is: /^-F$/, valued: true, apply: passOn },
    { is: /^-([uhyYT]|[fCK][A-Z]*)$/, valued: true },
    { is: /^-([oe][A-Z]*|P[S\d]*)$/ },
  ],
  munit: JUNIT_FAMILY,
  junit4: JUNIT_FAMILY,
  platform: JUNIT_FAMILY,
  specs2: [
    { is: SPECS2_VALUED, valued: true, apply: passOn },
    // A specification may read any word of the command line.
    { is: /^[^-+]/, apply: passOn },
  ],
  utest: [{ is: /^[^-+]/, apply: passOn }],
  scalacheck: [
    { is: SCALACHECK_VALUED, valued: true, apply: passOn },
    { is: /^-disableLegacyShrinking$/, apply: passOn },
  ],
  // Nothing is known of its arguments, so it gets them all.
  sbt: [{ is: /^/, apply: passOn }],
};

const JUNIT_USAGE = "--include-tags=A,B, --exclude-tags=A,B, --tests=REGEX or a glob";
export const USAGE: Record<TestFramework["adapter"], string> = {
  scalatest: "-n TAG, -l TAG, -z TEXT, -t NAME or -Dkey=value",
  munit: JUNIT_USAGE,
  junit4: JUNIT_USAGE.replaceAll("-tags", "-categories"),
  platform: JUNIT_USAGE,
  specs2: "include TAG, exclude TAG or ex REGEX",
  utest: "a path such as pkg.Suite.test",
  scalacheck: "-minSuccessfulTests N, -initialSeed SEED or -f REGEX",
  sbt: "its own arguments",
};

export interface Reading {
  words: string[];
  apply?: (asked: Asked) => void;
}

/** How a framework reads the argument that `rest` starts with, if it knows it. */
export function readFlag({ adapter }: TestFramework, rest: string[]): Reading | undefined {
  const [first = "", second] = rest;
  const flag = FLAGS[adapter].find(({ is }) => is.test(first));
  if (flag === undefined || (flag.valued && second === undefined)) return undefined;
  const words = rest.slice(0, flag.valued ? 2 : 1);
  const value = (flag.valued ? second : flag.is.exec(first)?.[1]) ?? first;
  const { apply } = flag;
  return { words, apply: apply && ((asked) => apply(asked, value, words)) };
}
