import fs from "node:fs";
import path from "node:path";

import type { Setup } from "../../project/tools.js";
import { Agent, agentSource, type Host } from "./agent.js";
import { Levelling, type MirrorRules } from "./levelling.js";
import { sendFile } from "./transfer.js";

/** In the containers, each of this machine's paths has this before it. */
export const MIRROR_ROOT = "/harness-host";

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

  /**
   * The scratch folder and `others` are sent whole, with their links as links, which `view` gives
   * their targets.
   */
  beforeRun(view: (target: string) => string, others: string[] = []): Promise<void> {
    const folders = [this.rules.scratch, ...others];
    return this.session(async (agent) => {
      await new Levelling(this.setup, agent, this.rules, "before").perform();
      for (const folder of folders) await sendFile(agent, folder, false);
      const options = { recursive: true, withFileTypes: true } as const;
      for (const entry of folders.flatMap((folder) => fs.readdirSync(folder, options))) {
        const file = path.join(entry.parentPath, entry.name);
        const target = entry.isSymbolicLink() && view(fs.readlinkSync(file));
        if (target) await agent.send({ do: "put", kind: "link", path: file, target, kept: false });
        else await sendFile(agent, file, false);
      }
    });
  }

  afterRun(): Promise<void> {
    return this.session(async (agent) => {
      await new Levelling(this.setup, agent, this.rules, "after").perform();
      await agent.send({ do: "remove", path: this.rules.scratch });
    });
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
}
