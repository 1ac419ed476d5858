/**
 * Leaves out ever smaller runs of `items` while `holds` is true of the rest. It must be true of all
 * and false of none. One culprit among n takes about 2 log n questions.
 */
export async function fewest<T>(items: T[], holds: (some: T[]) => Promise<boolean>): Promise<T[]> {
  let kept = items;
  for (let size = items.length; size > 1;) {
    size = Math.ceil(size / 2);
    for (let at = 0; at < kept.length;) {
      const rest = kept.toSpliced(at, size);
      if (rest.length > 0 && (await holds(rest))) kept = rest;
      else at += size;
    }
  }
  return kept;
}

/**
 * The first of `steps` of which `holds` is true, if it is true of all after that. The very first is
 * asked first, since a result that follows a count mostly changes with any other.
 */
export async function nearest<T>(
  steps: T[],
  holds: (step: T) => Promise<boolean>,
): Promise<T | undefined> {
  let [low, high] = [0, steps.length];
  while (low < high) {
    const at = low === 0 ? 0 : Math.floor((low + high) / 2);
    if (await holds(steps[at] as T)) high = at;
    else low = at + 1;
  }
  return steps[high];
}
