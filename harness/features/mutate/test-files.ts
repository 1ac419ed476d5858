import path from "node:path";

import { isPythonTest } from "../../project/python/tests.js";

const SUPPORT = /(^|\/)(tests?\/|src\/it\/|conftest\.py$)/;

/** Whether a file, by its path in the project, is a test or a fixture or helper of tests. */
export function isForTests(project: string, file: string): boolean {
  return SUPPORT.test(file) || isPythonTest(path.join(project, file));
}
