import type { BenchResult } from "../../../protocol/bench.js";
import { counted, duration, size } from "../../text.js";
import { h, type Content } from "../markup.js";
import { renderPage, type Page } from "../page.js";
import { code, facts, grid, notice } from "../parts.js";
import { moment } from "../values.js";
import { figuresSection } from "./figures.js";
import { gainText, headlineSection } from "./headline.js";
import { projectSection } from "./project.js";
import { ratiosSection } from "./ratios.js";
import { sizesSection } from "./sizes.js";
import { storageSection } from "./storage.js";
import { timeSplitSection } from "./time-split.js";
import { trendSection } from "./trend.js";

const NAMES = new Map([
  ["harness", "Harness"],
  ["node", "Node"],
  ["spark", "Spark"],
  ["scala", "Scala"],
  ["java", "Java"],
  ["python", "Python"],
]);

/** `earlier` are the results of the same set-up before this one, oldest first. */
export function benchPage(result: BenchResult, earlier: BenchResult[]): string {
  const { machine, versions, warnings } = result;
  return renderPage({
    kind: "Benchmark",
    subject: result.project?.name ?? `the DTC paper's programs`,
    verdict: verdictOf(result),
    facts: [
      moment(result.startedAt),
      code(result.command),
      `${versions.spark ? `Spark ${versions.spark} ` : ""}on ${result.master}`,
      counted(machine.cores, "core"),
    ],
    sections: [
      headlineSection(result),
      warnings.length > 0 && {
        id: "warnings",
        title: "Warnings",
        body: warnings.map((warning) => notice("warn", warning)),
      },
      ratiosSection(result),
      result.project ? projectSection(result) : figuresSection(result),
      sizesSection(result),
      timeSplitSection(result),
      storageSection(result),
      trendSection(result, earlier),
      { id: "setup", title: "Set-up", body: setup(result) },
    ],
  });
}

function verdictOf({ status, ratios, baseline, project }: BenchResult): Page["verdict"] {
  if (status === "failed") {
    const worse = baseline?.comparisons.filter(({ verdict }) => verdict === "worse").length;
    const subject = worse ? counted(worse, "ratio is", "ratios are") : "The result is";
    return { tone: "bad", text: `${subject} worse than the baseline` };
  }
  const judged = ratios.filter(({ met }) => met !== undefined);
  const met = judged.filter((ratio) => ratio.met).length;
  const gain = project && ratios.find(({ measure }) => measure === "later-run")?.value.median;
  if (gain)
    return { tone: gain > 1.05 ? "good" : "warn", text: `A later run is ${gainText(gain)}` };
  if (judged.length === 0) return { tone: "info", text: "What checkpoints save" };
  return {
    tone: met === judged.length ? "good" : "warn",
    text: `${met} of ${counted(judged.length, "target")} met`,
  };
}

function setup(result: BenchResult): Content {
  const { machine, store, driverHeapBytes } = result;
  const cards: Record<string, [string, Content][]> = {
    Hardware: [
      ["Processor", machine.cpu],
      ["Cores", machine.cores],
      ["Memory", size(machine.memoryBytes)],
      ["System", machine.os],
      ["Master", code(result.master)],
      ["Driver heap", driverHeapBytes !== undefined && size(driverHeapBytes)],
      ["Store", code(store.uri)],
    ],
    Versions: Object.entries(result.versions).map(([name, is]) => [NAMES.get(name) ?? name, is]),
    Method: [
      ["Command", code(result.command)],
      ["Preset", result.preset],
      ["Scale", result.scale],
      ["Repeats", result.repeats],
      ["Seed", result.seed],
      ["Took", duration(result.durationMs)],
      ["Result", code(result.id)],
    ],
  };
  return grid(
    Object.entries(cards).map(([title, pairs]) =>
      h("div", { class: "card" }, h("h3", {}, title), facts(pairs)),
    ),
    "small",
  );
}
