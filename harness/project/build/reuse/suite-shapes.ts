import { textOf } from "../../disk/files.js";
import { classesIn, classFile, readClass, type ClassFacts } from "../class-files.js";
import type { SourcedClass } from "../module.js";

/** What a folder of classes holds. */
export interface Census {
  classes: SourcedClass[];
  /** For each class that might be a suite, all that a build tool goes by to find it. */
  shapes: string[];
}

const NO_SUITE = /^(java|javax|scala|org\/apache\/spark)\//;
const FRAMEWORK =
  /(?:^|L)(org\/junit|junit\/framework|org\/testng|munit|org\/specs2|net\/jqwik|org\/scalatest)\//;
const ANNOTATION =
  /^L(org\/junit|org\/testng|net\/jqwik|org\/scalatest)\/(.*\/)?(\w*Test\w*|RunWith|WrapWith|DoNotDiscover|Property|Example|Nested|Theory);$/;
/** Surefire goes by names, and a class may use its framework only through annotations of its own. */
const SUITE_NAME = /(^|\.)(Test|IT)[^.$]*$|(Tests?|TestCase|IT|ITCase|Suite|Spec)$/;
const PUBLIC_INTERFACE_ABSTRACT = 0x0601;

/**
 * Which suites a build runs is up to its tool, by filters that may be code. Its list stays true
 * while the shapes stay the same. `folders` are those of the project that `folder` can see.
 */
export function census(folder: string, sources: string[], folders: string[]): Census {
  const read = new Map<string, ClassFacts | undefined>();
  const factsOf = (name: string): ClassFacts | undefined => {
    if (!read.has(name)) {
      const found = [folder, ...folders].map((one) => readClass(classFile(one, name)));
      read.set(name, found.find(Boolean));
    }
    return read.get(name);
  };
  const marksOf = (facts: ClassFacts): string[] => [
    ...facts.texts.flatMap((text) =>
      ANNOTATION.test(text) ? text : (FRAMEWORK.exec(text)?.[1] ?? []),
    ),
    ...facts.parents.flatMap((parent) => {
      const own = NO_SUITE.test(parent) && !parent.includes("spark") ? undefined : factsOf(parent);
      return own
        ? marksOf(own)
        : NO_SUITE.test(parent) && !/Suite|Test|Spec/.test(parent)
          ? []
          : parent;
    }),
  ];
  const classes = classesIn(folder, sources);
  const shapes = classes.flatMap(({ name, file }) =>
    [name, `${name}$`].flatMap((binary) => {
      const facts = factsOf(binary);
      const marks = [...new Set(facts && marksOf(facts))].sort();
      if (facts === undefined || (marks.length === 0 && !SUITE_NAME.test(binary))) return [];
      const access = facts.access & PUBLIC_INTERFACE_ABSTRACT;
      return [binary, access, isRestricted(name, file), ...marks].join(" ");
    }),
  );
  return { classes, shapes };
}

/** sbt leaves out a `private[shop] class`, which its bytecode calls public. */
function isRestricted(name: string, file: string): boolean {
  const declared = textOf(file).matchAll(
    /\b(?:private|protected)\b(?:\s*\[.*?\])?(?:\s+(?:final|sealed|case))*\s+(?:class|object)\s+(\w+)/g,
  );
  return [...declared].some(([, simple]) => simple === name.split(/[.$]/).at(-1));
}
