import { mkdir, readdir, readFile, rename, rm, utimes } from "node:fs/promises";
import path from "node:path";
import { writeFiles } from "../support/harness.js";
import { at } from "./edits.js";
import { installJars, installPackages, librariesOf } from "./libraries.js";
import { pythonSources } from "./python-source.js";
import { scalaSources } from "./scala-source.js";
import type { Case, Language } from "./scenario.js";
import { sideOf, takesOf, type TakeName } from "./takes.js";

type Files = Record<string, string>;

const INPUT_MTIME = new Date("2020-01-01T00:00:00Z");

const KITS = {
  scala: { name: "ScenarioSuite.scala", folder: "src/test/scala", sources: scalaSources },
  python: { name: "scenario_kit.py", folder: ".", sources: pythonSources },
};

/**
 * One generated project with its store, inputs and libraries, edited from run to run. The checkout
 * and the store move after the first run. The inputs stay, or every path would look edited.
 */
export class Workspace {
  project: string;
  store: string;
  private sources: Files = {};
  private inputs: Files = {};

  constructor(
    readonly root: string,
    private readonly language: Language,
  ) {
    this.project = this.folder("checkout");
    this.store = this.folder("store");
  }

  folder(name: string): string {
    return path.join(this.root, name);
  }

  /** Edits the project into the one that `run` tests, and gives the variables it needs. */
  async prepare(cases: Case[], run: TakeName): Promise<Record<string, string>> {
    const current = cases.map((scenario) => at(scenario, sideOf(scenario, run)));
    if (run === "after") await this.move();
    await this.writeSources(cases, run);
    await this.writeInputs(current, run);
    if (this.language === "scala") {
      const lib = path.join(this.project, "lib");
      await installJars(librariesOf(current), lib, this.folder("javac"));
    } else {
      await installPackages(librariesOf(current), this.folder("site-packages"));
    }
    for (const name of ["observations", "event-logs"]) {
      await rm(this.folder(name), { recursive: true, force: true });
      await mkdir(this.folder(name));
    }
    const variables = current.flatMap((scenario) => Object.entries(scenario.env ?? {}));
    return {
      ...Object.fromEntries(variables.filter(([, value]) => value !== "")),
      SCENARIO_ROOT: this.root,
      PYTHONPATH: this.folder("site-packages"),
    };
  }

  /** Build products are dropped, to force a clean build. Memoised digests must prove harmless. */
  private async move() {
    await rename(this.project, this.folder("moved-checkout"));
    this.project = this.folder("moved-checkout");
    await mkdir(this.store, { recursive: true, mode: 0o700 });
    await rename(this.store, this.folder("moved-store"));
    this.store = this.folder("moved-store");
    const state = path.join(this.project, ".harness");
    for (const name of await readdir(state)) {
      if (name !== "digests") await rm(path.join(state, name), { recursive: true });
    }
  }

  private async writeSources(cases: Case[], run: TakeName) {
    const kit = KITS[this.language];
    const fixture = await readFile(new URL(`fixture/${kit.name}`, import.meta.url), "utf8");
    const sources = { [path.join(kit.folder, kit.name)]: fixture };
    for (const scenario of cases) {
      const takes = takesOf(scenario, run);
      const source = takes[0]?.[1];
      if (source) Object.assign(sources, kit.sources(source, takes), source.project);
    }
    await update(this.project, this.sources, sources);
    this.sources = sources;
  }

  private async writeInputs(cases: Case[], run: TakeName) {
    const folder = this.folder("inputs");
    const inputs = Object.fromEntries(cases.flatMap(inputsOf));
    for (const name of await update(folder, this.inputs, inputs)) {
      await utimes(path.join(folder, name), INPUT_MTIME, INPUT_MTIME);
    }
    this.inputs = inputs;
    for (const scenario of cases.filter(({ inputsAre }) => inputsAre && run === "after")) {
      for (const [name, text] of inputsOf(scenario)) {
        if (scenario.inputsAre === "touched") {
          await utimes(path.join(folder, name), new Date(), new Date());
        } else {
          await rm(path.join(folder, name));
          await writeFiles(folder, { [name]: text });
        }
      }
    }
  }
}

function inputsOf({ slug, inputs = {} }: Case): [string, string][] {
  return Object.entries(inputs)
    .filter(([name]) => name !== "")
    .map(([name, text]) => [path.join(slug, name), text]);
}

/** Touches only what differs, as an editor would, and gives the names of what it wrote. */
async function update(folder: string, earlier: Files, wanted: Files): Promise<string[]> {
  for (const name of Object.keys(earlier)) {
    if (!(name in wanted)) await rm(path.join(folder, name));
  }
  const changed = Object.entries(wanted).filter(([name, text]) => earlier[name] !== text);
  await writeFiles(folder, Object.fromEntries(changed));
  return changed.map(([name]) => name);
}
