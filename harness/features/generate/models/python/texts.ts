import type { Machine } from "../../symbolic/machine.js";
import * as t from "../../symbolic/terms.js";
import type { Splitter, Term } from "../../symbolic/terms.js";
import * as v from "../../symbolic/values.js";
import type { Value } from "../../symbolic/values.js";
import { stripped, type Ends } from "../common.js";
import { braceFormatted } from "./formats.js";
import { listOf } from "./sequences.js";
import { given, isNumber, isTuple, knownInt, knownText, operand, tuple } from "./shapes.js";
import type { Methods, Model } from "./shapes.js";

function splitter(id: string, separator: string, split: Splitter["split"]): Splitter {
  return { id: `python ${id}`, separator, isLiteral: false, dropsTrailing: false, split };
}

const LINES = splitter("lines", "\n", (text) =>
  text === "" ? [] : text.replace(/(\r\n|\r|\n)$/, "").split(/\r\n|\r|\n/),
);

export function csvSplitter(delimiter: string): Splitter {
  return splitter(`csv ${delimiter}`, delimiter, (line) => {
    const fields: string[] = [];
    let isInQuotes = false;
    for (const piece of line === "" ? [] : line.split(delimiter)) {
      const field: string = isInQuotes ? fields.pop() + delimiter + piece : piece;
      isInQuotes = /^"([^"]|"")*$/.test(field);
      fields.push(field);
    }
    return fields.map((one) => /^"(.*?)"?$/s.exec(one)?.[1]!.replaceAll('""', '"') ?? one);
  });
}

function atSpaces(most: number): Splitter {
  return splitter(`spaces ${most}`, " ", (text) => {
    const words = [...text.matchAll(/\S+/g)];
    const rest = most >= 0 && words.length > most ? [text.slice(words[most]!.index)] : [];
    return [...words.slice(0, most < 0 ? undefined : most).map(([word]) => word), ...rest];
  });
}

function atMost(separator: string, most: number, isFromRight: boolean): Splitter {
  return splitter(`${most} ${isFromRight} ${separator}`, separator, (text) => {
    const all = text.split(separator);
    const [from, extra] = [isFromRight ? 0 : most, all.length - most];
    return extra <= 1
      ? all
      : all.toSpliced(from, extra, all.slice(from, from + extra).join(separator));
  });
}

function split(
  m: Machine,
  text: Term,
  separator: string | undefined,
  most: number,
  isFromRight: boolean,
): Value {
  if (separator === "") m.raise("ValueError");
  let cut = separator === undefined ? atSpaces(most) : t.splitAt(separator, false);
  if (separator !== undefined && most >= 0) {
    cut = atMost(separator, most, isFromRight);
    m.know(t.ge(t.pieces(text, cut), t.int(1)));
  }
  if (most >= 0) m.know(t.le(t.pieces(text, cut), t.int(most + 1)));
  return { kind: "split", type: "list", text, splitter: cut };
}

const splitting =
  (isFromRight: boolean): Model =>
  (m, [self, first, second], { sep = first, maxsplit = second }) => {
    const separator = given(m, sep) && knownText(m, sep);
    const most = maxsplit ? knownInt(m, maxsplit) : -1;
    if (isFromRight && separator === undefined && most >= 0) return undefined;
    return split(m, m.text(self!), separator, most, isFromRight);
  };

const partition =
  (isFromRight: boolean): Model =>
  (m, [self, separator]) => {
    const parts = split(m, m.text(self!), knownText(m, separator), 1, isFromRight);
    const [first, second] = [0, 1].map((at) => m.item(parts, t.int(at)));
    if (second) return tuple([first!, separator!, second]);
    return tuple(
      Array<Value>(2)
        .fill(v.text(""))
        .toSpliced(isFromRight ? 2 : 0, 0, self!),
    );
  };

/** Its arguments must be constants. */
function changed(name: string, change: (text: string, ...args: string[]) => string): Model {
  return (m, [self, ...rest]) => {
    const args = rest.filter((one) => given(m, one)).map((one) => knownText(m, one));
    const id = JSON.stringify(["python", name, args]);
    return v.of(t.alike(m.text(self!), id, (text) => change(text, ...args)));
  };
}

