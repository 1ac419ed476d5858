import type { Settings } from "../project/settings/index.js";
import { quoteWord, splitWords } from "../project/words.js";

const HEAP = /^-Xmx(\d+[kmgt]?)$/i;
const COLLECTOR = /^-XX:\+Use(Serial|Parallel|G1|Z|Shenandoah|Epsilon)GC$/;

/** The options of the driver's JVM. A later one wins: the site's, the build's, then the user's. */
export function javaOptions(
  settings: Settings,
  fromBuild: string[],
  scratch: string,
  site: Settings["conf"] = {},
): string[] {
  const { timeZone, debugPort } = settings;
  return [
    `-Dderby.system.home=${scratch}`,
    ...heapOption(site),
    ...fromBuild,
    ...heapOption(settings.conf),
    ...settings.javaOptions,
    ...(timeZone ? [`-Duser.timezone=${timeZone}`] : []),
    ...(debugPort
      ? [`-agentlib:jdwp=transport=dt_socket,server=y,suspend=y,address=127.0.0.1:${debugPort}`]
      : []),
  ];
}

/** A size that is none is left for Spark to refuse. */
function heapOption(conf: Settings["conf"]): string[] {
  const heap = /^(\d+[kmgt]?)(?:(?<=\D)b)?$/i.exec(conf["spark.driver.memory"] ?? "")?.[1];
  return heap ? [`-Xmx${/\d$/.test(heap) ? `${heap}m` : heap}`] : [];
}

/** `options` among those that `conf` has besides, as bin/spark-submit would order them. */
export function withConfigured(
  first: string[],
  options: string[],
  conf: Settings["conf"],
): string[] {
  const ours = quotedWithoutHeap(options).join(" ");
  const all = [
    ...first,
    ...splitWords(conf["spark.driver.defaultJavaOptions"] ?? ""),
    ...options,
    ...splitWords(conf["spark.driver.extraJavaOptions"]?.replace(ours, "") ?? ""),
  ];
  // The JVM refuses two collectors, where for any other option it takes the last.
  const collector = all.findLast((option) => COLLECTOR.test(option));
  return all.filter((option) => option === collector || !COLLECTOR.test(option));
}

/** The heap that `options` ask for, as `spark.driver.memory` spells it. */
export function heapOf(options: string[]): string | undefined {
  const size = options.flatMap((option) => HEAP.exec(option)?.[1] ?? []).at(-1);
  return size && /\d$/.test(size) ? `${Math.ceil(Number(size) / 1024)}k` : size?.toLowerCase();
}

/** For `spark.driver.extraJavaOptions`, where Spark refuses a heap size. */
export function quotedWithoutHeap(options: string[]): string[] {
  return options.filter((option) => !HEAP.test(option)).map(quoteWord);
}
