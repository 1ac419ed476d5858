import fs from "node:fs";
import path from "node:path";

import { expect, test } from "@jest/globals";
import { execa } from "execa";

import { installedMaven } from "../../harness/project/toolchain/maven.js";
import { debugSuite, TWICE } from "../support/debugger.js";
import { makeProject, runJson } from "../support/harness.js";
import { quietSetup } from "../support/setup.js";

const JACOCO = "0.8.12";

test("a debugger stops a test at a breakpoint, and no time-out runs meanwhile", async () => {
  expect(await debugSuite()).toEqual({
    session: expect.stringContaining("number = 21"),
    exitCode: 0,
  });
});

test("JaCoCo's agent records which methods the tests ran", async () => {
  const [cwd, tools] = [await makeProject(TWICE), await makeProject()];
  const setup = quietSetup();
  const jar = async (name: string, classifier: string) => {
    const artifact = `-Dartifact=org.jacoco:org.jacoco.${name}:${JACOCO}:jar:${classifier}`;
    const copy = ["-q", "dependency:copy", artifact, `-DoutputDirectory=${tools}`];
    await execa(await installedMaven(setup), copy, { cwd: tools });
    return path.join(tools, `org.jacoco.${name}-${JACOCO}-${classifier}.jar`);
  };
  const agent = `-javaagent:${await jar("agent", "runtime")}=destfile=jacoco.exec,includes=Twice*`;
  expect((await runJson(["test", `--java-option=${agent}`], { cwd })).exitCode).toBe(0);

  const report = ["report", "jacoco.exec", "--classfiles", ".harness/build", "--xml", "report.xml"];
  await execa("java", ["-jar", await jar("cli", "nodeps"), ...report], { cwd });
  const [, ofObject = ""] = fs.readFileSync(path.join(cwd, "report.xml"), "utf8").split('"Twice$"');
  const covered = (method: string) =>
    new RegExp(`name="${method}".*?"METHOD" missed="\\d" covered="(\\d)"`).exec(ofObject)?.[1];
  expect([covered("of"), covered("unused")]).toEqual(["1", "0"]);
});
