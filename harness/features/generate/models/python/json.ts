// What `json.loads` gives is an object with whatever keys the code asks for, and each value has the
// type that it is used as. Each question is an aspect of the text, which the solver writes back.
import type { Machine } from "../../symbolic/machine.js";
import * as t from "../../symbolic/terms.js";
import type { Term } from "../../symbolic/terms.js";
import * as v from "../../symbolic/values.js";
import type { Value } from "../../symbolic/values.js";
import { callable, knownText, operand, type Model } from "./shapes.js";

type Json = Record<string, unknown>;

const isObject = (value: unknown): value is Json =>
  typeof value === "object" && value !== null && !Array.isArray(value);

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function valueAt(whole: unknown, path: string[]): unknown {
  return path.reduce((owner, key) => (isObject(owner) ? owner[key] : undefined), whole);
}

function withValue(whole: unknown, [key, ...rest]: string[], value: unknown): unknown {
  const owner = isObject(whole) ? whole : {};
  return key === undefined ? value : { ...owner, [key]: withValue(owner[key], rest, value) };
}

const isTruthy = (value: unknown): boolean =>
  typeof value === "object" && value !== null ? Object.keys(value).length > 0 : Boolean(value);

/** The parts of an opaque value, which are made as the machine asks for them. */
class JsonParts extends Map<string, Value> {
  private hasType = false;

  constructor(
    private readonly m: Machine,
    private readonly text: Term,
    private readonly path: string[],
  ) {
    super();
  }

  override has(name: string): boolean {
    const made = super.has(name) ? undefined : this.made(name);
    if (made) this.set(name, made);
    return super.has(name);
  }

  holds(key: Value): Term {
    const isThere = (value: unknown): boolean => value !== undefined;
    return this.inside(key).fact("there", isThere, "oak", undefined);
  }

  /** Undefined if the key is missing. */
  item(key: Value): Value | undefined {
    return this.m.decide(this.holds(key)) ? { kind: "opaque", parts: this.inside(key) } : undefined;
  }

  /** Whether the value passes `test`. The solver gets either answer by writing `yes` or `no`. */
  fact(name: string, test: (value: unknown) => boolean, yes: unknown, no: unknown): Term {
    const read = (value: unknown): string => (test(value) ? "1" : "0");
    const answer = this.aspect(name, read, (wanted) => (wanted === "0" ? no : yes));
    this.m.know(t.isInt(answer));
    this.m.know(t.and(t.le(t.int(0), t.intOf(answer)), t.le(t.intOf(answer), t.int(1))));
    return t.eq(t.intOf(answer), t.int(1));
  }

  private inside(key: Value): JsonParts {
    const name = knownText(this.m, key);
    const known = this.get(`[${name}]`);
    if (known?.kind === "opaque") return known.parts as JsonParts;
    const parts = new JsonParts(this.m, this.text, [...this.path, name]);
    this.set(`[${name}]`, { kind: "opaque", parts });
    return parts;
  }

  private aspect(
    name: string,
    read: (value: unknown) => string,
    make: (wanted: string) => unknown,
  ): Term {
    const { path } = this;
    const readIn = (text: string): string => read(valueAt(parsed(text), path));
    const undo = (wanted: string, text: string): string =>
      readIn(text) === wanted
        ? text
        : (JSON.stringify(withValue(parsed(text), path, make(wanted))) ?? "oak");
    return t.aspect(this.text, JSON.stringify(["json", name, path]), readIn, undo);
  }

  private made(name: string): Value | undefined {
    if (name === "bool") return v.of(this.fact("true", isTruthy, true, false));
    if (name === "is None") return v.of(this.fact("null", (value) => value === null, null, "oak"));
    if (name === ".get") {
      return callable("dict.get", (_, [key, otherwise = v.NULL]) => this.item(key!) ?? otherwise);
    }
    if (name === "text") {
      this.typed("string", "oak");
      const read = (value: unknown): string => (typeof value === "string" ? value : "");
      return v.of(this.aspect("text", read, String));
    }
    if (name !== "int" && name !== "real") return undefined;
    this.typed("number", 1);
    const digits = this.aspect(
      "number",
      (value) => (typeof value === "number" ? String(value) : ""),
      Number,
    );
    const read = name === "int" ? t.isInt : t.isReal;
    this.m.know(read(digits));
    return v.of(name === "int" ? t.intOf(digits) : t.realOf(digits));
  }

  private typed(type: string, example: unknown): void {
    if (!this.hasType)
      this.m.trail.require(
        this.fact(`is ${type}`, (value) => typeof value === type, example, null),
      );
    this.hasType = true;
  }
}

export const jsonOf = (value: Value): JsonParts | undefined =>
  value.kind === "opaque" && value.parts instanceof JsonParts ? value.parts : undefined;

export const loads: Model = (m, [source]) => {
  const parts = new JsonParts(m, m.text(operand(m, source)), []);
  if (!m.decide(parts.fact("object", isObject, {}, undefined))) {
    m.raise("json.decoder.JSONDecodeError");
  }
  m.trail.narrow("only JSON objects were tried, with values of the types that the code uses");
  return { kind: "opaque", parts };
};
