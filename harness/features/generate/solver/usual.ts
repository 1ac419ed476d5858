import type { Scalar, Term } from "../symbolic/operations.js";

// In no order, so that a test shows whether a result is sorted.
const WORDS = (
  "oak fig yew ash rye elm pea bay nut ivy tea fir owl cod hen ant ram elk pug bee koi cat yak " +
  "dog ray emu gnu fox sky dew ice sun fog sea mud gem tin ore wax jam pie bun ham egg soy ale oat"
).split(" ");
const NUMBERS = [
  7, 3, 9, 4, 12, 5, 8, 2, 15, 6, 11, 19, 13, 21, 10, 17, 14, 23, 16, 20, 18, 22, 24,
];

/** Readable values for what the conditions leave open. They differ within a case and by `seed`. */
export class Usual {
  private readonly given = new Map<string, Scalar>();
  private words: number;
  private numbers: number;

  /** `isAmple` adds a field and a character, and takes numbers that rounding does not make equal. */
  constructor(
    seed: number,
    readonly isAmple = false,
  ) {
    [this.words, this.numbers] = [seed * 5, seed * 3];
  }

  of(variable: Term): Scalar {
    if (variable.value !== undefined) return variable.value;
    if (variable.sort === "bool") return false;
    if (variable.sort === "text") return this.word(variable.name!);
    const number = this.once(variable.name!, () => NUMBERS[this.numbers++ % NUMBERS.length]!);
    const size = this.isAmple ? 1000 + 87 * number : number;
    return variable.sort === "int" ? BigInt(size) : size + 0.5;
  }

  word(key: string): string {
    return this.once(`word ${key}`, () => WORDS[this.words++ % WORDS.length]!);
  }

  private once<T extends Scalar>(key: string, make: () => T): T {
    if (!this.given.has(key)) this.given.set(key, make());
    return this.given.get(key) as T;
  }
}

/** `word`, cut or continued to `length`. */
export function stretched(word: string, length: number): string {
  const from = Math.max(0, WORDS.indexOf(word)) + 1;
  const more = [...WORDS.slice(from), ...WORDS.slice(0, from)].join("");
  return word.padEnd(length, more).slice(0, length);
}
