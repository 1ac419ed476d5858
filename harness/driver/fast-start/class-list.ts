/**
 * A class with a source came from a loader of the run's own. From an invoker's line the JVM makes a
 * class that has no file.
 */
const UNFIT = / source: |^@lambda-form-invoker /;
const VERSIONED = /^META-INF\/versions\/\d+\/(.+)\.class$/;
/** A line is about its first word, or about the class that holds a lambda. */
const SUBJECT = /^(?:@lambda-proxy )?(\S*)/;

/**
 * The lines of a class list that are safe to archive, given the `names` in the jars. To show an
 * archived class to an agent, Java 17 reads its file again, and crashes if there is none. It does not
 * look among a jar's copies for later Java versions, so it would also show the wrong one of two.
 */
export function archivable(lines: string[], names: string[]): string[] {
  const unfit = versioned(names);
  return lines.filter((line) => !UNFIT.test(line) && !unfit.has(SUBJECT.exec(line)?.[1] ?? ""));
}

/** The classes that are only among those copies. */
export function fileless(names: string[]): string[] {
  const all = new Set(names);
  return [...versioned(names)].filter((name) => !all.has(`${name}.class`));
}

function versioned(names: string[]): Set<string> {
  return new Set(names.flatMap((name) => VERSIONED.exec(name)?.[1] ?? []));
}
