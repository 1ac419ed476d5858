import {
  AbortMultipartUploadCommand,
  CreateBucketCommand,
  DeleteObjectCommand,
  GetObjectCommand,
  HeadBucketCommand,
  ListMultipartUploadsCommand,
  ListObjectsV2Command,
  S3ServiceException,
  type S3Client,
} from "@aws-sdk/client-s3";

import type { HadoopSettings } from "../../project/hadoop/settings.js";
import { secretMask, type Mask } from "../../protocol/secrets.js";
import type { Address, Body, Item, Store, Tree } from "../store.js";
import { joined, persistently, Refusal } from "./remote.js";
import { endpointOf, KEYS_ADVICE, s3Client } from "./s3-client.js";
import { putObject } from "./s3-write.js";

const WHERE =
  "Check that the service is up, and its address in fs.s3a.endpoint or AWS_ENDPOINT_URL.";

interface Stored {
  /** Below the listed folder. One that ends in "/" stands for a folder. */
  path: string;
  bytes: number;
  modifiedMs: number;
  revision?: string | undefined;
}

/** A bucket as Hadoop's S3A lays it out: a folder is a shared prefix, or an empty object. */
export class S3 implements Store {
  readonly location: string;
  readonly isRemote = true;
  private readonly client: S3Client;
  private readonly bucket: string;
  private readonly endpoint: string;
  private readonly mask: Mask;

  constructor(
    private readonly address: Address,
    readonly signingKey: string | undefined,
    settings: HadoopSettings,
    env: NodeJS.ProcessEnv,
  ) {
    this.bucket = address.authority;
    this.client = s3Client(this.bucket, settings);
    this.endpoint = endpointOf(this.bucket, settings) ?? "AWS";
    this.location = address.location;
    this.mask = secretMask(env, settings);
  }

  async list(folder: string): Promise<Item[]> {
    return treeOf(await this.objects(folder, "/")).get("") ?? [];
  }

  async listTree(folder: string): Promise<Tree> {
    return treeOf(await this.objects(folder, undefined));
  }

  read(file: string, start: number, length: number): Promise<Buffer | undefined> {
    // A range cannot be empty.
    const Range = `bytes=${start}-${start + Math.max(length, 1) - 1}`;
    return this.call("read", file, async () => {
      try {
        const get = new GetObjectCommand({ Bucket: this.bucket, Key: this.keyOf(file), Range });
        const { Body, ContentLength, ContentRange, ETag } = await this.client.send(get);
        const bytes = Buffer.from((await Body?.transformToByteArray()) ?? []);
        // A proxy's page or half a body must not pass for a file, which would then count as damaged.
        if (ETag === undefined) throw new Refusal("the answer is not S3's", WHERE);
        if (bytes.length < (ContentLength ?? 0)) throw new Error("the answer broke off");
        return bytes.subarray(ContentRange === undefined ? start : 0).subarray(0, length);
      } catch (error) {
        if (!(error instanceof S3ServiceException)) throw error;
        if (error.name === "NoSuchKey") return undefined;
        if (error.$metadata.httpStatusCode === 416) return Buffer.alloc(0);
        throw error;
      }
    });
  }

  write(file: string, body: Body): Promise<void> {
    const place = { Bucket: this.bucket, Key: this.keyOf(file) };
    return putObject(this.client, place, body, (send) => this.call("write", file, send));
  }

  /** One page is enough: the next collection sees the rest. Many keys lack the right to ask. */
  async abandonWrites(
    folder: string,
    isDead: (path: string, sinceMs: number) => boolean,
  ): Promise<void> {
    const [Bucket, Prefix] = [this.bucket, `${this.keyOf(folder)}/`];
    const send = <T>(request: () => Promise<T>): Promise<T | undefined> =>
      this.call("tidy", folder, () =>
        request().catch((error: unknown) => {
          if (/^(AccessDenied|NoSuchUpload|NotImplemented)$/.test((error as Error).name)) return;
          throw error;
        }),
      ) as Promise<T | undefined>;
    const list = new ListMultipartUploadsCommand({ Bucket, Prefix });
    for (const { Key = "", UploadId, Initiated } of (await send(() => this.client.send(list)))
      ?.Uploads ?? []) {
      if (!isDead(`${folder}/${Key.slice(Prefix.length)}`, Initiated?.getTime() ?? 0)) continue;
      await send(() =>
        this.client.send(new AbortMultipartUploadCommand({ Bucket, Key, UploadId })),
      );
    }
  }

  removeFile(file: string): Promise<void> {
    return this.remove(file, this.keyOf(file));
  }

