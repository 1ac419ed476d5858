import type { Expr } from "../../../../protocol/dataflow.js";
import type { Machine } from "../../symbolic/machine.js";
import { evaluate, variablesOf } from "../../symbolic/operations.js";
import * as t from "../../symbolic/terms.js";
import * as v from "../../symbolic/values.js";
import type { Value } from "../../symbolic/values.js";

const TIDYING = /^jvm:(cast|String\.(trim|strip|to(Lower|Upper)Case|replace(All)?))$/;

/** Whether code only tidies a text, and so can neither throw nor leave a mark. */
function onlyTidies(m: Machine, expr: Expr | undefined, callers: string[]): boolean {
  const all = (exprs: Expr[]): boolean => exprs.every((one) => onlyTidies(m, one, callers));
  switch (expr?.k) {
    case "get":
    case "text":
    case "int":
      return true;
    case "set":
    case "return":
      return all([expr.value]);
    case "do":
      return all(expr.steps);
    case "blocks":
      return all(expr.blocks);
    case "call":
      return TIDYING.test(expr.name) && all(expr.args);
    case "apply":
      return all([expr.fn, ...expr.args]);
    case "closure": {
      const body = m.surroundings.flow.functions[expr.fn]?.body;
      return !callers.includes(expr.fn) && onlyTidies(m, body, [...callers, expr.fn]);
    }
    default:
      return false;
  }
}

/** `split(",").map(_.trim)` is another way to split, and so the number of pieces stays open. */
export function tidied(m: Machine, self: Value, fn: Value): Value | undefined {
  if (self.kind !== "split" || fn.kind !== "closure" || fn.bound.length > 0) return undefined;
  if (self.splitter.skips || !onlyTidies(m, { k: "closure", fn: fn.fn }, [])) return undefined;
  const piece = t.variable("any piece", "text");
  const result = m.text(m.apply(fn, [v.of(piece)]));
  if (variablesOf(result).some((one) => one !== piece)) return undefined;
  const { id, split, separator } = self.splitter;
  const change = (one: string): string => evaluate(result, () => one) as string;
  const splitter = {
    id: `${id}, then ${result.id}`,
    separator,
    isLiteral: false,
    dropsTrailing: false,
    split: (text: string) => split(text).map(change),
  };
  return { ...self, splitter };
}

/** `drop`, with the number of pieces left open. */
export function skipped(self: Value, by: t.Term): Value | undefined {
  if (self.kind !== "split" || by.op !== "const") return undefined;
  const [of, count] = [self.splitter, Math.max(0, Number(by.value))];
  const split = (text: string): string[] => of.split(text).slice(count);
  return {
    ...self,
    splitter: { ...of, id: `${of.id}, less ${count}`, split, skips: { of, count } },
  };
}
