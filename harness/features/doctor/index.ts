import type { Settings } from "../../project/settings/index.js";
import type { Setup } from "../../project/tools.js";
import { ExitCode } from "../../protocol/errors.js";
import { maskDeep, secretMask } from "../../protocol/secrets.js";
import type { Answer } from "../../report/answer.js";
import type { Colors } from "../../report/screen.js";
import { indented, printable } from "../../report/text.js";
import { diagnose, type Check } from "./checks.js";

const NAME_WIDTH = 10;

export async function doctor(setup: Setup, settings: Settings, colors: Colors): Promise<Answer> {
  const checks = maskDeep(await diagnose(setup, settings), secretMask(setup.env, settings.conf));
  const isHealthy = checks.every(({ status }) => status !== "error");
  return {
    document: { schemaVersion: 1, status: isHealthy ? "passed" : "error", checks },
    lines: checks.map((check) => lineOf(check, colors)),
    exitCode: isHealthy ? ExitCode.passed : ExitCode.environment,
  };
}

function lineOf({ name, status, detail }: Check, c: Colors): string {
  const mark = { ok: c.green("✓"), warning: c.yellow("!"), error: c.red("✗") }[status];
  const text = indented(printable(detail), NAME_WIDTH + 3).trimStart();
  return `${mark} ${c.bold(name.padEnd(NAME_WIDTH))} ${text}`;
}
