import { randomUUID } from "node:crypto";
import path from "node:path";

import { isFailure, type Location, type RunRecord } from "../protocol/record.js";
import type { Reporter } from "./reporter.js";
import type { Output } from "./screen.js";

const MAX_MESSAGE_LENGTH = 4000;

/** Workflow commands, which GitHub shows beside the lines of a pull request. */
export function githubReporter(out: Output, workspace: string): Reporter {
  const token = randomUUID();
  let project = "";
  return (event) => {
    if (event.type === "begin") {
      project = event.project;
      // Test names and messages are printed from here on, and must not be obeyed as commands.
      out.write(`::stop-commands::${token}\n`);
    } else if (event.type === "end") {
      const lines = annotations(event.record, path.relative(workspace, project));
      out.write([`::${token}::`, ...lines, ""].join("\n"));
    }
  };
}

function annotations({ tests, error, warnings }: RunRecord, folder: string): string[] {
  function line(
    level: string,
    title: string,
    what: { message?: string; location?: Location },
  ): string {
    const { message = "", location } = what;
    const place = location && { file: path.join(folder, location.file), line: location.line };
    const properties = Object.entries({ ...place, title }).map(
      ([name, value]) => `${name}=${escape(String(value), /[%\r\n:,]/g)}`,
    );
    const text = escape(message.slice(0, MAX_MESSAGE_LENGTH), /[%\r\n]/g);
    return `::${level} ${properties.join(",")}::${text}`;
  }
  return [
    ...(error ? [line("error", error.code, error)] : []),
    ...tests.filter(isFailure).map((test) => line("error", test.id, test)),
    ...tests
      .filter(({ flaky }) => flaky)
      .map(({ id, attempts }) =>
        line("warning", `Flaky: ${id}`, attempts?.at(-1) ?? { message: "It passed on a retry." }),
      ),
    ...warnings.map((message) => line("warning", "harness", { message })),
  ];
}

function escape(text: string, special: RegExp): string {
  return text.replace(special, encodeURIComponent);
}
