import { Access, type ClassFile, type Member } from "./class-file.js";
import type { Classes } from "./classes.js";
import { isNumbered } from "./methods.js";

/** Supertypes through which a library calls no more than `WELL_KNOWN`. */
const PLAIN =
  /^(java\/(lang\/(Object|Record|Cloneable)|io\/Serializable)|scala\/(Product|Equals|Serializable)|org\/apache\/spark\/internal\/Logging|com\/typesafe\/scalalogging\/\w+)$/;
const WELL_KNOWN =
  /^(toString|equals|hashCode|clone|finalize|canEqual|product[A-Z]\w*|log(ger|Name)?|(read|write)Object|readObjectNoData|readResolve|writeReplace|<clinit>)$/;
const OF_BEAN = /^(get|set|is)[A-Z]|_\$eq$/;

/**
 * The methods that can run for an object of this class though no code names them there: those
 * that override or are overridden, and those that serializers and encoders look for.
 */
export function dispatched(classes: Classes, name: string): [ClassFile, Member][] {
  const lineage = classes.lineage(name);
  const isOpen = classes.librarySupertypes(name).some((one) => !PLAIN.test(one));
  const isData = !name.endsWith("$");
  return lineage.flatMap((file) => {
    const fields = new Set(file.fields.map((field) => field.name));
    const isFound = (method: Member): boolean =>
      isOpen ||
      WELL_KNOWN.test(method.name) ||
      (isData && (OF_BEAN.test(method.name) || fields.has(method.name) || isAnnotated(method))) ||
      file.name !== name ||
      lineage.some((other) => other !== file && other.methods.has(method.key));
    return declared(file)
      .filter((method) => method.name !== "<init>" && isFound(method))
      .map((method): [ClassFile, Member] => [file, method]);
  });
}

export function isStatic({ access }: Member): boolean {
  return (access & Access.static) !== 0;
}

/** What decides which code a use of the class runs. A new method that overrides none is not in it. */
export function outline(classes: Classes, name: string): unknown {
  return [
    classes.lineage(name).map((file) => [file.name, file.access, file.supertypes, fieldsOf(file)]),
    dispatched(classes, name)
      .map(([file, method]) => `${file.name} ${method.key} ${method.access}`)
      .sort(),
  ];
}

/** All that reflection can find out from these classes, through supertypes and annotations. */
export function reflected(classes: Classes, names: string[], withNested = false): unknown {
  const found = new Set(names.flatMap((name) => classes.lineage(name)));
  for (const file of found) {
    const facts = [file, ...file.fields, ...declared(file)].flatMap((one) => one.facts);
    const annotations = facts.filter((fact) => fact.startsWith("Runtime")).flatMap(typesIn);
    for (const name of [...annotations, ...(withNested ? file.nested : [])]) {
      for (const one of classes.lineage(name)) found.add(one);
    }
  }
  return [...found].map((file) => [
    [file.name, file.access, file.supertypes, file.facts, file.nested.toSorted(), fieldsOf(file)],
    declared(file).map(({ key, access, facts }) => [key, access, facts]),
    pickleOf(classes, file),
  ]);
}

/** Scala's description of the class, which is kept with the outermost class around it. */
export function pickleOf(classes: Classes, file: ClassFile): string {
  if (file.isLocal) return "";
  return file.pickle || (classes.get(file.name.replace(/(?<=[^/])\$[^/]*$/, ""))?.pickle ?? "");
}

/** The classes in a descriptor or a generic signature. */
export function typesIn(text: string): string[] {
  return [...text.matchAll(/L([^;<>:()[" ]+)[;<]/g)].map((match) => match[1] ?? "");
}

function declared(file: ClassFile): Member[] {
  return [...file.methods.values()].filter((method) => !isNumbered(method));
}

function isAnnotated({ facts }: Member): boolean {
  return facts.some((fact) => fact.startsWith("RuntimeVisibleAnnotations"));
}

function fieldsOf({ fields }: ClassFile): unknown {
  return fields.map(({ key, access, facts }) => [key, access, facts]);
}
