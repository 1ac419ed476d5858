import fs from "node:fs";
import path from "node:path";

import { isWithin } from "../../project/disk/files.js";
import { throwIfInterrupted, type Setup } from "../../project/tools.js";
import { errnoOf, HarnessError, messageOf } from "../../protocol/errors.js";
import type { Agent } from "./agent.js";
import { reconcile, type Agreed, type Move } from "./reconcile.js";
import { digestOf, fetchFile, isRacy, sendFile } from "./transfer.js";
import {
  covers,
  FOLDER,
  listTrees,
  readableFacts,
  skippedIn,
  stampOf,
  type Item,
  type Tree,
} from "./trees.js";
import { Visits, type Visit } from "./visits.js";

export interface MirrorRules {
  trees: Tree[];
  /** The driver's own folder, which also names its visit. */
  scratch: string;
  /** Paths of which no copy may be left from earlier runs. */
  absent: string[];
  maxBytes: number;
  /** Keeps a copy of a file of this machine that a test removed or replaced. */
  putAside(file: string): void;
}

const A_FOLDER: Agreed = { here: FOLDER, there: FOLDER };

interface Listing {
  there: Record<string, string | undefined>;
  agreed: Record<string, Agreed | undefined>;
  visits: Record<string, Visit>;
}

/** One pass that makes this machine's trees and their copies equal. */
export class Levelling {
  private readonly trees: Tree[];
  private here = new Map<string, Item>();
  private readonly moves = new Map<string, Move>();

  constructor(
    private readonly setup: Setup,
    private readonly agent: Agent,
    private readonly rules: MirrorRules,
    private readonly when: "before" | "after",
  ) {
    this.trees = rules.trees.filter(({ isWritable }) => isWritable || when === "before");
  }

  async perform(): Promise<void> {
    const { agent, rules, trees } = this;
    const isBefore = this.when === "before";
    const wanted = trees.map((tree) => ({ path: tree.path, skipped: skippedIn(tree) }));
    await agent.send({ do: "list", trees: wanted });
    this.here = listTrees(trees, isBefore ? rules.maxBytes : undefined);
    const listing = await agent.receive<Listing>();
    const visits = new Visits(listing.visits, rules.scratch);
    await this.decide(listing, visits);
    if (isBefore) await this.sweep(listing, visits);

    for (const file of this.having("remove there")) await agent.send({ do: "remove", path: file });
    for (const file of this.having("remove here").reverse()) {
      await this.orWarn(file, () => this.removeHere(file));
    }
    for (const file of this.having("overrule").filter((one) => listing.agreed[one])) {
      this.setup.warn(`${file} was changed both here and by a test on the cluster. Yours is kept.`);
    }
    await this.send(this.having("send", "overrule"));
    // A manifest makes an entry of the store count, so it must come after the entry's parts.
    const isManifest = (file: string): number => Number(path.basename(file) === "manifest.json");
    for (const file of this.having("fetch").sort((a, b) => isManifest(a) - isManifest(b))) {
      await this.orWarn(file, () => this.fetch(file, listing.there[file] === FOLDER));
    }
    const own = isBefore && { [rules.scratch]: { pid: process.pid, trees } };
    const outputs = trees.filter((tree) => tree.isWritable).map((tree) => path.dirname(tree.path));
    await agent.send({ do: "visit", visits: { ...visits.without(trees), ...own }, outputs });
  }

  private async decide({ there, agreed }: Listing, visits: Visits): Promise<void> {
    const { here, moves } = this;
    const filled = new Set(Object.keys(there).map((file) => path.dirname(file)));
    // No test removes its whole project, but someone who clears the volume may.
    const isCleared = (root: string): boolean =>
      here.get(root)?.stamp === FOLDER && !filled.has(root);
    // Sorted, so that a folder comes before what is in it.
    for (const file of [...new Set([...here.keys(), ...Object.keys(there)])].sort()) {
      const item = here.get(file);
      const root = visits.writtenThrough(file)?.path;
      const move = reconcile({
        here: item && (await this.trustedStamp(file, item, agreed[file])),
        there: there[file],
        agreed: agreed[file],
        isTouched: root !== undefined && !isCleared(root),
        isInUse: visits.isInUse(file),
      });
      const isOrphan = item === undefined && moves.get(path.dirname(file)) === "remove there";
      moves.set(file, isOrphan ? "remove there" : move);
      if (item?.stamp === FOLDER && there[file] === FOLDER) {
        const listed = String(item.facts.mtimeNs);
        if (agreed[file]?.listed !== listed) await this.agree(file, { ...A_FOLDER, listed });
      }
    }
  }

