import { existsSync } from "node:fs";
import path from "node:path";

import type { TestResult } from "../../../protocol/record.js";

/** How Spark, Hadoop, Java and Python say that a file is not there. */
const NOT_FOUND = [
  /Path does not exist: file:(\/.*?)(?:\.? SQLSTATE|\.?$)/m,
  /Input path does not exist: file:(\/.*)$/m,
  /File file:(\/.*?) does not exist/,
  /while reading file file:(\/.*?)\. File does not exist/,
  /FileNotFoundException: (.+) \(No such file or directory\)/,
  /NoSuchFileException: (.+)$/m,
  /No such file or directory: '(.+?)'/,
  /Mkdirs failed to create file:(\/.*?)(?:\/_temporary|\s\(|$)/m,
];

/** Names the file of this machine that a test failed for want of on a cluster, if there is one. */
export function unreachableFile(
  { message = "", trace = "" }: Pick<TestResult, "message" | "trace">,
  folder: string,
): string | undefined {
  const named = NOT_FOUND.flatMap((pattern) => pattern.exec(`${message}\n${trace}`)?.[1] ?? []);
  const file = named
    .flatMap((one) => [one, decoded(one)])
    .map((one) => path.resolve(folder, one))
    .find(existsSync);
  return (
    file &&
    `${file} is on this machine, where the cluster cannot reach it. Declare it with ` +
      "--data NAME=PATH and read the variable NAME, use a file system that the cluster shares, " +
      "or keep this test local with the keep-master mark."
  );
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
