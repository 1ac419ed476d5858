import type { BenchResult } from "../../../protocol/bench.js";
import { GENERATOR } from "../../signature.js";
import { counted, oneLine } from "../../text.js";
import { h, Markup, render, type Attributes, type Content } from "../markup.js";
import { largest } from "../values.js";
import { gainText, headlinePanels, scopeOf, type Panel } from "./headline.js";

const MARGIN = 24;
const PANEL = { width: 380, gap: 40, head: 30, row: 22, foot: 22, label: 146, value: 66 };
/** The light and the dark colour of each class, as on the page. */
const COLOURS = {
  ground: ["#ffffff", "#181c23"],
  text: ["#191f28", "#e7ebf0"],
  muted: ["#57616f", "#9da8b6"],
  grey: ["#7b8594", "#8b96a5"],
  orange: ["#d2650f", "#f29446"],
  sky: ["#5f97d8", "#4a76ad"],
  blue: ["#1f6ae0", "#5ea2ff"],
} as const;

/**
 * The headline as a file of its own, if the result has one. It paints its own ground, because a
 * site's theme need not be the one that the browser reports to an image.
 */
export function headlineSvg(result: BenchResult): string | undefined {
  const panels = headlinePanels(result);
  if (panels.length === 0) return undefined;
  const columns = panels.length > 1 ? 2 : 1;
  const panelWidth = columns === 1 ? 600 : PANEL.width;
  const pitch =
    PANEL.head + largest(panels.map(({ bars }) => bars.length)) * PANEL.row + PANEL.foot;
  const width = 2 * MARGIN + columns * (panelWidth + PANEL.gap) - PANEL.gap;
  const top = 84;
  const height = top + Math.ceil(panels.length / columns) * pitch + 30;
  const { machine, versions, repeats } = result;
  const title = `Time of ${result.project ? "the tests" : "one test"}, with and without checkpoints`;
  const method = [
    repeats > 1 ? `Median of ${repeats} repeats` : "One repeat",
    versions.spark && `Spark ${versions.spark}`,
    `${counted(machine.cores, "core")} of ${machine.cpu}`,
    `${result.store.kind} store`,
  ];
  const dark = Object.entries(COLOURS).map(([name, [, fill]]) => `.${name}{fill:${fill}}`);
  const frame = { x: 0.5, y: 0.5, width: width - 1, height: height - 1, rx: 10 };
  const svg = h(
    "svg",
    {
      xmlns: "http://www.w3.org/2000/svg",
      "data-generator": GENERATOR,
      ...{ width, height, viewBox: `0 0 ${width} ${height}`, role: "img" },
      "font-family": "Inter, system-ui, -apple-system, 'Segoe UI', Helvetica, Arial, sans-serif",
      "font-size": 13,
    },
    h("title", {}, title),
    h("desc", {}, panels.map(inWords).join(" ")),
    h("style", {}, new Markup(`@media (prefers-color-scheme:dark){${dark.join("")}}`)),
    h("rect", { ...frame, ...painted("ground"), stroke: "#858f9c", "stroke-opacity": 0.35 }),
    text(title, "text", { x: MARGIN, y: 38, "font-size": 18, "font-weight": 600 }),
    text(scopeOf(result), "muted", { x: MARGIN, y: 59 }),
    panels.map((panel, index) => {
      const x = MARGIN + (index % columns) * (panelWidth + PANEL.gap);
      const y = top + Math.floor(index / columns) * pitch;
      return h("g", { transform: `translate(${x} ${y})` }, drawn(panel, panelWidth));
    }),
    text(cut(method.filter(Boolean).join(" · "), width / 7), "muted", {
      x: MARGIN,
      y: height - 20,
      "font-size": 12,
    }),
  );
  return `${render(svg)}\n`;
}

function drawn({ title, input, bars, gain }: Panel, width: number): Content {
  const most = largest(bars.map(({ value }) => value)) || 1;
  const room = width - PANEL.label - PANEL.value;
  const rows = bars.map(({ label, ink, value, text: amount }, index) => {
    const y = PANEL.head + index * PANEL.row;
    const length = Math.max(2, Math.round((value / most) * room));
    const isGain = ink === "blue" && gain !== undefined;
    // A bar that is long leaves no room for the gain, nor is there much of one.
    const said = isGain && length < room / 2 ? `${amount}, ${gainText(gain)}` : amount;
    return [
      text(label, ink === "blue" ? "text" : "muted", { y: y + 12 }),
      h("rect", { x: PANEL.label, y, width: length, height: 15, rx: 2, ...painted(ink) }),
      text(said, ink === "blue" ? "blue" : "text", {
        x: PANEL.label + length + 7,
        y: y + 12,
        "font-weight": ink === "blue" && 600,
      }),
    ];
  });
  const beside = input && h("tspan", { dx: 8, ...painted("muted") }, input);
  const name = h("tspan", { "font-size": 14, "font-weight": 600 }, cut(title, 28));
  return [text([name, beside], "text", { y: 17 }), rows];
}

/** The light colour is an attribute, so that a viewer without CSS has it too. */
function painted(name: string): Attributes {
  return { class: name, fill: COLOURS[name as keyof typeof COLOURS][0] };
}

function text(content: Content, colour: keyof typeof COLOURS, place: Attributes): Markup {
  return h("text", { ...place, ...painted(colour) }, content);
}

function cut(words: string, length: number): string {
  const characters = [...oneLine(words)];
  return characters.length > length
    ? `${characters.slice(0, length - 1).join("")}…`
    : characters.join("");
}

function inWords({ title, bars }: Panel): string {
  return `${title}: ${bars.map(({ label, text: amount }) => `${label} ${amount}`).join("; ")}.`;
}
