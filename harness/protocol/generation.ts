import type { Dataflow, Inputs, Marks } from "./dataflow.js";

/** What the user said of the function to make data for. */
export interface Target {
  /** `module:function` or `package.Object.method`. */
  name: string;
  /** By parameter name, or under "" for each that needs one: DDL, or a data file's full path. */
  schemas: Record<string, string>;
  /** For parameters that take no dataset: JSON, or else plain text. */
  args: Record<string, string>;
  /** As for `survey`. A parameter with no schema takes that of its data. */
  data: Record<string, string>;
  /** Options of Spark's readers, such as `nullValue`. */
  readOptions: Record<string, string>;
}

/** What the function itself does with some inputs. */
export interface Behaviour {
  /** The root cause. The class is spelled as in a `throws` mark. */
  threw?: { type: string; message: string };
  /** The number of rows, if the result is one dataset. */
  rowsOut?: number;
  /** Why no test can state the result, if none can: it has no literal, say. */
  unstated?: string;
}

export interface TestCase {
  /** Unique, and plain words: the writer makes an identifier of it if it must. */
  name: string;
  /** Lines for a comment. They are the user's text, and may hold anything but a line break. */
  notes: string[];
  /** The position among all the cases that `record` has been given. */
  recorded: number;
}

export interface Reach {
  marks: Marks;
  /** How many rows, or pairs of joined rows, took the path. */
  count: number;
  /** A few sets of real rows, each of which should take the path by itself; the smallest first. */
  witnesses: Inputs[];
}

/** What the command can ask a driver about a target. `describe` comes first. */
export interface Questions {
  describe: [Target, Dataflow];
  /**
   * Sends each case through the steps on Spark, with the real code, and gives the paths that its
   * rows took. A row that crashes stops no other. All cases share one job.
   */
  trace: [{ cases: Inputs[] }, { paths: Marks[]; rowsOut: number }[]];
  /** Calls the function itself on each case, and keeps the results for `write`. */
  record: [{ cases: Inputs[] }, Behaviour[]];
  /** As `trace`, on the executors, for files by parameter name; "" stands for the only one. */
  survey: [
    { data: Record<string, string>; witnesses: boolean },
    { rows: Record<string, number>; paths: Reach[] },
  ];
  /** A test file that expects what was recorded. `file` is its usual place, from the project. */
  write: [{ tests: TestCase[]; header: string[] }, { file: string; text: string }];
}

/**
 * The command puts `1.ask.json`, `2.ask.json` and so on into the plan's `generate` folder, and the
 * driver replies with `1.answer.json`, which `answers.ts` reads. Each side renames a finished file
 * into place.
 */
export type Ask =
  { [K in keyof Questions]: { ask: K; of: Questions[K][0] } }[keyof Questions] | { ask: "end" };
