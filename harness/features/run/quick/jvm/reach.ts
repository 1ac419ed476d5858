import type { Ref } from "../../../../project/build/constant-pool.js";
import type { Body } from "./bytecode.js";
import type { ClassFile, Member } from "./class-file.js";
import type { Classes } from "./classes.js";
import { effects } from "./effects.js";
import { dispatched, isStatic, pickleOf, typesIn } from "./shapes.js";
import { Kind, methodLabel } from "./units.js";

const FRAMEWORK = /^(org\/(scalatest|specs2|scalacheck)|munit|utest|junit)\//;
const DOTTED = /[\p{L}_][\p{L}\d_$]*(\.[\p{L}_][\p{L}\d_$]*)*/gu;
/** Such a name is worth remembering even while no class has it. */
const LIKE_A_CLASS = /^([a-z_]\w*\.)+[A-Z][\w$.]*$/;

/**
 * Collects the units of all the code that some roots can lead to, for what runs where no probe sees
 * it, or is spared by a cache. No call is matched against subclasses: instead an object that comes
 * to exist brings all its overrides, wherever it may be passed later.
 */
export class Reach {
  readonly units = new Set<string>();
  private readonly seen = new Set<string>();
  private readonly pending: [ClassFile, Member][] = [];

  constructor(
    private readonly classes: Classes,
    private readonly isRemote: boolean,
  ) {}

  /** A method that ran under the probes, which saw what it called. */
  ran(file: ClassFile, method: Member): void {
    const body = this.add(file, method);
    for (const owner of body.statics) this.addClass(Kind.outline, owner);
    if (body.calls.some(effects.findsClass)) this.units.add(`${Kind.allClasses}:`);
  }

  /** Gives whether the project has the method. */
  call(owner: string, key: string): boolean {
    this.initialise(owner);
    const lineage = this.classes.lineage(owner);
    const found = lineage.flatMap((file): [ClassFile, Member][] => {
      const method = this.classes.methodsOf(file).find(key);
      return method ? [[file, method]] : [];
    });
    this.pending.push(...(found[0]?.[0].name === owner ? found.slice(0, 1) : found));
    return found.length > 0;
  }

  object(name: string): void {
    if (!this.isNew("object", name)) return;
    this.initialise(name);
    if (!name.endsWith("$")) this.addClass(Kind.reflected, name);
    this.pending.push(...dispatched(this.classes, name).filter(([, one]) => !isStatic(one)));
  }

  /** A library may make it and take it apart by reflection, as encoders do. */
  named(name: string): void {
    const file = this.isNew("named", name) && this.classes.get(name);
    if (!file) return;
    this.addClass(Kind.reflected, name);
    // A suite's constructor leads to all its tests, and type tags name it as a mere owner.
    if (this.classes.librarySupertypes(name).some((one) => FRAMEWORK.test(one))) return;
    this.object(name);
    this.methods(name, (one) => /^(<init>|apply|valueOf|values|\$lessinit.*)$/.test(one.name));
    for (const { descriptor, facts } of this.classes.lineage(name).flatMap((one) => one.fields)) {
      if (!name.endsWith("$"))
        for (const type of typesIn(descriptor + facts.join())) this.named(type);
    }
    for (const owner of this.ownersOfAliases(file)) this.addClass(Kind.reflected, owner);
  }

  whole(name: string): void {
    this.named(name);
    this.methods(name, () => true);
  }

  finish(): string[] {
    for (let next = this.pending.pop(); next; next = this.pending.pop()) {
      const [file, method] = next;
      if (!this.isNew(file.name, method.key)) continue;
      const body = this.add(file, method);
      for (const owner of body.statics) this.initialise(owner);
      for (const name of body.made) this.object(name);
      for (const call of body.calls) {
        if (!this.call(call.owner, call.name + call.descriptor)) this.leave(call, file, method);
      }
    }
    return [...this.units];
  }

  private add(file: ClassFile, method: Member): Body {
    const methods = this.classes.methodsOf(file);
    const body = methods.bodyOf(method);
    this.units.add(`${Kind.method}:${file.name}.${methods.nameOf(method)}`);
    this.addClass(Kind.outline, file.name);
    for (const name of body.classes) this.named(name);
    for (const text of body.strings) this.spell(text, body.strings);
    return body;
  }

  private spell(text: string, neighbours: string[]): void {
    if (LIKE_A_CLASS.test(text)) this.units.add(`${Kind.spelling}:${text}`);
    for (const [word] of text.matchAll(DOTTED)) {
      // In a sentence, a word without a package is hardly meant as a class.
      if (word !== text && !word.includes(".")) continue;
      for (const name of this.classes.spelled(word)) {
        this.named(name);
        // A type tag spells an inner class apart from its owner.
        for (const inner of this.classes.get(name)?.nested ?? []) {
          if (neighbours.includes(inner.slice(name.length).replace(/^\$/, ""))) this.named(inner);
        }
      }
    }
  }

  private leave(call: Ref, file: ClassFile, method: Member): void {
    if (effects.findsClass(call) || effects.callsByName(call)) {
      this.units.add(`${Kind.allClasses}:`);
    }
    if (effects.readsResource(call)) this.units.add(`${Kind.allResources}:`);
    if (!this.isRemote) return;
    const inherited = this.classes.librarySupertypes(call.owner);
    const owners = inherited.length > 0 ? inherited : [call.owner];
    if (
      effects.callsByName(call) ||
      owners.some((owner) => effects.mayReadOutside({ ...call, owner }))
    ) {
      const caller = methodLabel(file.name, this.classes.methodsOf(file).nameOf(method));
      const callee = methodLabel(call.owner, call.name + call.descriptor);
      this.units.add(
        `${Kind.doubt}:${caller} may call ${callee} on an executor, which is not traced`,
      );
    }
  }

  private initialise(name: string): void {
    if (!this.isNew("initialise", name)) return;
    this.addClass(Kind.outline, name);
    for (const file of this.classes.lineage(name)) {
      this.methods(file.name, (one) => one.name === "<clinit>");
    }
  }

  /** In `Option[Ids.Key]` the alias leaves no mark but its owner's name in Scala's description. */
  private ownersOfAliases(file: ClassFile): string[] {
    const words = new Set(unpack(pickleOf(this.classes, file)).match(/[\w$]+/g));
    if (words.size === 0) return [];
    // A name follows its length, which may itself read as a letter or a digit.
    for (const word of [...words]) words.add(word.slice(1));
    return this.classes.names().filter((name) => words.has(name.slice(name.lastIndexOf("/") + 1)));
  }

  private methods(name: string, isWanted: (method: Member) => boolean): void {
    const file = this.classes.get(name);
    if (!file) return;
    for (const method of file.methods.values()) {
      if (isWanted(method)) this.pending.push([file, method]);
    }
  }

  private addClass(kind: string, name: string): void {
    if (this.classes.get(name)) this.units.add(`${kind}:${name}`);
  }

  private isNew(what: string, name: string): boolean {
    return this.seen.size < this.seen.add(`${what} ${name}`).size;
  }
}

/** Scala keeps its description in an annotation: seven bits in each character, raised by one. */
function unpack(pickle: string): string {
  const bytes: number[] = [];
  let [held, bits] = [0, 0];
  for (let at = 0; at < pickle.length; at++) {
    held |= ((pickle.charCodeAt(at) - 1) & 0x7f) << bits;
    bits += 7;
    if (bits < 8) continue;
    bytes.push(held & 0xff);
    [held, bits] = [held >> 8, bits - 8];
  }
  return Buffer.from(bytes).toString("latin1");
}
