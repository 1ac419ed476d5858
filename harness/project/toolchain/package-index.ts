import { findOnPath, runTool, type Setup } from "../tools.js";
import { causeOf, get } from "./download.js";

const PAGE_TIMEOUT_MS = 60_000;

/** The address of a file on the package index that the user's pip uses, if they have a pip. */
export async function findOnIndex(
  setup: Setup,
  project: string,
  fileName: string,
): Promise<string | undefined> {
  const index = setup.env.PIP_INDEX_URL || (await pipsIndex(setup));
  if (!index) return undefined;
  const page = new URL(`${index.replace(/\/+$/, "")}/${project}/`);
  try {
    const signal = AbortSignal.any([setup.signal, AbortSignal.timeout(PAGE_TIMEOUT_MS)]);
    const response = await get(page.href, setup.env, signal);
    const links = [...(await response.text()).matchAll(/href\s*=\s*["']([^"']+)["']/gi)];
    const url = links
      .map(([, href = ""]) => new URL(href.replaceAll("&amp;", "&"), response.url))
      .find((link) => link.pathname.endsWith(`/${fileName}`));
    if (url === undefined) throw new Error(`it does not list ${fileName}`);
    // The index's credentials are for the index alone, not for a host that it links to.
    if (url.origin === page.origin) [url.username, url.password] = [page.username, page.password];
    url.hash = "";
    return url.href;
  } catch (error) {
    throw new Error(`${page.href}: ${causeOf(error)}`);
  }
}

async function pipsIndex(setup: Setup): Promise<string | undefined> {
  for (const [name = "", ...prefix] of [["python3", "-m", "pip"], ["pip3"], ["pip"]]) {
    const program = findOnPath(name, setup.env);
    if (program === undefined) continue;
    const config = await runTool(setup, program, [...prefix, "config", "list"]);
    if (!config.ok) continue;
    for (const section of ["install", "global"]) {
      const set = new RegExp(`^${section}\\.index-url='(.+)'$`, "m").exec(config.stdout)?.[1];
      if (set) return set;
    }
    const wide = { env: { COLUMNS: "500" } };
    const help = await runTool(setup, program, [...prefix, "install", "--help"], wide);
    const standard = /--index-url[^(]*\(default:?\s+(https?:[^\s)]+)\)/.exec(help.stdout)?.[1];
    if (standard) return standard;
  }
  return undefined;
}
