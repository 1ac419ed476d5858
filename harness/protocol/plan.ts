/** Part `index` of `count`, counted from 1. */
export interface Share {
  index: number;
  count: number;
}

/** What a build tells its test frameworks. */
export interface FrameworkOptions {
  /** Classes that implement `sbt.testing.Framework`, besides the well-known ones. */
  classes: string[];
  /** Arguments in the form that sbt passes, for one framework's class or else for all. */
  arguments: { framework?: string; args: string[] }[];
  /** ScalaTest's and MUnit's tags, JUnit's tags and categories. */
  includeTags: string[];
  excludeTags: string[];
}

/** What `harness flaky` changes for one run. An empty one changes nothing. */
export interface Changes {
  /** For data whose count of partitions the code leaves to Spark. */
  partitions?: number;
  /** 0 reverses rows, and any other number seeds a shuffle. */
  rowOrder?: number;
  /** Of every SQL session, whatever the project sets. */
  settings?: { key: string; value: string }[];
  /** The JVM's defaults. */
  timeZone?: string;
  locale?: string;
  /** For Python's driver and workers. */
  variables?: Record<string, string>;
  /** The partition whose tasks fail once, or "all". */
  retry?: string;
  /** Settings whose values are to be told in `usual` events. */
  watched?: string[];
}

/** What the command asks of one driver. The runners in both shims read it from a JSON file. */
export interface Plan {
  kind: "tests" | "job";
  project: string;
  /** A folder of the driver's own, removed when it ends. */
  scratch: string;
  /** Classes for the JVM; paths for Python, where none means pytest's own choice. */
  targets: string[];
  /** For the job, or for the test framework. */
  args: string[];
  /** Regular expressions, valid in Java and Python. A test runs if all are found in its id. */
  filters: string[];
  /** Tests, suites and files that an earlier driver of this run has dealt with. */
  done: string[];
  /** If present, just these run: ids of tests, or of suites or files, which stand for all in them. */
  only?: string[];
  /** Whether to run the tests in the order of `only`. */
  ordered?: boolean;
  /**
   * For pytest, whose tests are not known before it collects them. Sort the ids that the filters
   * select; each share in turn keeps, of n ids, those at positions p (from 0) where
   * floor(p * count / n) = index - 1. `done` applies after that, and the order of running stays.
   */
  shares?: Share[];
  /** After a failure, start no further test, tear down, and end the run. */
  failFast?: boolean;
  frameworks?: FrameworkOptions;
  inject: boolean;
  /** For Python: whether to log every step. A JVM driver gets a plugin instead. */
  steps?: boolean;
  /** Whether to warn of what each suite or file leaves in its session. */
  reportLeaks: boolean;
  /** For pytest: whether that stays for the next file. */
  keepLeaks: boolean;
  /** Python folders that the harness supplies, which a cluster's executors do not have. */
  supplied: string[];
  /** The project's class and resource folders, in class path order. */
  code: string[];
  /** Whether to say in `uses` events what each test depends on. */
  trace?: boolean;
  /** A folder. In place of tests, the driver answers what is asked there: see `generation.ts`. */
  generate?: string;
  variation?: Changes;
  /** For the JVM: what each test framework is asked. See `features/run/selection/jvm-arguments.ts`. */
  adapters?: object;
}
