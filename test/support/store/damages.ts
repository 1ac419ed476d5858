import fs from "node:fs";
import path from "node:path";

import { manifestBytes } from "./entries.js";

export const SIGNING_KEY = "the team's key";

export interface Damage {
  /** Changes a store that holds one write of two parts. */
  inflict: (store: string) => void;
  /** What the warning must say. */
  cause: RegExp;
  /** Whether the write must outlive its replacement. */
  isKept?: boolean;
}

/** The folders of a store's writes; none if there is no store. */
export function writesOf(store: string): string[] {
  const inside = (folder: string) => fs.readdirSync(folder).map((name) => path.join(folder, name));
  return fs.existsSync(store) ? inside(path.join(store, "entries")).flatMap(inside) : [];
}

function fileOf(store: string, prefix: string): string {
  const [write] = writesOf(store);
  const name = write && fs.readdirSync(write).find((file) => file.startsWith(prefix));
  if (!write || !name) throw new Error(`The first run left no ${prefix} in ${store}`);
  return path.join(write, name);
}

function rewrite(prefix: string, change: (bytes: Buffer) => Buffer) {
  return (store: string) => {
    const file = fileOf(store, prefix);
    fs.writeFileSync(file, change(fs.readFileSync(file)));
  };
}

function flip(at: (bytes: Buffer) => number, bit = 1) {
  return (bytes: Buffer) => Buffer.from(bytes.map((it, i) => (i === at(bytes) ? it ^ bit : it)));
}

function reissue(signingKey: string | undefined, changes: object = {}) {
  return rewrite("manifest", (bytes) => {
    const { entry } = JSON.parse(bytes.toString()) as { entry: object };
    return manifestBytes({ ...entry, ...changes }, signingKey);
  });
}

const middle = (bytes: Buffer) => bytes.length >> 1;
const halve = (bytes: Buffer) => bytes.subarray(0, middle(bytes));

/** An Avro file ends with its sync marker, whose first occurrence ends the header. */
const avroHeader = (bytes: Buffer) => bytes.subarray(0, bytes.indexOf(bytes.subarray(-16)) + 16);

const wrongSize = /entry \w{12} is damaged: part-00001\S+ has \d+ bytes, not \d+/;
const wrongSum = /entry \w{12} is damaged: part-00001\S+ fails its checksum/;
const badManifest = /entry \w{12} is damaged: its manifest/;

const perFormat = ["java", "kryo", "avro", "parquet"].flatMap((format): [string, Damage][] => [
  [`F02 half a ${format} part`, { inflict: rewrite("part-00001", halve), cause: wrongSize }],
  [
    `F03 a flipped bit in a ${format} part`,
    { inflict: rewrite("part-00001", flip(middle)), cause: wrongSum },
  ],
]);

/** By name, which also tells the fixture which format to use and whether to use a Dataset. */
export const DAMAGES: Record<string, Damage> = {
  ...Object.fromEntries(perFormat),
  "F02 an emptied part of a Dataset": {
    inflict: rewrite("part-00001", () => Buffer.alloc(0)),
    cause: wrongSize,
  },
  "F02 an avro part cut at a record boundary": {
    inflict: rewrite("part-00001", avroHeader),
    cause: wrongSize,
  },
  "F02 half a manifest": { inflict: rewrite("manifest", halve), cause: badManifest },
  "F03 a flipped bit in a manifest": {
    inflict: rewrite("manifest", flip(middle)),
    cause: badManifest,
  },
  "F03 a flipped bit in the format version": {
    inflict: rewrite(
      "manifest",
      flip((bytes) => bytes.indexOf("1"), 2),
    ),
    cause: badManifest,
  },
  "F04 a missing first part": {
    inflict: (store) => fs.rmSync(fileOf(store, "part-00000")),
    cause: /part-00000\S+ is missing/,
  },
  "F04 the last part of a Dataset under an unlisted name": {
    inflict(store) {
      const file = fileOf(store, "part-00001");
      fs.renameSync(file, file.replace(/\d+(\.\w+)$/, "99999$1"));
    },
    cause: /part-00001\S+ is missing/,
  },
  "F04 swapped parts": {
    inflict(store) {
      const [left, right] = [fileOf(store, "part-00000"), fileOf(store, "part-00001")];
      const bytes = fs.readFileSync(left);
      fs.copyFileSync(right, left);
      fs.writeFileSync(right, bytes);
    },
    cause: /is damaged: part-00000/,
  },
  "F04 the entry of another key": {
    inflict: reissue(SIGNING_KEY, { key: "f".repeat(64) }),
    cause: /it is a copy of another entry/,
  },
  "An unsigned entry": {
    inflict: reissue(undefined),
    cause: /was not read: it is unsigned/,
    isKept: true,
  },
  "An entry signed with another key": {
    inflict: reissue("another key"),
    cause: /was not read: its signature/,
    isKept: true,
  },
};
