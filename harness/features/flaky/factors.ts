import * as read from "../../project/settings/readers.js";
import type { FACTORS } from "../../protocol/choices.js";
import type { Changes } from "../../protocol/plan.js";
import { counted } from "../../report/text.js";

export type FactorName = (typeof FACTORS)[number];

/** The order of tests has no value: it is the order in which a scene lists them. */
export interface Variation {
  factor: FactorName;
  value?: string;
}

/** What a test ran with when nothing was varied, by Spark's key. */
export type Usual = Record<string, string | undefined>;

interface Factor {
  /** Completes "It depends on". */
  title: string;
  /** The values to try, unless the user names some. */
  values: string[];
  /** Throws the end of a sentence if the value is none of this factor's. */
  changes(value: string): Changes;
  /** Completes "It fails". */
  words(value: string): string;
  /** Values that differ less from the usual one, the nearest first. */
  nearer?(value: string, usual: Usual): string[];
}

const PARALLELISM = "spark.default.parallelism";
const SHUFFLE = "spark.sql.shuffle.partitions";
const ADAPTIVE = "spark.sql.adaptive.enabled";
const WHOLE_STAGE = "spark.sql.codegen.wholeStage";
const FACTORY = "spark.sql.codegen.factoryMode";
const BROADCAST = "spark.sql.autoBroadcastJoinThreshold";
const ANY_SIZE = String(2n ** 63n - 1n);

export const WATCHED = [PARALLELISM, SHUFFLE, ADAPTIVE, WHOLE_STAGE, FACTORY, BROADCAST];

/** One without summer time for each hour, from UTC-11 to UTC+14. */
const ZONES = `Pacific/Pago_Pago Pacific/Honolulu Pacific/Gambier Pacific/Pitcairn America/Phoenix
  America/Guatemala America/Panama America/Puerto_Rico America/Cayenne America/Noronha
  Atlantic/Cape_Verde UTC Africa/Lagos Africa/Maputo Africa/Nairobi Asia/Dubai Asia/Karachi
  Asia/Dhaka Asia/Bangkok Asia/Shanghai Asia/Tokyo Australia/Brisbane Pacific/Noumea
  Pacific/Tarawa Pacific/Tongatapu Pacific/Kiritimati`.split(/\s+/);

const partitionCount = read.wholeNumber(1, 10_000);

