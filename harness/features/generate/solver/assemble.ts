import { evaluate, type Scalar, type Term } from "../symbolic/operations.js";
import { stretched, type Usual } from "./usual.js";
import type { Viewed } from "./views.js";

type Source = "number" | "slices" | "split" | "blend" | "alike" | "text";

/** Which of a text's views it is made from, if it has several, and whether its length binds. */
export interface Manner {
  order: Source[];
  pads: boolean;
  /** Fields and characters to add to those that are needed. */
  extra?: number;
}

export const MANNERS: Manner[] = [false, true].flatMap((pads): Manner[] => [
  { order: ["number", "slices", "alike", "split", "text"], pads },
  { order: ["number", "split", "alike", "slices", "text"], pads },
  { order: ["number", "blend", "alike", "slices", "text"], pads },
  { order: ["text", "number", "split", "slices", "alike"], pads },
]);

const LONGEST = 100_000;

/** Puts a text together from the values of its views. */
export class Assembler {
  constructor(
    private readonly valueOf: (variable: Term) => Scalar,
    private readonly usual: Usual,
    private readonly manner: Manner,
  ) {}

  text(viewed: Viewed, isFixed = false): string {
    const aspects = viewed.alike.filter(({ exact }) => exact.undo);
    return aspects
      .sort((a, b) => a.exact.id - b.exact.id)
      .reduce((text, one) => one.exact.undo!(this.text(one), text), this.plain(viewed, isFixed));
  }

  private plain(viewed: Viewed, isFixed: boolean): string {
    const length =
      viewed.length && Math.min(LONGEST, Number(evaluate(viewed.length, this.valueOf)));
    const width = isFixed || this.manner.pads ? length : undefined;
    const word = (): string => this.usual.word(viewed.text.name!);
    for (const source of this.manner.order) {
      const made = this.from(source, viewed, width ?? 0, length ?? 0);
      if (made === undefined) continue;
      return width === undefined ? made : made.slice(0, width).padEnd(width, word());
    }
    return length === undefined ? word() : stretched(word(), length);
  }

  private from(source: Source, viewed: Viewed, width: number, length: number): string | undefined {
    switch (source) {
      case "number":
        return this.number(viewed, width);
      case "slices":
        return this.overlaid(viewed, length + (this.manner.extra ?? 0));
      case "split":
        return this.joined(viewed);
      case "blend":
        return this.joined(
          viewed,
          viewed.isUsed ? (this.valueOf(viewed.text) as string) : undefined,
        );
      case "alike": {
        const changed = viewed.alike.find(({ exact }) => !exact.undo);
        return changed && this.text(changed);
      }
      case "text":
        return viewed.isUsed ? (this.valueOf(viewed.text) as string) : undefined;
    }
  }

  private number({ numbers, text }: Viewed, width: number): string | undefined {
    const { isInt, intOf, isReal, realOf } = numbers;
    const value = (variable: Term | undefined, sort: "int" | "real"): Scalar =>
      variable ? this.valueOf(variable) : this.usual.of({ ...text, sort, value: undefined });
    let digits: string;
    if (isInt && this.valueOf(isInt)) digits = String(value(intOf, "int"));
    else if (isReal && this.valueOf(isReal)) {
      const real = value(realOf, "real") as number;
      digits = Number.isInteger(real) && (isInt || width === 0) ? real.toFixed(1) : String(real);
    } else return undefined;
    return digits.startsWith("-")
      ? `-${digits.slice(1).padStart(width - 1, "0")}`
      : digits.padStart(width, "0");
  }

  private overlaid({ slices, splits, text }: Viewed, length: number): string | undefined {
    if (slices.length === 0) return undefined;
    const letters: (string | undefined)[] = [];
    const hasContent = ({ part }: (typeof slices)[number]): number =>
      Number(Object.keys(part.numbers).length > 0) * 2 + Number(part.isUsed);
    for (const { from, to, part } of slices.toSorted((a, b) => hasContent(a) - hasContent(b))) {
      const content = this.text(part, to !== undefined);
      for (let at = 0; at < content.length; at++) letters[from + at] = content[at];
    }
    const hasTail = slices.some(({ to }) => to === undefined);
    const filler = stretched(this.usual.word(text.name!), Math.max(length, letters.length));
    const between = [...splits.values()][0]?.splitter.separator[0] ?? ":";
    const endsInNumber = /\d/.test(letters.at(-1) ?? "") && !this.manner.pads;
    return Array.from(
      { length: (hasTail && letters.length > 0) || endsInNumber ? letters.length : length },
      (_, at) => {
        const isGap = letters[at - 1] !== undefined && letters[at + 1] !== undefined;
        return letters[at] ?? (isGap ? between : filler[at]);
      },
    ).join("");
  }

  /** `wanted` is what the whole should start with or hold. It takes the first piece that is free. */
  private joined({ splits }: Viewed, wanted?: string): string | undefined {
    const split = [...splits.values()].toSorted((a, b) => b.pieces.size - a.pieces.size)[0];
    if (!split) return undefined;
    const { splitter, count, pieces } = split;
    const length = Math.min(LONGEST, Number(this.valueOf(count))) + (this.manner.extra ?? 0);
    if (length <= 0) return splitter.separator;
    const parts = Array.from({ length }, (_, at) => {
      const piece = pieces.get(at);
      return piece ? this.text(piece) : this.usual.word(`${count.name}.${at}`);
    });
    const free = [...parts.keys(), length].find((at) => !pieces.has(at));
    if (wanted !== undefined) parts[free ?? length] = wanted;
    return parts.join(splitter.separator);
  }
}
