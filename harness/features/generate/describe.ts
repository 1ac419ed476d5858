import { readFileSync } from "node:fs";
import path from "node:path";

import type { Dataflow, Datum, Inputs, Mark, Marks, Type } from "../../protocol/dataflow.js";
import type { GeneratedPath, Turn } from "../../protocol/generated.js";
import type { Path } from "./paths/ledger.js";
import { isCrash, partsOf } from "./paths/marks.js";

const LONGEST_CODE = 60;

interface Told {
  step: string;
  turn: Turn;
  /** Whether the turn's code is the very expression, and short. */
  isQuotable?: boolean;
}

/** Puts paths and rows into the user's terms. */
export class Describer {
  private readonly sources = new Map<string, string[]>();

  constructor(
    private readonly flow: Dataflow,
    private readonly project: string,
    private readonly isShown: (mark: Mark) => boolean,
  ) {}

  path({ marks, status, reason, site, case: given }: Path, id: number): GeneratedPath {
    const turns = this.turns(marks).map(({ turn }) => turn);
    const thrown = turns.findLast(({ outcome }) => outcome.startsWith("throws "));
    const last = (isCrash(marks) ? thrown : undefined) ?? turns.findLast(({ line }) => line);
    return {
      id,
      status,
      description: this.words(marks),
      turns,
      ...(site ? this.place(site) : { file: last?.file, line: last?.line }),
      reason,
      inputs: given && this.inputs(given.inputs),
      throws: isCrash(marks) ? thrown?.outcome.slice("throws ".length) : undefined,
    };
  }

  /** Such as `trips, map: line 9 true, join: left only`. */
  words(marks: Marks): string {
    let lastStep: string | undefined;
    const said = this.turns(marks).flatMap(({ turn, step, isQuotable }) => {
      if (turn.outcome === "crash" && marks.some((mark) => mark.includes("|throws "))) return [];
      const prefix = step === lastStep ? "" : `${turn.operator}: `;
      lastStep = step;
      if (turn.outcome === "row") return [turn.operator];
      const outcome = turn.outcome.replace(/^throws .*[.$](?=\w)/, "throws ");
      if (turn.code === undefined || turn.line === undefined) return [prefix + outcome];
      return [`${prefix}${isQuotable ? `(${turn.code})` : `line ${turn.line}`} ${outcome}`];
    });
    return said.join(", ");
  }

  place(site: string | undefined): { file?: string; line?: number } {
    const { file, line } = (site !== undefined && this.flow.sites[site]) || {};
    return { file, line };
  }

  inputs(inputs: Inputs): Record<string, unknown[]> {
    return Object.fromEntries(
      this.flow.parameters.map(({ name, row }) => [
        name,
        inputs[name]!.map((one) => shown(one, row)),
      ]),
    );
  }

  private turns(marks: Marks): Told[] {
    const { steps, sites } = this.flow;
    const place = (mark: Mark): number => {
      const { step, site } = partsOf(mark);
      return 2 * steps.findIndex(({ id }) => id === step) + Number(site === "");
    };
    const sorted = marks.toSorted((a, b) => place(a) - place(b));
    return sorted.flatMap((mark): Told[] => {
      const { step: id, site, outcome } = partsOf(mark);
      const step = steps.find((one) => one.id === id);
      const operator = step?.op === "input" ? step.parameter : (step?.name ?? id);
      if (site === "") {
        const where = outcome === "row" ? {} : this.place(step?.site);
        return [{ step: id, turn: { operator, ...where, outcome } }];
      }
      if (!this.isShown(mark) && !outcome.startsWith("throws ")) return [];
      const { file, line, text } = sites[site] ?? {};
      const turn = { operator, file, line, code: text ?? this.sourceLine(file, line), outcome };
      return [{ step: id, turn, isQuotable: text !== undefined && text.length <= LONGEST_CODE }];
    });
  }

  private sourceLine(file = "", line = 0): string {
    if (!this.sources.has(file)) {
      try {
        this.sources.set(file, readFileSync(path.resolve(this.project, file), "utf8").split("\n"));
      } catch {
        // Classes from another build have no source here.
        this.sources.set(file, []);
      }
    }
    return this.sources.get(file)![line - 1]?.trim() ?? "";
  }
}

/** A record as an object by its fields' names, unless it is a tuple. */
export function shown(datum: Datum, type: Type): unknown {
  if (datum === null) return null;
  if (type.type === "nullable" || type.type === "option") return shown(datum, type.item);
  if (!Array.isArray(datum)) return datum;
  if (type.type === "list") return datum.map((item) => shown(item, type.item));
  if (type.type === "map") {
    const pairs = (datum as [Datum, Datum][]).map(([key, value]) => [
      shown(key, type.key),
      shown(value, type.value),
    ]);
    return pairs.every(([key]) => typeof key === "string") ? Object.fromEntries(pairs) : pairs;
  }
  if (type.type !== "record") return datum;
  const fields = type.fields.map(
    (field, at) => [field.name, shown(datum[at] ?? null, field.type)] as const,
  );
  const isTuple = /^(tuple|scala\.Tuple\d+)$/.test(type.name);
  return isTuple ? fields.map(([, value]) => value) : Object.fromEntries(fields);
}
