import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";

import { environmentError, errnoOf, messageOf, type HarnessError } from "../../protocol/errors.js";
import { connect } from "../master.js";
import { parseAddress, type Address } from "./address.js";
import { fieldOf, Status, withChannel, type Call, type Message } from "./grpc.js";

export interface Session {
  id: string;
  user?: string;
}

/** A server that has just started takes a while over its first session. */
const PROBE_MS = 60_000;
const RELEASE_MS = 15_000;
const WATCH_MS = 3_000;
const MISSES_ALLOWED = 3;
const LOST = "stopped answering during the run";
/** Field numbers and values of Spark's base.proto. */
const [VERSION_REQUEST, VERSION_REPLY, INTERRUPT_TYPE, INTERRUPT_ALL] = [10, 8, 4, 1];
/** The clients may trust an authority that Node does not. */
const UNTRUSTED = /CERT|UNABLE_TO_VERIFY/;

/**
 * The command's own line to a Spark Connect server. Spark's clients retry a dead server for ten
 * minutes, and a server goes on with the work of a client that was killed.
 */
export class ConnectServer {
  private readonly address: Address;

  constructor(remote: string, env: NodeJS.ProcessEnv) {
    this.address = parseAddress(remote, env);
  }

  /** Checks that it answers and lets us in, and gives its version of Spark. */
  async probe(signal: AbortSignal): Promise<string | undefined> {
    const { url, authority, token } = this.address;
    await connect(authority).catch((error: unknown) => {
      throw this.unreachable(`does not answer (${causeOf(error)})`);
    });
    const session = { id: randomUUID() };
    const limit = AbortSignal.any([signal, AbortSignal.timeout(PROBE_MS)]);
    const reply = await withChannel(this.address, limit, async (call) => {
      const answer = await call("AnalyzePlan", { ...naming(session), [VERSION_REQUEST]: {} });
      if (answer.status === Status.ok) await call("ReleaseSession", naming(session));
      return answer;
    }).catch((error: unknown) => {
      if (UNTRUSTED.test(causeOf(error))) return undefined;
      throw this.foreign(limit.aborted ? "timed out" : causeOf(error));
    });
    if (reply === undefined) return undefined;
    if (reply.status === Status.ok)
      return fieldOf(fieldOf(reply.body, VERSION_REPLY), 1)?.toString();
    if (reply.status !== Status.unauthenticated && reply.status !== Status.denied) {
      throw this.foreign(reply.detail);
    }
    throw environmentError(
      "MASTER_REFUSED",
      `The Spark Connect server at ${url} ${token ? "refuses the token" : "wants a token"} ` +
        `(${reply.detail}). Give a valid one after the address, as /;token=TOKEN, or in ` +
        "SPARK_CONNECT_AUTHENTICATE_TOKEN.",
    );
  }

  /** Gives an error once the server is gone, or nothing once `signal` aborts. */
  async watch(signal: AbortSignal): Promise<HarnessError | undefined> {
    for (let misses = 0; misses < MISSES_ALLOWED;) {
      await sleep(WATCH_MS, undefined, { signal }).catch(() => undefined);
      if (signal.aborted) return undefined;
      const answers = await connect(this.address.authority).then(Boolean, () => false);
      misses = answers ? 0 : misses + 1;
    }
    return this.unreachable(LOST);
  }

  /** A server that shuts down in order fails its queries first, and closes its port only later. */
  async checkStillThere(signal: AbortSignal): Promise<void> {
    await this.probe(signal).catch(() => {
      if (!signal.aborted) throw this.unreachable(LOST);
    });
  }

  /** Ends the sessions and their work. Says whether the server could be told. */
  async release(sessions: Session[]): Promise<boolean> {
    if (sessions.length === 0) return true;
    const end = async (call: Call, session: Session): Promise<void> => {
      // Spark 3.5 has no way to release a session, but can interrupt its work.
      await call("Interrupt", { ...naming(session), [INTERRUPT_TYPE]: INTERRUPT_ALL });
      await call("ReleaseSession", naming(session));
    };
    return withChannel(this.address, AbortSignal.timeout(RELEASE_MS), (call) =>
      Promise.all(sessions.map((session) => end(call, session))),
    ).then(Boolean, () => false);
  }

  private unreachable(how: string): HarnessError {
    return environmentError(
      "MASTER_UNREACHABLE",
      `The Spark Connect server at ${this.address.url} ${how}. Start it or correct the address, ` +
        "or run on embedded Spark with --master 'local[*]'.",
    );
  }

  private foreign(cause: string): HarnessError {
    const encryption = this.address.isEncrypted
      ? "that it has TLS, which Spark's clients use for use_ssl=true, and for a token to any host " +
        "but localhost"
      : "add /;use_ssl=true if it has TLS";
    return environmentError(
      "MASTER_UNREACHABLE",
      `${this.address.url} does not answer as a Spark Connect server (${cause}). Check that this ` +
        `is the server's gRPC port, 15002 by default, and ${encryption}.`,
    );
  }
}

function naming({ id, user = "" }: Session): Message {
  return { 1: id, 2: { 1: user } };
}

function causeOf(error: unknown): string {
  const root = (error as Error).cause ?? error;
  return errnoOf(root) ?? messageOf(root);
}
