import type { BenchResult, Series } from "../../../protocol/bench.js";
import { barChart, type Bar } from "../charts/bars.js";
import { h } from "../markup.js";
import type { Section } from "../page.js";
import { figure, grid } from "../parts.js";
import { time, times } from "../values.js";
import { byProgram, contenders, inputOf, LOOKS, programName, RUNS } from "./series.js";

/** One program's part of the headline. */
export interface Panel {
  title: string;
  input?: string;
  bars: Bar[];
  /** No checkpoint ÷ a later run. */
  gain?: number;
}

export function headlinePanels(result: BenchResult): Panel[] {
  return byProgram(result).flatMap((series) => {
    const { program } = series[0];
    const chosen = contenders(series);
    const [none, spark, dtc] = Object.keys(LOOKS).map((name) =>
      chosen.find(({ mechanism }) => mechanism === name),
    );
    if (dtc === undefined) return [];
    const bar = ({ label, ink }: Pick<Bar, "label" | "ink">, value?: number): Bar[] =>
      value === undefined ? [] : [{ label, ink, value, text: time(value) }];
    const bars = [
      ...bar(LOOKS.none, typicalMs(none)),
      ...bar(LOOKS.spark, typicalMs(spark)),
      ...bar(RUNS.first, dtc.firstMs.median),
      ...bar(RUNS.later, dtc.laterMs?.median),
    ];
    // The result's own ratio pairs the runs of each repeat, which a ratio of medians would not.
    const gain = result.ratios.find(
      (one) => one.program === program && one.measure === "later-run",
    );
    return [
      { title: programName(program), input: inputOf(series), bars, gain: gain?.value.median },
    ];
  });
}

/** A rival's cases are all alike, so the ratios take their median. */
function typicalMs(series?: Series): number | undefined {
  const all = series?.cases.map(({ ms }) => ms.median).sort((a, b) => a - b) ?? [];
  const [low, high] = [all[Math.floor((all.length - 1) / 2)], all[Math.floor(all.length / 2)]];
  return low === undefined || high === undefined ? undefined : (low + high) / 2;
}

export function scopeOf({ project }: BenchResult): string {
  return project
    ? "Each time is that of the whole command. The gain is over no checkpoint."
    : "Gains are over no checkpoint. Start-up is left out, and each program has its own scale.";
}

export function gainText(gain: number): string {
  if (Math.abs(gain - 1) < 0.05) return "no faster";
  return gain > 1 || gain === 0 ? `${times(gain, 2)} as fast` : `${times(1 / gain, 2)} as slow`;
}

export function headlineSection(result: BenchResult): Section | false {
  const panels = headlinePanels(result).map(({ title, input, bars, gain }) =>
    figure(
      title,
      input ?? result.project?.name ?? "No input file",
      gain !== undefined && h("p", { class: "gain" }, h("b", {}, gainText(gain)), " in later runs"),
      barChart(bars),
    ),
  );
  const lead = `DTC is this harness. ${scopeOf(result)}`;
  return (
    panels.length > 0 && { id: "headline", title: "Headline", lead, body: grid(panels, "small") }
  );
}
