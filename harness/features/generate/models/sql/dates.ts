import * as t from "../../symbolic/terms.js";
import type { Term } from "../../symbolic/terms.js";
import {
  clockOf,
  DAY,
  over,
  parseTime,
  partsOf,
  plus,
  SECOND,
  times,
  weekdayOf,
} from "../calendar.js";
import type { Call, StrictModel } from "./call.js";

/** The first operand, in microseconds. A cast accepts more forms, which a trace then corrects. */
export function parsing(call: Call, format: string): Term {
  const [isValid, micros] = parseTime(call.m, call.text(0), format);
  call.fails(t.not(isValid), "java.time.DateTimeException");
  return micros;
}

export function inUtc(call: Call): void {
  if (!/^(Etc\/)?(UTC|GMT|Z|\+00:00)$/.test(String(call.detail.setting))) {
    call.m.unknown("time zones other than UTC");
  }
}

function zoned(model: (value: Term) => Term): StrictModel {
  return (call) => {
    inUtc(call);
    return model(call.int(0));
  };
}

function parseWithFormat(call: Call): Term {
  inUtc(call);
  const from = call.detail.operands[0]!.type;
  if (from !== "text") return from === "date" ? times(call.int(0), DAY) : call.int(0);
  return parsing(call, call.constantText(1));
}

const inSeconds = (call: Call): Term => over(parseWithFormat(call), SECOND);

export const DATES: Record<string, StrictModel> = {
  Year: (call) => partsOf(call.int(0))[0],
  Month: (call) => partsOf(call.int(0))[1],
  DayOfMonth: (call) => partsOf(call.int(0))[2],
  Quarter: (call) => over(plus(partsOf(call.int(0))[1], 2), 3),
  // From 1, a Sunday.
  DayOfWeek: (call) => plus(weekdayOf(plus(call.int(0), 1)), 1),
  WeekDay: (call) => weekdayOf(call.int(0)),
  DateAdd: (call) => t.add(call.int(0), call.int(1)),
  DateSub: (call) => t.sub(call.int(0), call.int(1)),
  DateDiff: (call) => t.sub(call.int(0), call.int(1)),
  Hour: zoned((micros) => clockOf(micros)[1]),
  Minute: zoned((micros) => clockOf(micros)[2]),
  Second: zoned((micros) => clockOf(micros)[3]),
  GetTimestamp: parseWithFormat,
  UnixTimestamp: inSeconds,
  ToUnixTimestamp: inSeconds,
};
