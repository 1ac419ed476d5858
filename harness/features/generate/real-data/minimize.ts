import type { Datum, Inputs } from "../../../protocol/dataflow.js";
import type { Reach } from "../../../protocol/generation.js";
import type { Asker } from "../driver/conversation.js";
import { noRows } from "../paths/cases.js";
import { keyOf } from "../paths/marks.js";

/** A real row. Equal rows have ids of their own, since a path may need two of them. */
interface Row {
  parameter: string;
  datum: Datum;
}

/** Keeps a round of trials to about this many rows. */
const ROWS_PER_ROUND = 40_000;

/**
 * Picks real rows that together take every path of `reaches`: a greedy cover of the witnesses,
 * checked on Spark, from which rows are then removed until each one that is left is needed.
 */
export async function minimize(
  parameters: string[],
  reaches: Reach[],
  ask: Asker,
): Promise<{ inputs: Inputs; lost: Reach[] }> {
  const rows = new Map<string, Row>();
  const idsOf = (inputs: Inputs): string[] =>
    Object.entries(inputs).flatMap(([parameter, data]) => {
      const copies = new Map<string, number>();
      return data.map((datum) => {
        const text = JSON.stringify([parameter, datum]);
        const copy = copies.set(text, (copies.get(text) ?? 0) + 1).get(text)!;
        rows.set(text + copy, { parameter, datum });
        return text + copy;
      });
    });
  const inputsOf = (ids: string[]): Inputs => {
    const inputs = noRows(parameters);
    for (const id of ids) inputs[rows.get(id)!.parameter]!.push(rows.get(id)!.datum);
    return inputs;
  };
  const wanted = new Set(reaches.map(({ marks }) => keyOf(marks)));
  const reachOf = async (sets: string[][]): Promise<Set<string>[]> => {
    const answers = sets.length > 0 ? await ask("trace", { cases: sets.map(inputsOf) }) : [];
    return answers.map(({ paths }) => new Set(paths.map(keyOf).filter((key) => wanted.has(key))));
  };

  const witnesses = reaches.flatMap((reach) => reach.witnesses.map(idsOf));
  let chosen = cover(witnesses, await reachOf(witnesses));
  let [reached] = (await reachOf([chosen])) as [Set<string>];
  // Rows can spoil each other's paths, as one that gives a lone key a partner does.
  for (let isBetter = true; isBetter && reached.size < wanted.size;) {
    const lacking = reaches.filter(({ marks }) => !reached.has(keyOf(marks)));
    const own = lacking.flatMap((reach) => reach.witnesses.map(idsOf));
    const trials = [
      ...own.map((ids) => [...new Set([...chosen, ...ids])]),
      ...chosen.slice(0, ROWS_PER_ROUND / chosen.length).map((_, at) => chosen.toSpliced(at, 1)),
    ];
    const results = await reachOf(trials);
    const sizes = results.map(({ size }) => size);
    const best = sizes.indexOf(Math.max(...sizes));
    isBetter = best >= 0 && results[best]!.size > reached.size;
    if (isBetter) [chosen, reached] = [trials[best]!, results[best]!];
  }
  const holds = async (sets: string[][]): Promise<boolean[]> =>
    (await reachOf(sets)).map((keys) => [...reached].every((key) => keys.has(key)));
  const least = await shrink(chosen, holds);
  [reached] = (await reachOf([least])) as [Set<string>];
  return {
    inputs: inputsOf(least),
    lost: reaches.filter(({ marks }) => !reached.has(keyOf(marks))),
  };
}

function cover(sets: string[][], reach: Set<string>[]): string[] {
  const [chosen, reached] = [new Set<string>(), new Set<string>()];
  for (;;) {
    const gains = sets.map((ids, at) => {
      const cost = ids.filter((id) => !chosen.has(id)).length;
      return [...reach[at]!].filter((key) => !reached.has(key)).length / Math.max(cost, 0.1);
    });
    const best = gains.indexOf(Math.max(...gains));
    if (best < 0 || gains[best] === 0) return [...chosen];
    for (const id of sets[best]!) chosen.add(id);
    for (const key of reach[best]!) reached.add(key);
  }
}

/** Delta debugging, with each round's trials in one job. */
async function shrink(
  all: string[],
  holds: (sets: string[][]) => Promise<boolean[]>,
): Promise<string[]> {
  let kept = all;
  const finest = (): number => Math.ceil(kept.length ** 2 / ROWS_PER_ROUND);
  for (let width = Math.max(finest(), Math.ceil(kept.length / 32)); kept.length > 0;) {
    const count = Math.ceil(kept.length / width);
    const chunks = Array.from({ length: count }, (_, at) =>
      kept.slice(at * width, (at + 1) * width),
    );
    const without = (gone: string[]): string[] => {
      const ids = new Set(gone);
      return kept.filter((id) => !ids.has(id));
    };
    const alone = await holds(chunks.map(without));
    const spare = chunks.filter((_, at) => alone[at]);
    if (spare.length === 0 && width <= finest()) break;
    if (spare.length === 0) width = Math.max(finest(), Math.ceil(width / 4));
    else {
      // Each may go by itself; as many go together as can.
      const trials = spare.map((_, at) => without(spare.slice(0, at + 1).flat()));
      kept = trials[Math.max(0, (await holds(trials)).lastIndexOf(true))]!;
    }
  }
  return kept;
}
