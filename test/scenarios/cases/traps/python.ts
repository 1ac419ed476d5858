import type { Details, Trap } from "../../scenario.js";

const captured = (what: string, value: string, use: string): Trap => [
  `${what} that the closure captures`,
  {
    PR: {
      defs: "import collections, datetime, functools, operator, re\nimport numpy as np, pandas as pd",
      setup: `value = ${value}`,
      fn: `lambda x: ${use}`,
    },
  },
];

/** The closure calls `run` in a module that workers import for themselves. */
const imported = (what: string, other: string, more: Details = {}): Trap => [
  what,
  { PR: { other, defs: "import PKG_other", fn: "lambda x: PKG_other.run(x)", ...more } },
];

/** Places where Python keeps behaviour outside a function's code. */
export const python: Trap[] = [
  captured("a partial's keyword", "functools.partial(int, base=«8→10»)", `value("11")`),
  captured("an itemgetter", "operator.itemgetter(«0→1»)", `value("ab")`),
  captured("the flags of a pattern", `re.compile("a", «0→re.I»)`, `bool(value.match("A"))`),
  captured("a bound method's receiver", `"«-→+»".join`, `value("ab")`),
  captured("an array's shape", "np.arange(6).reshape(«2, 3→3, 2»)", "value.shape"),
  captured("an array's mask", "np.ma.array([1, 2], mask=[«0, 1→1, 0»])", "int(value.sum())"),
  captured("a series' index", "pd.Series([1, 2], index=[«0, 1→1, 0»])", "int(value[0])"),
  captured("a deque's bound", "collections.deque([1], «1→2»)", "value.maxlen"),
  captured("the fold of a time", "datetime.datetime(2020, 1, 1, fold=«0→1»)", "value.fold"),
  imported("an attribute of a function", "def run(x): return run.bonus\nrun.bonus = «1→2»"),
  imported(
    "a function that a decorator has put in a registry",
    `
    STEPS = {}
    def step(function): STEPS[function.__name__] = function
    @step
    def add(x): return x + «1→2»
    def run(x): return STEPS["add"](x)`,
  ),
  imported(
    "a subclass that only __subclasses__ finds",
    `
    class Step: pass
    class Up(Step): bonus = «1→2»
    def run(x): return sum(step.bonus for step in Step.__subclasses__())`,
  ),
  imported(
    "a module's __getattr__",
    "def __getattr__(name):\n    if name != 'run': raise AttributeError(name)\n    return lambda x: «1→2»",
  ),
  imported(
    "a metaclass",
    `
    class Meta(type):
        def __call__(cls): return «1→2»
    class Made(metaclass=Meta): pass
    def run(x): return Made()`,
  ),
  imported(
    "an annotation that the code reads",
    `
    import dataclasses
    @dataclasses.dataclass
    class Item: n: «int→str»
    def run(x): return dataclasses.fields(Item)[0].type(x)`,
  ),
  imported(
    "the name of a local that locals() shows",
    "def run(x):\n    «a→b» = 1\n    return locals()",
  ),
  imported(
    "a global that globals() finds",
    `BONUS = «1→2»\ndef run(x): return globals()["BON" + "us".upper()]`,
  ),
  imported(
    "a module's value, which the driver has since replaced with a constant",
    "BONUS = «1→2»\ndef run(x): return x + BONUS",
    { setup: "PKG_other.BONUS = 0" },
  ),
  imported(
    "a module's function, which the driver has since replaced with a stub",
    "def bonus(): return «1→2»\ndef run(x): return x + bonus()",
    { setup: "PKG_other.bonus = lambda: 0" },
  ),
  imported(
    "the precision of a module's decimal context",
    "import decimal\nCONTEXT = decimal.Context(prec=«3→4»)\ndef run(x): return CONTEXT.divide(1, 3)",
  ),
  imported(
    "a submodule that is reached through its package",
    "import PKG_tools.rates\ndef run(x): return x + PKG_tools.rates.BONUS",
    { project: { "PKG_tools/__init__.py": "", "PKG_tools/rates.py": "BONUS = «1→22»\n" } },
  ),
];
