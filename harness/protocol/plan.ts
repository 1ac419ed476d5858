/** What the command asks of one driver. The runners in both shims read it from a JSON file. */
export interface Plan {
  kind: "tests" | "job";
  project: string;
  /** A folder of the driver's own, removed when it ends. */
  scratch: string;
  /** Classes for the JVM; paths for Python, where none means pytest's own choice. */
  targets: string[];
  /** For the job, or for pytest. */
  args: string[];
  /** Regular expressions, valid in Java and Python. A test runs if all are found in its id. */
  filters: string[];
  /** Tests, suites and files that an earlier driver of this run has dealt with. */
  done: string[];
  inject: boolean;
  /** Python folders that the harness supplies, which a cluster's executors do not have. */
  supplied: string[];
  /** ScalaTest's tags, and its config map as `key=value`. */
  includeTags?: string[];
  excludeTags?: string[];
  config?: string[];
}
