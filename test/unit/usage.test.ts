import { expect, test } from "@jest/globals";

import { parserOf } from "../../harness/cli/main.js";

test.each([
  ["submit", "USAGE"],
  ["init cobol", "USAGE"],
  ["bench --project . --seed 1", "USAGE"],
  ["report --of week", "BAD_USAGE"],
  ["checkpoints gc -- --dry-run", "BAD_USAGE"],
  ["data gc -- --dry-run", "BAD_USAGE"],
  ["generate a:b --coverage x --minimize y", "BAD_FLAGS"],
  ["mutate --list --threshold 1", "BAD_FLAGS"],
  ["flaky --replay a b", "BAD_FLAGS"],
  ["checkpoints gc --max-age 7", "BAD_SETTING"],
  ["cluster up --workers 0", "BAD_SETTING"],
])("harness %s is refused with its released code, %s", async (line, code) => {
  const run = async () => parserOf(line.split(" ")).parseAsync();
  await expect(run()).rejects.toMatchObject({ code, exitCode: 2 });
});

async function headingsOf(command: string): Promise<Map<string, string>> {
  const help = await new Promise<string>((resolve) => {
    const words = [...command.split(" "), "--help"];
    void parserOf(words).parse(words, {}, (_error, _argv, output) => resolve(output));
  });
  const flags = help.split("\n\n").flatMap((section) => {
    const [heading = ""] = section.split("\n");
    return (section.match(/(?<=^ {2,6})--[\w-]+/gm) ?? []).map((flag) => [flag, heading] as const);
  });
  return new Map(flags);
}

test.each(["submit", "prefetch", "bench", "mutate", "generate", "flaky", "doctor", "data gc"])(
  "the flags that %s shares with a test run stand under the same headings",
  async (command) => {
    const [usual, own] = [await headingsOf("test"), await headingsOf(command)];
    const shared = [...own].filter(([flag]) => usual.has(flag));
    expect(shared.map(([, heading]) => heading)).toContain("Clusters:");
    expect(shared).toEqual(shared.map(([flag]) => [flag, usual.get(flag)]));
  },
);
