import type { BenchResult, Ratio } from "../../../protocol/bench.js";
import { counted } from "../../text.js";
import { linearAxis, stepAxis } from "../charts/axis.js";
import { lineChart } from "../charts/lines.js";
import { joined, type Content } from "../markup.js";
import type { Section } from "../page.js";
import { disclosure, figure, grid, table } from "../parts.js";
import { groupBy, moment, times } from "../values.js";
import { targetText } from "./ratios.js";
import { programName, spreadCell, spreadText } from "./series.js";

export const NIGHTS_SHOWN = 60;

/** `earlier` are the results of the same set-up before this one, oldest first. */
export function trendSection(result: BenchResult, earlier: BenchResult[]): Section | false {
  if (result.ratios.length === 0) return false;
  const nights = [...earlier, result].slice(-NIGHTS_SHOWN);
  const section = { id: "trend", title: "Trend" };
  if (nights.length === 1) {
    const lead =
      "The history has no earlier result with this set-up. A second run starts the trend.";
    return { ...section, lead, body: undefined };
  }
  const ratios = groupBy(result.ratios, ({ measure }) => measure).flat();
  const aimed = ratios.filter(({ target }) => target !== undefined);
  const others = aimed.length > 0 ? ratios.filter((ratio) => !aimed.includes(ratio)) : [];
  const charts = (some: Ratio[]): Content =>
    grid(
      some.map((ratio) => chartOf(ratio, nights)),
      "small",
    );
  return {
    ...section,
    lead: `The last ${nights.length} results with this set-up, which end with this one. A chart leaves out those that lack its ratio.`,
    body: [
      charts(aimed.length > 0 ? aimed : ratios),
      others.length > 0 &&
        disclosure(`${counted(others.length, "ratio")} without a target`, charts(others)),
    ],
  };
}

function chartOf(ratio: Ratio, nights: BenchResult[]): Content {
  const { id, title, program, target, better } = ratio;
  const found = nights.flatMap(({ ratios, startedAt, machine }, x) => {
    const value = ratios.find((one) => one.id === id)?.value;
    return value ? [{ x, value, when: moment(startedAt), cpu: machine.cpu }] : [];
  });
  const points = found.map(({ x, value, when }) => ({
    x,
    y: value.median,
    range: [value.min, value.max] as [number, number],
    tip: `${when}: ${spreadText(value, times)}`,
  }));
  const isMixed = new Set(found.map(({ cpu }) => cpu)).size > 1;
  const days = nights.map(({ startedAt }) => moment(startedAt, "day"));
  return figure(
    title,
    joined([programName(program), `${better} is better`]),
    lineChart({
      description: `${title}, ${programName(program)}: the trend. Its numbers are in the table below.`,
      height: 110,
      x: stepAxis(days, 4),
      y: linearAxis([...found.map(({ value }) => value.max), target ?? 0], times),
      lines: [{ label: "Measured", ink: "blue", shape: "circle", stretches: [points] }],
      guides: target === undefined ? [] : [{ y: target, label: `Target: ${targetText(ratio)}` }],
    }),
    disclosure(
      "Numbers",
      table(`Trend of ${title}`, found.toReversed(), [
        { title: "Started", cell: ({ when }) => when },
        { title: "Processor", cell: ({ cpu }) => isMixed && cpu },
        { title: "Measured", kind: "number", cell: ({ value }) => spreadCell(value, times) },
      ]),
    ),
  );
}
