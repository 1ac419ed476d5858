import { textOf } from "../../disk/files.js";
import { isSparkArtifact } from "../jar-names.js";

export interface Library {
  /** `group:artifact`, as are its callers. */
  id: string;
  files: string[];
  callers: string[];
}

const NOT_NEEDS = /<!--.*?-->|<(exclusions|dependencyManagement|profiles|build)>.*?<\/\1>/gs;
const NOT_AT_RUN_TIME = /<scope>(?!compile|runtime)|<optional>true/;

/** The jars that are there because Spark needs them. In doubt, a jar is not among them. */
export function sparksOwn(libraries: Library[]): string[] {
  const reached = new Set(libraries.filter(({ id }) => isSparkArtifact(id)));
  for (const caller of reached) {
    // sbt does not always list callers, so the pom beside the jar is asked too. Spark may exclude
    // what another's pom names, so that counts only for a library that nothing else explains.
    const named = needsOf(caller);
    const isSparks = caller.id.startsWith("org.apache.spark:");
    for (const one of libraries) {
      const isNamed = named.has(unsuffixed(one.id)) && (isSparks || one.callers.length === 0);
      if (isNamed || one.callers.includes(caller.id)) reached.add(one);
    }
  }
  return [...reached].flatMap(({ files }) => files);
}

function needsOf({ id, files }: Library): Set<string> {
  const poms = files.map((file) => textOf(file.replace(/\.jar$|$/, ".pom")));
  const needs =
    poms
      .join()
      .replace(NOT_NEEDS, "")
      .match(/<dependency>.*?<\/dependency>/gs) ?? [];
  const ids = needs
    .filter((need) => !NOT_AT_RUN_TIME.test(need))
    .map((need) => `${/<groupId>(.*?)</.exec(need)?.[1]}:${/<artifactId>(.*?)</.exec(need)?.[1]}`)
    .map((need) => need.replace("${project.groupId}", id.split(":")[0] ?? ""));
  return new Set(ids.map(unsuffixed));
}

function unsuffixed(id: string): string {
  return id.replace(/_(2\.1\d|\$\{.*\})$/, "");
}
