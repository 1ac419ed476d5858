import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import type { AddressInfo } from "node:net";
import os from "node:os";
import path from "node:path";
import { text } from "node:stream/consumers";

import { PutObjectCommand } from "@aws-sdk/client-s3";

import { clusterStoreSettings } from "../../../harness/project/cluster/stores.js";
import type { ClusterDocument } from "../../../harness/protocol/cluster.js";
import { s3Client } from "../../../harness/store/backends/s3-client.js";
import { concurrently } from "../../../harness/store/concurrently.js";

/** By path below the store. A path that ends in "/" is a folder. */
export type Content = Record<string, string | Buffer>;

/** Writes into a store, which the product leaves to Spark. */
export async function fill(
  store: string,
  content: Content,
  cluster: ClusterDocument,
): Promise<void> {
  const [, scheme, authority = "", root = ""] = /^(\w+):\/\/([^/]+)\/(.*)$/.exec(store) ?? [];
  const settings = clusterStoreSettings({ HARNESS_CLUSTER_DIR: cluster.folder }, store);
  const client = scheme === "s3a" ? s3Client(authority, settings) : undefined;
  await concurrently(Object.entries(content), async ([name, bytes]) => {
    const isFolder = name.endsWith("/");
    if (scheme === undefined) {
      const file = path.join(store, name);
      fs.mkdirSync(isFolder ? file : path.dirname(file), { recursive: true });
      if (!isFolder) fs.writeFileSync(file, bytes);
    } else if (client) {
      const Key = `${root}/${name}`;
      await client.send(new PutObjectCommand({ Bucket: authority, Key, Body: Buffer.from(bytes) }));
    } else {
      const op = isFolder ? "op=MKDIRS" : "op=CREATE&overwrite=true&replication=1";
      await webHdfsPut(cluster, `${root}/${name}`, op, bytes);
    }
  });
  client?.destroy();
}

export async function webHdfsPut(
  cluster: ClusterDocument,
  file: string,
  query: string,
  body: string | Buffer = "",
): Promise<void> {
  const place = file.split("/").map(encodeURIComponent).join("/");
  const url = `${cluster.ui.hdfs}/webhdfs/v1/${place}?${query}&user.name=${os.userInfo().username}`;
  const { location } = await put(url, "");
  if (location !== undefined && query.includes("CREATE")) await put(location, body);
}

/** `fetch` cannot take the "100 Continue" that a datanode sends unasked. */
async function put(url: string, body: string | Buffer): Promise<http.IncomingHttpHeaders> {
  const sent = http.request(url, { method: "PUT" }).end(body);
  const [response] = (await once(sent, "response")) as [http.IncomingMessage];
  const answer = await text(response);
  if ((response.statusCode ?? 500) >= 400) throw new Error(`${url}: ${answer}`);
  return response.headers;
}

/** Every file below a folder, such as a local store that a test laid out. */
export function contentOf(folder: string): Content {
  const names = fs.readdirSync(folder, { recursive: true, encoding: "utf8" });
  const files = names.filter((name) => fs.statSync(path.join(folder, name)).isFile());
  return Object.fromEntries(files.map((name) => [name, fs.readFileSync(path.join(folder, name))]));
}

/** Stands between the harness and a real service, to count requests and to spoil answers. */
export class Relay {
  requests = 0;
  /** Answers in the service's place, if it returns true. */
  interfere: (request: http.IncomingMessage, response: http.ServerResponse) => boolean = () =>
    false;
  private readonly server = http.createServer((request, response) => {
    this.requests++;
    if (this.interfere(request, response)) return;
    const { method, headers, url } = request;
    const onward = http.request(this.target, { method, headers, path: url }, (answer) => {
      answer.pipe(response.writeHead(answer.statusCode ?? 502, answer.headers));
    });
    request.pipe(onward.on("error", () => response.destroy()));
  });

  constructor(private readonly target: string) {}

  /** Gives its host and port. */
  async listen(): Promise<string> {
    await once(this.server.listen(0, "127.0.0.1"), "listening");
    return `127.0.0.1:${(this.server.address() as AddressInfo).port}`;
  }

  close(): void {
    this.server.close().closeAllConnections();
  }
}
