import { filesNamedIn, inputFiles, pureInputs } from "../../../project/build/inputs.js";
import { writtenByRuns } from "../../../project/layout.js";
import { isUnder, statOf, type Files } from "./files.js";
import type { Surroundings } from "./ground.js";
import { isPython, type Part } from "./part.js";

/** What a build reads beside the project's own files, such as a module in a neighbouring folder. */
export class FarInputs {
  /** Those that the build names may be missing. */
  private readonly paths: string[] = [];
  private readonly folders = new Set<string>();
  private readonly roots: string[] = [];

  constructor(
    parts: Part[],
    { settings, env }: Surroundings,
    private readonly files: Files,
  ) {
    if (parts.every(isPython)) return;
    const { root } = files;
    const build = parts.find(({ program }) => program.build)?.program.build;
    const named = [...(build?.inputs ?? []), ...filesNamedIn({ root, args: settings.buildArgs })];
    const built = { inputs: named, outputs: build?.outputs ?? [] };
    const own = new Set(files.own);
    const isFar = (one: string): boolean => !own.has(one) && files.folders.get(one) !== true;
    const ignored = writtenByRuns(settings);
    const found = inputFiles({ root, ignored }, env, built, (folder) => {
      if (isFar(folder)) this.folders.add(folder);
    });
    this.roots = pureInputs(built).filter((one) => !isUnder(root, one));
    this.paths = [...this.roots, ...found].filter(isFar);
  }

  /** Puts them among the looks of `files`. False if one changed since the command began. */
  heldStill(since: number): boolean {
    for (const one of this.paths) this.files.look("stamp", one);
    for (const one of this.folders) this.files.look("list", one);
    return [...this.paths, ...this.folders].every((one) => (statOf(one)?.ctimeMs ?? 0) < since);
  }

  /** Whole folders where the build writes nothing, so that a new file shows too. */
  toWatch(): string[] {
    const { roots, paths } = this;
    return [...roots, ...paths.filter((file) => !roots.some((one) => isUnder(one, file)))];
  }
}
