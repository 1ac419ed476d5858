import escapeRegExp from "escape-string-regexp";

/** A Scala suite or a Python test file. Its `name` starts the id of each of its tests. */
export interface Container {
  name: string;
  file: string;
}

/** A pattern matches whole parts of an id: folders, packages, file, suite, test, or a run of them. */
const PART_START = "(?:^|[./]|::)";
const PART_END = "(?:$|::|\\[|[./])";

/** One regular expression that means the same in JavaScript, Java and Python. */
export function patternSource(pattern: string, containers: Container[]): string {
  const glob = pattern
    .replace(/^\.\/|(?<=.)\/$/g, "")
    .split(/\*+/)
    .map(escapeRegExp)
    .join(".*");
  const direct = `${PART_START}${glob.replace("::", "(?:\\.py)?::")}${PART_END}`;
  // A Scala id does not hold its file's name.
  const inFile = new RegExp(`(?:^|/)${glob}(?:$|\\.scala$)|^${glob}/`, "s");
  const suites = containers.filter(({ name, file }) => name !== file && inFile.test(file));
  return [direct, ...suites.map(({ name }) => `^${escapeRegExp(name)}::`)].join("|");
}

export function matches(pattern: string, containers: Container[]): (id: string) => boolean {
  const expression = new RegExp(patternSource(pattern, containers), "s");
  return (id) => expression.test(id);
}

/**
 * The containers worth loading, so that a broken suite elsewhere does not fail a narrow run. A
 * pattern that names no container may be a test's own name, and then any may hold it.
 */
export function candidates(patterns: string[], containers: Container[]): Container[] | undefined {
  const named = patterns.map((pattern) => {
    const [head = ""] = pattern.split("::");
    const test = matches(head, containers);
    const isOpen = head.includes("*") && !pattern.includes("::");
    return isOpen ? [] : containers.filter(({ name }) => test(`${name}::`));
  });
  return named.some((found) => found.length === 0) ? undefined : [...new Set(named.flat())];
}

/**
 * Each file, or the folder above it if a pattern names that. pytest must be given the folder: its
 * settings may find tests there in files that we would not take for tests.
 */
export function widest(files: string[], patterns: string[]): string[] {
  const tests = patterns.map((pattern) => matches(pattern, []));
  const named = files.map((file) => {
    const parts = file.split("/");
    const folders = parts.slice(1).map((_, at) => parts.slice(0, at + 1).join("/"));
    return folders.find((folder) => tests.some((test) => test(`${folder}/`))) ?? file;
  });
  return [...new Set(named)];
}
