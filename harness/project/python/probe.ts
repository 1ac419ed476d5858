import { mkdirSync, statSync } from "node:fs";
import path from "node:path";

import { cachePath } from "../disk/cache.js";
import { contentDigest, textOf } from "../disk/files.js";
import { replaceFileSync } from "../disk/replace-file.js";
import { RACY_MS } from "../disk/stamps.js";
import { lastLines, runTool, type Setup } from "../tools.js";

// Finds packages without importing them, which would take a second.
const PROBE = `
import sys
sys.path = [entry for entry in sys.path if entry]
import importlib.util, json, os, site
def folder(name):
    spec = importlib.util.find_spec(name)
    return os.path.dirname(spec.origin) if spec and spec.origin else None
facts = {"executable": sys.executable, "version": "%d.%d.%d" % sys.version_info[:3],
         "pyspark": folder("pyspark"), "hasPytest": folder("pytest") is not None,
         "packages": [name.rsplit(".", 1)[0].split("-")[0] for entry in sys.path
                      if os.path.isdir(entry) and os.access(entry, os.R_OK)
                      for name in os.listdir(entry) if name.endswith(("-info", ".egg-link"))],
         "isProjects": False}
for kind, marker in (("venv", "pyvenv.cfg"), ("conda", "conda-meta")):
    if os.path.exists(os.path.join(sys.prefix, marker)):
        facts["environment"] = {"kind": kind, "folder": sys.prefix}
folders = [os.path.abspath(entry) for entry in [*sys.path, site.getusersitepackages()]]
links = [os.path.join(entry, name) for entry in folders
         if os.path.isdir(entry) and os.access(entry, os.R_OK)
         for name in os.listdir(entry) if name.endswith(".pth")]
own = [sys.executable, os.path.join(sys.prefix, "pyvenv.cfg"), facts["pyspark"]]
print(json.dumps({"facts": {name: fact for name, fact in facts.items() if fact is not None},
                  "sources": [one for one in own + folders + links if one]}))
`;

const READ_BY_PYTHON = /^(_?PYTHON.*|__PYVENV_LAUNCHER__|HOME)$/;

interface Answer {
  facts: { executable: string };
  /** The files and folders that the facts follow from. */
  sources: string[];
}

interface Memo extends Answer {
  version: 1;
  stamps: string;
}

/** What an interpreter says of itself, or else its output. It is asked again only after a change. */
export async function probe(
  setup: Setup,
  executable: string,
  cwd?: string,
): Promise<{ facts?: object; output: string }> {
  const variables = Object.entries(setup.env).filter(([name]) => READ_BY_PYTHON.test(name));
  // Only a variable can put a relative folder on its path.
  const place = variables.some(([name]) => name !== "HOME") ? path.resolve(cwd ?? "") : "";
  const question = [PROBE, executable, place, ...variables.flat().map(String)];
  const file = cachePath(setup.env, "interpreters", `${contentDigest(question, "", [])}.json`);
  const known = recall(file);
  if (known !== undefined) return { facts: known, output: "" };

  const askedAt = Date.now();
  const { ok, stdout, output } = await runTool(setup, executable, ["-c", PROBE], { cwd });
  const line = lastLines(stdout, 1);
  if (!ok || !line.startsWith('{"facts"')) return { output };
  const answer = JSON.parse(line) as Answer;
  // A launcher, such as pyenv's, may choose another interpreter the next time.
  if (answer.facts.executable === executable) remember(file, answer, askedAt);
  return { facts: answer.facts, output };
}

function recall(file: string): object | undefined {
  try {
    const memo = JSON.parse(textOf(file)) as Memo;
    const holds = memo.version === 1 && JSON.stringify(stampsOf(memo.sources)) === memo.stamps;
    return holds ? memo.facts : undefined;
  } catch {
    return undefined;
  }
}

function remember(file: string, answer: Answer, askedAt: number): void {
  try {
    const stamps = stampsOf(answer.sources);
    if (stamps.some(([changedAt = 0]) => changedAt > askedAt - RACY_MS)) return;
    const memo: Memo = { version: 1, ...answer, stamps: JSON.stringify(stamps) };
    mkdirSync(path.dirname(file), { recursive: true });
    replaceFileSync(file, JSON.stringify(memo));
  } catch {
    // The memo only saves time, so a cache that cannot be written is no fault.
  }
}

function stampsOf(files: string[]): number[][] {
  return files.map((file) => {
    const found = statSync(file, { throwIfNoEntry: false });
    return found ? [found.ctimeMs, found.ino] : [];
  });
}
