import { readFileSync } from "node:fs";

import { expect, test } from "@jest/globals";

import { isSecretName } from "../../harness/protocol/secrets.js";

// The Scala shim's FactSuite holds a checkpoint's manifest to the same names.
const vector = new URL("../vectors/secret-names.json", import.meta.url);
const names = JSON.parse(readFileSync(vector, "utf8")) as Record<"secret" | "plain", string[]>;

test.each(names.secret)("the value of %s is masked", (name) => {
  expect(isSecretName(name)).toBe(true);
});

test.each(names.plain)("the value of %s is shown", (name) => {
  expect(isSecretName(name)).toBe(false);
});
