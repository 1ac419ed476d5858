import { randomInt } from "node:crypto";
import net from "node:net";

import { CLUSTER_HOST } from "../../project/cluster/state.js";
import { environmentError, usageError } from "../../protocol/errors.js";

/** Below the range from which systems give out ports, where one could be lost before it is bound. */
const SPARE_PORTS = [20_000, 32_000] as const;
const ATTEMPTS = 100;

type SomePorts = Record<string, number | undefined>;

export interface PortWishes {
  /** From `--port`: these or nothing. */
  demanded: SomePorts;
  /** Those of the last start, so that URIs stay the same, or else the usual ones. */
  preferred: SomePorts;
  /** Those that running services listen on. */
  held: SomePorts;
}

export async function choosePorts<Name extends string>(
  names: Name[],
  { demanded, preferred, held }: PortWishes,
): Promise<Record<Name, number>> {
  const chosen: SomePorts = { ...held };
  const isSpare = async (port: number): Promise<boolean> =>
    !Object.values(chosen).includes(port) && (await isFree(port));
  for (const [name, port] of Object.entries(demanded) as [string, number][]) {
    if (held[name] === port) continue;
    if (held[name] !== undefined) {
      throw usageError(
        "CLUSTER_RUNNING",
        `The cluster is up with ${name} on port ${held[name]}. To move it, first run ` +
          '"harness cluster down".',
      );
    }
    if (!(await isSpare(port))) {
      throw environmentError(
        "PORT_TAKEN",
        `Port ${port} is taken or not allowed. Give --port ${name}= another, or leave it out.`,
      );
    }
    chosen[name] = port;
  }
  for (const name of names) {
    for (let attempt = 0; chosen[name] === undefined; attempt++) {
      if (attempt === ATTEMPTS) {
        throw environmentError(
          "PORT_TAKEN",
          `No port of ${CLUSTER_HOST} could be opened. Check that loopback is up and may be used.`,
        );
      }
      const port = (attempt === 0 ? preferred[name] : undefined) ?? randomInt(...SPARE_PORTS);
      if (await isSpare(port)) chosen[name] = port;
    }
  }
  return chosen as Record<Name, number>;
}

function isFree(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const server = net.createServer();
    server.once("error", () => resolve(false));
    server.listen(port, CLUSTER_HOST, () => server.close(() => resolve(true)));
  });
}
