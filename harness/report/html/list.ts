import { h, type Content, type Markup } from "./markup.js";
import { whole } from "./values.js";

/** A browser lays out this many rows at once. Ten thousand would take it seconds. */
const PAGE = 100;

/** A search looks in its elements of the classes `name`, `message` and `reason`. */
export interface Row {
  summary: Content;
  /** Shown when the row is opened. */
  body?: Content;
  /** Whether it is opened at first. */
  open?: boolean;
  /** The choices that select it. */
  tags?: string[];
  /** For the order "Slowest first". */
  ms?: number;
}

export interface Facet {
  label: string;
  /** Each tag with its label. One that no row has is not offered. */
  choices: Record<string, string>;
}

export interface List {
  id: string;
  /** What the rows are, in the plural. */
  noun: string;
  rows: Row[];
  facets?: Facet[];
  /** The name of the rows' own order, if they can also be sorted by time. */
  order?: string;
}

/** Rows that `browser/page.ts` filters, sorts and pages. Without scripts they are all shown. */
export function list({ id, noun, rows, facets = [], order }: List): Markup {
  const search = { type: "search", "aria-label": `Search ${noun}`, placeholder: `Search ${noun}` };
  const orders = [h("option", { value: "" }, order), h("option", { value: "ms" }, "Slowest first")];
  const controls = h(
    "div",
    { class: "controls scripted" },
    h("input", { ...search, autocomplete: "off" }),
    order && h("select", { "aria-label": `Order of ${noun}`, autocomplete: "off" }, orders),
    h(
      "div",
      { class: "facets" },
      facets.map((facet, index) => choices(`${id}-${index}`, facet, rows)),
    ),
  );
  return h(
    "div",
    { class: "list", "data-page": PAGE, "data-noun": noun },
    controls,
    h("ul", { class: "rows" }, rows.map(item)),
    h(
      "div",
      { class: "more scripted" },
      h("p", { role: "status", class: "muted" }),
      h("button", { type: "button", hidden: true }, "Show more"),
    ),
  );
}

function choices(name: string, facet: Facet, rows: Row[]): Content {
  const choice = (value: string, label: string, count?: number): Markup =>
    h(
      "label",
      {},
      h("input", { type: "radio", name, value, checked: value === "", autocomplete: "off" }),
      h("span", {}, label, count !== undefined && [" ", h("b", {}, whole(count))]),
    );
  const offered = Object.entries(facet.choices).flatMap(([tag, label]) => {
    const count = rows.filter(({ tags }) => tags?.includes(tag)).length;
    return count > 0 ? [choice(tag, label, count)] : [];
  });
  if (offered.length === 0) return undefined;
  return h("fieldset", {}, h("legend", {}, facet.label), choice("", "All"), offered);
}

function item({ summary, body, open, tags, ms }: Row, index: number): Markup {
  const content = body
    ? h(
        "details",
        { open },
        h("summary", { class: "row" }, summary),
        h("div", { class: "body" }, body),
      )
    : h("div", { class: "row" }, summary);
  return h("li", { hidden: index >= PAGE, "data-tags": tags?.join(" "), "data-ms": ms }, content);
}
