import { callsIn } from "../calls.js";
import type { Change } from "../change.js";
import type { Source } from "../outline.js";
import { closureChanges, taskCode } from "./closures.js";
import { columnChanges } from "./columns.js";
import { datasetChanges } from "./datasets.js";
import { flowChanges } from "./flow.js";
import { asTransformation, transformationChanges } from "./rdds.js";
import { sqlChanges, sqlStrings } from "./sql.js";

/** Every mutant of each source, in the order of the text. */
export function findChanges(sources: Source[]): Change[][] {
  const calls = sources.map(callsIn);
  const inTasks = taskCode(sources);
  const strings = sqlStrings(sources, calls.flat());
  return sources.map((source, index) => {
    const own = calls[index] ?? [];
    const transformations = own.flatMap((call) => asTransformation(call) ?? []);
    return [
      ...flowChanges(transformations),
      ...transformations.flatMap(transformationChanges),
      ...own.flatMap((call) => [...datasetChanges(call), ...columnChanges(call)]),
      ...sqlChanges(source, strings),
      ...closureChanges(source, own, inTasks),
    ].sort((a, b) => a.range.start - b.range.start);
  });
}
