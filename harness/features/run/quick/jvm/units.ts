/**
 * A unit is a kind, a colon and a subject: a class with slashes, a method as `class.name(descriptor)`,
 * or a resource. `scala-shim/src/runner/trace` writes the same names.
 */
export const Kind = {
  method: "m",
  /** Supertypes, fields and overrides. */
  outline: "c",
  /** All that reflection shows. */
  reflected: "h",
  suite: "s",
  resource: "f",
  /** The resources that libraries read once, perhaps before tracing starts. */
  settings: "g",
  allResources: "e",
  allClasses: "a",
  /** A class's name in a text. It counts by whether there is such a class. */
  spelling: "p",
  doubt: "d",

  // These stand for all the code that they can lead to. With `REMOTE` first, it may run in another JVM.
  function: "r",
  object: "o",
  named: "n",
  /** A class that SQL names, which may call any of its methods. */
  whole: "w",
} as const;

const REMOTE = "x";

export function parseUnit(unit: string): { kind: string; subject: string; isRemote: boolean } {
  const isRemote = unit.startsWith(REMOTE);
  const colon = unit.indexOf(":");
  return { kind: unit.slice(isRemote ? 1 : 0, colon), subject: unit.slice(colon + 1), isRemote };
}

export function splitMethod(subject: string): [owner: string, method: string] {
  const dot = subject.indexOf(".");
  return [subject.slice(0, dot), subject.slice(dot + 1)];
}

/** Its digest changes whenever the class may gain a test method, or become or cease to be a suite. */
export function suiteUnit(className: string): string {
  return `${Kind.suite}:${className.replaceAll(".", "/")}`;
}

export function labelOf(unit: string): string {
  const { kind, subject } = parseUnit(unit);
  switch (kind) {
    case Kind.method:
    case Kind.function:
      return methodLabel(...splitMethod(subject));
    case Kind.resource:
      return `the resource ${subject || "folder"}`;
    case Kind.settings:
      return "a resource that configures a library";
    case Kind.allResources:
      return "a resource that its functions may read";
    case Kind.allClasses:
      return "code that it may reach by reflection";
    case Kind.doubt:
      return subject;
    default:
      return `the declaration of ${classLabel(subject)}`;
  }
}

export function methodLabel(owner: string, method: string): string {
  const name = method.slice(0, method.indexOf("("));
  const plain = name.startsWith("<")
    ? `the ${name === "<init>" ? "constructor" : "initialiser"} of ${classLabel(owner)}`
    : `${classLabel(owner)}.${name}`;
  return method.includes("#") ? `a function in ${plain}` : plain;
}

function classLabel(name: string): string {
  return name.replace(/\$$/, "").replaceAll("/", ".");
}
