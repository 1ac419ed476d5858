import type { BenchCase, BenchResult, Series } from "../../../protocol/bench.js";
import { track } from "../charts/bars.js";
import { h, type Content } from "../markup.js";
import type { Section } from "../page.js";
import { table, type Column } from "../parts.js";
import { phaseBars, PHASES } from "../phases.js";
import { sum, time } from "../values.js";
import { byProgram, programName } from "./series.js";

interface Row {
  program: string;
  when: string;
  one: BenchCase;
}

export function timeSplitSection(result: BenchResult): Section | false {
  const rows = byProgram(result).flatMap(rowsOf);
  const total = ({ one }: Row): number => sum(Object.values(one.phases));
  const columns: Column<Row>[] = [
    { title: "Case", cell: ({ when }) => when },
    { title: "Share", kind: "bar", cell: (row) => track(phaseBars(row.one.phases), total(row)) },
    ...PHASES.map(({ field, label, ink }) => ({
      title: label,
      ink,
      kind: "number" as const,
      cell: ({ one }: Row): Content => one.phases[field] > 0 && time(one.phases[field]),
    })),
    { title: "Sum", kind: "number", cell: (row) => h("b", {}, time(total(row))) },
  ];
  return (
    rows.some((row) => total(row) > 0) && {
      id: "split",
      title: "Time split",
      lead: "Where the time goes with checkpoints on. Each figure is a median.",
      body: table("Time split", rows, columns, ({ program }) => programName(program)),
    }
  );
}

function rowsOf(series: Series[]): Row[] {
  const ours = series.filter(({ mechanism, headline }) => mechanism === "dtc" && headline);
  const usual = ours.find(({ scenario }) => scenario === "consecutive") ?? ours[0];
  if (usual === undefined) return [];
  const [first, ...rest] = usual.cases;
  const restart = ({ cases }: Series): BenchCase | undefined => cases.find((one) => one.restarted);
  const later = rest
    .filter((one) => one !== restart(usual))
    .sort((a, b) => a.ms.median - b.ms.median);
  const cases = {
    "First run": first,
    "A later run": later[Math.floor(later.length / 2)],
    "First after a restart": ours.map(restart).find(Boolean),
  };
  return Object.entries(cases).flatMap(([when, one]) =>
    one ? [{ program: usual.program, when, one }] : [],
  );
}
