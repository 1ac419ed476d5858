import path from "node:path";
import { pathToFileURL } from "node:url";

import type { CommandModule } from "yargs";

import { lastOf, type Given } from "../project/settings/flag-values.js";
import { secretMask } from "../protocol/secrets.js";
import { wrongUsage } from "../protocol/usage.js";
import { refusePassedThrough } from "./arguments.js";
import { valued } from "./options.js";
import { printAnswer } from "./output.js";

export const reportCommand: CommandModule = {
  command: "report [file]",
  describe: "Write one HTML file for a test run or a benchmark",
  builder: (parser) =>
    parser
      .positional("file", {
        type: "string",
        describe: "A run's --json output, or a benchmark result (default: the project's latest)",
      })
      .options({
        of: valued("run or bench: take the latest of that kind"),
        output: {
          ...valued("The file to write (default: in .harness/reports)"),
          alias: ["o", "out"],
        },
        chart: valued("Write a benchmark's headline chart to this SVG file"),
        force: { type: "boolean", describe: "Replace a file even if it is not a report" },
      })
      .example("$0 report", "Show the latest test run or benchmark")
      .example("$0 report run.json -o run.html", "Show a run that was saved with --json")
      .example("$0 report --chart headline.svg", "Draw the latest benchmark for a README"),
  handler: report,
};

async function report(argv: Given): Promise<void> {
  const [{ projectFolder, projectPath }, { writeReport }, { oneLine }] = await Promise.all([
    import("../project/settings/index.js"),
    import("../features/report/index.js"),
    import("../report/text.js"),
  ]);
  refusePassedThrough(argv, "report");
  const kind = given(argv, "of");
  if (kind !== undefined && kind !== "run" && kind !== "bench") {
    throw wrongUsage("report", `--of cannot be "${oneLine(kind)}". Choose run or bench.`);
  }
  const [file, output, chart] = ["file", "output", "chart"]
    .map((name) => given(argv, name))
    .map((name) => name && path.resolve(name));
  const answer = await writeReport({
    project: await projectFolder(projectPath(argv)),
    ...{ file, kind, output, chart },
    force: argv.force === true,
    mask: secretMask(process.env),
  });
  for (const warning of answer.warnings) process.stderr.write(`warning: ${oneLine(warning)}\n`);
  const written = [answer.html, answer.chart].filter((one) => one !== undefined);
  const lines = [
    `Read  ${oneLine(answer.source)}`,
    ...written.map((one) => `Wrote ${pathToFileURL(one).href}`),
  ];
  printAnswer(argv, { document: answer, lines });
}

/** The last value of a flag. An empty one is most likely a shell variable that was not set. */
function given(argv: Given, name: string): string | undefined {
  const value: unknown = lastOf(argv[name]);
  if (value === undefined || (typeof value === "string" && value !== "")) return value;
  throw wrongUsage(
    "report",
    `${name === "file" ? "The file" : `--${name}`} is empty. Give a value.`,
  );
}
