import { rm, writeFile } from "node:fs/promises";
import path from "node:path";

import { environmentError } from "../../protocol/errors.js";
import { buildOnce, cachePath } from "../disk/cache.js";
import { contentDigest, filesUnder } from "../disk/files.js";
import { findOnPath, refuseIfOffline, runTool, type Setup } from "../tools.js";
import { apacheSources, download, type Artifact } from "./download.js";

export type MavenRelease = Pick<Artifact, "bytes" | "sha256"> & { version: string };

export const PINNED_MAVEN: MavenRelease = {
  version: "3.9.11",
  bytes: 9160848,
  sha256: "4b7195b6a4f5c81af4c0212677a32ee8143643401bc6e1e8412e6b06ea82beac",
};
export const SCALATEST_VERSION = "3.2.19";
export const SCALACHECK_VERSION = "1.18.1";
const COPY_GOAL = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies";

export function scalaTestJars(setup: Setup, scalaBinary = "2.13"): Promise<string[]> {
  // Spark brings the Scala library and its XML module, and two copies would clash.
  return resolveJars(setup, `org.scalatest:scalatest_${scalaBinary}:${SCALATEST_VERSION}`, [
    "org.scala-lang",
    "org.scala-lang.modules",
  ]);
}

/** The jars of `group:artifact:version` and all it needs. Maven knows the user's mirrors. */
export async function resolveJars(
  setup: Setup,
  coordinates: string,
  excludedGroups: string[] = [],
): Promise<string[]> {
  const [group = "", artifact = "", version = ""] = coordinates.split(":");
  const pom = pomFor(group, artifact, version, excludedGroups);
  const name = `${artifact}-${version}-${contentDigest([pom], "", []).slice(0, 8)}`;
  const activity = `Fetching ${artifact} ${version}`;
  const folder = cachePath(setup.env, "jars", name);
  await buildOnce(setup, folder, activity, async (draft) => {
    const maven = await installedMaven(setup);
    await writeFile(path.join(draft, "pom.xml"), pom);
    const mode = setup.offline ? ["--offline"] : [];
    const args = ["--batch-mode", "--quiet", "--strict-checksums", ...mode, COPY_GOAL];
    const result = await runTool(setup, maven, [...args, "-DoutputDirectory=."], { cwd: draft });
    if (result.ok) return;
    refuseIfOffline(setup, coordinates);
    const cause = /\[ERROR\] (.+)/.exec(result.output)?.[1] ?? result.output;
    throw environmentError(
      "JARS_NOT_FETCHED",
      `Maven could not fetch ${coordinates}. Check the network, and the mirrors and proxies in ` +
        `~/.m2/settings.xml, then run again.\n${cause.slice(0, 1000)}`,
    );
  });
  return filesUnder(folder).filter((file) => file.endsWith(".jar"));
}

/** The user's Maven, else our own copy. */
export async function installedMaven(setup: Setup): Promise<string> {
  return findOnPath("mvn", setup.env) ?? (await fetchMaven(setup));
}

export async function fetchMaven(setup: Setup, release = PINNED_MAVEN): Promise<string> {
  const title = `Maven ${release.version}`;
  const home = cachePath(setup.env, "maven", release.version);
  await buildOnce(setup, home, `Downloading ${title}`, async (draft) => {
    const fileName = `apache-maven-${release.version}-bin.tar.gz`;
    const sources = apacheSources(
      setup.env,
      `maven/maven-3/${release.version}/binaries/${fileName}`,
    );
    const advice = "Install Maven and put mvn on PATH, or set HARNESS_APACHE_MIRROR to a mirror.";
    const file = path.join(draft, fileName);
    await download(setup, { ...release, title, sources, advice }, file);
    const { extract } = await import("tar");
    await extract({ file, cwd: draft, strip: 1, preserveOwner: false, strict: true });
    await rm(file);
  });
  return path.join(home, "bin", "mvn");
}

function pomFor(group: string, artifact: string, version: string, excluded: string[]): string {
  const exclusions = excluded.map(
    (name) => `<exclusion><groupId>${name}</groupId><artifactId>*</artifactId></exclusion>`,
  );
  return `<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>sparkdtc</groupId><artifactId>jars</artifactId><version>1</version>
  <dependencies><dependency>
    <groupId>${group}</groupId><artifactId>${artifact}</artifactId><version>${version}</version>
    <exclusions>${exclusions.join("")}</exclusions>
  </dependency></dependencies>
</project>
`;
}
