import type { BenchCase, BenchResult, Series } from "../../../protocol/bench.js";
import { counted } from "../../text.js";
import { logAxis, stepAxis, type Axis } from "../charts/axis.js";
import { lineChart, type Line } from "../charts/lines.js";
import { joined, type Content } from "../markup.js";
import type { Section } from "../page.js";
import { disclosure, figure, grid, phrase, table } from "../parts.js";
import { groupBy } from "../values.js";
import {
  byProgram,
  inputOf,
  LOOKS,
  programName,
  spreadCell,
  spreadText,
  tickTime,
} from "./series.js";

/** The paper's figure for each experiment: without input hashing, then with it. */
const NUMBERS = new Map([
  ["wordcount-rdd consecutive", ["5", "6"]],
  ["wordcount-dataset consecutive", ["7", "8"]],
  ["wordcount-rdd restart", ["9a", "9b"]],
  ["wordcount-dataset restart", ["10a", "10b"]],
  ["triangles restart", ["11a", "11b"]],
  ["pagerank restart", ["12a", "12b"]],
  ["pi restart", ["13a", "13b"]],
]);
const ORDER = [...NUMBERS.values()].flat();

interface Experiment {
  number?: string;
  hashInput: boolean;
  series: [Series, ...Series[]];
  /** Shared by the two charts of a pair, so that they can be compared. */
  y: Axis;
}

export function figuresSection(result: BenchResult): Section | false {
  const rank = ({ number }: Experiment): number => (number ? ORDER.indexOf(number) : ORDER.length);
  const all = experiments(result).sort((a, b) => rank(a) - rank(b));
  const absent = ORDER.filter((number) => !all.some((one) => one.number === number));
  const isPapers = absent.length < ORDER.length;
  return (
    all.length > 0 && {
      id: "figures",
      title: "Case by case",
      lead: [
        "The time of each case on a log scale, as the median of the repeats with their range.",
        " The JVM's start is not included.",
        isPapers && " Figures are numbered as in the DTC paper.",
        isPapers && absent.length > 0 && ` This run has no figure ${shortList(absent)}.`,
      ],
      body: grid(all.map(chartOf)),
    }
  );
}

/** "10" stands for both 10a and 10b. */
function shortList(numbers: string[]): string {
  const figures = groupBy(numbers, (number) => `${parseInt(number)}`);
  const names = figures.map((parts) => (parts.length > 1 ? `${parseInt(parts[0])}` : parts[0]));
  return new Intl.ListFormat("en-GB", { type: "disjunction" }).format(names);
}

function experiments(result: BenchResult): Experiment[] {
  const groups = byProgram(result).flatMap((own) => groupBy(own, ({ scenario }) => scenario));
  return groups.flatMap((group) => {
    const { program, scenario } = group[0];
    const times = group.flatMap(({ cases }) => cases.flatMap(({ ms }) => [ms.min, ms.max]));
    if (times.length === 0) return [];
    const hasOurs = group.some(({ mechanism }) => mechanism === "dtc");
    return [false, true].flatMap((hashInput) => {
      const isOurs = (one: Series): boolean =>
        one.mechanism === "dtc" && (one.hashInput ?? true) === hashInput;
      if (hasOurs ? !group.some(isOurs) : !hashInput) return [];
      const series = [...group.filter((one) => one.mechanism !== "dtc"), ...group.filter(isOurs)];
      const number = NUMBERS.get(`${program} ${scenario}`)?.[Number(hashInput)];
      return [{ number, hashInput, series, y: logAxis(times, tickTime) } as Experiment];
    });
  });
}

function chartOf({ number, hashInput, series, y }: Experiment): Content {
  const { program } = series[0];
  const cases = series.flatMap((one) => one.cases);
  const numbers = [...new Set(cases.map((one) => one.number))].sort((a, b) => a - b);
  const restart = numbers.indexOf(cases.find(({ restarted }) => restarted)?.number ?? -1);
  const title = `${number ? `Figure ${number}. ` : ""}${programName(program)}`;
  const how = [
    restart > 0
      ? `${counted(restart, "case")}, a restart, ${numbers.length - restart} more`
      : `${counted(numbers.length, "case")} in a row`,
    series.some((one) => one.hashInput !== undefined) && `input ${hashInput ? "" : "not "}hashed`,
    inputOf(series),
  ];
  const ours = series.filter(({ mechanism }) => mechanism === "dtc");
  const lead = ours.find(({ headline }) => headline) ?? ours[0];
  // Ours is drawn last, over its rivals and its other settings.
  const depth = (one: Series): number =>
    one === lead ? 2 : ["none", "spark"].indexOf(one.mechanism);
  const lineOf = (one: Series): Line => {
    const point = ({ number: at, ms, outcome }: BenchCase) => ({
      x: numbers.indexOf(at),
      y: ms.median,
      range: [ms.min, ms.max] as [number, number],
      tip: `${one.label}, case ${at}: ${spreadText(ms)}${outcome ? `, ${outcome}` : ""}`,
    });
    const stretches = groupBy(one.cases, ({ restarted }) => `${restarted}`).map((stretch) =>
      stretch.map(point),
    );
    return one.mechanism !== "dtc" || one === lead
      ? { ...LOOKS[one.mechanism], label: one.label, stretches }
      : {
          label: ours.length > 2 ? `${ours.length - 1} other formats and hashes` : one.label,
          ink: "sky",
          stretches,
        };
  };
  return figure(
    title,
    joined(how.map((one) => one && phrase(one))),
    lineChart({
      description: `${title}: the time of each case. Its numbers are in the table below.`,
      x: stepAxis(numbers.map(String), 10),
      xTitle: "Case",
      y,
      lines: series.toSorted((a, b) => depth(a) - depth(b)).map(lineOf),
      guides: restart > 0 ? [{ x: restart - 0.5, label: "JVM restart" }] : [],
    }),
    disclosure(
      "Numbers",
      table(`Numbers of ${title}`, series, [
        { title: "Mechanism", cell: ({ label }) => label },
        { title: "First case", kind: "number", cell: ({ firstMs }) => spreadCell(firstMs) },
        { title: "Later cases", kind: "number", cell: ({ laterMs }) => spreadCell(laterMs) },
        {
          title: "Restart, with start-up",
          kind: "number",
          cell: ({ restartMs }) => spreadCell(restartMs),
        },
      ]),
    ),
  );
}