function stripping(ends: Ends): (text: string, letters?: string) => string {
  return (text, letters) => stripped(text, ends, (one) => letters?.includes(one) ?? /\s/.test(one));
}

const capitalized = (text: string): string =>
  text.slice(0, 1).toUpperCase() + text.slice(1).toLowerCase();

const affix =
  (has: (text: Term, part: Term) => Term): Model =>
  (m, [self, wanted, ...bounds]) => {
    const options = isTuple(wanted!) ? m.items(wanted) : [operand(m, wanted)];
    const any = t.or(...options.map((one) => has(m.text(self!), m.text(one))));
    return bounds.length === 0 ? v.of(any) : undefined;
  };

function consistsOf(name: string, pattern: RegExp): Model {
  return (m, [self]) => {
    const known = t.valueOf(m.text(self!));
    return known === undefined
      ? m.unknown(`str.${name}`, "bool")
      : v.bool(pattern.test(String(known)));
  };
}

const isDigits: Model = (m, [self]) => {
  // "²" is a digit too, though `int` refuses it.
  m.trail.narrow("only the digits 0 to 9 were tried");
  const text = m.text(self!);
  const isSigned = t.or(t.startsWith(text, t.text("-")), t.startsWith(text, t.text("+")));
  return v.of(t.and(t.isInt(text), t.ge(t.intOf(text), t.int(0)), t.not(isSigned)));
};

const find: Model = (m, [self, part, ...bounds]) =>
  bounds.length === 0 ? v.of(t.indexOf(m.text(self!), m.text(operand(m, part)))) : undefined;

export const TEXT_METHODS: Methods = {
  split: splitting(false),
  rsplit: splitting(true),
  splitlines: (m, [self]) => ({
    kind: "split",
    type: "list",
    text: m.text(self!),
    splitter: LINES,
  }),
  partition: partition(false),
  rpartition: partition(true),
  strip: changed("strip", stripping("both")),
  lstrip: changed("lstrip", stripping("start")),
  rstrip: changed("rstrip", stripping("end")),
  lower: changed("lower", (text) => text.toLowerCase()),
  casefold: changed("lower", (text) => text.toLowerCase()),
  upper: changed("upper", (text) => text.toUpperCase()),
  capitalize: changed("capitalize", capitalized),
  title: changed("title", (text) => text.replace(/\p{L}+/gu, capitalized)),
  replace: changed("replace", (text, old, next) => text.replaceAll(old, () => next)),
  startswith: affix(t.startsWith),
  endswith: affix(t.endsWith),
  removeprefix: (m, [self, prefix]) => {
    const [text, start] = [m.text(self!), m.text(prefix!)];
    return m.decide(t.startsWith(text, start)) ? v.of(t.drop(text, t.length(start))) : self;
  },
  removesuffix: (m, [self, suffix]) => {
    const [text, end] = [m.text(self!), m.text(suffix!)];
    const kept = t.slice(text, t.int(0), t.sub(t.length(text), t.length(end)));
    return m.decide(t.endsWith(text, end)) ? v.of(kept) : self;
  },
  find,
  index: (m, args) => {
    if (!m.decide(t.contains(m.text(args[0]!), m.text(args[1]!)))) m.raise("ValueError");
    return find(m, args, {});
  },
  count: (m, [self, part]) =>
    v.of(t.sub(t.pieces(m.text(self!), t.splitAt(knownText(m, part), false)), t.int(1))),
  join: (m, [self, items]) => {
    const parts = listOf(m, items).items.map((one) => operand(m, one));
    if (parts.some(isNumber)) m.raise("TypeError");
    return v.of(
      t.concat(
        ...parts
          .flatMap((one) => [self!, one])
          .slice(1)
          .map((one) => m.text(one)),
      ),
    );
  },
  format: braceFormatted,
  isdigit: isDigits,
  isdecimal: isDigits,
  isnumeric: isDigits,
  isalpha: consistsOf("isalpha", /^\p{L}+$/u),
  isalnum: consistsOf("isalnum", /^[\p{L}\p{N}]+$/u),
  isspace: consistsOf("isspace", /^\s+$/),
  isupper: consistsOf("isupper", /^\P{Ll}*\p{Lu}\P{Ll}*$/u),
  islower: consistsOf("islower", /^\P{Lu}*\p{Ll}\P{Lu}*$/u),
};
