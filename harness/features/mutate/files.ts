import { mkdir, readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import path from "node:path";

import { replaceFile } from "../../project/disk/replace-file.js";
import { environmentError, messageOf } from "../../protocol/errors.js";
import type { MutationReport } from "./report.js";

const VIEWER = "mutation-testing-elements/mutation-test-elements.js";

export function reportFiles(folder: string): { json: string; html: string } {
  return { json: path.join(folder, "mutation.json"), html: path.join(folder, "mutation.html") };
}

export async function writeReports(folder: string, report: MutationReport): Promise<void> {
  const { json, html } = reportFiles(folder);
  const contents = { [json]: `${JSON.stringify(report)}\n`, [html]: await pageOf(report) };
  try {
    await mkdir(folder, { recursive: true });
    for (const [file, content] of Object.entries(contents)) await replaceFile(file, content);
  } catch (cause) {
    const message = `Cannot write the report: ${messageOf(cause)}. Give --out another folder.`;
    throw environmentError("REPORT_NOT_WRITTEN", message, cause);
  }
}

/** The standard viewer and the report in one file, which may fetch nothing. */
async function pageOf(report: MutationReport): Promise<string> {
  const viewer = await readFile(createRequire(import.meta.url).resolve(VIEWER), "utf8");
  const policy =
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:";
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<title>Mutation report</title>
<script>${viewer.replace(/<\/(script)/gi, "<\\/$1")}</script>
</head>
<body>
<mutation-test-report-app></mutation-test-report-app>
<script id="report" type="application/json">${JSON.stringify(report).replaceAll("<", "\\u003c")}</script>
<script>
const app = document.querySelector("mutation-test-report-app");
const paint = () => (document.body.style.backgroundColor = app.themeBackgroundColor);
app.addEventListener("theme-changed", paint);
app.report = JSON.parse(document.getElementById("report").textContent);
</script>
</body>
</html>
`;
}
