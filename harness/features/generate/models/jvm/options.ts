// Option, Try and Either.
import { Thrown, type Machine } from "../../symbolic/machine.js";
import * as t from "../../symbolic/terms.js";
import type { Term } from "../../symbolic/terms.js";
import * as v from "../../symbolic/values.js";
import type { RecordValue, Value } from "../../symbolic/values.js";
import { attemptPartial, equal, exception, fail, holds, models, rethrow } from "./basics.js";
import { tuple, UNIT, type Call } from "./basics.js";

export const NONE = v.option(undefined);

export const success = (value: Value): Value =>
  v.record("scala.util.Success", { value }, ["scala.util.Try"]);
export const failure = (exception: Value): Value =>
  v.record("scala.util.Failure", { exception }, ["scala.util.Try"]);
export const side = (name: string, value: Value): Value =>
  v.record(`scala.util.${name}`, { value }, ["scala.util.Either"]);

export function isDefined(m: Machine, option: Value): Term {
  if (option.kind === "record") return t.bool(option.type === "scala.Some");
  return m.bool(m.field(option, "isDefined"));
}

export function contentOf(m: Machine, option: Value): Value | undefined {
  return m.decide(isDefined(m, option)) ? m.field(option, "value") : undefined;
}

const FATAL = [
  "java.lang.VirtualMachineError",
  "java.lang.InterruptedException",
  "java.lang.LinkageError",
  "scala.util.control.ControlThrowable",
];

export const isFatal = (thrown: Value): boolean =>
  thrown.kind === "record" && [thrown.type, ...thrown.is].some((one) => FATAL.includes(one));

/** `body` gives a Try, and what it throws becomes one. */
export function tried(m: Machine, body: () => Value): Value {
  const result = m.attempt(body);
  if (!(result instanceof Thrown)) return result;
  if (isFatal(result.exception)) throw result;
  return failure(result.exception);
}

/** What the three have in common. `self` is the value that is held, if one is. */
const biased = models<Value | undefined>({
  "isDefined nonEmpty isSuccess isRight": (self) => t.bool(self !== undefined),
  "isEmpty isFailure isLeft": (self) => t.bool(self === undefined),
  getOrElse: (self, { m }, other) => self ?? m.apply(other, []),
  toOption: (self) => v.option(self),
  foreach: (self, { m }, fn) => (self && m.apply(fn, [self]), UNIT),
  exists: (self, { m }, test) => (self ? holds(m, test, self) : t.FALSE),
  forall: (self, { m }, test) => (self ? holds(m, test, self) : t.TRUE),
  contains: (self, { m }, other) => (self ? equal(m, self, other) : t.FALSE),
});

const options = models<Value | undefined>({
  "get value": (self, { m }) => self ?? fail(m, "java.util.NoSuchElementException"),
  orNull: (self) => self ?? v.NULL,
  orElse: (self, { m }, other) => (self ? v.option(self) : m.apply(other, [])),
  map: (self, { m }, fn) => v.option(self && m.apply(fn, [self])),
  flatMap: (self, { m }, fn) => (self ? m.apply(fn, [self]) : NONE),
  flatten: (self) => self ?? NONE,
  fold: (self, { m }, other, fn) => (self ? m.apply(fn, [self]) : m.apply(other, [])),
  "filter withFilter filterNot": (self, { m, name }, test) =>
    self && m.decide(holds(m, test, self)) !== (name === "filterNot") ? v.option(self) : NONE,
  collect: (self, { m }, fn) => v.option(self && attemptPartial({ m }, fn, self)),
  toRight: (self, { m }, other) => (self ? side("Right", self) : side("Left", m.apply(other, []))),
  toLeft: (self, { m }, other) => (self ? side("Left", self) : side("Right", m.apply(other, []))),
  zip: (self, { m }, other) => {
    const [partner] = m.items(other);
    return v.option(self && partner && tuple(self, partner));
  },
});

export function onOption(self: Value, call: Call): Value | undefined {
  const content = contentOf(call.m, self);
  return options(content, call) ?? biased(content, call);
}

interface Sided {
  whole: RecordValue;
  good?: Value;
  bad?: Value;
}

const tries = models<Sided>({
  "get value": ({ good, bad }, { m }) => good ?? rethrow(m, bad!),
  exception: ({ bad }) => bad,
  map: ({ whole, good }, { m }, fn) =>
    good ? tried(m, () => success(m.apply(fn, [good]))) : whole,
  flatMap: ({ whole, good }, { m }, fn) => (good ? tried(m, () => m.apply(fn, [good])) : whole),
  flatten: ({ whole, good }) => good ?? whole,
  "filter withFilter": ({ whole, good }, { m }, test) =>
    tried(m, () =>
      !good || m.decide(holds(m, test, good))
        ? whole
        : failure(exception("java.util.NoSuchElementException")),
    ),
  orElse: ({ whole, good }, { m }, other) => (good ? whole : tried(m, () => m.apply(other, []))),
  "recover recoverWith": ({ whole, bad }, { m, name, asksFirst }, fn) =>
    tried(m, () => {
      const result = bad && attemptPartial({ m, asksFirst }, fn, bad);
      return !result ? whole : name === "recover" ? success(result) : result;
    }),
  toEither: ({ good, bad }) => (good ? side("Right", good) : side("Left", bad!)),
  fold: ({ good, bad }, { m }, ifBad, ifGood) => m.apply(good ? ifGood : ifBad, [good ?? bad!]),
});

export function onTry(whole: RecordValue, call: Call): Value | undefined {
  const [good, bad] = [whole.fields.get("value"), whole.fields.get("exception")];
  return tries({ whole, good, bad }, call) ?? biased(good, call);
}

const swapped = ({ good, bad }: Sided): Value => (good ? side("Left", good) : side("Right", bad!));

const eithers = models<Sided>({
  value: ({ good, bad }) => good ?? bad,
  get: ({ good }, { m }) => good ?? fail(m, "java.util.NoSuchElementException"),
  right: ({ whole }) => whole,
  "left swap": swapped,
  map: ({ whole, good }, { m }, fn) => (good ? side("Right", m.apply(fn, [good])) : whole),
  flatMap: ({ whole, good }, { m }, fn) => (good ? m.apply(fn, [good]) : whole),
  fold: ({ good, bad }, { m }, ifBad, ifGood) => m.apply(good ? ifGood : ifBad, [good ?? bad!]),
  filterOrElse: ({ whole, good }, { m }, test, other) =>
    !good || m.decide(holds(m, test, good)) ? whole : side("Left", m.apply(other, [])),
  toSeq: ({ good }) => v.list("scala.collection.immutable.List", good ? [good] : []),
});

function sided(whole: RecordValue): Sided {
  return { whole, [whole.type.endsWith("Right") ? "good" : "bad"]: whole.fields.get("value") };
}

/** A left projection is the swapped Either, so what is mapped through one is swapped back. */
export function onEither(whole: RecordValue, call: Call): Value | undefined {
  const self = sided(whole);
  const result = eithers(self, call) ?? biased(self.good, call);
  if (!call.owner.endsWith("LeftProjection")) return result;
  if (call.name === "flatMap") return self.good ? result : swapped(self);
  return call.name === "map" ? swapped(sided(result as RecordValue)) : result;
}
