import path from "node:path";

import { buildOnce, cachePath } from "../../project/disk/cache.js";
import { runTool, throwIfInterrupted, type Setup } from "../../project/tools.js";

const PROBE = "import locale; locale.setlocale(locale.LC_ALL, '')";

/**
 * The variables that give `python` a locale, if it can have it. One that is not installed is compiled
 * into the cache, since to name it all the same would make `setlocale` throw.
 */
export async function localeVariables(
  setup: Setup,
  python: string,
  tag: string,
): Promise<Record<string, string> | undefined> {
  const source = tag.replace("-", "_");
  const name = `${source}.UTF-8`;
  const installed = { LC_ALL: name, LANG: name, LANGUAGE: source };
  const works = async (env: Record<string, string>): Promise<boolean> =>
    (await runTool(setup, python, ["-S", "-c", PROBE], { env })).ok;
  if (await works(installed)) return installed;

  const folder = cachePath(setup.env, "locales", name);
  await buildOnce(setup, folder, `Compiling the locale ${source} (once)`, async (draft) => {
    const args = ["-i", source, "-f", "UTF-8", path.join(draft, name)];
    const { ok, output } = await runTool(setup, "localedef", args);
    if (!ok) throw new Error(output);
  }).catch(() => throwIfInterrupted(setup.signal));
  const compiled = { ...installed, LOCPATH: folder };
  return (await works(compiled)) ? compiled : undefined;
}