  /** Only the folder's own object goes. A folder that holds something exists without one. */
  removeEmptyFolder(folder: string): Promise<void> {
    return this.remove(folder, `${this.keyOf(folder)}/`);
  }

  private async remove(relative: string, Key: string): Promise<void> {
    await this.call("remove", relative, () =>
      this.client.send(new DeleteObjectCommand({ Bucket: this.bucket, Key })),
    );
  }

  private async objects(folder: string, Delimiter: string | undefined): Promise<Stored[]> {
    const Prefix = this.keyOf(folder) && `${this.keyOf(folder)}/`;
    const found: Stored[] = [];
    let ContinuationToken: string | undefined;
    do {
      const input = { Bucket: this.bucket, Prefix, Delimiter, ContinuationToken };
      const page = await this.call("list", folder, async () => {
        const answer = await this.client.send(new ListObjectsV2Command(input));
        const isWhole = answer.IsTruncated === false || answer.NextContinuationToken;
        if (isWhole) return answer;
        throw new Refusal("the answer is not S3's", WHERE);
      });
      for (const { Key = "", Size = 0, LastModified, ETag } of page.Contents ?? []) {
        const modifiedMs = LastModified?.getTime() ?? 0;
        found.push({ path: Key.slice(Prefix.length), bytes: Size, modifiedMs, revision: ETag });
      }
      for (const { Prefix: child = "" } of page.CommonPrefixes ?? []) {
        found.push({ path: child.slice(Prefix.length), bytes: 0, modifiedMs: 0 });
      }
      ContinuationToken = page.IsTruncated ? page.NextContinuationToken : undefined;
    } while (ContinuationToken !== undefined);
    return found;
  }

  private keyOf(relative: string): string {
    return joined(this.address.root, relative);
  }

  private call<T>(verb: string, relative: string, send: () => Promise<T>): Promise<T> {
    const what = `${verb} ${joined(this.address.location, relative)} at ${this.endpoint}`;
    return persistently({ what, advice: WHERE, mask: this.mask }, () =>
      send().catch((error: unknown) => {
        throw explained(error, this.address.flag);
      }),
    );
  }
}

/** For the cluster's own gateway, whose health check this is. It tries once. */
export async function ensureBucket(Bucket: string, settings: HadoopSettings): Promise<void> {
  const client = s3Client(Bucket, settings);
  try {
    await client.send(new HeadBucketCommand({ Bucket })).catch((error: unknown) => {
      if ((error as Error).name !== "NotFound") throw error;
      return client.send(new CreateBucketCommand({ Bucket }));
    });
  } finally {
    client.destroy();
  }
}

function explained(error: unknown, flag: string): unknown {
  if (error instanceof Error && error.name === "CredentialsProviderError") {
    return new Refusal(error.message, KEYS_ADVICE);
  }
  if (!(error instanceof S3ServiceException)) return error;
  const status = error.$metadata.httpStatusCode ?? 500;
  // Ceph sends a code and no message.
  const cause = `status ${status}, ${error.name}${/^Unknown/.test(error.message) ? "" : `: ${error.message}`}`;
  if (status >= 500 || status === 429 || error.name === "RequestTimeout") return new Error(cause);
  if (error.name === "NoSuchBucket")
    return new Refusal(cause, `Create the bucket, or correct ${flag}.`);
  if (error.name === "QuotaExceeded") {
    return new Refusal(cause, `Make room, or give another store with ${flag}.`);
  }
  return new Refusal(
    cause,
    status === 403 ? `Check the keys and their rights. ${KEYS_ADVICE}` : WHERE,
  );
}

function treeOf(objects: readonly Stored[]): Tree {
  const folders = new Map<string, Map<string, Item>>();
  for (const { path, bytes, modifiedMs, revision } of objects) {
    const names = path.split("/");
    let parent = "";
    for (const [depth, name] of names.entries()) {
      const isLast = depth === names.length - 1;
      if (isLast && name === "") break;
      const children = folders.get(parent) ?? new Map<string, Item>();
      folders.set(parent, children);
      // One name can be both an object and a prefix.
      const id = isLast ? name : `${name}/`;
      const latest = Math.max(modifiedMs, children.get(id)?.modifiedMs ?? 0);
      const kind = name === "" ? "other" : isLast ? "file" : "folder";
      const own = isLast ? { bytes, revision } : { bytes: 0 };
      children.set(id, { name, kind, modifiedMs: latest, ...own });
      if (kind === "other") break;
      parent = joined(parent, name);
    }
  }
  return new Map([...folders].map(([folder, children]) => [folder, [...children.values()]]));
}
