// Regular expressions, in JavaScript's syntax. Z3 never sees one: a match is an `aspect` of its
// text, which the solver gets by writing an example of the pattern into that text.
import type { Machine } from "../symbolic/machine.js";
import * as t from "../symbolic/terms.js";
import type { Splitter, Term } from "../symbolic/terms.js";

const TOKEN =
  /\\[pP]\{\w+\}|\\k<\w+>|\\x\w\w|\\u\w{4}|\\.|\[(?:\\.|[^\]\\])*\]|\((?:\?(?:[:=!]|<[=!]|<\w+>))?|(?:[*+?]|\{\d+(?:,\d*)?\})\??|[^]/g;
const QUANTIFIER = /^(?:[*+?]|\{(\d+))/;
const LETTERS = [
  ..."a1A ,-_.:;/|\t\n",
  ...Array.from({ length: 223 }, (_, at) => String.fromCharCode(33 + at)),
];
const DIGITS = /^(?:\\d|\[0-9\])(?:\+|\{([1-9]\d*)(,(\d*))?\})?$/;
const MOST_MATCHES = 1000;
const STRANGERS = ["oak", "7", "oak 7", "?", ""];

export const escaped = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");

export class Pattern {
  /** A text that it matches, and one that lacks what it only looks at, before or after. */
  readonly example: string;
  readonly bareExample: string;
  /** The source of each group, from 1. */
  private readonly groups = [""];
  /** The groups that may take no part in a match. */
  readonly optional = new Set<number>();
  private readonly regex: RegExp;

  constructor(
    readonly source: string,
    readonly flags = "",
  ) {
    this.regex = new RegExp(source, `${flags}dg`);
    this.bareExample = this.spelled(false);
    this.example = this.spelled(true);
  }

  get groupCount(): number {
    return this.groups.length - 1;
  }

  /** The number of a named group, or 0. */
  numberOf(name: string): number {
    const opens = (this.source.match(TOKEN) ?? []).filter((one) => /^\((\?<\w+>)?$/.test(one));
    return opens.indexOf(`(?<${name}>`) + 1;
  }

  get whole(): Pattern {
    return new Pattern(`(?<![^])(?:${this.source})(?![^])`, this.flags);
  }

  get prefix(): Pattern {
    return new Pattern(`(?<![^])(?:${this.source})`, this.flags);
  }

  in(text: string): RegExpExecArray[] {
    return [...text.matchAll(this.regex)];
  }

  /** How often it is found, where more than `most` count as that. */
  counted(m: Machine, text: Term, most = MOST_MATCHES): Term {
    const count = (one: string): string => String(Math.min(most, this.in(one).length));
    const undo = (wanted: string, now: string): string => {
      const examples = Array<string>(Math.max(0, Math.min(most, Number(wanted) || 0))).fill(
        this.example,
      );
      const tries = [now, [now, ...examples].join(" "), examples.join(" "), ...STRANGERS];
      return tries.find((one) => count(one) === wanted) ?? now;
    };
    const digits = t.aspect(text, `count ${most} ${this.regex}`, count, undo);
    const number = t.intOf(digits);
    m.know(t.and(t.isInt(digits), t.ge(number, t.int(0)), t.le(number, t.int(most))));
    return number;
  }

  isFound(m: Machine, text: Term): Term {
    return t.not(t.eq(this.counted(m, text, 1), t.int(0)));
  }

  /** Of a match that is known to be there. A group that takes no part in it is empty. */
  group(m: Machine, text: Term, match: number, group: number): Term {
    const read = (one: string): string => this.in(one)[match]?.[group] ?? "";
    const undo = (wanted: string, now: string): string => {
      const edited = this.edited(now, match, group, wanted);
      return read(edited) === wanted
        ? edited
        : this.edited(now, match, group, wanted.padStart(read(now).length, "0"));
    };
    const found = t.aspect(text, `group ${match} ${group} ${this.regex}`, read, undo);
    const digits = DIGITS.exec(group === 0 ? this.source : (this.groups[group] ?? ""));
    if (digits && found.op !== "const") {
      const most = digits[0].endsWith("+") ? "" : (digits[3] ?? digits[1] ?? "1");
      const below = most ? t.lt(t.intOf(found), t.int(10n ** BigInt(most))) : t.TRUE;
      const isNumber = t.and(t.isInt(found), t.ge(t.intOf(found), t.int(0)), below);
      m.know(this.optional.has(group) ? t.or(isNumber, t.eq(found, t.text(""))) : isNumber);
    }
    return found;
  }

  /** With another text for a group, if the pattern then finds that there. */
  edited(text: string, match: number, group: number, part: string): string {
    const span = this.in(text)[match]?.indices?.[group];
    const edited = span ? text.slice(0, span[0]) + part + text.slice(span[1]) : text;
    return this.in(edited)[match]?.[group] === part ? edited : text;
  }

  /** `split` cuts a text, given the matches in it. */
  splitter(id: string, dropsTrailing: boolean, split: (text: string) => string[]): Splitter {
    const separator = this.bareExample;
    return { id: `${id} ${this.regex}`, separator, isLiteral: false, dropsTrailing, split };
  }

  /** Takes the first of all alternatives, and what may repeat as seldom as it may, but once. */
  private spelled(withContext: boolean): string {
    const tokens = this.source.match(TOKEN) ?? [];
    const captured = [""];
    let at = 0;
    const mayBeAbsent = (from: number): void => {
      for (let group = from; group < captured.length; group++) this.optional.add(group);
    };
    const inside = (open: string): string => {
      const number = /^\((\?<\w+>)?$/.test(open) ? captured.push("") - 1 : undefined;
      const from = at;
      const text = alternatives();
      if (number) [captured[number], this.groups[number]] = [text, tokens.slice(from, at).join("")];
      at++;
      return open.endsWith("!") || (open.endsWith("=") && !withContext) ? "" : text;
    };
    const atom = (token: string): string => {
      if (token.startsWith("(")) return inside(token);
      if (/^\\[1-9]$/.test(token)) return captured[Number(token[1])] ?? "";
      if (/^(\^|\$|\\[bB]|\\k.*)$/.test(token)) return "";
      if (token.length === 1 && token !== ".") return token;
      const one = new RegExp(token, this.flags);
      return LETTERS.find((letter) => one.test(letter)) ?? "";
    };
    const alternatives = (): string => {
      const [texts, firstGroup] = [[""], captured.length];
      while (at < tokens.length && tokens[at] !== ")") {
        const token = tokens[at++]!;
        if (token === "|") texts.push("");
        else {
          const from = captured.length;
          const [text, times] = [atom(token), QUANTIFIER.exec(tokens[at] ?? "")];
          const isOptionalSpace = !withContext && /^[*?]/.test(times?.[0] ?? "") && text === " ";
          if (times) at++;
          if (/^([*?]|\{0)/.test(times?.[0] ?? "")) mayBeAbsent(from);
          if (!isOptionalSpace) texts[texts.length - 1] += text.repeat(Number(times?.[1]) || 1);
        }
      }
      if (texts.length > 1) mayBeAbsent(firstGroup);
      return texts[0]!;
    };
    return alternatives();
  }
}
