// As in rows, a date is an int of days and a datetime one of microseconds.
import type { Machine } from "../../symbolic/machine.js";
import * as t from "../../symbolic/terms.js";
import type { Term } from "../../symbolic/terms.js";
import * as v from "../../symbolic/values.js";
import type { Value } from "../../symbolic/values.js";
import {
  clockOf,
  DAY,
  daysOf,
  isDate,
  microsOf,
  over,
  parseTime,
  partsOf,
  weekdayOf,
} from "../calendar.js";
import { plus, rest, SECOND, times, within, type Parts } from "../calendar.js";
import { callable, knownText, operand, type Methods, type Model } from "./shapes.js";

const SPAN = "datetime.timedelta";
const UNITS = {
  ...{ days: DAY, seconds: SECOND, microseconds: 1, milliseconds: 1000 },
  ...{ minutes: 60 * SECOND, hours: 3600 * SECOND, weeks: 7 * DAY },
};
const IN_JAVA: Record<string, string> = {
  ...{ "%Y": "yyyy", "%y": "yy", "%m": "MM", "%b": "MMM", "%d": "dd" },
  ...{ "%H": "HH", "%M": "mm", "%S": "ss", "%f": "SSS", "%z": "Z" },
};

/** No count of days is so large, or made with such a factor. */
function isInMicros({ op, args, value }: Term): boolean {
  if (op === "const") return Math.abs(Number(value)) >= SECOND;
  return ["add", "sub", "mul", "ite"].includes(op) && args.some(isInMicros);
}

const daysIn = (at: Term): Term => (isInMicros(at) ? clockOf(at)[0] : at);
const microsIn = (at: Term): Term => (isInMicros(at) ? at : times(at, DAY));

/** Two operands, of which a timedelta is put into the unit of the other. */
export function inOneUnit(m: Machine, a: Value, b: Value): [Value, Value] {
  const plain = (one: Value, other: Value): Value => {
    if (one.kind !== "record" || one.type !== SPAN) return one;
    const micros = m.int(m.field(one, "micros"));
    return v.of(other.kind === "int" && !isInMicros(other.term) ? over(micros, DAY) : micros);
  };
  return [plain(a, b), plain(b, a)];
}

const FIELDS: Record<string, (at: Term) => Term> = {
  year: (at) => partsOf(daysIn(at))[0],
  month: (at) => partsOf(daysIn(at))[1],
  day: (at) => partsOf(daysIn(at))[2],
  days: daysIn,
  hour: (at) => clockOf(at)[1],
  minute: (at) => clockOf(at)[2],
  second: (at) => clockOf(at)[3],
  seconds: (at) => rest(over(microsIn(at), SECOND), DAY / SECOND),
};

const METHODS: Record<string, (at: Term) => Term> = {
  date: daysIn,
  weekday: (at) => weekdayOf(daysIn(at)),
  isoweekday: (at) => plus(weekdayOf(daysIn(at)), 1),
  total_seconds: (at) => t.ratio(microsIn(at), t.int(SECOND)),
};

export function dateAttribute(at: Term, name: string): Value | undefined {
  if (Object.hasOwn(FIELDS, name)) return v.of(FIELDS[name]!(at));
  return Object.hasOwn(METHODS, name) ? callable(name, () => v.of(METHODS[name]!(at))) : undefined;
}

function parsed(m: Machine, text: Value | undefined, formats: string[]): Term {
  for (const format of formats) {
    const java = format.replace(/%.|[a-zA-Z]+/g, (one) =>
      one.startsWith("%") ? (IN_JAVA[one] ?? "[") : `'${one}'`,
    );
    const [isValid, micros] = parseTime(m, m.text(operand(m, text)), java);
    if (m.decide(isValid)) return micros;
  }
  return m.raise("ValueError");
}

const made: Model = (m, args, named) => {
  const field = (name: string, at: number): Term =>
    m.int(operand(m, args[at] ?? named[name] ?? v.int(0)));
  const parts = ["year", "month", "day"].map(field) as Parts;
  if (!m.decide(t.and(within(parts[0], 1, 9999), isDate(parts)))) m.raise("ValueError");
  return v.of(microsOf([daysOf(parts), field("hour", 3), field("minute", 4), field("second", 5)]));
};

export const DATE_FUNCTIONS: Methods = {
  "datetime.datetime": made,
  "datetime.date": (m, args, named) => v.of(clockOf(m.int(made(m, args, named)!))[0]),
  "datetime.datetime.strptime": (m, [text, format]) =>
    v.of(parsed(m, text, [knownText(m, format)])),
  "datetime.datetime.fromisoformat": (m, [text]) => {
    m.trail.narrow("only one of the ISO forms of a time was tried");
    return v.of(parsed(m, text, ["%Y-%m-%dT%H:%M:%S"]));
  },
  "datetime.date.fromisoformat": (m, [text]) => {
    m.trail.narrow("only one of the ISO forms of a date was tried");
    return v.of(clockOf(parsed(m, text, ["%Y-%m-%d"]))[0]);
  },
  [SPAN]: (m, args, named) => {
    const amounts = Object.entries(UNITS).map(([name, unit], at) =>
      t.floor(times(m.scalar(operand(m, args[at] ?? named[name] ?? v.int(0)), "int"), unit)),
    );
    return v.record(SPAN, { micros: v.of(amounts.reduce(t.add)) });
  },
};
