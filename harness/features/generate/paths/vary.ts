import type { Dataflow, Datum, Inputs, Type } from "../../../protocol/dataflow.js";

/** What programs often look for in a text, for when no constant of theirs says so. */
const TEXTS = [
  ...[
    "",
    " ",
    "a",
    "A",
    "Oak",
    "OAK",
    "oak elm",
    "oak elm ash fig",
    " oak ",
    "oak. elm",
    "oak!",
    "?",
  ],
  ...["0", "1", "-1", "12", "2.5", "1999", "(1999)", "oak (1999)", "a1", "oak_elm", "oak-elm", "é"],
  ...["2024-03-01", "2024-03-01 10:15:00", "10:15", "10.0.0.1", "oak@example.org", "/oak/elm.html"],
  ...["http://example.org/oak?a=1", '{"oak": 1}', "[]", "true", "null"],
];
const NUMBERS = [0, 1, -1, 2, 10, 100, 1000];
const SEPARATOR = /([^\p{L}\p{N}.])/u;
const MOST_COPIES = 1001;

/** Makes new cases from old ones, with the program's constants. The same seed gives the same. */
export class Variations {
  private readonly texts: string[];
  private readonly numbers: number[];
  private state = 1;

  constructor(private readonly flow: Dataflow) {
    const [texts, numbers] = [new Set<string>(), new Set<number>()];
    JSON.stringify(
      [flow.steps, flow.functions],
      (_, node: { k?: string; value?: string } | null) => {
        if (node?.k === "text" && node.value!.length < 100) texts.add(node.value!);
        if (node?.k === "int" || node?.k === "real") numbers.add(Number(node.value));
        return node;
      },
    );
    this.texts = [...texts];
    this.numbers = [...numbers].filter((one) => Math.abs(one) < 2 ** 31 - 1);
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)]!;
  }

  /** With one or two changes, one of which may take a row of `other`. */
  of(inputs: Inputs, other: Inputs): Inputs {
    const varied = { ...inputs };
    for (let changes = 1 + this.below(2); changes > 0; changes--) {
      const { name, row: type } = this.pick(this.flow.parameters);
      varied[name] = this.rows(varied[name]!, other[name]!, type);
    }
    return varied;
  }

  /** Every row several times, for conditions on counts. */
  repeats(inputs: Inputs): Inputs[] {
    const counts = this.numbers
      .filter((one) => Number.isInteger(one) && one >= 2)
      .flatMap((one) => [one, one + 1]);
    return [...new Set([3, ...counts])]
      .filter((count) => count <= MOST_COPIES)
      .flatMap((count) =>
        Object.entries(inputs).map(([name, rows]) => ({
          ...inputs,
          [name]: rows.length > 0 ? [...rows.slice(1), ...Array<Datum>(count).fill(rows[0]!)] : [],
        })),
      );
  }

  /** With a row less, or a text shorter, for each row and text. */
  static simpler(inputs: Inputs): Inputs[] {
    const shorter = (datum: Datum): Datum[] => {
      if (Array.isArray(datum)) {
        return datum.flatMap((part, at) => shorter(part).map((one) => datum.with(at, one)));
      }
      if (typeof datum !== "string" || /^\d{4}-\d\d-\d\d(T.*Z)?$|^-?\d+$/.test(datum)) return [];
      const ends = [...datum.matchAll(/\b/g)].map(({ index }) => index);
      return ends
        .filter((at) => at > 0 && at < datum.length)
        .flatMap((at) => [datum.slice(0, at), datum.slice(at)]);
    };
    return Object.entries(inputs).flatMap(([name, rows]) => {
      const kinds = [...rows.keys()].filter((at) => rows.indexOf(rows[at]!) === at);
      const variants = kinds.flatMap((at) => [
        rows.toSpliced(at, 1),
        ...shorter(rows[at]!).map((one) => rows.map((row) => (row === rows[at] ? one : row))),
      ]);
      return variants.map((one) => ({ ...inputs, [name]: one }));
    });
  }

  private rows(rows: Datum[], others: Datum[], type: Type): Datum[] {
    const choice = this.below(10);
    if (choice === 0 && others.length > 0) return [...rows, this.pick(others)];
    if (rows.length === 0) return [this.datum(others[0], type)];
    const at = this.below(rows.length);
    if (choice === 1) return [...rows, this.datum(rows[at], type)];
    const changed = this.datum(rows[at], type);
    // Rows that were equal mostly had to be.
    return rows.map((row, index) =>
      index === at || (choice < 6 && row === rows[at]) ? changed : row,
    );
  }

  private datum(old: Datum | undefined, type: Type): Datum {
    const items = Array.isArray(old) ? old : [];
    switch (type.type) {
      case "text":
        return this.text(typeof old === "string" ? old : "");
      case "bool":
        return old !== true;
      case "int":
      case "real": {
        const number = this.number(typeof old === "number" ? old : 0);
        const limit =
          type.type === "int"
            ? 2 ** ((type.bits ?? 53) - 1)
            : 10 ** ((type.precision ?? 20) - (type.scale ?? 0));
        if (Math.abs(number) >= limit - 1) return 1;
        return type.type === "int" ? Math.round(number) : Number(number.toFixed(type.scale ?? 6));
      }
      case "date":
      case "timestamp": {
        const year = this.pick([
          2024,
          ...this.numbers.filter((one) => Number.isInteger(one) && one > 1900 && one < 2199),
        ]);
        const moment = Date.UTC(
          year + this.below(3) - 1,
          0,
          1 + this.below(366),
          this.below(24),
          this.below(60),
        );
        const iso = new Date(moment).toISOString();
        return type.type === "date" ? iso.slice(0, 10) : iso.replace(".000", "");
      }
      case "record": {
        const at = this.below(type.fields.length);
        const stays = (index: number): boolean => index !== at && index < items.length;
        return type.fields.map((field, index) =>
          stays(index) ? items[index]! : this.datum(items[index], field.type),
        );
      }
      case "list": {
        const kept = items.toSpliced(this.below(items.length + 1), 1);
        return this.below(4) === 0 ? kept : [...kept, this.datum(items[0], type.item)];
      }
      case "map": {
        const [key, value] = (items[0] ?? []) as Datum[];
        return [
          [
            this.below(2) && key !== undefined ? key : this.datum(key, type.key),
            this.datum(value, type.value),
          ],
        ];
      }
      case "nullable":
      case "option":
        return old !== undefined && this.below(5) === 0
          ? null
          : this.datum(old ?? undefined, type.item);
      case "fixed":
        return this.pick([type.datum, ...(type.others ?? [])]);
    }
  }

  private number(old: number): number {
    const base = this.pick([old, this.pick(NUMBERS), this.pick([...this.numbers, 0])]);
    return base + this.pick([0, 0, 1, -1, 0.5]);
  }

  /** Changes one field, so that the rest of a line still parses. */
  private text(old: string): string {
    const parts = old.split(SEPARATOR);
    const at = 2 * this.below((parts.length + 1) / 2);
    const own = (): string => this.pick(this.texts.length > 0 ? this.texts : TEXTS);
    const field = parts[at]!;
    const isNumber = field !== "" && Number.isFinite(Number(field));
    const changes = [
      () => String(this.number(Number(field) || 0)),
      () => (isNumber ? String(Math.round(this.number(Number(field)))) : this.pick(TEXTS)),
      () => this.pick(TEXTS),
      own,
      () => own() + field,
      () => field + own(),
      () => field + own() + this.pick(TEXTS),
      () => field + (parts[at + 1] ?? parts[at - 1] ?? " ") + field,
    ];
    return parts.with(at, this.pick(changes)()).join("");
  }

  /** Park and Miller's generator. Any other would change the tests that users have generated. */
  private below(count: number): number {
    this.state = (this.state * 48_271) % 2_147_483_647;
    return Math.floor((this.state / 2_147_483_647) * count);
  }
}
