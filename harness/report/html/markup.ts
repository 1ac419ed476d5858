import { escaped, printable } from "../text.js";

/** Finished HTML or SVG. A plain string is always text, so what a user wrote cannot become a tag. */
export class Markup {
  constructor(readonly source: string) {}
}

export type Content = Markup | string | number | false | undefined | Content[];
export type Attributes = Record<string, string | number | boolean | undefined>;

const VOID = new Set(["meta", "link", "input", "br", "wbr"]);
const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

/** An element. Only its tag and its attributes' names are taken on trust. */
export function h(tag: string, attributes: Attributes = {}, ...children: Content[]): Markup {
  let start = tag;
  for (const [name, value] of Object.entries(attributes)) {
    if (value === undefined || value === false) continue;
    start += ` ${name}="${value === true ? "" : escape(String(value))}"`;
  }
  return new Markup(VOID.has(tag) ? `<${start}>` : `<${start}>${render(children)}</${tag}>`);
}

export function render(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (Array.isArray(content)) return content.map(render).join("");
  return content === undefined || content === false ? "" : escape(String(content));
}

/** The items that are there, with a separator between them. */
export function joined(items: Content[], separator: Content = " · "): Content[] {
  const present = items.filter((item) => item !== undefined && item !== false && item !== "");
  return present.flatMap((item, index) => (index === 0 ? [item] : [separator, item]));
}

/** XML, and so an SVG file, allows no control character, half surrogate pair or non-character. */
function escape(text: string): string {
  return printable(text).replace(
    /[&<>"\p{Cs}\ufffe\uffff]/gu,
    (character) => ENTITIES[character] ?? escaped(character),
  );
}
