import fs from "node:fs";
import path from "node:path";

import { ListMultipartUploadsCommand, PutBucketPolicyCommand } from "@aws-sdk/client-s3";
import { execa } from "execa";

import { s3Keys } from "../../../harness/project/cluster/state.js";
import { hadoopConfOf } from "../../../harness/project/hadoop/settings.js";
import type { ClusterDocument } from "../../../harness/protocol/cluster.js";
import { s3Client } from "../../../harness/store/backends/s3-client.js";
import { bodyOf, type Store } from "../../../harness/store/index.js";
import { itemsBelow } from "../../../harness/store/uploads/catalog.js";
import { makeProject, REPOSITORY } from "../harness.js";
import { contentOf, webHdfsPut } from "./remote.js";

const HDFS_BLOCK = 128 * 2 ** 20;
const DENIED: Record<string, string[]> = {
  all: ["s3:PutObjectAcl"],
  read: ["s3:PutObject", "s3:DeleteObject"],
  nothing: ["s3:PutObject", "s3:DeleteObject", "s3:GetObject"],
};
const MODES: Record<string, string> = { all: "700", read: "500", nothing: "000" };

/** The cluster's gateway as somebody else's S3, so Hadoop keeps its own limits on retries. */
export function s3Conf(cluster: ClusterDocument): Record<string, string> {
  if (cluster.s3Endpoint === undefined) return {};
  const keys = s3Keys(cluster.folder)!;
  return {
    "fs.s3a.endpoint": cluster.s3Endpoint,
    "fs.s3a.endpoint.region": "us-east-1",
    "fs.s3a.path.style.access": "true",
    "fs.s3a.aws.credentials.provider": "org.apache.hadoop.fs.s3a.SimpleAWSCredentialsProvider",
    "fs.s3a.access.key": keys.access,
    "fs.s3a.secret.key": keys.secret,
    "fs.s3a.signing-algorithm": "AWS4UnsignedPayloadSignerType",
    "fs.s3a.multipart.size": "5M",
  };
}

/** Does real harm to one store on the cluster. */
export class Harm {
  private readonly authority: string;
  private readonly root: string;
  private readonly isS3: boolean;

  constructor(
    private readonly store: Store,
    private readonly cluster: ClusterDocument,
  ) {
    const [, , authority = "", ...folders] = store.location.split("/");
    [this.authority, this.root] = [authority, folders.join("/")];
    this.isS3 = store.location.startsWith("s3a:");
  }

  /** Those whose own name starts with `prefix`. */
  async files(prefix = ""): Promise<string[]> {
    return (await itemsBelow(this.store, "entries"))
      .filter(([, { kind, name }]) => kind === "file" && name.startsWith(prefix))
      .map(([file]) => `entries/${file}`);
  }

  /** Makes the same change to the store that `change` makes to a local copy of it. */
  async alter(change: (folder: string) => void): Promise<void> {
    const before: Record<string, Buffer> = {};
    for (const file of await this.files()) before[file] = await this.read(file);
    const copy = await makeProject(before);
    change(copy);
    const after = contentOf(copy);
    for (const file of Object.keys(before)) if (!after[file]) await this.store.removeFile(file);
    for (const [file, bytes] of Object.entries(after)) {
      if (!before[file]?.equals(Buffer.from(bytes))) await this.store.write(file, bodyOf(bytes));
    }
  }

  /** Flips a bit on the datanode's disk, behind HDFS's back. The newest such block is the file's. */
  async rot(prefix: string): Promise<void> {
    const content = await this.read((await this.files(prefix))[0]!);
    const data = path.join(this.cluster.folder, "data");
    const [block] = fs
      .readdirSync(data, { recursive: true, encoding: "utf8" })
      .filter((name) => /blk_\d+$/.test(name))
      .sort((a, b) => path.basename(b).localeCompare(path.basename(a)))
      .map((name) => path.join(data, name))
      .filter((file) => fs.statSync(file, { throwIfNoEntry: false })?.size === content.length)
      .filter((file) => fs.readFileSync(file).equals(content));
    content[content.length >> 1]! ^= 1;
    fs.writeFileSync(block!, content);
  }

  /** Leaves room for a lease and some megabytes. HDFS reserves a whole block for an open file. */
  async limit(): Promise<void> {
    if (!this.isS3) {
      const query = `op=SETQUOTA&storagespacequota=${HDFS_BLOCK + 2 ** 20}`;
      return webHdfsPut(this.cluster, this.root, query);
    }
    const quota = ["--quota-scope=bucket", `--bucket=${this.authority}`];
    await this.cephAdmin("quota", "set", ...quota, `--max-size=${8 * 2 ** 20}`);
    await this.cephAdmin("quota", "enable", ...quota);
  }

  /** `rights` is all, read or nothing. */
  async permit(rights: string): Promise<void> {
    if (!this.isS3) {
      const below = (await itemsBelow(this.store, "entries")).map(([name]) => `/entries/${name}`);
      for (const name of ["", "/entries", ...below]) {
        const query = `op=SETPERMISSION&permission=${MODES[rights]}`;
        await webHdfsPut(this.cluster, this.root + name, query);
      }
      return;
    }
    const Resource = `arn:aws:s3:::${this.authority}/*`;
    const Statement = [{ Effect: "Deny", Principal: "*", Action: DENIED[rights], Resource }];
    const Policy = JSON.stringify({ Version: "2012-10-17", Statement });
    await this.s3().send(new PutBucketPolicyCommand({ Bucket: this.authority, Policy }));
  }

  /** How many multipart uploads are unfinished; undefined on HDFS, which has none. */
  async pieces(): Promise<number | undefined> {
    if (!this.isS3) return undefined;
    const input = { Bucket: this.authority, Prefix: `${this.root}/` };
    return (await this.s3().send(new ListMultipartUploadsCommand(input))).Uploads?.length ?? 0;
  }

  private async read(file: string): Promise<Buffer> {
    return (await this.store.read(file, 0, 2 ** 20))!;
  }

  private s3() {
    return s3Client(this.authority, hadoopConfOf(s3Conf(this.cluster)));
  }

  private async cephAdmin(...args: string[]): Promise<void> {
    const cwd = path.join(this.cluster.folder, "data", "ceph");
    const monitor = fs.readFileSync(path.join(cwd, "mon", "address"), "utf8").trim();
    const conf = path.join(REPOSITORY, "cluster", "conf", "ceph.conf");
    await execa("radosgw-admin", ["--conf", conf, "--mon-host", monitor, ...args], { cwd });
  }
}
