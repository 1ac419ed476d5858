import fs from "node:fs";
import path from "node:path";

import { beforeEach, expect, test } from "@jest/globals";

import type { MirrorRules } from "../../harness/driver/compose/levelling.js";
import { Mirror } from "../../harness/driver/compose/mirror.js";
import type { Tree } from "../../harness/driver/compose/trees.js";
import { makeProject, testPython, writeFiles } from "../support/harness.js";
import { quietSetup } from "../support/setup.js";
import { contentOf } from "../support/store/remote.js";

const PATH = [path.dirname(testPython()), process.env.PATH].join(path.delimiter);

/** Permissions bind the container's user. They bind root only once it has given up these rights. */
const UNPRIVILEGED: [string, ...string[]] =
  process.getuid?.() === 0 ? ["setpriv", "--bounding-set=-dac_override,-dac_read_search"] : ["env"];

// The real agent runs here, with a folder in the volume's place.
let here: string;
let there: string;
let volume: string;
let scratch: string;
let warnings: string[];
let discarded: string[];

beforeEach(async () => {
  here = await makeProject({ "a.py": "one", "dé jà/b,c.txt": "two" });
  [volume, scratch] = [await makeProject(), await makeProject()];
  there = volume + here;
  [warnings, discarded] = [[], []];
});

function mirror(tree: Partial<Tree> = {}, rules: Partial<MirrorRules> = {}, others: Tree[] = []) {
  const trees = [{ path: here, isWritable: true, isLimited: true, ...tree }, ...others];
  const putAside = (file: string) => discarded.push(path.relative(here, file));
  const all = { trees, scratch, absent: [], maxBytes: 5e6, putAside, ...rules };
  const setup = quietSetup(process.env, warnings);
  return new Mirror(setup, { enter: UNPRIVILEGED, env: { PATH } }, all, volume);
}

const send = (...given: Parameters<typeof mirror>) => mirror(...given).beforeRun((link) => link);
const finishedRun = async (...given: Parameters<typeof mirror>) => {
  await send(...given);
  await mirror(...given).afterRun();
};
const texts = (folder: string) =>
  Object.fromEntries(Object.entries(contentOf(folder)).map(([name, data]) => [name, String(data)]));
const inode = (name: string) => fs.statSync(path.join(there, name)).ino;

test("files arrive with their content, mode and time, and are not sent twice", async () => {
  const large = Buffer.from(Array.from({ length: 2_500_000 }, (_, at) => at % 251));
  await writeFiles(here, { large });
  fs.chmodSync(path.join(here, "a.py"), 0o755);
  fs.utimesSync(path.join(here, "a.py"), 1000, 1000);
  await send();
  expect(fs.readFileSync(path.join(there, "large")).equals(large)).toBe(true);
  expect(fs.statSync(path.join(there, "a.py"))).toMatchObject({ mode: 0o100755, mtimeMs: 1e6 });
  const before = inode("large");
  await send();
  expect(inode("large")).toBe(before);
});

test("an edit that keeps size and time arrives, and takes the old bytecode with it", async () => {
  fs.utimesSync(path.join(here, "a.py"), 1000, 1000);
  await send();
  await writeFiles(there, { "__pycache__/a.cpython-311.pyc": "old" });
  await writeFiles(here, { "a.py": "two" });
  fs.utimesSync(path.join(here, "a.py"), 1000, 1000);
  await send();
  expect(texts(there)).toEqual(texts(here));
});

test("a removed folder goes, with what a run left in it", async () => {
  await send();
  await writeFiles(there, { "dé jà/left/over.txt": "" });
  fs.rmSync(path.join(here, "dé jà"), { recursive: true });
  await send();
  expect([fs.readdirSync(here), fs.readdirSync(there)]).toEqual([["a.py"], ["a.py"]]);
});

