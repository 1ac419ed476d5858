/** Shared state by name: a global, a fixture's value, a view, a file. */
export interface Places {
  /** What the test may have read. */
  touches: string[];
  /** What it left changed. */
  changes: string[];
  /** What its set-up changed, and changes again whenever the test runs. */
  prepares: string[];
}

/**
 * The sets of tests whose verdicts hold only if they run together. A test is linked to each that
 * changes what it touches, whichever is first: it may pass only after that one, or only before.
 * An id may come several times, with the places of several runs.
 */
export function groupsOf(tests: [id: string, Places][]): string[][] {
  const leaders = new Map<string, string>();
  function leaderOf(id: string): string {
    let leader = id;
    for (let next; (next = leaders.get(leader)) !== undefined && next !== leader;) leader = next;
    leaders.set(id, leader);
    return leader;
  }
  const link = ([first = "", ...others]: string[]): void => {
    for (const id of others) leaders.set(leaderOf(id), leaderOf(first));
  };
  const changers = byPlace(tests, "changes");
  const preparers = byPlace(tests, "prepares");
  const isShared = (place: string): boolean => changers.has(place) || preparers.has(place);
  for (const [place, touchers] of byPlace(tests, "touches", isShared)) {
    const [changing, preparing] = [changers.get(place), preparers.get(place)];
    if (changing) link([...changing, ...touchers]);
    const guests = [...touchers].filter((id) => !preparing?.has(id));
    if (preparing && guests.length > 0) link([...preparing, ...guests]);
  }
  const groups = new Map<string, string[]>();
  for (const id of [...leaders.keys()]) {
    const group = groups.get(leaderOf(id));
    if (group) group.push(id);
    else groups.set(leaderOf(id), [id]);
  }
  return [...groups.values()].filter((group) => group.length > 1);
}

function byPlace(
  tests: [string, Places][],
  field: keyof Places,
  isWanted: (place: string) => boolean = () => true,
): Map<string, Set<string>> {
  const found = new Map<string, Set<string>>();
  for (const [id, places] of tests) {
    for (const place of places[field].filter(isWanted)) {
      found.set(place, (found.get(place) ?? new Set<string>()).add(id));
    }
  }
  return found;
}
