import type { Wish } from "../symbolic/machine.js";
import { subterms, variablesOf, type Term } from "../symbolic/operations.js";
import * as t from "../symbolic/terms.js";
import { termsOf } from "../symbolic/values.js";
import type { Run } from "./explore.js";

/** Reals have no neighbours; this is near enough for money and scores. */
const SMALL_STEP = t.real(0.01);

/** For each comparison that the run made, the values just on either side of it. */
export function boundariesOf({ walk }: Run): Wish[] {
  const { tests, trail } = walk.m;
  return tests.flatMap(({ step, site, condition }) =>
    comparisonsIn(trail.concrete(condition)).flatMap(({ op, args }, at) => {
      const [low, high] = args as [Term, Term];
      const gap = low.sort === "int" ? t.int(1) : SMALL_STEP;
      const sides = [t.eq(low, high)];
      if (low.sort !== "text")
        sides.push(t.eq(op === "lt" ? t.add(low, gap) : t.sub(low, gap), high));
      return sides.map((side, which) => ({
        id: `${step}|${site}|${at}|${which}`,
        condition: side,
        label: which === 0 ? "a value on the boundary" : "a value beside the boundary",
        site: site || walk.m.surroundings.flow.steps.find(({ id }) => id === step)?.site,
      }));
    }),
  );
}

/** Those that the user wrote, and not those inside a model of arithmetic. */
function comparisonsIn(term: Term): Term[] {
  if (term.op === "lt" || term.op === "le") return [term];
  return term.args[0]?.sort === "bool" ? [...new Set(term.args.flatMap(comparisonsIn))] : [];
}

/** The nullable inputs that some condition reads, or from which some result is computed. */
export function nullsRead(runs: Run[]): Set<string> {
  const labels = runs.flatMap(({ walk, result }) => {
    const { trail } = walk.m;
    const computed = (result ? termsOf(result) : []).map((one) => trail.concrete(one));
    const roots = [...trail.conditions, ...computed.filter(({ op }) => op !== "var")];
    const read = new Set(subterms(roots.flatMap(variablesOf)));
    return [...walk.nulls].flatMap(([variable, label]) => (read.has(variable) ? [label] : []));
  });
  return new Set(labels);
}

/** What the models asked for, and a null in each input of `read`. */
export function oddities({ walk }: Run, read: Set<string>): Wish[] {
  const nulls = [...walk.nulls].flatMap(([condition, label]) =>
    read.has(label) ? [{ id: `null ${label}`, condition, label: `${label} is null` }] : [],
  );
  const { wishes, trail } = walk.m;
  return [...wishes.map((one) => ({ ...one, condition: trail.concrete(one.condition) })), ...nulls];
}
