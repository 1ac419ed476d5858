import type { BenchResult, BreakEven, Series, Spread } from "../../../protocol/bench.js";
import { size } from "../../text.js";
import { logAxis, stepAxis } from "../charts/axis.js";
import { lineChart, type Line } from "../charts/lines.js";
import type { Content } from "../markup.js";
import type { Section } from "../page.js";
import { disclosure, figure, grid, table } from "../parts.js";
import { groupBy, times } from "../values.js";
import {
  contenders,
  LOOKS,
  programName,
  RUNS,
  spreadCell,
  spreadText,
  tickTime,
} from "./series.js";

const LINES = [
  { ...LOOKS.none, mechanism: "none", field: "laterMs" },
  { ...RUNS.first, mechanism: "dtc", field: "firstMs" },
  { ...RUNS.later, mechanism: "dtc", field: "laterMs" },
] as const;

export function sizesSection({ series, breakEven }: BenchResult): Section | false {
  const programs = groupBy(series, ({ program }) => program)
    .map((own) => groupBy(own, (one) => `${one.size}`).sort(([a], [b]) => a.size - b.size))
    .filter((sizes) => sizes.length > 1);
  return (
    programs.length + breakEven.length > 0 && {
      id: "sizes",
      title: "Input size",
      lead: "A later run should cost the same, however large its input is.",
      body: grid([
        ...programs.map(chartOf),
        ...(breakEven.length > 0 ? [paysFrom(breakEven)] : []),
      ]),
    }
  );
}

function paysFrom(points: BreakEven[]): Content {
  const bounds = { at: "about", below: "less than", above: "more than" };
  return figure(
    "Where a checkpoint starts to pay",
    "Below this size, a first and a later run cost more than two runs without a checkpoint",
    table("Break-even sizes", points, [
      { title: "Program", cell: ({ program }) => programName(program) },
      {
        title: "Input",
        kind: "number",
        cell: ({ bound, inputBytes }) => `${bounds[bound]} ${size(inputBytes)}`,
      },
    ]),
  );
}

function chartOf(sizes: [Series, ...Series[]][]): Content {
  const title = programName(sizes[0]?.[0].program ?? "");
  const steps = sizes.map((group) => ({
    label: group[0].inputBytes ? size(group[0].inputBytes) : times(group[0].size),
    of: ({ mechanism, field }: (typeof LINES)[number]): Spread | undefined => {
      const found = contenders(group).find((one) => one.mechanism === mechanism);
      // On a large input, a rival runs one case only.
      return found?.[field] ?? (mechanism === "none" ? found?.firstMs : undefined);
    },
  }));
  const lines = LINES.flatMap((look): Line[] => {
    const points = steps.flatMap((step, x) => {
      const ms = step.of(look);
      if (ms === undefined) return [];
      const tip = `${look.label}, ${step.label}: ${spreadText(ms)}`;
      return [{ x, y: ms.median, range: [ms.min, ms.max] as [number, number], tip }];
    });
    return points.length > 0 ? [{ ...look, stretches: [points] }] : [];
  });
  const ends = lines.flatMap(({ stretches }) =>
    stretches.flat().flatMap(({ range }) => range ?? []),
  );
  if (ends.length === 0) return undefined;
  return figure(
    title,
    "Time on a log scale",
    lineChart({
      description: `${title}: time by size of input. Its numbers are in the table below.`,
      x: stepAxis(
        steps.map(({ label }) => label),
        5,
      ),
      xTitle: "Input",
      y: logAxis(ends, tickTime),
      lines,
    }),
    disclosure(
      "Numbers",
      table(`Times of ${title} by size`, steps, [
        { title: "Input", cell: ({ label }) => label },
        ...LINES.map((look) => ({
          title: look.label,
          kind: "number" as const,
          cell: (step: (typeof steps)[number]) => spreadCell(step.of(look)),
        })),
      ]),
    ),
  );
}
