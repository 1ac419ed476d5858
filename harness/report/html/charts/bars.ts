import { h, type Content, type Markup } from "../markup.js";
import { largest, percent } from "../values.js";

/** The chart colours of `browser/theme.css`. */
export type Ink = "grey" | "orange" | "blue" | "sky" | "purple" | "pink" | "green";

export interface Bar {
  label: string;
  ink: Ink;
  value: number;
  /** The value in words. */
  text: string;
}

export function inked(ink: Ink): string {
  return `--ink:var(--${ink})`;
}

/** Bars end to end, of which `total` would fill the width. The caller gives their values as text. */
export function track(bars: Bar[], total: number): Markup {
  const segment = ({ label, ink, value, text }: Bar): Markup =>
    h("i", { style: `${inked(ink)};width:${percent(value, total)}`, title: `${label}: ${text}` });
  const drawn = bars.filter(({ value }) => value > 0);
  return h("div", { class: "track", "aria-hidden": "true" }, drawn.map(segment));
}

/** A whole and its parts, which are named below it in the same order. */
export function splitBar(bars: Bar[], total: number): Content {
  const keys = bars.map(({ ink, label, text }) =>
    h("li", {}, h("i", { class: "swatch", style: inked(ink) }), label, " ", h("b", {}, text)),
  );
  return [track(bars, total), h("ul", { class: "legend" }, keys)];
}

/** One bar under another, each between its label and its value. */
export function barChart(bars: Bar[]): Markup {
  const most = largest(bars.map(({ value }) => value));
  return h(
    "div",
    { class: "bars" },
    bars.map((bar) => [
      h("span", {}, bar.label),
      track([bar], most),
      h("b", { class: "number" }, bar.text),
    ]),
  );
}
