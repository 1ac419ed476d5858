/**
 * The vocabulary of the checkpoint scenario tables.
 *
 * Any text in a row may hold edits, written `«before→after»`. `PKG` stands for a name, and `SALT`
 * for a number, that no other case has, so that cases sharing a store cannot hit on one another.
 */

/** Scala RDD, Scala Dataset, PySpark RDD, PySpark DataFrame. */
export const APIS = ["SR", "SD", "PR", "PD"] as const;
export type Api = (typeof APIS)[number];
export type Language = "scala" | "python";

/**
 * What must happen after the edit. `miss*` also lets a bypass pass, and `bypass*` a miss, but never
 * a hit on any run. `keyed` is a hit or a miss, and `safe` any outcome, as long as the rows are
 * right.
 */
export type Expectation = "hit" | "miss" | "bypass" | "miss*" | "bypass*" | "keyed" | "safe";

export interface Details {
  /** Statements that end in the RDD or Dataset to mark. In Python that is the last line. */
  body?: string;
  /** In place of `body`: a function to map over four longs, in both APIs of the language. */
  fn?: string;
  /** The SQL type that `fn` returns as a Python UDF; `long` unless given. */
  returns?: string;
  /** Statements before `body` or `fn`. Like them, they run marked and then unmarked. */
  setup?: string;
  /** Statements that run once, before both; their jobs are not recorded. */
  prepare?: string;
  /** Top-level definitions in the test's own file. */
  defs?: string;
  /** Members of the Scala suite. */
  members?: string;
  /** A second source file: in the same Scala package, or the Python module `PKG_other`. */
  other?: string;
  /** Arguments of the mark. */
  options?: string;
  /** Uses the block form, with these inputs. */
  block?: string;
  /** Turns `result` into the lines that are compared; `show(result)` unless given. */
  action?: string;
  /** Input files, found with `input(name)`. An empty name is no file. Edits keep the mtime. */
  inputs?: Record<string, string>;
  /** What happens to the input files between runs, besides their edits. */
  inputsAre?: "touched" | "rewritten";
  /** More files of the project, which moves between runs. */
  project?: Record<string, string>;
  /** A jar holding the Java class `PKG_lib.Lib`, or an installed Python package `PKG_lib`. */
  library?: { version: string; source: string };
  /** Environment variables. An empty value is unset. */
  env?: Record<string, string>;
  /** Session settings. */
  conf?: Record<string, string>;
  /** Settings that need a context of their own. */
  startup?: Record<string, string>;
  /** Expressions that must differ between the runs, by what they show. Each is a test. */
  differs?: Record<string, string>;
  /** What the reason of a bypass must say. */
  reason?: RegExp;
  /** The outcome, after the edit, of an earlier mark in `body` that is named "first". */
  first?: "hit" | "miss" | "bypass";
  /** Both sides of the edit are tests of one process. */
  sameProcess?: true;
  /** A third run goes back to the first source. */
  reverted?: true;
  /** The edit must change the key although it cannot change these rows. */
  sameRows?: true;
  /** No two evaluations give the same rows. */
  volatile?: true;
  /** The rows are volatile, but a hit must give the ones that were stored. */
  frozen?: true;
  /** The key may vary with no edit. */
  unstable?: true;
  /** A stale hit that docs/checkpoints.md lists among what a key cannot see. It must fail. */
  knownLimit?: true;
  /** It uses something that Spark 3.5 lacks. */
  needsSpark4?: true;
  /** After the edit, plain Spark throws an error that says this. */
  throws?: RegExp;
}

export interface Row extends Details, Partial<Record<Api, string | Details>> {
  id: string;
  change: string;
  expect: Expectation;
  scala?: Details;
  python?: Details;
}

/** A change and its code, which need only give the right rows. */
export type Trap = [change: string, code: Omit<Row, "id" | "change" | "expect">];

/** One row in one API. */
export interface Case extends Details {
  id: string;
  api: Api;
  change: string;
  expect: Expectation;
  slug: string;
  salt: number;
}

/** For Dataset calls that read the same in Scala and Python. */
export function both(body: string): { SD: string; PD: string } {
  return { SD: body, PD: body };
}

export function languageOf(api: Api): Language {
  return api === "SR" || api === "SD" ? "scala" : "python";
}

/** A row covers the APIs it gives code for, and both of a language for which it gives `fn`. */
export function expand(rows: Row[]): Case[] {
  return rows.flatMap((row, index) =>
    APIS.flatMap((api, apiIndex) => {
      const { scala, python, SR, SD, PR, PD, ...common } = row;
      const shared = { scala, python }[languageOf(api)];
      const own = { SR, SD, PR, PD }[api];
      if (own === undefined && shared?.fn === undefined) return [];
      return {
        ...common,
        ...shared,
        ...(typeof own === "string" ? { body: own } : own),
        api,
        slug: `${row.id}_${api}_${index}`.toLowerCase(),
        // A multiple of every small number, so that remainders are the same in all cases.
        salt: (index * APIS.length + apiIndex + 1) * 840,
      };
    }),
  );
}

export function titleOf(scenario: Case, change = scenario.change): string {
  const verdict = scenario.knownLimit ? "is known to be stale" : scenario.expect;
  return `${scenario.id} ${scenario.api} ${verdict}: ${change}`;
}
