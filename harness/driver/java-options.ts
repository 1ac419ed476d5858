import type { Settings } from "../project/settings.js";

const HEAP = /^-Xmx(\d+[kmgt]?)$/i;

/** The options of the driver's JVM. A later one wins: ours, then the build's, then the user's. */
export function javaOptions(settings: Settings, fromBuild: string[], scratch: string): string[] {
  const { timeZone, debugPort } = settings;
  // A size that is none is left for Spark to refuse.
  const heap = /^(\d+[kmgt]?)(?:(?<=\D)b)?$/i.exec(settings.conf["spark.driver.memory"] ?? "")?.[1];
  return [
    `-Dderby.system.home=${scratch}`,
    ...fromBuild,
    ...(heap ? [`-Xmx${/\d$/.test(heap) ? `${heap}m` : heap}`] : []),
    ...settings.javaOptions,
    ...(timeZone ? [`-Duser.timezone=${timeZone}`] : []),
    ...(debugPort
      ? [`-agentlib:jdwp=transport=dt_socket,server=y,suspend=y,address=127.0.0.1:${debugPort}`]
      : []),
  ];
}

/** The heap that `options` ask for, as `spark.driver.memory` spells it. */
export function heapOf(options: string[]): string | undefined {
  const size = options.flatMap((option) => HEAP.exec(option)?.[1] ?? []).at(-1);
  return size && /\d$/.test(size) ? `${Math.ceil(Number(size) / 1024)}k` : size?.toLowerCase();
}

/** For `spark.driver.extraJavaOptions`, where Spark refuses a heap size. */
export function quotedWithoutHeap(options: string[]): string[] {
  return options
    .filter((option) => !HEAP.test(option))
    .map((option) => `"${option.replace(/["\\]/g, "\\$&")}"`);
}