test("a file and a folder may take each other's place, on either side", async () => {
  const swap = async (folder: string, file: string, other: string) => {
    for (const name of [file, other]) fs.rmSync(path.join(folder, name), { recursive: true });
    await writeFiles(folder, { [`${file}/inner`]: "x", [other]: "y" });
  };
  await send();
  await swap(here, "a.py", "dé jà");
  await send();
  expect(texts(there)).toEqual({ "a.py/inner": "x", "dé jà": "y" });
  await swap(there, "dé jà", "a.py");
  await mirror().afterRun();
  expect(texts(here)).toEqual({ "dé jà/inner": "x", "a.py": "y" });
});

test("what a run writes, changes and removes comes back", async () => {
  await send();
  await writeFiles(there, { "out/part-0": "new", "a.py": "changed" });
  fs.rmSync(path.join(there, "dé jà"), { recursive: true });
  await mirror().afterRun();
  expect(texts(here)).toEqual({ "out/part-0": "new", "a.py": "changed" });
  expect([discarded, warnings]).toEqual([["dé jà/b,c.txt"], []]);
});

test("the user's edit during a run beats the test's, with a warning", async () => {
  await send();
  await writeFiles(there, { "a.py": "the test's" });
  await writeFiles(here, { "a.py": "mine" });
  await mirror().afterRun();
  expect([texts(here)["a.py"], texts(there)["a.py"]]).toEqual(["mine", "mine"]);
  expect(warnings).toEqual([expect.stringMatching(/a\.py was changed both here and by a test/)]);
});

test.each<[string, () => string, () => Promise<void>]>([
  ["the copies are cleared", () => there, () => send()],
  ["the volume is cleared during a run", () => volume, () => mirror().afterRun()],
])("nothing is lost when %s", async (_, cleared, level) => {
  const before = texts(here);
  await send();
  fs.rmSync(cleared(), { recursive: true });
  fs.mkdirSync(cleared());
  await level();
  expect([texts(here), texts(there)]).toEqual([before, before]);
});

test("a run cannot change a tree that is only read, and its copy is put right", async () => {
  const before = texts(here);
  await send({ isWritable: false });
  await writeFiles(there, { "a.py": "changed", "new.py": "" });
  await mirror({ isWritable: false }).afterRun();
  await send({ isWritable: false });
  expect([texts(here), texts(there)]).toEqual([before, before]);
});

test("skipped things stay behind, but for a tree inside one", async () => {
  await writeFiles(here, { ".git/x": "", "env/bin/python": "", "env/site/lib.py": "lib" });
  const project = { skipped: [".git", path.join(here, "env")] };
  await send(project, {}, [{ path: path.join(here, "env/site") }]);
  await send(project);
  await mirror(project).afterRun();
  expect(Object.keys(texts(there)).sort()).toEqual(["a.py", "dé jà/b,c.txt", "env/site/lib.py"]);
  expect(discarded).toEqual([]);
});

test("links are followed, once round a loop, and written through", async () => {
  const outside = await makeProject({ "x.txt": "x" });
  fs.symlinkSync(path.join(outside, "x.txt"), path.join(here, "link"));
  fs.symlinkSync(here, path.join(here, "loop"));
  fs.symlinkSync("nowhere", path.join(here, "dead"));
  await send();
  expect(fs.readdirSync(there).sort()).toEqual(["a.py", "dé jà", "link"]);
  await writeFiles(there, { link: "y" });
  await mirror().afterRun();
  expect([texts(outside), discarded]).toEqual([{ "x.txt": "y" }, ["link"]]);
});

