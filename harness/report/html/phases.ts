import type { Bar, Ink } from "./charts/bars.js";
import { time } from "./values.js";

/** Where a checkpoint's time goes, in the order in which it is spent. */
export const PHASES = [
  { field: "startupMs", label: "Start-up", ink: "grey" },
  { field: "keyMs", label: "Key", ink: "purple" },
  { field: "inputHashMs", label: "Input hashing", ink: "orange" },
  { field: "computeMs", label: "Compute", ink: "blue" },
  { field: "writeMs", label: "Write", ink: "pink" },
  { field: "restoreMs", label: "Restore", ink: "green" },
] as const satisfies { field: string; label: string; ink: Ink }[];

export function phaseBars(timings: Record<string, number>): Bar[] {
  return PHASES.flatMap(({ field, label, ink }) => {
    const value = timings[field] ?? 0;
    return value > 0 ? [{ label, ink, value, text: time(value) }] : [];
  });
}
