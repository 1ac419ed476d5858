/** A flag that is given twice counts as given the second time. */
export function lastOf(value: unknown): string | undefined {
  return [value as string | string[] | undefined].flat().at(-1);
}
