import type { Edit, Mutation, Operator } from "../../../protocol/mutants.js";
import { JOIN_WORDS, JOINS, Tokens, type Piece, type Run } from "./tokens.js";

export type { Piece };
export type SqlMutation = Pick<Mutation, "operator" | "description" | "range" | "edits">;

const SETS = ["UNION", "INTERSECT", "EXCEPT"];
const TYPES = ["ARRAY", "MAP", "STRUCT"];
const BOUNDARIES: Record<string, string> = { "<": "<=", "<=": "<", ">": ">=", ">=": ">" };
const FUNCTIONS: Record<string, string> = {
  ...{ SUM: "MAX", AVG: "MAX", MEAN: "MAX", MIN: "MAX", MAX: "MIN", FIRST: "LAST", LAST: "FIRST" },
  ...{ COLLECT_LIST: "COLLECT_SET", COLLECT_SET: "COLLECT_LIST", LAG: "LEAD", LEAD: "LAG" },
  ...{ ROW_NUMBER: "RANK", RANK: "DENSE_RANK", DENSE_RANK: "RANK" },
};

/** For a query or an expression that lies in these pieces of a source, in any language. */
export function sqlMutations(source: string, pieces: Piece[]): SqlMutation[] {
  return new Query(new Tokens(source, pieces)).mutations();
}

/** Works on tokens and brackets, so that it needs no grammar of Spark's dialect. */
class Query {
  private readonly found: SqlMutation[] = [];

  constructor(private readonly sql: Tokens) {}

  mutations(): SqlMutation[] {
    const { sql } = this;
    let openTypes = 0;
    for (const [at, { word }] of sql.all.entries()) {
      const [before, next] = [sql.word(at - 1), sql.word(at + 1)];
      const boundary = BOUNDARIES[word];
      if (before === ".") continue;
      if (word === "<" && TYPES.includes(before)) openTypes += 1;
      else if (openTypes > 0 && /^>+$/.test(word)) openTypes -= word.length;
      else if (boundary) this.swap("ColumnBoundary", [at, at + 1], boundary);
      else if (word === "WHERE" || word === "HAVING") this.filter(at);
      else if (word === "JOIN") this.join(at);
      else if (word === "ON") this.joinCondition(at);
      else if (SETS.includes(word) && before !== "*") this.set(at);
      else if (word === "DISTINCT" && ["SELECT", "("].includes(before)) {
        this.add("DTD", "DISTINCT is deleted", [at, at + 2], sql.replace([at, at + 1], ""));
      } else if (next === "BY" && ["GROUP", "PARTITION"].includes(word)) this.grouping(at);
      else if (next === "BY" && word === "ORDER") this.order(at);
      else if (next === "(") this.call(at);
      else this.nulls(at);
    }
    return this.found;
  }

  private add(operator: Operator, description: string, run: Run, edits: Edit[]): void {
    this.found.push({ operator, description, range: this.sql.range(run), edits });
  }

  /** Its neighbours tell its id from that of the same swap elsewhere in the query. */
  private swap(operator: Operator, run: Run, text: string): void {
    const description = `${this.sql.text(run).toUpperCase()} becomes ${text}`;
    this.add(operator, description, [run[0] - 1, run[1] + 1], this.sql.replace(run, text));
  }

  /** A placeholder stays, or the others would get the wrong values. */
  private alwaysTrue(run: Run): Edit[] {
    const { sql } = this;
    return sql.hasHoles(run) ? sql.wrap(run, "(TRUE OR (", "))") : sql.replace(run, "TRUE");
  }

  private dropConjuncts(operator: Operator, at: number): boolean {
    const { sql } = this;
    const parts = sql.split(sql.clauseAfter(at), "AND");
    for (const part of parts.length > 1 ? parts : []) {
      this.add(operator, `${sql.word(at)} ignores ${sql.text(part)}`, part, this.alwaysTrue(part));
    }
    return parts.length > 1;
  }

  private filter(at: number): void {
    const [name, condition] = [this.sql.word(at), this.sql.clauseAfter(at)];
    if (condition[0] === condition[1]) return;
    this.add("FTD", `${name} is deleted`, [at, condition[1]], this.alwaysTrue(condition));
    const negated = this.sql.wrap(condition, "NOT (", ")");
    this.add("NFTP", `${name} is negated`, [at, condition[1]], negated);
    this.dropConjuncts("FTD", at);
  }

  private join(at: number): void {
    let first = at;
    while (JOIN_WORDS.has(this.sql.word(first - 1))) first -= 1;
    const kind = first === at ? "INNER" : this.sql.word(first);
    const opposite = { SEMI: "LEFT ANTI", ANTI: "LEFT SEMI" }[this.sql.word(at - 1)];
    const others = JOINS.includes(kind) ? JOINS.filter((one) => one !== kind) : [];
    for (const other of opposite ? [opposite] : others) {
      this.swap("JTR", [first, at + 1], `${other} JOIN`);
    }
  }

