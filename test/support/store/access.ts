import path from "node:path";

import { describe, expect, test } from "@jest/globals";

import { s3Keys } from "../../../harness/project/cluster/state.js";
import type { ClusterDocument } from "../../../harness/protocol/cluster.js";
import { HAS_CEPH, withoutClouds } from "../clusters/native.js";
import { siteFile } from "../hadoop-site.js";
import { makeProject, REPOSITORY, runHarness } from "../harness.js";
import { contentOf, fill, webHdfsPut } from "./remote.js";
import { freePort } from "../clusters/standalone.js";

type Variables = Record<string, string | undefined>;

const ONE_ENTRY = Object.fromEntries(
  Object.entries(contentOf(path.join(REPOSITORY, "test/vectors/store"))).filter(([name]) =>
    name.includes("/1111"),
  ),
);
const SIMPLE = "org.apache.hadoop.fs.s3a.SimpleAWSCredentialsProvider";

/** The commands treat the cluster as somebody else's here, so they know only what they are told. */
export function describeStoreAccess(status: () => ClusterDocument): void {
  async function list(store: string, env: Variables, conf: Variables = {}) {
    const flags = Object.entries(conf).flatMap(([key, value]) => ["--conf", `${key}=${value}`]);
    return runHarness(["checkpoints", "list", "--store", store, ...flags], {
      env: { ...withoutClouds(), HOME: await makeProject(), ...env },
    });
  }
  const found = { exitCode: 0, stdout: expect.stringContaining("1 entry"), stderr: "" };

  describe("another cluster's HDFS", () => {
    test("is found through HADOOP_CONF_DIR, past a namenode that is down", async () => {
      await fill(`${status().stores.hdfs}-pair`, ONE_ENTRY, status());
      const HADOOP_CONF_DIR = await makeProject({
        "core-site.xml": siteFile({ "fs.defaultFS": "hdfs://pair" }),
        "hdfs-site.xml": siteFile({
          "dfs.ha.namenodes.pair": "a, b",
          "dfs.namenode.http-address.pair.a": `127.0.0.1:${await freePort()}`,
          "dfs.namenode.http-address.pair.b": "${env.WEB}",
        }),
      });
      const env = { HADOOP_CONF_DIR, WEB: new URL(status().ui.hdfs!).host };
      expect(await list("hdfs:///harness/checkpoints-pair", env)).toEqual(found);
    });

    test("F11 says who was refused, and does not take the store for empty", async () => {
      await webHdfsPut(status(), "private", "op=MKDIRS&permission=700");
      const conf = { "dfs.namenode.http-address": new URL(status().ui.hdfs!).host };
      const store = new URL("/private", status().stores.hdfs).href;
      expect(await list(store, { HADOOP_USER_NAME: "stranger" }, conf)).toMatchObject({
        exitCode: 3,
        stderr: expect.stringMatching(/Permission denied: user=stranger.*HADOOP_USER_NAME/),
      });
    });
  });

  (HAS_CEPH ? describe : describe.skip)("another cluster's S3", () => {
    const keys = () => s3Keys(status().folder)!;
    const settings = (prefix: string, secret = keys().secret): Variables => ({
      [`${prefix}endpoint`]: status().s3Endpoint,
      [`${prefix}aws.credentials.provider`]: SIMPLE,
      [`${prefix}access.key`]: keys().access,
      [`${prefix}secret.key`]: secret,
    });
    const means: Record<string, () => Promise<[env: Variables, conf?: Variables]>> = {
      "--conf": async () => [{}, settings("spark.hadoop.fs.s3a.")],
      HADOOP_CONF_DIR: async () => [
        { HADOOP_CONF_DIR: await makeProject({ "core-site.xml": siteFile(settings("fs.s3a.")) }) },
      ],
      "AWS variables": async () => [
        {
          AWS_ENDPOINT_URL: status().s3Endpoint,
          AWS_ACCESS_KEY_ID: keys().access,
          AWS_SECRET_ACCESS_KEY: keys().secret,
        },
      ],
      "an AWS profile": async () => {
        const lines = `aws_access_key_id=${keys().access}\naws_secret_access_key=${keys().secret}`;
        const HOME = await makeProject({ ".aws/credentials": `[ceph]\n${lines}\n` });
        return [{ HOME, AWS_PROFILE: "ceph", AWS_ENDPOINT_URL_S3: status().s3Endpoint }];
      },
    };

    test.each(Object.keys(means))("takes its address and keys from %s", async (name) => {
      const store = `${status().stores.s3}-keys`;
      await fill(store, ONE_ENTRY, status());
      expect(await list(store, ...(await means[name]!()))).toEqual(found);
    });

    test("F11 refuses a wrong key without showing it", async () => {
      const { exitCode, stderr } = await list(
        status().stores.s3!,
        {},
        settings("fs.s3a.", "hunter2-x"),
      );
      expect(stderr).toMatch(/403, SignatureDoesNotMatch.*AWS_ACCESS_KEY_ID/);
      expect(stderr).not.toMatch(new RegExp(`hunter2|${keys().access}`));
      expect(exitCode).toBe(3);
    });

    test("does not take a missing bucket for an empty store", async () => {
      expect(await list("s3a://no-such-bucket/store", {}, settings("fs.s3a."))).toMatchObject({
        exitCode: 3,
        stderr: expect.stringContaining("NoSuchBucket"),
      });
    });
  });
}
