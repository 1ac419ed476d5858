import type { Range } from "../../../protocol/mutants.js";

/** A tree of scalac's parser, as `Outline.scala` prints it. Offsets are -1 where it has no place. */
export interface RawNode {
  kind: string;
  start: number;
  end: number;
  /** Where its name starts, if it has one. */
  point: number;
  name?: string;
  /** A place in `types`. */
  type?: number;
  /** The class or object that declares what the name refers to. */
  owner?: string;
  /** The file and the point of that declaration, if it is among the sources. */
  target?: [number, number];
  flags?: ("synthetic" | "parameter" | "final" | "mutable" | "cases")[];
  children: RawNode[];
}

interface RawType {
  name: string;
  /** As a source can write it, from `_root_`. Some types cannot be written. */
  code?: string;
  args: number[];
  /** Present for an RDD of any class. */
  element?: number;
  isClass: boolean;
  isValueClass: boolean;
}

export interface Outline {
  files: { tree: RawNode; brackets: number[] }[];
  /** Each comes after its parts. */
  types: RawType[];
}

/** Equal types are one object. */
export interface Type extends Omit<RawType, "args" | "element"> {
  args: Type[];
  element?: Type;
}

export interface Node extends Omit<RawNode, "type" | "children"> {
  source: Source;
  type?: Type;
  parent?: Node;
  children: Node[];
}

const OPENING = "([{";
const DEFINITIONS = new Set(["PackageDef", "ModuleDef", "ClassDef", "DefDef"]);

export function sourcesOf(outline: Outline, files: { file: string; text: string }[]): Source[] {
  const types: Type[] = [];
  const at = (index: number): Type[] => types.slice(index, index + 1);
  for (const { args, element, ...type } of outline.types) {
    types.push({ ...type, args: args.flatMap(at), element: types[element ?? -1] });
  }
  return outline.files.map(({ tree, brackets }, index) => {
    const { file = "", text = "" } = files[index] ?? {};
    return new Source(index, file, text, tree, brackets, types);
  });
}

export function holds(outer: Range, inner: Range): boolean {
  return outer.start <= inner.start && inner.end <= outer.end;
}

export function descendants(node: Node): Node[] {
  const all = [node];
  for (const one of all) all.push(...one.children);
  return all;
}

export function ancestors(node: Node): Node[] {
  const all: Node[] = [];
  for (let at = node.parent; at; at = at.parent) all.push(at);
  return all;
}

/** The method that holds a node, or else its class or object. No mutant spans two of them. */
export function functionOf(node: Node): Node | undefined {
  return ancestors(node).find(({ kind }) => DEFINITIONS.has(kind));
}

export function scopeOf(node: Node): string {
  const named = ancestors(node).filter(({ kind }) => DEFINITIONS.has(kind));
  const names = named.map(({ kind, name = "" }) => (kind === "PackageDef" ? "" : name));
  return names.filter(Boolean).reverse().join(".");
}

/** The method or value that a name refers to, if it is among the sources. */
export function definitionOf({ target }: Node, sources: Source[]): Node | undefined {
  return target && sources[target[0]]?.definitionAt(target[1]);
}

/** Whether it is a name that the source spells, and not one that the parser has made up. */
export function isWritten(node: Node): boolean {
  return node.name !== undefined && node.source.text.startsWith(node.name, node.point);
}

export function nameRange({ point, name = "" }: Node): Range {
  return { start: point, end: point + name.length };
}

export function rangeOf(node: Node): Range {
  return node.source.balanced(node);
}

export function textOf(node: Node): string {
  return node.source.slice(rangeOf(node));
}

/** One Scala file. */
export class Source {
  readonly nodes: Node[];
  private readonly partners = new Map<number, number>();
  private readonly definitions = new Map<number, Node>();
  private readonly package: string;

  constructor(
    private readonly index: number,
    readonly file: string,
    readonly text: string,
    tree: RawNode,
    brackets: number[],
    types: Type[],
  ) {
    const link = (raw: RawNode, parent?: Node): Node => {
      const node: Node = {
        ...raw,
        source: this,
        parent,
        type: types[raw.type ?? -1],
        children: [],
      };
      node.children = raw.children.map((child) => link(child, node));
      return node;
    };
    this.nodes = descendants(link(tree));
    for (const node of this.nodes) {
      if (node.kind === "DefDef" || node.kind === "ValDef") this.definitions.set(node.point, node);
    }
    const open: number[] = [];
    for (const at of brackets.filter((one) => /[()[\]{}]/.test(text.charAt(one)))) {
      const partner = OPENING.includes(text.charAt(at)) ? void open.push(at) : open.pop();
      if (partner !== undefined) this.partners.set(at, partner).set(partner, at);
    }
    const clauses = [...text.matchAll(/^package +(?!object )([\w.]+)\s*$/gm)];
    this.package = clauses.map(([, name]) => `${name}.`).join("");
  }

  slice({ start, end }: Range): string {
    return this.text.slice(start, end);
  }

  /** With spaces in place of comments. It must hold no string. */
  gap(start: number, end: number): string {
    const text = this.text.slice(start, end);
    return text.replace(/\/\/.*|\/\*[^]*?\*\//g, (comment) => " ".repeat(comment.length));
  }

  /** The method or value whose name is at this offset. */
  definitionAt(point: number): Node | undefined {
    return this.definitions.get(point);
  }

  /** Where a name is defined, if that is in this file. */
  originOf({ target }: Node): number | undefined {
    return target?.[0] === this.index ? target[1] : undefined;
  }

  partnerOf(bracket: number): number | undefined {
    return this.partners.get(bracket);
  }

  /** Widens a range until it holds both brackets of each pair, or neither. */
  balanced(range: Range): Range {
    let { start, end } = range;
    for (let at = range.start; at < range.end; at++) {
      const partner = this.partners.get(at) ?? at;
      [start, end] = [Math.min(start, partner), Math.max(end, partner + 1)];
    }
    return { start, end };
  }

  /** A type as a person would write it in this file. */
  spell(type: Type | undefined): string | undefined {
    return type?.code?.replace(/_root_\.([\w.$]+)/g, (_, name: string) => {
      const own = this.package !== "" && name.startsWith(this.package);
      if (own) return name.slice(this.package.length);
      return name.replace(
        /^(java\.lang\.(?=String$)|scala\.(?=[A-Z]\w*$)|scala\.collection\.immutable\.(?=(List|Vector)$))/,
        "",
      );
    });
  }

  /** A name that the range does not use, so that it hides nothing there. */
  freshName(wanted: string, range: Range): string {
    const words = new Set(this.slice(range).match(/\w+/g));
    for (let count = 1; ; count++) {
      const name = count === 1 ? wanted : `${wanted}${count}`;
      if (!words.has(name)) return name;
    }
  }
}
