import type { BenchResult, Series } from "../../../protocol/bench.js";
import { counted, size } from "../../text.js";
import { track } from "../charts/bars.js";
import type { Content } from "../markup.js";
import type { Section } from "../page.js";
import { figure, grid, table } from "../parts.js";
import { groupBy, largest, times } from "../values.js";
import { byProgram, LOOKS, programName } from "./series.js";

const NUMBERS = new Map([
  ["wordcount-rdd", "Table IV. "],
  ["wordcount-dataset", "Table V. "],
]);

export function storageSection(result: BenchResult): Section | false {
  const tables = byProgram(result).flatMap((own) => {
    const stored = own.filter(({ mechanism }) => mechanism !== "none");
    const consecutive = stored.filter(({ scenario }) => scenario === "consecutive");
    return stored.length > 0 ? [tableOf(consecutive.length > 0 ? consecutive : stored)] : [];
  });
  return (
    tables.length > 0 && {
      id: "storage",
      title: "Storage",
      lead: "All files on the store after the last case, manifests and checksums included.",
      body: grid(tables),
    }
  );
}

function tableOf(series: Series[]): Content {
  // The hash changes little but an entry's name, so one stands for all.
  const hash = series.find((one) => one.headline && one.hash)?.hash;
  const rows = groupBy(series, (one) => `${one.mechanism} ${one.format} ${one.hashInput}`)
    .map((group) => group.find((one) => one.hash === hash) ?? group[0])
    .sort((a, b) => (a.format ?? "").localeCompare(b.format ?? ""));
  const bytesOf = (one: Series): number => one.storedBytes.median;
  const spark = rows.find(({ mechanism }) => mechanism === "spark");
  const { program = "", cases = [] } = spark ?? series[0] ?? {};
  const title = `${NUMBERS.get(program) ?? ""}${programName(program)}`;
  const most = largest(rows.map(bytesOf));
  return figure(
    title,
    `After ${counted(cases.length, program === "project" ? "run" : "case")}`,
    table(`Storage of ${title}`, rows, [
      { title: "Mechanism", cell: ({ label }) => label },
      { title: "Size", kind: "number", cell: (one) => size(bytesOf(one)) },
      {
        title: "Spark's ÷ this",
        kind: "number",
        cell: (one) =>
          spark && one !== spark && bytesOf(one) > 0 && times(bytesOf(spark) / bytesOf(one)),
      },
      {
        title: "To scale",
        kind: "bar",
        cell: (one) =>
          rows.length > 1 &&
          track([{ ...LOOKS[one.mechanism], value: bytesOf(one), text: size(bytesOf(one)) }], most),
      },
    ]),
  );
}
