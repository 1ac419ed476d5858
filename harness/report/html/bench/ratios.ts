import type { BenchResult, Comparison, Ratio } from "../../../protocol/bench.js";
import { h, type Content } from "../markup.js";
import type { Section } from "../page.js";
import { badge, muted, phrase, table, type Column } from "../parts.js";
import { times } from "../values.js";
import { programName, rangeOf } from "./series.js";

const CHANGES = { same: "quiet", better: "good", worse: "bad" } as const;

export function ratiosSection({ ratios, baseline }: BenchResult): Section | false {
  const before = new Map(baseline?.comparisons.map((one) => [one.id, one]));
  const columns: Column<Ratio>[] = [
    { title: "Program", cell: ({ program }) => programName(program) },
    { title: "Measured", kind: "number", cell: ({ value }) => h("b", {}, times(value.median)) },
    { title: "Range", cell: ({ value }) => mutedRange(rangeOf(value, times)) },
    { title: "Target", cell: targetCell },
    { title: "The paper", cell: ({ paper }) => paper },
    { title: "Baseline", cell: ({ id }) => changeCell(before.get(id)) },
  ];
  const others = (baseline?.comparisons ?? []).filter((one) => one.title && one.verdict !== "same");
  return (
    ratios.length + others.length > 0 && {
      id: "ratios",
      title: "Ratios",
      lead: [
        "Each is the median of the repeats.",
        ratios.some(({ target, met }) => target !== undefined && met === undefined) &&
          " A target in brackets is for a larger input than this run had.",
        baseline && ` The baseline is ${baseline.id}.`,
      ],
      body: [
        ratios.length > 0 && table("Ratios", ratios, columns, ({ title }) => title),
        others.length > 0 &&
          table("Other changes from the baseline", others, [
            { title: "Also changed", cell: ({ title }) => title },
            { title: "Measured", kind: "number", cell: ({ now }) => times(now) },
            { title: "Baseline", cell: changeCell },
          ]),
      ],
    }
  );
}

function mutedRange(range: string | undefined): Content {
  return range && muted(range);
}

export function targetText({ target, better }: Ratio): string | undefined {
  if (target === undefined) return undefined;
  return `at ${better === "higher" ? "least" : "most"} ${times(target)}`;
}

function targetCell(ratio: Ratio): Content {
  const target = targetText(ratio);
  if (target === undefined) return undefined;
  if (ratio.met === undefined) return muted(`(${target})`);
  return [ratio.met ? badge("good", "met") : badge("bad", "missed"), " ", muted(phrase(target))];
}

function changeCell(comparison: Comparison | undefined): Content {
  if (comparison === undefined) return undefined;
  const { verdict, before, noise } = comparison;
  const was = `was ${times(before)}; noise ${Math.round(noise * 100)}%`;
  return [badge(CHANGES[verdict], verdict), " ", muted(was)];
}
