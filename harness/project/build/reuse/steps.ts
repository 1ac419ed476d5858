import type { CompileJob } from "../../incremental/compiler.js";

/** One folder of classes and resources, and how the build's tool fills it. */
export interface Unit extends Pick<CompileJob, "scalacOptions" | "javacOptions" | "order"> {
  name: string;
  isTests: boolean;
  output: string;
  /** The folders of its sources. Those among the build's outputs hold generated ones. */
  roots: string[];
  /** Absent if only Java is compiled. */
  scalaVersion?: string;
  /** Whether an edit of a Java source is left to the tool. */
  leavesJava?: boolean;
  /** The folders that are copied whole and unchanged, each to a place in `output`. */
  resources: { from: string; to: string }[];
  /** Those that are filtered, or copied in part. */
  otherResources: string[];
  classPath: string[];
}

/** What a tool did in a build. */
export interface Steps {
  units: Unit[];
  /** Whether a plugin makes sources or resources, from anything but Scala and Java sources. */
  hasGenerators: boolean;
  javaVersion: string;
}

/** Why only the tool can build, as words that follow "because". */
export interface Obstacle {
  obstacle: string;
}

/** Names that neither tool leaves out. */
export function isOrdinary(relative: string): boolean {
  return !/(^|\/)([.#%]|(CVS|SCCS|RCS|vssver\.scc|project\.pj)(\/|$))|~$/.test(relative);
}

export function isBelow(folder: string, file: string): boolean {
  return file.startsWith(`${folder}/`);
}

export function isSourceOf({ roots, scalaVersion }: Unit, file: string): boolean {
  const isCompiled = file.endsWith(".java") || (file.endsWith(".scala") && Boolean(scalaVersion));
  return (
    isCompiled && roots.some((root) => isBelow(root, file) && isOrdinary(file.slice(root.length)))
  );
}

/** Where in the unit's output a file is copied, if it is one of its plain resources. */
export function placeOf({ resources }: Unit, file: string): string | undefined {
  const folder = resources.find(({ from }) => isBelow(from, file));
  const name = folder && file.slice(folder.from.length + 1);
  return name && isOrdinary(name) ? [folder.to, name].filter(Boolean).join("/") : undefined;
}
