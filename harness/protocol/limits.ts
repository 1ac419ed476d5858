const MB = 2 ** 20;

/** The most that is read of each kind of input. docs/limits.md lists them, and a test holds it to these. */
export const MAX_BYTES = {
  /** What people write: the config file and the list of equivalent mutants. */
  config: MB,
  equivalents: 16 * MB,
  /** The few facts about a cluster or a warm driver, and a store's summary. */
  note: MB,
  /** Checking a document takes several times its size in memory. */
  benchResult: 32 * MB,
  runRecord: 128 * MB,
  event: 128 * MB,
  /** What a driver tells `generate`. */
  answer: 256 * MB,
  /** What a project remembers between runs, and the receipt of an upload. */
  history: 256 * MB,
  /** `Manifest.scala` has it too. */
  manifest: 256 * MB,
} as const;

/** Spark's own parsers and writers give up well before this, and Node's stack holds it. */
export const MAX_DEPTH = 500;

export function megabytes(limit: number): string {
  return `${limit / MB} MB`;
}
