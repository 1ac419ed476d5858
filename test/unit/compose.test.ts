import fs from "node:fs";
import path from "node:path";

import { describe, expect, test } from "@jest/globals";
import bytes from "bytes";
import { parse } from "yaml";

import { fitsImage, type Interpreter, type Package } from "../../harness/driver/compose/python.js";
import { viewsOf } from "../../harness/driver/compose/view.js";
import { unreachableFile } from "../../harness/features/run/verdicts/unreachable.js";
import {
  COMPOSE_BUCKET,
  COMPOSE_PORTS,
  portVariable,
} from "../../harness/project/cluster/compose.js";
import { PINNED_HADOOP } from "../../harness/project/hadoop/support.js";
import { PINNED_SPARK } from "../../harness/project/toolchain/spark-download.js";
import { makeProject, REPOSITORY } from "../support/harness.js";

interface Service {
  image: string;
  mem_limit: string;
  healthcheck?: { test: string[] };
  environment: Record<string, string | number>;
  ports?: { host_ip: string; published: number }[];
  deploy?: { replicas: string };
}

const read = (file: string) => fs.readFileSync(path.join(REPOSITORY, file), "utf8");

describe("docker-compose.yml, with no variable set,", () => {
  const text = read("docker-compose.yml").replace(/\$\{\w+:-([^}]*)\}/g, "$1");
  const { services } = parse(text, { merge: true }) as { services: Record<string, Service> };
  const all = Object.values(services);

  test("publishes the ports that the command expects, on loopback only", () => {
    const ports = all.flatMap((service) => service.ports ?? []);
    expect(ports.map(({ host_ip, published }) => `${host_ip}:${published}`).sort()).toEqual(
      Object.values(COMPOSE_PORTS)
        .map((port) => `127.0.0.1:${port}`)
        .sort(),
    );
    for (const [name, port] of Object.entries(COMPOSE_PORTS)) {
      expect(services.master?.environment[portVariable(name)]).toBe(port);
    }
  });

  test("checks each service's health, and limits all to 7 GB", () => {
    expect(all.map(({ healthcheck }) => healthcheck?.test.at(-1))).toEqual(Object.keys(services));
    const limits = all.map(
      (one) => bytes(`${one.mem_limit}b`)! * Number(one.deploy?.replicas ?? 1),
    );
    expect(limits.reduce((sum, limit) => sum + limit)).toBeLessThanOrEqual(7 * 2 ** 30);
  });

  test("has the versions and the bucket that the command has", () => {
    expect(services.worker?.image).toBe(`spark-dtc-harness:spark-${PINNED_SPARK.version}`);
    expect(read("cluster/Dockerfile")).toContain(`SPARK_VERSION=${PINNED_SPARK.version}\n`);
    expect(read("cluster/hadoop.pom.xml")).toContain(`>${PINNED_HADOOP}<`);
    expect(services["ceph-gateway"]?.environment.S3_BUCKET).toBe(COMPOSE_BUCKET);
  });
});

test.each([
  ["/home/a b/app/x.py", "/harness-host/home/a b/app/x.py"],
  ["file:///home/a%20b/app/x.jar", "file:///harness-host/home/a%20b/app/x.jar"],
  ["/m2/a+b.jar:/m2/a+b.jar", "/harness-host/m2/a+b.jar:/harness-host/m2/a+b.jar"],
  ['"-javaagent:/m2/a+b.jar=out=/tmp/x"', '"-javaagent:/harness-host/m2/a+b.jar=out=/tmp/x"'],
  ["/home/a b/app-2 /old/home/a b/app", "/home/a b/app-2 /old/home/a b/app"],
  ["hdfs://127.0.0.1:8020/home/a b/app", "hdfs://namenode:8020/home/a b/app"],
  ["spark://127.0.0.1:7077 spark://127.0.0.1:70", "spark://master:7077 spark://127.0.0.1:70"],
])("%s is %s in the containers, and back", (outside, inside) => {
  const { inward, outward } = viewsOf(["/home/a b/app", "/m2/a+b.jar"], COMPOSE_PORTS);
  expect([inward(outside), outward(inside)]).toEqual([inside, outside]);
});

test.each<[string[], boolean, boolean]>([
  [["py3-none-any"], false, true],
  [[], false, true],
  [[], true, false],
  [["cp311-cp311-manylinux_2_28_x86_64"], true, true],
  [["cp39-abi3-manylinux2014_x86_64"], true, true],
  [["py3-none-manylinux_2_17_x86_64.manylinux2014_x86_64"], false, true],
  [["cp312-cp312-manylinux_2_28_x86_64"], true, false],
  [["cp311-cp311-manylinux_2_39_x86_64"], true, false],
  [["cp311-cp311-manylinux_2_28_aarch64"], true, false],
  [["cp311-cp311-macosx_14_0_arm64"], true, false],
  [["cp311-cp311-linux_x86_64"], true, false],
])("a package tagged %j (native: %s) fits the image: %s", (tags, isNative, expected) => {
  const image = { version: "3.11.2", machine: "x86_64", glibc: "2.36" } as Interpreter;
  expect(fitsImage({ tags, isNative } as Package, image)).toBe(expected);
});

test.each([
  "[PATH_NOT_FOUND] Path does not exist: file:FOLDER/a b.csv. SQLSTATE: 42K03",
  "InvalidInputException: Input path does not exist: file:FOLDER/a b.csv",
  "java.io.FileNotFoundException: File file:FOLDER/a b.csv does not exist",
  "Encountered error while reading file file://FOLDER/a%20b.csv. File does not exist.",
  "java.io.FileNotFoundException: a b.csv (No such file or directory)",
  "FileNotFoundError: [Errno 2] No such file or directory: 'a b.csv'",
])("the file that the cluster lacks is named for: %s", async (text) => {
  const folder = await makeProject({ "a b.csv": "" });
  const message = text.replace("FOLDER", folder);
  expect(unreachableFile({ message }, folder)).toContain(`${folder}/a b.csv is on this machine`);
  fs.rmSync(path.join(folder, "a b.csv"));
  expect(unreachableFile({ message }, folder)).toBeUndefined();
});
