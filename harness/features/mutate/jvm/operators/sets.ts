import { deleted, renamed, tight, type Call } from "../calls.js";
import { change, type Change } from "../change.js";

/** STR. `others` are the remaining set operations, and `commutes` spares it the swap. */
export function setOperations(call: Call, others: string[], commutes: boolean): Change[] {
  const { name, on, receiver, args } = call;
  const [right] = args;
  if (!on || !receiver || !right) return [];
  const second = tight(right.node, right.range);
  const rest = { start: right.whole.end, end: args.at(-1)?.whole.end ?? 0 };
  const replaced = (other: string) =>
    args.length === 1
      ? renamed(call, other)
      : [...tight(on, receiver), `.${other}(`, right.range, ")"];
  const swapped = [...second, `.${name}(`, receiver, rest, ")"];
  return [
    ...others.map((other) => change(call, "STR", `${name} becomes ${other}`, replaced(other))),
    change(call, "STR", `${name} keeps only its left side`, deleted(call)),
    change(call, "STR", `${name} keeps only its right side`, second),
    ...(commutes ? [] : [change(call, "STR", `${name} swaps its sides`, swapped)]),
  ];
}