test.each<[string, (link: string) => Promise<void> | void]>([
  ["removes a folder with a link", () => fs.rmSync(`${there}/work`, { recursive: true })],
  ["empties a linked folder", () => fs.rmSync(`${there}/work/in/x.txt`)],
  [
    "replaces a link to a write-protected file",
    (link) => (fs.rmSync(link), fs.writeFileSync(link, "y")),
  ],
])("what is behind a link survives a test that %s", async (_, act) => {
  const outside = await makeProject({ "x.txt": "x" });
  fs.chmodSync(path.join(outside, "x.txt"), 0o444);
  fs.mkdirSync(path.join(here, "work"));
  fs.symlinkSync(outside, path.join(here, "work/in"));
  fs.symlinkSync(path.join(outside, "x.txt"), path.join(here, "link"));
  await send();
  await act(path.join(there, "link"));
  await mirror().afterRun();
  expect(texts(outside)).toEqual({ "x.txt": "x" });
  expect(fs.readdirSync(here).sort()).toEqual(fs.readdirSync(there).sort());
  expect(texts(here).link).toBe(texts(there).link);
});

test("a link that a test made is gone for the next run", async () => {
  await send();
  fs.symlinkSync("a.py", path.join(there, "latest"));
  await mirror().afterRun();
  expect(fs.readdirSync(there).sort()).toEqual(["a.py", "dé jà"]);
});

test("a driver that starts does not bring back what a running one has replaced", async () => {
  await writeFiles(here, { "out/old": "" });
  await send();
  fs.renameSync(path.join(there, "out/old"), path.join(there, "out/new"));
  await send({}, { scratch: await makeProject() });
  expect([here, there].map((side) => fs.readdirSync(`${side}/out`))).toEqual([["new"], ["new"]]);
});

test("a change to the copies that no run made is undone", async () => {
  const before = texts(here);
  await finishedRun();
  await writeFiles(there, { "unrecorded.py": "", "a.py": "changed" });
  fs.rmSync(path.join(there, "dé jà"), { recursive: true });
  await send();
  expect([texts(here), texts(there)]).toEqual([before, before]);
});

test("outdated copies from other runs are out of reach, and current ones stay", async () => {
  const old = {
    "conftest.py": "",
    "grown/a": "",
    "edited/a": "",
    "same/a": "",
    "member/big/a": "",
  };
  await writeFiles(here, old);
  await finishedRun();
  fs.rmSync(path.join(here, "conftest.py"));
  await writeFiles(here, { "grown/b": "", "edited/a": "new" });
  const data = path.join(here, "member/big");
  await send({ path: path.join(here, "member"), skipped: [data] }, { absent: [data] });
  expect(Object.keys(texts(there)).sort()).toEqual(["a.py", "dé jà/b,c.txt", "same/a"]);
});

test("output comes back from a place that did not exist", async () => {
  const output = { path: path.join(await makeProject(), "result.csv"), isWritable: true };
  await send({}, {}, [output]);
  fs.writeFileSync(volume + output.path, "1");
  await mirror({}, {}, [output]).afterRun();
  expect(fs.readFileSync(output.path, "utf8")).toBe("1");
});

test("a file that cannot be written here is named, and holds up no other", async () => {
  fs.symlinkSync("/nowhere/logs", path.join(here, "logs"));
  await send();
  await writeFiles(there, { "logs/x": "", z: "z" });
  await mirror().afterRun();
  expect(warnings).toContainEqual(expect.stringMatching(/logs\/x cannot be done here/));
  expect(fs.readFileSync(path.join(here, "z"), "utf8")).toBe("z");
  await send();
});

test("a folder that a test locked is not taken for empty, and can be removed", async () => {
  await send();
  fs.chmodSync(path.join(there, "dé jà"), 0);
  await mirror().afterRun();
  expect(discarded).toEqual([]);
  fs.rmSync(path.join(here, "dé jà"), { recursive: true });
  await send();
  expect(fs.readdirSync(there)).toEqual(["a.py"]);
});

test("runs at once take turns", async () => {
  await Promise.all([send(), send(), send()]);
  expect([texts(there), warnings]).toEqual([texts(here), []]);
});

test("a project past the limit is refused before anything is copied", async () => {
  await writeFiles(here, { large: Buffer.alloc(6e6) });
  await expect(send()).rejects.toThrow(/more than 4.77MB to copy.*--data.*stageMaxSize/);
  expect(fs.existsSync(there)).toBe(false);
});
