import path from "node:path";

/** Such as "2.13" of "2.13.18". */
export function lineOf(version: string): string {
  return version.split(".").slice(0, 2).join(".");
}

export function minorOf(version: string): number {
  return Number(version.split(".")[1]);
}

export function hadoopVersion({ jars }: { jars: string[] }): string | undefined {
  const name = /^hadoop-(?:client-api|common)-(\d[\w.-]*)\.jar$/;
  return jars.map((jar) => name.exec(path.basename(jar))?.[1]).find(Boolean);
}
