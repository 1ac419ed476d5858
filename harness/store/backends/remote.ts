import { setTimeout as sleep } from "node:timers/promises";

import { environmentError, errnoOf, HarnessError, messageOf } from "../../protocol/errors.js";
import type { Mask } from "../../protocol/secrets.js";

export const CONNECT_TIMEOUT_MS = 5_000;
/** For silence, not for a whole transfer. */
export const ANSWER_TIMEOUT_MS = 20_000;
const PAUSES_MS = [250, 1_000];

/** An answer that asking again would not change. */
export class Refusal extends Error {
  constructor(
    cause: string,
    readonly advice: string,
  ) {
    super(cause);
  }
}

export interface Request {
  /** Such as "list hdfs://host/store/entries". */
  what: string;
  /** The next step if the service never answers properly. */
  advice: string;
  mask: Mask;
}

/** Tries three times, unless refused. Every request to a store may safely be repeated. */
export async function persistently<T>(request: Request, attempt: () => Promise<T>): Promise<T> {
  for (let failures = 0; ; failures++) {
    try {
      return await attempt();
    } catch (error) {
      if (error instanceof HarnessError) throw error;
      const pause = error instanceof Refusal ? undefined : PAUSES_MS[failures];
      if (pause !== undefined) {
        await sleep(pause * (0.5 + Math.random()));
        continue;
      }
      const cause = (messageOf(error) || (errnoOf(error) ?? "")).split("\n")[0]?.slice(0, 400);
      const advice = error instanceof Refusal ? error.advice : request.advice;
      throw environmentError(
        "STORE_UNUSABLE",
        request.mask(`Cannot ${request.what} (${cause}). ${advice}`),
      );
    }
  }
}

/** Joins the parts of a path that are not empty. */
export function joined(...parts: string[]): string {
  return parts.filter(Boolean).join("/");
}
