import { existsSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";

import { afterAll, beforeAll, describe, test } from "@jest/globals";
import { chromium, type Browser, type BrowserContextOptions, type Page } from "playwright-core";

const NAMES = ["chromium", "google-chrome", "chromium-browser"];
const ON_A_MAC = "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome";
/** The browser has no business on any network, nor has a page. */
const OFFLINE = [
  ...["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"],
  ...["--disable-component-update", "--host-resolver-rules=MAP * ~NOTFOUND"],
];

export interface Visit {
  page: Page;
  /** Errors, breaches of the page's policy, and requests for anything but the file itself. */
  complaints: string[];
}

export type Open = (file: string, options?: BrowserContextOptions) => Promise<Visit>;

function findBrowser(): string | undefined {
  const folders = (process.env.PATH ?? "").split(path.delimiter);
  const onPath = NAMES.flatMap((name) => folders.map((folder) => path.join(folder, name)));
  return process.env.HARNESS_TEST_BROWSER || [...onPath, ON_A_MAC].find((one) => existsSync(one));
}

/** Tests that open files in Chromium. Without one they are skipped, or in CI they fail. */
export function describeInBrowser(name: string, body: (open: Open) => void): void {
  const executablePath = findBrowser();
  describe(name, () => {
    if (executablePath === undefined) {
      const check = process.env.CI ? test : test.skip;
      return check("needs Chromium or Chrome, on PATH or in HARNESS_TEST_BROWSER", () => {
        throw new Error("No browser was found, and CI may not skip these tests.");
      });
    }
    let browser: Browser | undefined;
    beforeAll(async () => {
      browser = await chromium.launch({ executablePath, args: OFFLINE });
    });
    afterAll(() => browser?.close());
    body(async (file, options) => {
      const page = await (browser as Browser).newPage(options);
      const url = pathToFileURL(file).href;
      const complaints: string[] = [];
      page.on("pageerror", (error) => complaints.push(error.message));
      page.on("console", (message) => complaints.push(message.text()));
      page.on("request", (request) => request.url() === url || complaints.push(request.url()));
      await page.goto(url);
      return { page, complaints };
    });
  });
}
