// A date is a number of days since 1970, and a time a number of microseconds.
import type { Machine } from "../symbolic/machine.js";
import * as t from "../symbolic/terms.js";
import type { Term } from "../symbolic/terms.js";
import { escaped, Pattern } from "./patterns.js";

export const SECOND = 1_000_000;
export const DAY = 86_400 * SECOND;

export const over = (a: Term, by: number): Term => t.floorDiv(a, t.int(by));
export const rest = (a: Term, by: number): Term => t.floorMod(a, t.int(by));
export const plus = (a: Term, by: number): Term => t.add(a, t.int(by));
export const times = (a: Term, by: number): Term => t.mul(a, t.int(by));
export const within = (a: Term, least: number, most: number): Term =>
  t.and(t.le(t.int(least), a), t.le(a, t.int(most)));

export type Parts = [year: Term, month: Term, day: Term];
export type Clock = [days: Term, hour: Term, minute: Term, second: Term];

/** What was put together from parts, so that the solver need not undo the calendar to find them. */
const dates = new WeakMap<Term, Parts>();
const clocks = new WeakMap<Term, Clock>();

/** Years begin in March here, which puts the leap day last. Day 0 is 1970-01-01. */
const DAYS_TO_1970 = 719_468;
const daysBefore = (year: Term): Term =>
  t.add(t.sub(t.add(times(year, 365), over(year, 4)), over(year, 100)), over(year, 400));
const daysInto = (month: Term): Term => over(plus(times(month, 153), 2), 5);

export function daysOf([year, month, day]: Parts): Term {
  const isEarly = t.le(month, t.int(2));
  const start = daysBefore(t.ite(isEarly, plus(year, -1), year));
  const into = daysInto(t.ite(isEarly, plus(month, 9), plus(month, -3)));
  const days = plus(t.add(t.add(start, into), day), -1 - DAYS_TO_1970);
  if (days.op !== "const") dates.set(days, [year, month, day]);
  return days;
}

export function partsOf(date: Term): Parts {
  const days = plus(date, DAYS_TO_1970);
  const about = over(times(plus(days, 2), 400), 146_097);
  const year = t.ite(t.lt(days, daysBefore(about)), plus(about, -1), about);
  const dayOfYear = t.sub(days, daysBefore(year));
  const month = over(plus(times(dayOfYear, 5), 2), 153);
  const isEarly = t.ge(month, t.int(10));
  return (
    dates.get(date) ?? [
      t.ite(isEarly, plus(year, 1), year),
      t.ite(isEarly, plus(month, -9), plus(month, 3)),
      plus(t.sub(dayOfYear, daysInto(month)), 1),
    ]
  );
}

export function microsOf([days, hour, minute, second]: Clock): Term {
  const seconds = t.add(t.add(times(hour, 3600), times(minute, 60)), second);
  const micros = t.add(times(days, DAY), times(seconds, SECOND));
  if (micros.op !== "const") clocks.set(micros, [days, hour, minute, second]);
  return micros;
}

export function clockOf(micros: Term): Clock {
  const part = (unit: number, count: number): Term => rest(over(micros, unit * SECOND), count);
  return clocks.get(micros) ?? [over(micros, DAY), part(3600, 24), part(60, 60), part(1, 60)];
}

/** From 0, a Monday. The first day of 1970 was a Thursday. */
export const weekdayOf = (days: Term): Term => rest(plus(days, 3), 7);

export const isLeap = (year: Term): Term => {
  const divides = (by: number): Term => t.eq(rest(year, by), t.int(0));
  return t.and(divides(4), t.or(t.not(divides(100)), divides(400)));
};

export function isDate([year, month, day]: Parts): Term {
  const isShort = t.or(...[4, 6, 9, 11].map((one) => t.eq(month, t.int(one))));
  const february = t.ite(isLeap(year), t.int(29), t.int(28));
  const last = t.ite(t.eq(month, t.int(2)), february, t.ite(isShort, t.int(30), t.int(31)));
  return t.and(within(month, 1, 12), t.le(t.int(1), day), t.le(day, last));
}

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
/** The solver likes small numbers, so it is asked for the years since this one. */
const USUAL_YEAR = 2000;

function sourceOf(token: string): string {
  if (token === "MMM") return `(${MONTHS.join("|")})`;
  if (/^(yyyy|uuuu|yy|MM|dd|HH|mm|ss)$/.test(token)) return `(\\d{${token.length}})`;
  if (/^[MdH]$/.test(token)) return "(\\d{1,2})";
  if (/^S+$/.test(token)) return `0{${token.length}}`;
  if (/^(X+|Z)$/.test(token)) return token === "Z" ? "\\+0000" : "Z";
  if (/^[a-zA-Z[\]]/.test(token)) throw new SyntaxError(`${token} in a date's pattern`);
  return escaped(token.replaceAll("'", ""));
}

/** By one of Java's patterns. A fraction of a second or an offset from UTC counts as invalid. */
export function parseTime(
  m: Machine,
  text: Term,
  java: string,
): [isValid: Term, micros: Term, hasShape: Term] {
  const tokens = java.match(/'[^']*'|([a-zA-Z])\1*|[^]/g) ?? [];
  const pattern = new Pattern(tokens.map(sourceOf).join("")).whole;
  const fields = tokens.filter((token) => sourceOf(token).startsWith("("));
  const field = (letters: RegExp, otherwise: number): Term => {
    const group = fields.findIndex((token) => letters.test(token)) + 1;
    const token = fields[group - 1];
    if (!token) return t.int(otherwise);
    const base = token.length === 4 ? USUAL_YEAR : 0;
    const read = (whole: string): string => {
      const found = pattern.in(whole)[0]?.[group] ?? "";
      return String(token === "MMM" ? MONTHS.indexOf(found) + 1 : Number(found) - base);
    };
    const undo = (wanted: string, whole: string): string => {
      const digits = String(Number(wanted) + base).padStart(token.length, "0");
      return pattern.edited(
        whole,
        0,
        group,
        token === "MMM" ? (MONTHS[Number(wanted) - 1] ?? "") : digits,
      );
    };
    const digits = t.aspect(text, `time ${group} ${java}`, read, undo);
    m.know(t.isInt(digits));
    return plus(t.intOf(digits), /^[yu]/.test(token) ? USUAL_YEAR : 0);
  };
  const hasShape = pattern.isFound(m, text);
  const parts: Parts = [field(/^[yu]/, 1970), field(/^M/, 1), field(/^d/, 1)];
  const [hour, minute, second] = [field(/^H/, 0), field(/^m/, 0), field(/^s/, 0)];
  const isTime = t.and(within(hour, 0, 23), within(minute, 0, 59), within(second, 0, 59));
  const isValid = t.and(hasShape, within(parts[0], 1, 9999), isDate(parts), isTime);
  return [isValid, microsOf([daysOf(parts), hour, minute, second]), hasShape];
}
