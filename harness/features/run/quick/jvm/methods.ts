import { readBody, type Body } from "./bytecode.js";
import { Access, type ClassFile, type Member } from "./class-file.js";

const NUMBERED = /\$\d+(\$adapted)?$/;
const DESERIALIZER = "$deserializeLambda$";

/** Whether the compiler made it from a lambda or a local function, and numbered it. */
export function isNumbered({ name, access }: Member): boolean {
  if (name === DESERIALIZER || name.includes("$anonfun$")) return true;
  const isHidden = (access & (Access.private | Access.synthetic)) !== 0;
  return isHidden && NUMBERED.test(name) && !name.includes("$default$");
}

/**
 * The methods of a class, under names that survive renumbering. A numbered method is named after
 * the first method that refers to it, and its place there: the second lambda in the third lambda
 * of a constructor is `<init>()V#3#2`.
 */
export class Methods {
  private readonly bodies = new Map<Member, Body>();
  private readonly names = new Map<Member, string>();
  private readonly named = new Map<string, Member>();

  constructor(private readonly file: ClassFile) {
    const all = [...file.methods.values()];
    if (!all.some(isNumbered)) return;
    const roots = all.filter((one) => !isNumbered(one)).sort((a, b) => (a.key < b.key ? -1 : 1));
    for (const root of roots) this.nameWithin(root);
  }

  /** By its name in the class file, or by the one that `nameOf` gives. */
  find(name: string): Member | undefined {
    return this.file.methods.get(name) ?? this.named.get(name);
  }

  nameOf(method: Member): string {
    return this.names.get(method) ?? method.key;
  }

  bodyOf(method: Member): Body {
    const body = this.bodies.get(method) ?? readBody(this.file, method);
    this.bodies.set(method, body);
    return body;
  }

  /** All that decides what the method itself does. */
  describe(method: Member): unknown {
    const steps = this.bodyOf(method).steps.map((step) => {
      if (typeof step === "string") return step;
      const { owner, name, descriptor } = step;
      const own = owner === this.file.name ? this.find(name + descriptor) : undefined;
      return [owner, own ? this.nameOf(own) : name, descriptor];
    });
    return [method.access, method.descriptor, isNumbered(method) ? [] : method.facts, steps];
  }

  private nameWithin(parent: Member): void {
    const children: Member[] = [];
    for (const { owner, name, descriptor } of this.bodyOf(parent).calls) {
      const child = owner === this.file.name && this.file.methods.get(name + descriptor);
      if (!child || !isNumbered(child) || this.names.has(child)) continue;
      const stable = `${this.nameOf(parent)}#${children.push(child)}`;
      this.names.set(child, stable);
      this.named.set(stable, child);
    }
    for (const child of children) this.nameWithin(child);
  }
}