  private joinCondition(at: number): void {
    if (this.dropConjuncts("JoinKey", at)) return;
    const [first, end] = this.sql.clauseAfter(at);
    for (let sign = first; sign < end; sign += 1) {
      if (/^==?$/.test(this.sql.word(sign))) this.swap("JoinKey", [sign, sign + 1], "<=");
    }
  }

  private set(at: number): void {
    const [name, modifier] = [this.sql.word(at), this.sql.word(at + 1)];
    const run: Run = [at, at + (["ALL", "DISTINCT"].includes(modifier) ? 2 : 1)];
    for (const other of SETS.filter((one) => one !== name)) this.swap("STR", run, other);
    if (modifier === "ALL") this.swap("DTI", run, name);
    else this.swap("DTD", run, `${name} ALL`);
  }

  private call(at: number): void {
    const { sql } = this;
    const name = sql.word(at);
    const end = sql.all.findIndex(({ depth }, nth) => nth > at + 1 && depth === sql.depth(at));
    if (end < 0) return;
    const [whole, given]: [Run, Run[]] = [[at, end + 1], sql.split([at + 2, end], ",")];
    const [other, last] = [FUNCTIONS[name], given.at(-1)];
    if (other) {
      this.add("ATR", `${name} becomes ${other}`, whole, sql.replace([at, at + 1], other));
    } else if (name === "COUNT" && last && !["*", "1", "DISTINCT"].includes(sql.word(at + 2))) {
      const edits = sql.wrap([at + 2, end], "DISTINCT ", "");
      this.add("ATR", "COUNT becomes COUNT DISTINCT", whole, edits);
    } else if (["COALESCE", "NVL", "IFNULL"].includes(name) && last && !sql.hasHoles(last)) {
      this.add("NullHandling", `${name} loses its last fallback`, whole, sql.replace(last, "NULL"));
    }
  }

  private grouping(at: number): void {
    const { sql } = this;
    const clause = sql.clauseAfter(at + 1);
    const keys = sql.split(clause, ",");
    for (const [nth, key] of keys.entries()) {
      const text = sql.text(key);
      if (sql.hasHoles(key) || /^(\d+|all)$/i.test(text)) continue;
      const withComma: Run = nth > 0 ? [key[0] - 1, key[1]] : [key[0], key[1] + 1];
      const edits = sql.replace(keys.length > 1 ? withComma : [at, clause[1]], "");
      for (const [first, end] of sql.word(at) === "GROUP" ? this.selected(at) : []) {
        const stop = first + key[1] - key[0];
        if (stop > end || sql.text([first, stop]).toUpperCase() !== text.toUpperCase()) continue;
        // Ungrouped, it could not be selected.
        const isNamed = stop < end || sql.word(stop - 1) === ")";
        const label = isNamed ? "" : ` AS ${sql.text([stop - 1, stop])}`;
        edits.push(...sql.wrap([first, stop], "MIN(", `)${label}`));
      }
      this.add("GroupingKey", `${sql.word(at)} BY ignores ${text}`, key, edits);
    }
  }

  private selected(at: number): Run[] {
    const { sql } = this;
    const select = sql.all.findLastIndex(
      ({ word, depth }, nth) => nth < at && word === "SELECT" && depth === sql.depth(at),
    );
    return select < 0 ? [] : sql.split(sql.clauseAfter(select), ",");
  }

  private order(at: number): void {
    const { sql } = this;
    const clause = sql.clauseAfter(at + 1);
    const whole: Run = [at, clause[1]];
    const opening = sql.all.findLastIndex(({ depth }, nth) => nth < at && depth < sql.depth(at));
    const isWindow = opening >= 0 && ["PARTITION", "ORDER"].includes(sql.word(opening + 1));
    if (!isWindow && !sql.hasHoles(whole)) {
      this.add("OTD", "ORDER BY is deleted", whole, sql.replace(whole, ""));
    }
    for (const [nth, [first, last]] of sql.split(clause, ",").entries()) {
      const end = sql.word(last - 2) === "NULLS" ? last - 2 : last;
      const opposite = { ASC: "DESC", DESC: "ASC" }[sql.word(end - 1)];
      this.add(
        isWindow ? "WindowOrder" : "OTI",
        `ORDER BY inverts ${sql.text([first, end])}`,
        // A test that needs the sort need not have ties, so R3 must spare the later keys.
        nth > 0 ? [first, end] : whole,
        opposite ? sql.replace([end - 1, end], opposite) : sql.wrap([first, end], "", " DESC"),
      );
    }
  }

  private nulls(at: number): void {
    const swaps = {
      "IS NULL": "IS NOT NULL",
      "IS NOT NULL": "IS NULL",
      "NULLS FIRST": "NULLS LAST",
      "NULLS LAST": "NULLS FIRST",
      "<=>": "=",
    };
    for (const [old, text] of Object.entries(swaps)) {
      const words = old.split(" ");
      if (words.every((word, nth) => this.sql.word(at + nth) === word)) {
        this.swap("NullHandling", [at, at + words.length], text);
      }
    }
  }
}
