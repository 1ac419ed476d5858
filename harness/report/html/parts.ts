import { clip } from "../../protocol/clip.js";
import { inked, type Ink } from "./charts/bars.js";
import { h, render, type Content, type Markup } from "./markup.js";
import { groupBy } from "./values.js";

/** A browser takes seconds to lay out a text of megabytes. */
const MAX_BLOCK = 100_000;

export type Tone = "good" | "bad" | "warn" | "info" | "quiet";

/** Each tone has a shape of its own, for those who cannot tell the colours apart. */
export function icon(tone: Tone): Markup {
  return h("i", { class: `icon ${tone}`, "aria-hidden": "true" });
}

export function badge(tone: Tone, text: string): Markup {
  return h("span", { class: `badge ${tone}` }, icon(tone), text);
}

export function notice(tone: Tone, text: Content): Markup {
  return h("div", { class: `notice ${tone}` }, icon(tone), h("p", {}, text));
}

/** Stays on one line. */
export function phrase(...content: Content[]): Markup {
  return h("span", { class: "phrase" }, content);
}

export function code(text: string): Markup {
  return h("code", {}, text);
}

export function muted(...content: Content[]): Markup {
  return h("span", { class: "muted" }, content);
}

/** Text whose lines and columns matter. It scrolls, so the keyboard must be able to reach it. */
export function block(text: string, kind: "message" | "trace"): Markup {
  return h("pre", { class: kind, tabindex: 0 }, h("code", {}, clip(text, MAX_BLOCK)));
}

export function disclosure(label: string, ...body: Content[]): Markup {
  return h("details", { class: "disclosure" }, h("summary", {}, label), body);
}

export interface Tile {
  label: string;
  value: Content;
  note?: Content;
}

export function tiles(items: (Tile | false | undefined)[]): Markup {
  const tile = ({ label, value, note }: Tile): Markup =>
    h(
      "div",
      { class: "card" },
      h("dt", {}, label),
      h("dd", { class: "value" }, value),
      h("dd", { class: "muted" }, note),
    );
  return h(
    "dl",
    { class: "tiles" },
    items.map((item) => item && tile(item)),
  );
}

/** Names and values. A name without a value is left out. */
export function facts(pairs: [string, Content][]): Markup {
  const present = pairs.filter(([, value]) => value !== undefined && value !== false);
  return h(
    "dl",
    { class: "facts" },
    present.map(([name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, value))),
  );
}

export interface Column<Row> {
  title: string;
  kind?: "number" | "bar" | "prose";
  /** The colour of its part of a bar. */
  ink?: Ink;
  /** A column in which no row has a cell is left out. */
  cell: (row: Row) => Content;
}

/**
 * The first column names each row, and `group` gives the heading that a row stands under. On a narrow
 * screen the cells of a row are stacked, so each carries its column's title.
 */
export function table<Row>(
  label: string,
  rows: Row[],
  all: Column<Row>[],
  group?: (row: Row) => string,
): Markup {
  const columns = all.filter(({ cell }) => rows.some((row) => render(cell(row)) !== ""));
  const look = ({ kind, ink }: Column<Row>) => ({ class: kind, style: ink && inked(ink) });
  const head = columns.map((column) => h("th", { scope: "col", ...look(column) }, column.title));
  const cells = (row: Row): Markup[] =>
    columns.map((column, at) =>
      at === 0
        ? h("th", { scope: "row" }, column.cell(row))
        : h("td", { ...look(column), "data-title": column.title }, column.cell(row)),
    );
  const bodies = groupBy(rows, group ?? (() => "")).map((some) =>
    h(
      "tbody",
      {},
      group && h("tr", {}, h("th", { scope: "rowgroup", colspan: columns.length }, group(some[0]))),
      some.map((row) => h("tr", {}, cells(row))),
    ),
  );
  return h(
    "div",
    { class: "table", tabindex: 0, role: "group", "aria-label": label },
    h("table", {}, h("thead", {}, h("tr", {}, head)), bodies),
  );
}

export function figure(title: Content, subtitle: Content, ...body: Content[]): Markup {
  const caption = h("figcaption", {}, h("h3", {}, title), h("p", { class: "muted" }, subtitle));
  return h("figure", { class: "card" }, caption, body);
}

/** Side by side where there is room. */
export function grid(items: Content[], size: "wide" | "small" = "wide"): Markup {
  return h("div", { class: `grid ${size}` }, items);
}
