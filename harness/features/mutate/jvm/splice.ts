import type { Edit, Range } from "../../../protocol/mutants.js";
import type { Piece, Site } from "./change.js";
import { holds, type Source } from "./outline.js";
import { shorthandsAround, spelledOut, type Shorthand } from "./placeholders.js";

/** A site with its versions. The switch gives 0 for the original, or else an arm's number. */
export interface Junction {
  site: Site;
  /** The call that reads the switch. */
  selector: string;
  arms: { number: number; pieces: Piece[] }[];
}

export interface Spliced {
  text: string;
  /** For each of its lines, the line of the user's file. Both count from 0. */
  lines: number[];
  /** Where in `text` each junction and each arm is, so that an error can be laid to one. */
  junctions: (Range & { junction: Junction })[];
  arms: (Range & { number: number })[];
}

/** A stretch of the source that is not copied as it stands. */
interface Insert extends Range {
  write(inner: Insert[]): void;
}

/**
 * Gives the file with a switch at each junction. Only the original's arm holds further switches,
 * since one mutant is active at a time. So the text grows with the mutants, and not with their depth.
 */
export function splice(source: Source, junctions: Junction[]): Spliced {
  return new Splicer(source).all(junctions);
}

class Splicer {
  private readonly result: Spliced = { text: "", lines: [0], junctions: [], arms: [] };
  private readonly breaks: number[];

  constructor(private readonly source: Source) {
    this.breaks = [...source.text.matchAll(/\n/g)].map(({ index }) => index);
  }

  all(junctions: Junction[]): Spliced {
    const shorthands = [...new Set(junctions.flatMap(({ site }) => shorthandsAround(site)))];
    // Of those with one range, the earlier holds the later.
    const inserts = [
      ...shorthands.map((one) => this.spelling(one)),
      ...junctions.map((one) => this.switching(one)),
      ...shorthands.flatMap((one) => named(one).edits).map((edit) => this.replacing(edit)),
    ];
    this.copy({ start: 0, end: this.source.text.length }, inserts);
    return this.result;
  }

  private spelling(shorthand: Shorthand): Insert {
    const write = (inner: Insert[]): void => {
      this.add(`(${named(shorthand).head}`);
      this.copy(shorthand.range, inner);
      this.add(")");
    };
    return { ...shorthand.range, write };
  }

  private replacing({ start, end, text }: Edit): Insert {
    return { start, end, write: () => this.add(text) };
  }

  private switching(junction: Junction): Insert {
    const { site, selector, arms } = junction;
    const { range, receiver } = site;
    const held = `dtc$r${range.end}`;
    const names = shorthandsAround(site).flatMap((one) => named(one).edits);
    const fixed = [...(receiver ? [{ ...receiver, text: held }] : []), ...names];
    // With its type, an arm of another type is an error in that arm, and not in later code.
    const type = site.node.type?.code;
    const write = (inner: Insert[]): void => {
      const start = this.result.text.length;
      // Parentheses, because a brace at a line's start would be an argument of the line before.
      this.add("({ ");
      if (receiver) {
        this.add(`val ${held} = (`);
        this.copy(receiver, inner);
        this.add("); ");
      }
      this.add(`${selector} match {`);
      const home = receiver?.end ?? range.start;
      for (const { number, pieces } of arms) {
        this.newLine(home);
        const from = this.result.text.length;
        this.add(`case ${number} => ((`);
        for (const piece of pieces) {
          if (typeof piece === "string") this.add(piece, home);
          else
            this.copy(
              piece,
              fixed.map((edit) => this.replacing(edit)),
            );
        }
        this.add(type && receiver ? `): ${type})` : "))");
        this.result.arms.push({ start: from, end: this.result.text.length, number });
      }
      this.newLine(home);
      this.add(`case _ => (${receiver ? held : ""}`);
      this.copy({ start: home, end: range.end }, inner);
      this.add(") } })");
      this.result.junctions.push({ start, end: this.result.text.length, junction });
    };
    return { ...range, write };
  }

  private copy(range: Range, all: Insert[]): void {
    const inserts = all
      .filter((one) => holds(range, one))
      .sort((a, b) => a.start - b.start || b.end - a.end);
    let at = range.start;
    for (const [index, insert] of inserts.entries()) {
      if (insert.start < at) continue;
      this.quote({ start: at, end: insert.start });
      insert.write(inserts.slice(index + 1).filter((one) => holds(insert, one)));
      at = insert.end;
    }
    this.quote({ start: at, end: range.end });
  }

  private quote(range: Range): void {
    const text = this.source.slice(range);
    this.result.text += text;
    for (const { index } of text.matchAll(/\n/g)) {
      this.result.lines.push(this.lineAt(range.start + index + 1));
    }
  }

  private add(text: string, home = 0): void {
    this.result.text += text;
    const breaks = text.split("\n").slice(1);
    this.result.lines.push(...breaks.map(() => this.lineAt(home)));
  }

  private newLine(home: number): void {
    this.add("\n", home);
  }

  private lineAt(offset: number): number {
    return this.breaks.findLastIndex((at) => at < offset) + 1;
  }
}

function named(shorthand: Shorthand): { head: string; edits: Edit[] } {
  return spelledOut(shorthand, ({ start }) => `dtc$p${start}`);
}