export const FACTOR: Record<FactorName, Factor> = {
  "test-order": {
    title: "the order of tests",
    values: [],
    changes() {
      throw new Error("takes no value. To choose an order, give --replay once for each test.");
    },
    words: () => "in another order",
  },
  "partition-count": {
    title: "the partition count",
    values: ["1", "3", "8"],
    changes: (value) => ({
      partitions: partitionCount(value, ""),
      ...settings({
        "spark.sql.leafNodeDefaultParallelism": value,
        "spark.sql.files.minPartitionNum": value,
        // Otherwise no file under 4 MB is split, and each file gets a partition.
        "spark.sql.files.openCostInBytes": "1",
      }),
    }),
    words: (value) => `with its data in ${counted(Number(value), "partition")}`,
    nearer: (value, usual) => between(Number(usual[PARALLELISM]), Number(value)).map(String),
  },
  "row-order": {
    title: "the order of rows",
    values: ["reversed", "shuffled-1", "shuffled-2"],
    changes(value) {
      const seed = value === "reversed" ? "0" : /^shuffled-([1-9]\d{0,8})$/.exec(value)?.[1];
      if (seed !== undefined) return { rowOrder: Number(seed) };
      throw new Error(`must be reversed, or have a seed as in shuffled-7, not "${value}".`);
    },
    words: (value) => `when rows that have no order are ${value.replace(/-.*/, "")}`,
  },
  "shuffle-partitions": {
    title: "the count of shuffle partitions",
    values: ["1", "7", "16"],
    changes: (value) =>
      settings({
        [SHUFFLE]: String(partitionCount(value, "")),
        // It would merge a test's small partitions into one, whatever their count.
        "spark.sql.adaptive.coalescePartitions.enabled": "false",
      }),
    words: (value) => `with ${counted(Number(value), "shuffle partition")}`,
    nearer: (value, usual) => between(Number(usual[SHUFFLE]), Number(value)).map(String),
  },
  "adaptive-execution": {
    title: "adaptive execution",
    values: ["off", "on"],
    changes: choice({ off: { [ADAPTIVE]: "false" }, on: { [ADAPTIVE]: "true" } }),
    words: (value) => `with adaptive execution ${value}`,
  },
  "code-generation": {
    title: "code generation",
    values: ["off", "on"],
    changes: choice({
      off: { [WHOLE_STAGE]: "false", [FACTORY]: "NO_CODEGEN" },
      "whole-stage-off": { [WHOLE_STAGE]: "false" },
      on: { [WHOLE_STAGE]: "true", [FACTORY]: "FALLBACK" },
    }),
    words: (value) => `with ${value.replace(/-?(on|off)$/, " code generation $1").trim()}`,
    nearer: (value) => (value === "off" ? ["whole-stage-off"] : []),
  },
  "broadcast-joins": {
    title: "broadcast joins",
    values: ["off", "on"],
    changes: choice({ off: broadcastUpTo("-1"), on: broadcastUpTo(ANY_SIZE) }),
    words: (value) => `when Spark broadcasts ${value === "on" ? "every" : "no"} join that it may`,
  },
  "time-zone": {
    title: "the time zone",
    // The last has summer time, and is half an hour off.
    values: ["Pacific/Pago_Pago", "Pacific/Kiritimati", "America/St_Johns"],
    changes(value) {
      const timeZone = read.timeZone(value);
      return { timeZone, variables: { TZ: timeZone } };
    },
    words: (value) => `in ${value}`,
    nearer(value) {
      const own = ZONES.indexOf("UTC") - Math.round(new Date().getTimezoneOffset() / 60);
      const steps = ZONES.includes(value) ? between(own, ZONES.indexOf(value)) : [];
      return steps.flatMap((at) => ZONES[at] ?? []);
    },
  },
  locale: {
    title: "the locale",
    // Both write a decimal comma, and Turkish has its own upper case of i.
    values: ["de-DE", "tr-TR"],
    changes(value) {
      if (/^[a-z]{2,3}-[A-Z]{2}$/.test(value)) return { locale: value };
      throw new Error(`must be a language and a country, such as tr-TR, not "${value}".`);
    },
    words: (value) => `in the locale ${value}`,
  },
  "hash-seed": {
    title: "Python's hash seed",
    values: ["1", "2", "3", "4"],
    changes: (value) => ({
      variables: { PYTHONHASHSEED: String(read.wholeNumber(0, 2 ** 32 - 1)(value, "")) },
    }),
    words: (value) => `with PYTHONHASHSEED=${value}`,
  },
  "task-retry": {
    title: "no task being retried",
    values: ["all"],
    changes(value) {
      if (/^(all|0|[1-9]\d{0,8})$/.test(value)) return { retry: value };
      throw new Error(`must be all, or a partition's number, not "${value}".`);
    },
    words: (value) =>
      `when ${value === "all" ? "each task" : `the task of partition ${value}`} fails once after ` +
      "its work and is retried",
    nearer: (value) => (value === "all" ? ["0"] : []),
  },
};

export function changesOf({ factor, value }: Variation): Changes {
  return value === undefined ? {} : FACTOR[factor].changes(value);
}

/**
 * Whether a run could differ from the unvaried ones, in which `seen` were each setting's values. A
 * switch that is always off need not be turned off, and without a SQL session none need be turned.
 */
export function mayDiffer(variation: Variation, seen: Map<string, Set<string>>): boolean {
  const { settings: changed, partitions } = changesOf(variation);
  if (changed === undefined || partitions !== undefined) return true;
  const isOther = ({ key, value }: (typeof changed)[number]): boolean =>
    !WATCHED.includes(key) || [...(seen.get(key) ?? [])].some((usual) => usual !== value);
  return seen.has(SHUFFLE) && changed.some(isOther);
}

export function labelOf({ factor, value }: Variation): string {
  return value === undefined ? factor : `${factor}=${value}`;
}

function settings(values: Record<string, string>): Changes {
  return { settings: Object.entries(values).map(([key, value]) => ({ key, value })) };
}

function broadcastUpTo(bytes: string): Record<string, string> {
  return { [BROADCAST]: bytes, "spark.sql.adaptive.autoBroadcastJoinThreshold": bytes };
}

function choice(choices: Record<string, Record<string, string>>): Factor["changes"] {
  return (value) => settings(choices[read.oneOf(Object.keys(choices))(value, "")] ?? {});
}

/** The whole numbers between the two, from `start` on. None if one is not known. */
function between(start: number, end: number): number[] {
  const length = Math.max(0, Math.abs(end - start) - 1) || 0;
  return Array.from({ length }, (_, at) => start + (at + 1) * Math.sign(end - start));
}
