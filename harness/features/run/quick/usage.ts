import type { EventOf } from "../../../protocol/events.js";

const FIELDS = [
  ...["code", "files", "listed", "probed", "written", "variables", "doubt", "unseen"],
  ...["touches", "changes", "prepares"],
] as const;
type Field = Exclude<keyof EventOf<"uses">, "type" | "id">;
export type Used = Partial<Record<Field, Set<string>>>;

/** The `uses` events of the drivers of one batch, added up. */
export class Usage {
  /** By test, suite or file. */
  readonly byId = new Map<string, Used>();
  readonly common: Used = {};

  add(event: EventOf<"uses">): void {
    const { id } = event;
    const used = id === undefined ? this.common : (this.byId.get(id) ?? {});
    if (id !== undefined) this.byId.set(id, used);
    for (const field of FIELDS as readonly Field[]) {
      const values = event[field];
      if (values === undefined) continue;
      const known = (used[field] ??= new Set());
      for (const value of [values].flat()) known.add(value);
    }
  }

  /** Of the suites or the file that hold a test, and of the whole driver. */
  around(id: string): Used[] {
    const holders = [...id.matchAll(/::/g)].map(({ index }) => this.byId.get(id.slice(0, index)));
    return [...holders.filter((one) => one !== undefined), this.common];
  }

  all(): Used[] {
    return [...this.byId.values(), this.common];
  }
}
