import { isFailure, type RunRecord } from "../../../protocol/record.js";
import {
  warningsOf,
  type Hint,
  type Step,
  type StepColumn,
  type StepTable,
} from "../../../protocol/steps.js";
import * as words from "../../step-words.js";
import { counted } from "../../text.js";
import { pipeline } from "../charts/pipeline.js";
import { list } from "../list.js";
import { h, joined, type Content, type Markup } from "../markup.js";
import type { Section } from "../page.js";
import { badge, code, disclosure, icon, muted, table } from "../parts.js";
import { largest, percent } from "../values.js";

const OPEN_AT_FIRST = 3;

export function stepsSection({ tests, steps: own = [] }: RunRecord): Section | false {
  const pipelines = [
    ...tests.map((test) => ({ name: test.id, steps: test.steps ?? [], failed: isFailure(test) })),
    { name: tests.length > 0 ? "Outside any test" : "The job", steps: own, failed: false },
  ]
    .filter(({ steps }) => steps.length > 0)
    .map((one) => ({ ...one, warnings: warningsOf(one.steps).length }))
    .sort((a, b) => +b.failed - +a.failed || Math.sign(b.warnings) - Math.sign(a.warnings));
  const rows = pipelines.map(({ name, steps, failed, warnings }, index) => ({
    tags: [warnings > 0 ? "warned" : "clean", ...(failed ? ["failed"] : [])],
    open: index < OPEN_AT_FIRST,
    summary: [
      warnings > 0 ? badge("warn", counted(warnings, "warning")) : badge("quiet", "no warning"),
      h("span", { class: "name" }, name),
      h("span", { class: "number" }, counted(steps.length, "step")),
    ],
    body: [pipeline(steps, `The steps of ${name}`), steps.map(stepCard)],
  }));
  const choices = {
    warned: "With warnings",
    clean: "Without warnings",
    failed: "Of a failed test",
  };
  return (
    rows.length > 0 && {
      id: "steps",
      title: "Steps",
      lead: "The rows that went into each step and came out of it. A ~ marks an estimate from a sample.",
      body: list({ id: "steps", noun: "pipelines", facets: [{ label: "Show", choices }], rows }),
    }
  );
}

/** For a failed test's card. */
export function stepWarnings(steps: Step[] = []): Content {
  return steps.map((step) =>
    warningsOf([step]).map((hint) => hintLine(hint, [code(words.placeOf(step)), " "])),
  );
}

function hintLine({ level, message }: Hint, place?: Content): Markup {
  const tone = level === "warning" ? "warn" : "info";
  const label = level === "warning" && h("b", {}, "Warning: ");
  return h("p", { class: `hint reason ${tone}` }, icon(tone), h("span", {}, place, label, message));
}

function stepCard(step: Step, index: number): Markup {
  const isEstimate = step.basis === "sampled";
  const change = words.changeOf(step);
  const heading = h(
    "p",
    { class: "step-heading" },
    h("b", { class: "reason" }, `${index + 1} ${step.operation}`),
    muted(code(words.placeOf(step))),
    h("span", { class: "number" }, words.flowOf(step), change && muted(` (${change})`)),
    badge(step.basis === "exact" ? "good" : isEstimate ? "info" : "quiet", step.basis),
  );
  const facts = [...words.stateOf(step), words.intervalsOf(step), words.sampleOf(step), step.note];
  return h(
    "div",
    { class: `card step${warningsOf([step]).length > 0 ? " warned" : ""}` },
    heading,
    step.detail && h("p", {}, code(step.detail)),
    step.hints.map((hint) => hintLine(hint)),
    facts.some(Boolean) && h("p", { class: "muted" }, joined(facts)),
    step.columns &&
      h(
        "div",
        { class: "new-columns" },
        step.columns.map((one) => newColumn(one, isEstimate)),
      ),
    nullTable(step, isEstimate),
    step.tables &&
      disclosure("Sample rows", h("div", { class: "row-tables" }, step.tables.map(rowTable))),
  );
}

function newColumn(column: StepColumn, isEstimate: boolean): Markup {
  const { histogram, min = 0, max = 0, name } = column;
  const highest = largest(histogram ?? []);
  const label = `Histogram of ${name}, from ${words.figure(min)} to ${words.figure(max)}`;
  return h(
    "div",
    {},
    h("p", {}, code(name), " ", muted(words.statisticsOf(column, isEstimate))),
    histogram && [
      h(
        "div",
        { class: "histogram", role: "img", "aria-label": label },
        histogram.map((count) =>
          h("i", { class: count > 0 && "some", style: `height:${percent(count, highest)}` }),
        ),
      ),
      h("p", { class: "ends" }, muted(words.figure(min)), muted(words.figure(max))),
    ],
  );
}

function nullTable({ nulls = [], rowsIn }: Step, isEstimate: boolean): Content {
  return (
    nulls.length > 0 &&
    table("Nulls by column", nulls, [
      { title: "Column", cell: ({ column }) => code(column) },
      {
        title: "Nulls before",
        kind: "number",
        cell: (one) => words.amount(one.before, isEstimate),
      },
      { title: "After", kind: "number", cell: (one) => words.amount(one.after, isEstimate) },
      {
        title: "Share of the rows before",
        kind: "bar",
        cell: ({ before }) =>
          h("div", { class: "meter" }, h("i", { style: `width:${percent(before, rowsIn ?? 0)}` })),
      },
    ])
  );
}

function rowTable({ title, columns, rows }: StepTable): Markup {
  const head = columns.map((name) => h("th", { scope: "col" }, name));
  const body = rows.map((row) =>
    h(
      "tr",
      {},
      row.map((cell) => h("td", {}, cell ?? h("em", { class: "muted" }, "null"))),
    ),
  );
  return h(
    "div",
    { class: "table cells", tabindex: 0, role: "group", "aria-label": title },
    h(
      "table",
      {},
      h("caption", {}, title),
      h("thead", {}, h("tr", {}, head)),
      h("tbody", {}, body),
    ),
  );
}
