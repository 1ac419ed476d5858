/** The values that flags, variables and the config file accept. Kept free of imports: `--help` loads it. */
export const CHECKPOINT_MODES = ["on", "off", "refresh", "verify", "strict"] as const;
export const FORMATS = ["java", "kryo", "avro", "parquet"] as const;
export const HASHES = ["md5", "sha1", "sha256", "xxh64"] as const;

export const LANGUAGES = ["scala", "pyspark"] as const;
export type Language = (typeof LANGUAGES)[number];
export const BUILDS = ["auto", "maven", "sbt", "none"] as const;
export const STEP_MODES = ["auto", "exact", "sample"] as const;
export const STEP_LEVELS = ["warning", "info", "debug"] as const;

/** What `harness flaky` varies. */
export const FACTORS = [
  "test-order",
  "partition-count",
  "row-order",
  "shuffle-partitions",
  "adaptive-execution",
  "code-generation",
  "broadcast-joins",
  "time-zone",
  "locale",
  "hash-seed",
  "task-retry",
] as const;
