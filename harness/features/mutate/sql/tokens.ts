import type { Edit, Range } from "../../../protocol/mutants.js";

/** What stands between a string literal's quotes. In a raw one, a backslash escapes nothing. */
export type Piece = Range & { isRaw?: boolean };
/** Tokens from the first index up to the second. */
export type Run = [first: number, end: number];

interface Token extends Range {
  /** In upper case. */
  word: string;
  /** A bracket has the depth of what is around it. */
  depth: number;
  /** Whether the program fills it in. */
  isHole: boolean;
}

const TOKEN = new RegExp(
  [
    /(?<comment>--[^\n]*|\/\*.*?\*\/)/,
    /'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|`[^`]*`/,
    /(?<hole>\$?\{(?:[^{}]|\{[^{}]*\})*\}|\$\w+|%(?:\(\w+\))?[sd]\b|\?)/,
    /\w+|<=>|<>|<=|>=|!=|==|=>|->|<<|>>>?|\S/,
  ]
    .map(({ source }) => source)
    .join("|"),
  "gs",
);
const MARGIN = /^[ \t]*\|(?!\|)/gm;
const UNESCAPED: Record<string, string> = { n: " \n", "'": " '", '"': ' "' };
export const JOINS = ["INNER", "LEFT", "RIGHT", "FULL"];
export const JOIN_WORDS = new Set([...JOINS, "OUTER", "SEMI", "ANTI", "CROSS", "NATURAL"]);
const CLAUSES = new Set([
  ...["FROM", "WHERE", "HAVING", "LIMIT", "OFFSET", "JOIN", "QUALIFY", "LATERAL", "MINUS", ";"],
  ...["ROWS", "RANGE", "WINDOW", "WITH", "SELECT", "UNION", "INTERSECT", "EXCEPT"],
]);

/** SQL as it lies in a source: in pieces, with escapes, margins and placeholders. */
export class Tokens {
  readonly all: Token[] = [];
  /** The SQL at the same offsets as in the source, with blanks for the language's own syntax. */
  private readonly plain: string = "";

  constructor(
    source: string,
    private readonly pieces: Piece[],
  ) {
    for (const { start, end, isRaw } of pieces) {
      const body = source.slice(start, end).replace(MARGIN, (margin) => " ".repeat(margin.length));
      const unescape = (_: string, escaped: string): string => UNESCAPED[escaped] ?? "  ";
      this.plain = this.plain.padEnd(start) + (isRaw ? body : body.replace(/\\(.)/gs, unescape));
    }
    let depth = 0;
    for (const { 0: text, index, groups } of this.plain.matchAll(TOKEN)) {
      if (groups?.comment) continue;
      if (text === ")") depth -= 1;
      // No edit may part a quote from its backslash.
      const start = /^['"]/.test(text) && source[index - 1] === "\\" ? index - 1 : index;
      const isHole = groups?.hole !== undefined;
      this.all.push({ word: text.toUpperCase(), start, end: index + text.length, depth, isHole });
      if (text === "(") depth += 1;
    }
  }

  word(at: number): string {
    return this.all[at]?.word ?? "";
  }

  depth(at: number): number {
    return this.all[at]?.depth ?? 0;
  }

  range([first, end]: Run): Range {
    const [from, to] = [this.all[Math.max(first, 0)], this.all[Math.min(end, this.all.length) - 1]];
    return { start: from?.start ?? 0, end: to?.end ?? 0 };
  }

  text(run: Run): string {
    const { start, end } = this.range(run);
    return this.plain.slice(start, end).replace(/\s+/g, " ").trim();
  }

  hasHoles(run: Run): boolean {
    return this.all.slice(...run).some(({ isHole }) => isHole);
  }

  replace(run: Run, text: string): Edit[] {
    const { start, end } = this.range(run);
    return this.pieces
      .filter((piece) => piece.start < end && start < piece.end)
      .map((piece, at) => ({
        start: Math.max(piece.start, start),
        end: Math.min(piece.end, end),
        text: at === 0 ? text : "",
      }));
  }

  wrap(run: Run, before: string, after: string): Edit[] {
    const { start, end } = this.range(run);
    const edits = [
      { start, end: start, text: before },
      { start: end, end, text: after },
    ];
    return edits.filter(({ text }) => text !== "");
  }

  /** What follows the keyword at `at`, up to the next clause. */
  clauseAfter(at: number): Run {
    let cases = 0;
    for (let end = at + 1; end < this.all.length; end += 1) {
      const [before, word, next] = [this.word(end - 1), this.word(end), this.word(end + 1)];
      if (this.depth(end) < this.depth(at)) return [at + 1, end];
      if (this.depth(end) > this.depth(at) || before === "." || before === "DISTINCT") continue;
      cases += Number(word === "CASE") - Number(word === "END");
      const isJoin = JOIN_WORDS.has(word) && (next === "JOIN" || JOIN_WORDS.has(next));
      const isClause = CLAUSES.has(word) && !(word === "WINDOW" && next === "(");
      if (isClause || isJoin || next === "BY" || (word === "WHEN" && !cases)) return [at + 1, end];
    }
    return [at + 1, this.all.length];
  }

  split([first, end]: Run, separator: string): Run[] {
    const parts: Run[] = [];
    let [start, betweens, cases] = [first, 0, 0];
    for (let at = first; at < end; at += 1) {
      const word = this.depth(at) === this.depth(first) ? this.word(at) : "";
      cases += Number(word === "CASE") - Number(word === "END");
      if (word === "BETWEEN") betweens += 1;
      if (word === "AND" && betweens > 0) betweens -= 1;
      else if (word === separator && cases === 0) {
        parts.push([start, at]);
        start = at + 1;
      }
    }
    parts.push([start, end]);
    return parts.filter(([from, to]) => from < to);
  }
}
