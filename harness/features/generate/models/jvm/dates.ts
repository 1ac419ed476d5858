// java.time, java.sql's dates and SimpleDateFormat, all in UTC. See `calendar.ts` for the values.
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
  isLeap,
  microsOf,
  over,
  parseTime,
  weekdayOf,
} from "../calendar.js";
import { partsOf, plus, SECOND, times, type Parts } from "../calendar.js";
import { literal, models, need, nonNull, UNIT, ZERO, type Call, type Exception } from "./basics.js";
import { simpleName } from "./classes.js";
import { padded } from "./show.js";

const FORMAT = "java.time.format.DateTimeFormatter";
const WEEKDAYS = "MONDAY TUESDAY WEDNESDAY THURSDAY FRIDAY SATURDAY SUNDAY".split(" ");
const UNITS: Record<string, number> = {
  WEEKS: 7 * DAY,
  DAYS: DAY,
  HOURS: 3600 * SECOND,
  MINUTES: 60 * SECOND,
  SECONDS: SECOND,
  MILLIS: 1000,
};
const ISO: Record<string, string> = {
  LocalDate: "yyyy-MM-dd",
  LocalDateTime: "yyyy-MM-dd'T'HH:mm:ss",
  LocalTime: "HH:mm:ss",
  Instant: "yyyy-MM-dd'T'HH:mm:ssX",
  Date: "yyyy-MM-dd",
  Timestamp: "yyyy-MM-dd HH:mm:ss",
};

export const isOfTime = (owner: string): boolean =>
  /^java\.(time\.(Local\w+|Instant|ZonedDateTime|format\.DateTimeFormatter)|sql\.(Date|Timestamp)|util\.Date|text\.(Simple)?DateFormat)$/.test(
    owner,
  );

const countsDays = (name: string): boolean => /LocalDate;?$|sql[./]Date;?$/.test(name);

/** In the unit of the class that `name` names. */
const valueFor = (name: string, micros: Term): Term =>
  countsDays(name) ? clockOf(micros)[0] : micros;

function parsed(m: Machine, text: Value, pattern: string, refusal: Exception): Term {
  const [isValid, micros, hasShape] = parseTime(m, m.text(nonNull(m, text)), pattern);
  const isLenient = refusal === "java.text.ParseException";
  need(m, isLenient ? hasShape : isValid, refusal);
  if (!m.decide(isValid)) return m.int(m.unknown("a date that is read leniently", "int"));
  return micros;
}

const patternIn = (m: Machine, format: Value): string => literal(m, m.field(format, "pattern"));

const statics = models<string>({
  "ofPattern new": (type, { types }, pattern) =>
    type.includes("Format") && types[0] === "Ljava/lang/String;"
      ? v.record(FORMAT, { pattern })
      : undefined,
  parse: (type, { m, owner }, text, format) => {
    const pattern = format ? patternIn(m, format) : ISO[type];
    return pattern
      ? valueFor(owner, parsed(m, text, pattern, "java.time.format.DateTimeParseException"))
      : undefined;
  },
  valueOf: (type: string, { m, owner, types }: Call, value: Value) =>
    types[0] === "Ljava/lang/String;"
      ? valueFor(owner, parsed(m, value, ISO[type]!, "java.lang.IllegalArgumentException"))
      : value,
  of: (type, { m, args, owner, types }) => {
    if (!type.startsWith("LocalDate") || types.some((one) => one !== "I")) return undefined;
    const [year, month, day, hour = ZERO, minute = ZERO, second = ZERO] = args.map((arg) =>
      m.int(arg),
    );
    const parts = [year, month, day] as Parts;
    need(m, isDate(parts), "java.time.DateTimeException");
    return valueFor(owner, microsOf([daysOf(parts), hour, minute, second]));
  },
  ofEpochDay: (_, __, days) => days,
  "ofEpochSecond ofEpochMilli": (_, { m, name }, count) =>
    times(m.int(count), name === "ofEpochSecond" ? SECOND : 1000),
});

const dayOf = (micros: Term): Term => clockOf(micros)[0];

const moments = models<Term>({
  getYear: (self, { owner }) => plus(partsOf(dayOf(self))[0], owner.includes(".time.") ? 0 : -1900),
  getMonthValue: (self) => partsOf(dayOf(self))[1],
  getDayOfMonth: (self) => partsOf(dayOf(self))[2],
  isLeapYear: (self) => isLeap(partsOf(dayOf(self))[0]),
  getDayOfWeek: (self) => {
    const ordinal = weekdayOf(dayOf(self));
    const name = WEEKDAYS.reduceRight(
      (later, one, at) => t.ite(t.eq(ordinal, t.int(at)), t.text(one), later),
      t.text("SUNDAY"),
    );
    return v.record("java.time.DayOfWeek", { name: v.of(name), ordinal: v.of(ordinal) }, [
      "java.lang.Enum",
    ]);
  },
  getHour: (self) => clockOf(self)[1],
  getMinute: (self) => clockOf(self)[2],
  getSecond: (self) => clockOf(self)[3],
  "toEpochDay toLocalDate": dayOf,
  "toLocalDateTime toInstant atStartOfDay atZone atOffset": (self) => self,
  "getTime toEpochMilli": (self) => over(self, 1000),
  "getEpochSecond toEpochSecond": (self) => over(self, SECOND),
  "isBefore before": (self, call, other) => t.lt(valueFor(call.owner, self), call.m.int(other)),
  "isAfter after": (self, call, other) => t.gt(valueFor(call.owner, self), call.m.int(other)),
  isEqual: (self, call, other) => t.eq(valueFor(call.owner, self), call.m.int(other)),
  toString: (self: Term, { m, owner }: Call) => {
    if (!countsDays(owner)) return m.unknown("the text of a time", "text");
    const [year, month, day] = partsOf(dayOf(self));
    return t.concat(t.show(year), t.text("-"), padded(m, month, 2), t.text("-"), padded(m, day, 2));
  },
});

export function onTime(self: Value | undefined, call: Call): Value | undefined {
  const { m, owner, name, args } = call;
  if (!self) return statics(simpleName(owner), call);
  if (self.kind === "record") {
    if (name.startsWith("set")) return UNIT;
    if (name.startsWith("with")) return self;
    const isOld = name === "parse" && owner.startsWith("java.text");
    return isOld
      ? v.of(parsed(m, args[0]!, patternIn(m, self), "java.text.ParseException"))
      : undefined;
  }
  const [, way, unit] = /^(plus|minus)(\w+)$/.exec(name) ?? [];
  const size = UNITS[unit?.toUpperCase() ?? ""];
  if (size) {
    const change = times(m.int(args[0]!), size / (countsDays(owner) ? DAY : 1));
    return v.of((way === "plus" ? t.add : t.sub)(m.int(self), change));
  }
  return moments(countsDays(owner) ? microsOf([m.int(self), ZERO, ZERO, ZERO]) : m.int(self), call);
}
