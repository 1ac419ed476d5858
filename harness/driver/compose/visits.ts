import { isAlive } from "../../project/processes.js";
import { covers, type Tree } from "./trees.js";

/** A driver's use of some trees, on record in the volume until what it wrote has been brought back. */
export interface Visit {
  pid: number;
  trees: Tree[];
}

/** What the visits on record mean to one driver, whose own is `id`. */
export class Visits {
  private readonly written: Tree[];
  private readonly inUse: Tree[];

  constructor(
    private readonly all: Record<string, Visit>,
    private readonly id: string,
  ) {
    const trees = (visits: Visit[]): Tree[] => visits.flatMap((visit) => visit.trees);
    const others = Object.entries(all).flatMap(([name, visit]) => (name === id ? [] : [visit]));
    this.written = trees(Object.values(all)).filter(({ isWritable }) => isWritable);
    this.inUse = trees(others.filter(({ pid }) => isAlive(pid)));
  }

  /** The tree through which a driver may have written to `file`. */
  writtenThrough(file: string): Tree | undefined {
    return this.written.find((tree) => covers(tree, file));
  }

  isInUse(file: string): boolean {
    return this.inUse.some((tree) => covers(tree, file));
  }

  /** The roots of what other drivers need, or have left to be brought back. */
  get spared(): string[] {
    return [...this.written, ...this.inUse].map(({ path }) => path);
  }

  /** Those that stay on record once `levelled` are level. */
  without(levelled: Tree[]): Record<string, Visit> {
    const isLeft = (tree: Tree): boolean =>
      tree.isWritable === true && !levelled.some((one) => one.isWritable && one.path === tree.path);
    const left = Object.entries(this.all).flatMap(([name, visit]) => {
      if (name === this.id) return [];
      const trees = isAlive(visit.pid) ? visit.trees : visit.trees.filter(isLeft);
      return trees.length > 0 ? [[name, { ...visit, trees }] as const] : [];
    });
    return Object.fromEntries(left);
  }
}
