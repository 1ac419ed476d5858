import type { BenchResult, ProjectTest } from "../../../protocol/bench.js";
import { barChart } from "../charts/bars.js";
import { list, type Row } from "../list.js";
import { h } from "../markup.js";
import { countBadges } from "../outcomes.js";
import type { Section } from "../page.js";
import { notice } from "../parts.js";
import { time } from "../values.js";
import { LOOKS, RUNS, spreadText } from "./series.js";

export function projectSection({ project }: BenchResult): Section | false {
  if (!project?.tests.length) return false;
  const saved = ({ plainMs, laterMs }: ProjectTest): number => plainMs.median - laterMs.median;
  return {
    id: "tests",
    title: "Tests",
    lead: "Each test's time without checkpoints and in a later run, and what its checkpoints did then.",
    body: list({
      id: "tests",
      noun: "tests",
      order: "Most saved first",
      facets: [
        {
          label: "Checkpoint",
          choices: { hit: "Hit", miss: "Miss", bypass: "Bypass", none: "None" },
        },
      ],
      rows: project.tests.toSorted((a, b) => saved(b) - saved(a)).map(rowOf),
    }),
  };
}

function rowOf(test: ProjectTest): Row {
  const { id, plainMs, firstMs, laterMs } = test;
  const counts = { hit: test.hits, miss: test.misses, bypass: test.bypasses };
  const tags = Object.entries(counts).flatMap(([outcome, count]) => (count > 0 ? [outcome] : []));
  const runs = [
    { ...LOOKS.none, ms: plainMs },
    { ...RUNS.first, ms: firstMs },
    { ...RUNS.later, ms: laterMs },
  ] as const;
  return {
    tags: tags.length > 0 ? tags : ["none"],
    ms: laterMs.median,
    summary: [
      h("span", { class: "name" }, id),
      h("span", { class: "aside" }, countBadges(counts)),
      h(
        "span",
        { class: "number pair" },
        `${time(plainMs.median)} → `,
        h("b", {}, time(laterMs.median)),
      ),
    ],
    body: [
      barChart(runs.map((run) => ({ ...run, value: run.ms.median, text: spreadText(run.ms) }))),
      test.reasons.map((reason) => notice("warn", h("span", { class: "reason" }, reason))),
    ],
  };
}
