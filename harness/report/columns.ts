import stringWidth from "string-width";

import { escaped } from "./text.js";

/** Controls, and the marks that reorder or break a line. */
const UNPRINTABLE = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;
const graphemes = new Intl.Segmenter();

/** Makes users' text safe for one line of a terminal. It is data, so nothing is dropped. */
export function visible(text: string): string {
  return text.replace(UNPRINTABLE, escaped);
}

export function ago(iso: string): string {
  const minutes = Math.floor((Date.now() - Date.parse(iso)) / 60_000);
  if (minutes < 1) return "just now";
  if (minutes < 60) return `${minutes} min ago`;
  return minutes < 48 * 60
    ? `${Math.floor(minutes / 60)} h ago`
    : `${Math.floor(minutes / (24 * 60))} days ago`;
}

export interface Layout {
  /** Indexes of the columns that are set flush right. */
  readonly right?: readonly number[];
  readonly maxWidth?: number;
}

/** Lines up cells, making each visible and cutting those wider than `maxWidth`. */
export function alignColumns(
  rows: readonly (readonly string[])[],
  { right = [], maxWidth = Infinity }: Layout = {},
): string[] {
  const cells = rows.map((row) => row.map((cell) => cut(visible(cell), maxWidth)));
  const widths: number[] = [];
  for (const row of cells) {
    row.forEach((cell, i) => (widths[i] = Math.max(widths[i] ?? 0, stringWidth(cell))));
  }
  const pad = (cell: string, column: number): string => {
    const gap = " ".repeat((widths[column] ?? 0) - stringWidth(cell));
    return right.includes(column) ? gap + cell : cell + gap;
  };
  return cells.map((row) => row.map(pad).join("  ").trimEnd());
}

function cut(text: string, maxWidth: number): string {
  if (text.length * 2 <= maxWidth) return text;
  let width = 0;
  let end = 0;
  for (const { segment, index } of graphemes.segment(text)) {
    if (width < maxWidth) end = index;
    width += stringWidth(segment);
    if (width > maxWidth) return `${text.slice(0, end)}…`;
  }
  return text;
}
