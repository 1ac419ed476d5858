import { line, symbol, symbolCircle, symbolDiamond, symbolSquare, symbolTriangle } from "d3-shape";

import { h, type Content, type Markup } from "../markup.js";
import { groupBy, percent } from "../values.js";
import type { Axis } from "./axis.js";
import { inked, type Ink } from "./bars.js";

const SHAPES = {
  circle: symbolCircle,
  square: symbolSquare,
  triangle: symbolTriangle,
  diamond: symbolDiamond,
};

export interface Point {
  x: number;
  y: number;
  /** The ends of its whisker. */
  range?: [number, number];
  /** Shown under the pointer. */
  tip: string;
}

export interface Line {
  /** Lines of one label share an entry in the legend. */
  label: string;
  ink: Ink;
  /** Tells it apart without colour. A line that has none is a thin one in the background. */
  shape?: keyof typeof SHAPES;
  /** Each stretch is joined up by itself. */
  stretches: Point[][];
}

export interface LineChart {
  /** What it shows, for those who cannot see it. */
  description: string;
  x: Axis;
  y: Axis;
  xTitle?: string;
  lines: Line[];
  /** Dashed lines across the plot. */
  guides?: ({ label: string } & ({ x: number } | { y: number }))[];
  height?: number;
}

const TOP = 14;

/**
 * Places across are percentages and places down are pixels. So a chart fills any width with no
 * script, and its text keeps its size.
 */
export function lineChart(chart: LineChart): Content {
  const { x, y, lines, guides = [], xTitle, height = 190 } = chart;
  const floor = TOP + height;
  const across = (value: number): string => percent(x.place(value), 1);
  const down = (value: number): number => Math.round((floor - y.place(value) * height) * 10) / 10;
  const level = (at: number) => ({ x1: 0, x2: "100%", y1: at, y2: at });
  const join = line<Point>(
    (point) => x.place(point.x) * 100,
    (point) => down(point.y),
  ).digits(2);

  const axes = [
    h("line", { class: "rule", ...level(floor) }),
    y.ticks.map(({ value, label }) => [
      h("line", { class: "rule", ...level(down(value)) }),
      h("text", { x: -8, y: down(value) + 4, "text-anchor": "end" }, label),
    ]),
    x.ticks.map(({ value, label }) =>
      h("text", { x: across(value), y: floor + 18, "text-anchor": "middle" }, label),
    ),
    xTitle && h("text", { x: "50%", y: floor + 35, "text-anchor": "middle" }, xTitle),
  ];
  const guide = (one: (typeof guides)[number]): Content => {
    if ("y" in one) return h("line", { class: "guide", ...level(down(one.y)) });
    const at = across(one.x);
    return [
      h("line", { class: "guide", x1: at, x2: at, y1: TOP, y2: floor }),
      h("text", { x: at, y: TOP - 6, "text-anchor": "middle" }, one.label),
    ];
  };
  const plot = { viewBox: `0 0 100 ${floor}`, preserveAspectRatio: "none", height: floor };
  const drawn = lines.map(({ ink, shape, stretches }) => {
    const points = stretches.flat();
    const mark = ({ x: at, y: value, range, tip }: Point): Content => [
      range &&
        h("line", {
          class: "whisker",
          ...{ x1: across(at), x2: across(at), y1: down(range[0]), y2: down(range[1]) },
        }),
      h("svg", { x: across(at), y: down(value) }, marker(shape, points.length, tip)),
    ];
    const path = stretches.map((stretch) => join(stretch) ?? "").join("");
    return h(
      "g",
      { style: inked(ink), class: !shape && "thin" },
      h("svg", { ...plot, width: "100%" }, h("path", { class: "stroke", d: path })),
      (shape ? points : stretches.filter(({ length }) => length === 1).flat()).map(mark),
    );
  });
  const frame = { width: "100%", height: floor + (xTitle ? 40 : 24) };
  const picture = h(
    "svg",
    { ...frame, role: "img", "aria-label": chart.description },
    axes,
    guides.map(guide),
    drawn,
  );
  return [h("div", { class: "chart" }, picture), legend(chart)];
}

function marker(shape: Line["shape"], among = 1, tip?: string): Markup {
  const area = shape === undefined || among > 20 ? 24 : 56;
  const d = symbol(SHAPES[shape ?? "circle"], area).digits(1)() ?? "";
  return h("path", { class: "point", d }, tip && h("title", {}, tip));
}

function legend({ lines, guides = [] }: LineChart): Content {
  const key = (label: string, ...sample: Content[]): Markup =>
    h("li", {}, h("svg", { width: 22, height: 10, "aria-hidden": "true" }, sample), label);
  const keys = groupBy(lines, ({ label }) => label)
    .sort(([a], [b]) => Number(!a.shape) - Number(!b.shape))
    .map(([{ label, ink, shape }]) => {
      const look = { style: inked(ink), class: !shape && "thin", transform: "translate(11 5)" };
      const stroke = h("path", { class: "stroke", d: "M-11 0H11" });
      return key(label, h("g", look, stroke, shape && marker(shape)));
    });
  for (const guide of guides) {
    if ("y" in guide) keys.push(key(guide.label, h("path", { class: "guide", d: "M0 5H22" })));
  }
  return h("ul", { class: "legend" }, keys);
}
