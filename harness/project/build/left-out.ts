import path from "node:path";

const MAX_NAMED = 5;

/** Says which suites a run leaves out, and how to include them. */
export function leftOut(place: string, files: string[], advice: string): string[] {
  if (files.length === 0) return [];
  const names = [...new Set(files.map((file) => path.parse(file).name))];
  const rest = names.length > MAX_NAMED ? ` and ${names.length - MAX_NAMED} more` : "";
  return [
    `Suites in ${place} are not run: ${names.slice(0, MAX_NAMED).join(", ")}${rest}. ${advice}`,
  ];
}

export const ADD_INTEGRATION = "Pass --integration to include them.";
