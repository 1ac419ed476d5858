import path from "node:path";

import { textOf } from "../disk/files.js";

const PYTEST_NAME = /^(test_.*|.*_test)\.py$/;
const UNITTEST_NAME = /^test\w*\.py$/;
const TEST_METHOD = /^class \w+\([^)]+\):.*?^[ \t]+(async )?def test\w*\(self/ms;
const PYTEST_FILE = /^(conftest\.py|\.?pytest\.(ini|toml))$/;
const SHARED_SETTINGS = new Set(["pyproject.toml", "setup.cfg", "tox.ini"]);
const PYTEST_SECTION = /^\[(tool[.:])?pytest[\].]/m;
const SPARK_USE = /^\s*(from|import) +(pyspark|sparkdtc)\b|def test\w*\([^)]*\b(spark|sc)\b/m;

/** By pytest's default names, or by unittest's if the file has a test class. */
export function isPythonTest(file: string): boolean {
  const name = path.basename(file);
  return PYTEST_NAME.test(name) || (UNITTEST_NAME.test(name) && TEST_METHOD.test(textOf(file)));
}

/** pytest's settings can give test files other names, or ask for doctests, so they count too. */
export function usesPytest(files: string[]): boolean {
  return files.some((file) => {
    const name = path.basename(file);
    if (SHARED_SETTINGS.has(name)) return PYTEST_SECTION.test(textOf(file));
    return PYTEST_FILE.test(name) || isPythonTest(file);
  });
}

/** Whether a JVM project's Python tests are only those of some script that it keeps. */
export function areSideTests(project: string, files: string[]): boolean {
  const isAtTop = (file: string): boolean =>
    /^(tests?\/|[^/]+$)/.test(path.relative(project, file));
  const usesSpark = (file: string): boolean => file.endsWith(".py") && SPARK_USE.test(textOf(file));
  return !usesPytest(files.filter(isAtTop)) && !files.some(usesSpark);
}
