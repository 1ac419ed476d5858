import { Agent, request } from "undici";
import * as z from "zod";

import { hadoopUser, type HadoopSettings } from "../../project/hadoop/settings.js";
import { HarnessError } from "../../protocol/errors.js";
import { secretMask, type Mask } from "../../protocol/secrets.js";
import { bodyOf, type Address, type Body, type Item, type Store } from "../store.js";
import { put, type Answer } from "./http-put.js";
import { namenodesOf } from "./namenodes.js";
import { ANSWER_TIMEOUT_MS, CONNECT_TIMEOUT_MS, joined, persistently, Refusal } from "./remote.js";

const MAX_REDIRECTS = 3;
const KINDS: Record<string, Item["kind"]> = { FILE: "file", DIRECTORY: "folder" };
const WHERE =
  "Check that HDFS is up. If its namenode's web address is another, give it with " +
  "--conf dfs.namenode.http-address=HOST:PORT or in HADOOP_CONF_DIR.";
/** For the exceptions that asking again would not change. */
const REMEDIES: [RegExp, string][] = [
  [/^(AccessControl|Security|Authorization)/, "Set HADOOP_USER_NAME to a user who may"],
  [/^\w*QuotaExceeded/, "Make room"],
  [/^InvalidPath|Invalid path name|not a valid DFS filename/, 'Rename it, as HDFS allows no ":"'],
];
/** For a namenode that guards against forged requests. */
const HEADERS = { "x-xsrf-header": "harness" };

const status = z.object({
  pathSuffix: z.string(),
  type: z.string(),
  length: z.number(),
  modificationTime: z.number(),
  fileId: z.number().optional(),
});
const page = z.object({
  DirectoryListing: z.object({
    partialListing: z.object({ FileStatuses: z.object({ FileStatus: z.array(status) }) }),
    remainingEntries: z.number(),
  }),
});
const deletion = z.object({ boolean: z.boolean() });
const failure = z.object({
  RemoteException: z.object({ exception: z.string(), message: z.string().nullish() }),
});

/** An exception that HDFS threw, as opposed to trouble on the way there. */
class RemoteException extends Error {
  constructor(
    readonly exception: string,
    detail: string,
  ) {
    super(`${exception}: ${detail}`);
  }
}

/** A body stands for a PUT of it. */
type Method = "GET" | "DELETE" | Body;

interface Reply {
  type: string;
  body: Buffer;
}

/** HDFS through its REST interface, with simple authentication. */
export class WebHdfs implements Store {
  readonly location: string;
  readonly isRemote = true;
  private readonly agent = new Agent({
    connectTimeout: CONNECT_TIMEOUT_MS,
    headersTimeout: ANSWER_TIMEOUT_MS,
    bodyTimeout: ANSWER_TIMEOUT_MS,
  });
  /** The one that answered last comes first. */
  private namenodes: string[];
  private readonly user: string;
  private readonly mask: Mask;

  constructor(
    private readonly address: Address,
    readonly signingKey: string | undefined,
    settings: HadoopSettings,
    env: NodeJS.ProcessEnv,
  ) {
    this.namenodes = namenodesOf(address.authority, settings);
    this.user = hadoopUser(env);
    this.location = address.location;
    this.mask = secretMask(env, settings);
  }

  async list(folder: string): Promise<Item[]> {
    const items: Item[] = [];
    for (let more = true; more;) {
      const after = items.at(-1)?.name;
      // In lower case: Hadoop 3.5 ignores startAfter.
      const query = { op: "LISTSTATUS_BATCH", ...(after !== undefined && { startafter: after }) };
      const listing = await this.call("list", "GET", folder, query, (reply) => {
        const { partialListing, remainingEntries } = parse(page, reply).DirectoryListing;
        const children = partialListing.FileStatuses.FileStatus;
        if (after !== undefined && children.some(({ pathSuffix }) => pathSuffix === after)) {
          throw new Refusal("it gives the same page again", WHERE);
        }
        if (children[0]?.pathSuffix !== "") return { children, remainingEntries };
        throw new Refusal("it is a file", `Give the store's folder with ${this.address.flag}.`);
      });
      if (listing === undefined) return [];
      for (const { pathSuffix: name, type, length, modificationTime, fileId } of listing.children) {
        const kind = KINDS[type] ?? "other";
        const revision = `${fileId ?? ""} ${modificationTime}`;
        items.push({ name, kind, bytes: length, modifiedMs: modificationTime, revision });
      }
      more = listing.remainingEntries > 0 && listing.children.length > 0;
    }
    return items;
  }

