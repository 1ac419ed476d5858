import type { Language } from "../scenario.js";
import type { Draft } from "./draft.js";

/** Adds what it needs to the draft, and gives an expression of the long `v`. */
type Maker = (draft: Draft) => string;

const arithmetic: Maker = (draft) =>
  `v ${draft.site("a closure's operator", ["+", "-", "*"])} ${draft.number("a closure's constant")}`;

const scala: Maker[] = [
  arithmetic,
  (draft) => {
    const name = draft.name("Helper");
    draft.other.push(
      `object ${name} {`,
      `  def outer(x: Long, by: Int = ${draft.number("a default argument")}) = inner(x) + by`,
      `  private def inner(x: Long) = x * ${draft.number("a helper's constant")}`,
      "}",
    );
    return `${name}.outer(v)`;
  },
  (draft) => {
    const name = draft.name("Rates");
    const keyword = draft.pick(["val", "lazy val", "def", "final val"]);
    draft.other.push(`object ${name} { ${keyword} bonus = ${draft.number("an object's member")} }`);
    return `v + ${name}.bonus`;
  },
  (draft) => {
    const name = draft.name("captured");
    const wrapper = draft.pick(["List", "Vector", "Array", "Set", "Option"]);
    draft.statements.push(`val ${name} = Map("a" -> ${wrapper}(${draft.number("a capture")}))`);
    return `v + ${name}("a").head`;
  },
  (draft) => {
    const name = draft.name("shared");
    draft.statements.push(`val ${name} = sc.broadcast(Seq(${draft.number("a broadcast")}))`);
    return `v + ${name}.value.head`;
  },
  (draft) => {
    const [base, name] = [draft.name("Step"), draft.name("step")];
    draft.other.push(
      `abstract class ${base} extends Serializable { def run(x: Long): Long }`,
      `class Up${base} extends ${base} { def run(x: Long) = x + ${draft.number("an override")} }`,
      `class Down${base} extends ${base} { def run(x: Long) = x - 1 }`,
    );
    const subclass = draft.site("a captured object's class", ["Up", "Down"]);
    draft.statements.push(`val ${name}: ${base} = new ${subclass}${base}`);
    return `${name}.run(v)`;
  },
];

const python: Maker[] = [
  arithmetic,
  (draft) => {
    const name = draft.name("helper");
    draft.other.push(
      `def ${name}(x, by=${draft.number("a default argument")}): return _${name}(x) + by`,
      `def _${name}(x): return x * ${draft.number("a helper's constant")}`,
    );
    draft.defs.push(`from PKG_other import ${name}`);
    return `${name}(v)`;
  },
  (draft) => {
    const name = draft.name("BONUS");
    draft.other.push(`${name} = ${draft.number("a module global")}`);
    draft.defs.push("import PKG_other");
    return `v + PKG_other.${name}`;
  },
  (draft) => {
    const name = draft.name("captured");
    const wrapper = draft.pick(["list", "tuple", "set", "bytes"]);
    draft.statements.push(`${name} = {"a": ${wrapper}([${draft.number("a capture")}])}`);
    return `v + max(${name}["a"])`;
  },
  (draft) => {
    const name = draft.name("shared");
    draft.statements.push(`${name} = sc.broadcast([${draft.number("a broadcast")}])`);
    return `v + ${name}.value[0]`;
  },
  (draft) => {
    const name = draft.name("step");
    draft.other.push(
      `class Up${name}:\n    def run(self, x): return x + ${draft.number("an override")}`,
      `class Down${name}(Up${name}):\n    def run(self, x): return x - 1`,
    );
    draft.defs.push("import PKG_other");
    const subclass = draft.site("a captured object's class", ["Up", "Down"]);
    draft.statements.push(`${name} = PKG_other.${subclass}${name}()`);
    return `${name}.run(v)`;
  },
];

/** A random function from long to long, which reaches its numbers in one of several ways. */
export function closure(draft: Draft, language: Language): string {
  if (language === "scala") return `(v: Long) => ${draft.pick(scala)(draft)}`;
  return `lambda v: ${draft.pick(python)(draft)}`;
}
