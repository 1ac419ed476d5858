import fs from "node:fs";
import path from "node:path";

import bytes from "bytes";

import { throwIfInterrupted, type Setup } from "../../project/tools.js";
import { usageError } from "../../protocol/errors.js";
import { Agent, agentSource, type Host } from "./agent.js";
import { reconcile, type Agreed, type Move } from "./reconcile.js";
import { digestOf, fetchFile, isRacy, makeFolder, sendFile } from "./transfer.js";
import { covers, FOLDER, listTrees, skippedIn, type Item, type Tree } from "./trees.js";

/** In the containers, each of this machine's paths has this before it. */
export const MIRROR_ROOT = "/harness-host";
const MAX_FILES = 300_000;

export interface MirrorRules {
  trees: Tree[];
  maxBytes: number;
  /** Takes a file of this machine that a test removed. */
  discard(file: string): void;
}

interface Listing {
  there: Record<string, string | undefined>;
  agreed: Record<string, Agreed | undefined>;
}

/**
 * Keeps copies of this machine's files in the volume that the driver and the workers share. Bind
 * mounts cannot do it: the workers start before any project is known.
 */
export class Mirror {
  constructor(
    private readonly setup: Setup,
    private readonly host: Host,
    private readonly rules: MirrorRules,
    private readonly root = MIRROR_ROOT,
  ) {}

  /** `scratch` is sent whole, with its links as links, which `view` gives their targets. */
  beforeRun(scratch: string, view: (target: string) => string): Promise<void> {
    return this.session(async (agent) => {
      await this.level(agent, this.rules.trees, false);
      await sendFile(agent, scratch, false);
      for (const entry of fs.readdirSync(scratch, { recursive: true, withFileTypes: true })) {
        const file = path.join(entry.parentPath, entry.name);
        const target = entry.isSymbolicLink() && view(fs.readlinkSync(file));
        if (target) await agent.send({ do: "put", kind: "link", path: file, target, kept: false });
        else await sendFile(agent, file, false);
      }
    });
  }

  afterRun(): Promise<void> {
    const trees = this.rules.trees.filter(({ isWritable }) => isWritable);
    return this.session((agent) => this.level(agent, trees, true));
  }

  /** One at a time, whichever command it belongs to: the agent holds a lock. */
  private async session(work: (agent: Agent) => Promise<void>): Promise<void> {
    const agent = new Agent(this.host, agentSource("mirror"), this.root);
    try {
      await agent.receive();
      await work(agent);
      await agent.send({ do: "end" });
      await agent.receive();
    } finally {
      await agent.close();
    }
  }

  private async level(agent: Agent, trees: Tree[], isAfterRun: boolean): Promise<void> {
    const wanted = trees.map((tree) => ({ path: tree.path, skipped: skippedIn(tree) }));
    await agent.send({ do: "list", trees: wanted });
    const here = this.list(trees, isAfterRun);
    const { there, agreed } = await agent.receive<Listing>();
    const writable = trees.filter(({ isWritable }) => isWritable);
    const moves = new Map<string, Move>();
    // Sorted, so that a folder comes before what is in it.
    for (const file of [...new Set([...here.keys(), ...Object.keys(there)])].sort()) {
      const item = here.get(file);
      const isWritable = item?.isWritable ?? writable.some((tree) => covers(tree, file));
      const stamp = item && (await trustedStamp(agent, file, item, agreed[file]));
      const sides = { here: stamp, there: there[file], agreed: agreed[file], isWritable };
      const isOrphan = item === undefined && moves.get(path.dirname(file)) === "remove there";
      moves.set(file, isOrphan ? "remove there" : reconcile(sides, isAfterRun));
      if (stamp === FOLDER && there[file] === FOLDER && agreed[file] === undefined) {
        await agree(agent, file, { here: FOLDER, there: FOLDER });
      }
    }
    for (const file of Object.keys(agreed)) {
      if (!moves.has(file) && trees.some((tree) => covers(tree, file))) await agree(agent, file);
    }
    const having = (...kinds: Move[]): string[] =>
      [...moves].filter(([, move]) => kinds.includes(move)).map(([file]) => file);

    for (const file of having("remove there")) {
      await agent.send({ do: "remove", path: file });
      await agree(agent, file);
    }
    for (const file of having("remove here").reverse()) {
      this.removeHere(file, here.get(file));
      await agree(agent, file);
    }
    for (const file of having("overrule").filter((one) => agreed[one] !== undefined)) {
      this.setup.warn(`${file} was changed both here and by a test on the cluster. Yours is kept.`);
    }
    await this.send(agent, having("send", "overrule"), here, isAfterRun);
    // A manifest makes an entry of the store count, so it must come after the entry's parts.
    const isManifest = (file: string): number => Number(path.basename(file) === "manifest.json");
    for (const file of having("fetch").sort((a, b) => isManifest(a) - isManifest(b))) {
      let seen = here.get(file)?.stamp;
      if (seen !== undefined && [seen, there[file]].includes(FOLDER)) {
        this.removeHere(file, here.get(file));
        seen = undefined;
      }
      const made = there[file] === FOLDER ? makeFolder(file) : await fetchFile(agent, file, seen);
      if (made !== undefined) await agree(agent, file, made);
    }
  }

  private list(trees: Tree[], isAfterRun: boolean): Map<string, Item> {
    const { maxBytes } = this.rules;
    let [count, size] = [0, 0];
    return listTrees(trees, ({ facts, isLimited }) => {
      size += isLimited && facts.isFile() ? Number(facts.size) : 0;
      if (isAfterRun || (++count <= MAX_FILES && size <= maxBytes)) return;
      const [limit, remedy] =
        size > maxBytes
          ? [bytes(maxBytes), "or raise --stage-max-size"]
          : [`${MAX_FILES} files`, "and give the project a Python environment of its own"];
      throw usageError(
        "TOO_MUCH_TO_STAGE",
        `The project has more than ${limit} to copy to the cluster. Declare its large inputs ` +
          `with --data NAME=PATH, which go to HDFS instead, ${remedy}.`,
      );
    });
  }

  private async send(
    agent: Agent,
    files: string[],
    here: Map<string, Item>,
    isAfterRun: boolean,
  ): Promise<void> {
    const sizeOf = (file: string): number => Number(here.get(file)?.facts.size ?? 0);
    const total = files.reduce((sum, file) => sum + sizeOf(file), 0);
    let done = 0;
    for (const file of files) {
      if (!isAfterRun) {
        throwIfInterrupted(this.setup.signal);
        this.setup.progress("Copying files to the cluster", { done, total });
      }
      await sendFile(agent, file, true);
      done += sizeOf(file);
    }
  }

  private removeHere(file: string, item: Item | undefined): void {
    if (item?.stamp !== FOLDER) return this.rules.discard(file);
    try {
      fs.rmdirSync(file);
    } catch {
      // It holds something that was never copied.
    }
  }
}

/** The item's stamp, or one that equals no other if its content changed under the same stamp. */
async function trustedStamp(
  agent: Agent,
  file: string,
  { stamp, facts }: Item,
  agreed: Agreed | undefined,
): Promise<string> {
  if (agreed?.digest === undefined || agreed.here !== stamp) return stamp;
  const isSettled = !isRacy(facts);
  if ((await digestOf(file).catch(() => "")) !== agreed.digest) return "edited";
  if (isSettled) await agree(agent, file, { ...agreed, digest: undefined });
  return stamp;
}

/** Without `agreed`, the path is forgotten. */
function agree(agent: Agent, file: string, agreed?: Agreed): Promise<void> {
  return agent.send({ do: "agree", path: file, agreed });
}