  read(file: string, start: number, length: number): Promise<Buffer | undefined> {
    const query = { op: "OPEN", offset: String(start), length: String(length) };
    return this.call("read", "GET", file, query, ({ type, body }) => {
      // A proxy's page must not pass for a file, which would then be collected as damaged.
      if (type.startsWith("application/octet-stream")) return body;
      throw new Refusal(`the answer is ${type || "untyped"}, not a file`, WHERE);
    });
  }

  async write(file: string, body: Body): Promise<void> {
    await this.call("write", body, file, { op: "CREATE", overwrite: "true" }, () => undefined);
  }

  async removeFile(file: string): Promise<void> {
    const query = { op: "DELETE", recursive: "false" };
    await this.call("remove", "DELETE", file, query, (reply) => parse(deletion, reply));
  }

  removeEmptyFolder(folder: string): Promise<void> {
    return this.removeFile(folder);
  }

  /** Undefined if the path is missing, or is a folder too full to remove. */
  private call<T>(
    verb: string,
    method: Method,
    relative: string,
    query: Record<string, string>,
    accept: (reply: Reply) => T,
  ): Promise<T | undefined> {
    const { location, root, flag } = this.address;
    const path = joined(root, relative).split("/").map(encodeURIComponent).join("/");
    const search = new URLSearchParams({ ...query, "user.name": this.user }).toString();
    const what = `${verb} ${joined(location, relative)} at ${this.namenodes.join(" or ")}`;
    return persistently({ what, advice: WHERE, mask: this.mask }, async () => {
      try {
        return accept(await this.askNamenodes(method, `/webhdfs/v1/${path}?${search}`));
      } catch (error) {
        if (!(error instanceof RemoteException)) throw error;
        const { exception, message } = error;
        const isAbsence = /^(FileNotFound|PathIsNotEmptyDirectory)Exception$/.test(exception);
        if (isAbsence && verb !== "write") return undefined;
        if (/Offset=\d+ out of the range/.test(message)) {
          return accept({ type: "application/octet-stream", body: Buffer.alloc(0) });
        }
        const remedy = REMEDIES.find(([cause]) => cause.test(message))?.[1];
        if (remedy) throw new Refusal(message, `${remedy}, or give another store with ${flag}.`);
        throw error;
      }
    });
  }

  private async askNamenodes(method: Method, path: string): Promise<Reply> {
    let fault: unknown;
    for (const namenode of this.namenodes) {
      try {
        const reply = await this.follow(method, new URL(namenode + path));
        this.namenodes = [namenode, ...this.namenodes.filter((other) => other !== namenode)];
        return reply;
      } catch (error) {
        const isAnswer = error instanceof RemoteException && error.exception !== "StandbyException";
        if (isAnswer || error instanceof Refusal || error instanceof HarnessError) throw error;
        fault = error;
      }
    }
    throw fault;
  }

  /** The namenode sends a reader or a writer on to a datanode. */
  private async follow(method: Method, url: URL, redirects = 0): Promise<Reply> {
    const { statusCode, headers, body } = await this.exchange(method, url, redirects > 0);
    const reply = { type: String(headers["content-type"] ?? ""), body };
    const isWritten = statusCode === 201 && redirects > 0;
    if (typeof method === "string" ? statusCode === 200 : isWritten) return reply;
    if (statusCode === 307 && typeof headers.location === "string") {
      if (redirects === MAX_REDIRECTS) throw new Refusal("too many redirects", WHERE);
      return this.follow(method, new URL(headers.location, url), redirects + 1);
    }
    const thrown = failure.safeParse(jsonOf(reply)).data?.RemoteException;
    if (thrown) throw new RemoteException(thrown.exception, thrown.message ?? "");
    if (statusCode === 401) {
      const advice = "Runs can use this store, but the harness cannot look after it.";
      throw new Refusal("it asks for Kerberos or another login", advice);
    }
    const cause = `status ${statusCode} from ${url.host}, which is no WebHDFS answer`;
    throw statusCode >= 500 || statusCode === 429 ? new Error(cause) : new Refusal(cause, WHERE);
  }

  private async exchange(method: Method, url: URL, isRedirected: boolean): Promise<Answer> {
    // The namenode takes no bytes; it only says where they go.
    if (typeof method !== "string") return put(url, HEADERS, isRedirected ? method : bodyOf(""));
    const answer = await request(url, { method, dispatcher: this.agent, headers: HEADERS });
    return { ...answer, body: Buffer.from(await answer.body.arrayBuffer()) };
  }
}

function parse<T>(schema: z.ZodType<T>, reply: Reply): T {
  const parsed = schema.safeParse(jsonOf(reply));
  if (parsed.success) return parsed.data;
  throw new Refusal("the answer is not WebHDFS's", WHERE);
}

function jsonOf({ body }: Reply): unknown {
  try {
    return JSON.parse(body.toString());
  } catch {
    return undefined;
  }
}
