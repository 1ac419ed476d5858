import type { Row } from "../scenario.js";

const called = (change: string, version: string): Row => ({
  id: "K27",
  change,
  expect: "miss",
  scala: {
    library: { version, source: "public static long apply(long x) { return x + «1→2»; }" },
    fn: "x => PKG_lib.Lib.apply(x)",
  },
  python: {
    library: { version, source: "def apply(x): return x + «1→2»" },
    defs: "import PKG_lib",
    fn: "lambda x: PKG_lib.apply(x)",
  },
});

/** Code and data that a project does not compile itself. */
export const libraries: Row[] = [
  called("a called library is upgraded", "«1.0→1.1»"),
  called("a called library is rebuilt under one version", "1.0"),
  {
    id: "K28",
    change: "an unused library is added",
    expect: "hit",
    scala: {
      library: { version: "«→1.0»", source: "" },
      fn: "x => x + 1",
      differs: {
        "it is on the class path": `this.getClass.getResource("/PKG_lib/Lib.class") != null`,
      },
    },
    python: {
      library: { version: "«→1.0»", source: "" },
      defs: "from importlib.util import find_spec",
      fn: "lambda x: x + 1",
      differs: { "it can be imported": `find_spec("PKG_lib") is not None` },
    },
  },
  {
    id: "K29",
    change: "a resource that the closure reads",
    expect: "miss*",
    reason: /resource|read_text/i,
    scala: {
      project: { "src/main/resources/PKG.txt": "«1→2»" },
      other: `
        object Rates {
          def bonus: Int = getClass.getResourceAsStream("/PKG.txt").readAllBytes().head
        }`,
      fn: "x => x + Rates.bonus",
    },
    python: {
      project: { "PKG_data/__init__.py": "", "PKG_data/bonus.txt": "«1→2»" },
      defs: `
        from importlib import resources
        def bonus(): return int(resources.files("PKG_data").joinpath("bonus.txt").read_text())`,
      fn: "lambda x: x + bonus()",
    },
  },
];
