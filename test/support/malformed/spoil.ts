import { execFileSync } from "node:child_process";
import { mkdirSync, truncateSync, writeFileSync } from "node:fs";
import path from "node:path";

import { randomFrom } from "../../../harness/features/bench/paper/made-up.js";

const SEED = Number(process.env.HARNESS_TEST_SEED ?? 1);
const IS_FULL = process.env.HARNESS_TEST_FULL === "1";
/** Of each random kind, for each parser. `test:full` tries every field with every odd value. */
const SAMPLES = IS_FULL ? 200 : 30;

export interface Spoiled {
  name: string;
  /** Puts it where no file is. */
  put(file: string): void;
  /** Whether no reader may take it for whole. */
  isFatal: boolean;
  /** Whether it is not ours to replace. */
  isForeign?: boolean;
}

/** As JSON text, since some of them are beyond `JSON.stringify`. */
const ODD_VALUES: Record<string, string> = {
  null: "null",
  true: "true",
  "a negative number": "-1",
  "a fraction": "0.5",
  "a huge number": "1e300",
  "an infinite number": "1e999",
  "empty text": '""',
  "control characters": '"a\\u0000\\u001b[2J\\ud800"',
  "the name of a built-in": '"constructor"',
  "long text": `"${"x".repeat(100_000)}"`,
  "an empty list": "[]",
  "an empty object": "{}",
  "an object that cannot be printed": '{"toString":1,"valueOf":1}',
  "a prototype": '{"__proto__":{"polluted":true}}',
  "a deep list": `${"[".repeat(20_000)}${"]".repeat(20_000)}`,
  "a deep list as text": `"${"[".repeat(20_000)}${"]".repeat(20_000)}"`,
};
const HOLE = "<<hole>>";

function holding(name: string, content: string | Buffer, isFatal = false): Spoiled {
  return { name, isFatal, put: (file) => writeFileSync(file, content) };
}

/** What a disk, an editor or a killed writer may leave of a file. */
export function spoiledBytes(whole: Buffer): Spoiled[] {
  const random = randomFrom(SEED);
  const below = (limit: number): number => Math.floor(random() * limit);
  const inside = whole.toString("latin1").trimEnd().length - 1;
  return Array.from({ length: SAMPLES }, () => {
    const [end, at, bit] = [1 + below(inside), below(whole.length), below(8)];
    const flipped = whole.map((byte, index) => (index === at ? byte ^ (1 << bit) : byte));
    return [
      holding(`cut after ${end} bytes`, whole.subarray(0, end), true),
      holding(`bit ${bit} of byte ${at} flipped`, Buffer.from(flipped)),
    ];
  })
    .flat()
    .concat(
      holding("empty", ""),
      holding("zeros", Buffer.alloc(whole.length), true),
      holding("not UTF-8", Buffer.concat([Buffer.from([0xc3, 0x28]), whole]), true),
      holding("twice over", Buffer.concat([whole, whole])),
      holding("only brackets", "[".repeat(200_000), true),
    );
}

/** Valid JSON that says the wrong thing. `seal` gives it the checksum that the format asks for. */
export function spoiledFields(json: string, seal: (json: string) => string | Buffer): Spoiled[] {
  const changed = (place: string[], text?: string): string => {
    const root = { document: JSON.parse(json) as unknown };
    const steps = ["document", ...place];
    type Fields = Record<string, unknown>;
    const holder = steps.slice(0, -1).reduce((at, step) => at[step] as Fields, root as Fields);
    const value = text === undefined ? undefined : HOLE;
    Object.defineProperty(holder, steps.at(-1) ?? "", { value, enumerable: true });
    return (JSON.stringify(root.document) ?? "").replace(`"${HOLE}"`, () => text ?? "");
  };
  const all = placesIn(JSON.parse(json), []).flatMap((place) =>
    [["missing", undefined] as const, ...Object.entries(ODD_VALUES)].map(
      ([odd, text]): Spoiled => ({
        name: `${place.join(".") || "the document"} is ${odd}`,
        isFatal: false,
        put: (file) => writeFileSync(file, seal(changed(place, text))),
      }),
    ),
  );
  const random = randomFrom(SEED);
  return IS_FULL ? all : all.filter(() => random() < (3 * SAMPLES) / all.length);
}

/** Each field, the first item of each list, and two fields that each object lacks. */
function placesIn(value: unknown, place: string[]): string[][] {
  if (typeof value !== "object" || value === null) return [place];
  const isList = Array.isArray(value);
  const inner = Object.entries(value).slice(0, isList ? 1 : undefined);
  return [
    place,
    ...(isList ? [] : ["extra", "__proto__"].map((name) => [...place, name])),
    ...inner.flatMap(([name, item]) => placesIn(item, [...place, name])),
  ];
}

/** What a later release may write, if the format has a version. */
export function laterVersion(json: string, seal: (json: string) => string | Buffer): Spoiled[] {
  const later = json.replace(/^(\{\s*"(?:format|schema)?version":\s*)1/i, "$12");
  if (later === json) return [];
  return [{ ...holding("of a later version", seal(later), true), isForeign: true }];
}

export function tooLarge(whole: Buffer, maxBytes: number): Spoiled {
  const put = (file: string): void => {
    writeFileSync(file, whole);
    truncateSync(file, maxBytes + 2 ** 20);
  };
  return { name: "over the limit", isFatal: true, put };
}

export const FOLDER: Spoiled = {
  name: "a folder",
  isFatal: true,
  isForeign: true,
  put(file) {
    mkdirSync(file);
    writeFileSync(path.join(file, "mine"), "");
  },
};

export const PIPE: Spoiled = {
  name: "a named pipe",
  isFatal: true,
  isForeign: true,
  put: (file) => void execFileSync("mkfifo", [file]),
};