  /** Removes what earlier runs left outside these trees, if it is outdated: "../" can reach it. */
  private async sweep({ agreed }: Listing, visits: Visits): Promise<void> {
    const needed = [...this.trees.map((tree) => tree.path), ...visits.spared];
    const leadsToNeeded = (file: string): boolean => needed.some((root) => isWithin(file, root));
    for (const [file, one] of Object.entries(agreed)) {
      if (this.moves.has(file) || one === undefined) continue;
      const facts = readableFacts(file);
      const isSame =
        facts !== undefined &&
        stampOf(facts) === one.here &&
        [undefined, String(facts.mtimeNs)].includes(one.listed);
      if (isSame || leadsToNeeded(file)) continue;
      if (!visits.isInUse(file) && !visits.writtenThrough(file))
        this.moves.set(file, "remove there");
    }
    for (const file of this.rules.absent) {
      const isWanted = leadsToNeeded(file) || this.trees.some((tree) => covers(tree, file));
      if (!isWanted && !visits.isInUse(file)) this.moves.set(file, "remove there");
    }
  }

  private having(...kinds: Move[]): string[] {
    return [...this.moves].filter(([, move]) => kinds.includes(move)).map(([file]) => file);
  }

  private async send(files: string[]): Promise<void> {
    const sizeOf = (file: string): number => Number(this.here.get(file)?.facts.size ?? 0);
    const total = files.reduce((sum, file) => sum + sizeOf(file), 0);
    let done = 0;
    for (const file of files) {
      if (this.when === "before") {
        throwIfInterrupted(this.setup.signal);
        this.setup.progress("Copying files to the cluster", { done, total });
      }
      await sendFile(this.agent, file, true);
      done += sizeOf(file);
    }
  }

  private async fetch(file: string, isFolder: boolean): Promise<void> {
    let item = this.here.get(file);
    // A test that changes a link to a write-protected file can only have replaced the link.
    const isReplacedLink = item?.link === file && (item.facts.mode & 0o200n) === 0n;
    if (item !== undefined && (isFolder || item.stamp === FOLDER || isReplacedLink)) {
      await this.removeHere(file);
      item = undefined;
    }
    if (isFolder) {
      fs.mkdirSync(file, { recursive: true });
      return this.agree(file, A_FOLDER);
    }
    // The test saw no link, and may have meant to replace it and not to write through it.
    if (item?.link !== undefined) this.rules.putAside(file);
    const fetched = await fetchFile(this.agent, file, item?.stamp);
    if (fetched !== undefined) await this.agree(file, fetched);
  }

  private async removeHere(file: string): Promise<void> {
    const { link, stamp } = this.here.get(file) ?? {};
    await this.agree(file);
    if (link !== undefined && link !== file) {
      if (this.moves.get(link) !== "nothing") return;
      return this.setup.warn(`A test on the cluster removed files behind ${link}. They are kept.`);
    }
    if (stamp === FOLDER && link === undefined) {
      try {
        return fs.rmdirSync(file);
      } catch (error) {
        // It holds something that was never copied.
        if (errnoOf(error) !== "ENOTEMPTY") throw error;
        return;
      }
    }
    if (link === undefined) this.rules.putAside(file);
    fs.unlinkSync(file);
  }

  /** One file that cannot be written here must not keep the others from coming back. */
  private async orWarn(file: string, work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (error instanceof HarnessError) throw error;
      const cause = errnoOf(error) ?? messageOf(error);
      this.setup.warn(`What a test on the cluster did to ${file} cannot be done here (${cause}).`);
    }
  }

  /** The item's stamp, or one that equals no other if its content changed under the same stamp. */
  private async trustedStamp(file: string, item: Item, agreed?: Agreed): Promise<string> {
    if (agreed?.digest === undefined || agreed.here !== item.stamp) return item.stamp;
    const isSettled = !isRacy(item.facts);
    if ((await digestOf(file).catch(() => "")) !== agreed.digest) return "edited";
    if (isSettled) await this.agree(file, { ...agreed, digest: undefined });
    return item.stamp;
  }

  /** Without `agreed`, the path is forgotten. */
  private agree(file: string, agreed?: Agreed): Promise<void> {
    return this.agent.send({ do: "agree", path: file, agreed });
  }
}
