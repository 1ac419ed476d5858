import type { Checkpoint } from "../../../protocol/record.js";
import { having, savedMs } from "../../summary.js";
import { counted, size } from "../../text.js";
import { splitBar } from "../charts/bars.js";
import { h, joined, type Content, type Markup } from "../markup.js";
import { countBadges, outcomeBadge } from "../outcomes.js";
import { code, disclosure, muted, notice, phrase, table } from "../parts.js";
import { phaseBars } from "../phases.js";
import { groupBy, sum, time, whole } from "../values.js";

const MARKS_SHOWN = 10;
const MAX_MARKS = 500;
const REASONS_SHOWN = 3;

export function outcomeBadges(checkpoints: Checkpoint[]): Content {
  const count = (outcome: string): number => having(outcome, checkpoints).length;
  return countBadges({ hit: count("hit"), miss: count("miss"), bypass: count("bypass") });
}

/** One resolution of a mark: what came of it, why, and where the time went. */
export function checkpointEntry(checkpoint: Checkpoint): Markup {
  const { name, outcome, reason, site, rows, bytes, format, key, violation } = checkpoint;
  const bars = phaseBars(phasesOf(checkpoint));
  const saved = savedMs([checkpoint]);
  const facts = joined([
    saved > 0 && h("b", {}, `saved ${time(saved)}`),
    rows !== undefined && counted(rows, "row"),
    bytes !== undefined && size(bytes),
    format,
    checkpoint.frozen && "frozen",
    checkpoint.injected && "injected",
    key && phrase("key ", code(key.slice(0, 12))),
  ]);
  return h(
    "div",
    { class: "entry" },
    h(
      "p",
      { class: "heading" },
      outcomeBadge(outcome),
      h(
        "span",
        { class: "name" },
        h("b", {}, name),
        site && site !== name && ["  ", muted(code(site))],
      ),
      muted(facts),
    ),
    h("p", { class: "reason" }, reason),
    violation && notice("bad", violation),
    bars.length > 0 && splitBar(bars, sum(bars.map(({ value }) => value))),
  );
}

/** Each mark once, over all tests. Those that did not hit come first, since they can be mended. */
export function marksTable(checkpoints: Checkpoint[]): Content {
  const unmet = (uses: Checkpoint[]): Checkpoint[] => uses.filter((one) => one.outcome !== "hit");
  const marks = groupBy(checkpoints, ({ name, site }) => JSON.stringify([name, site]))
    .map((uses) => ({ ...uses[0], uses, unmet: unmet(uses), saved: savedMs(uses) }))
    .sort((a, b) => b.unmet.length - a.unmet.length || b.saved - a.saved);
  const tableOf = (label: string, rows: typeof marks): Markup =>
    table(label, rows, [
      {
        title: "Checkpoint",
        cell: ({ name, site }) => [h("b", {}, name), site && site !== name && h("small", {}, site)],
      },
      { title: "Outcome", cell: ({ uses }) => outcomeBadges(uses) },
      { title: "Saved", kind: "number", cell: ({ saved }) => saved > 0 && time(saved) },
      { title: "Size", kind: "number", cell: ({ uses }) => sizeOf(uses) },
      { title: "Why it did not hit", kind: "prose", cell: (mark) => reasons(mark.unmet) },
    ]);
  const rest = marks.slice(MARKS_SHOWN, MAX_MARKS);
  const of = marks.length > MAX_MARKS ? `, of ${whole(marks.length)} in all` : "";
  return [
    tableOf("Checkpoints", marks.slice(0, MARKS_SHOWN)),
    rest.length > 0 && disclosure(`${rest.length} more${of}`, tableOf("More checkpoints", rest)),
  ];
}

/** Rows are written as they are computed, so a driver counts that time in `computeMs` too. */
function phasesOf({ timings = {} }: Checkpoint): Record<string, number> {
  const { computeMs = 0, writeMs = 0, publishMs = 0 } = timings;
  return { ...timings, computeMs: computeMs - writeMs, writeMs: writeMs + publishMs };
}

function sizeOf(uses: Checkpoint[]): Content {
  const bytes = uses.findLast((use) => use.bytes !== undefined)?.bytes;
  return bytes !== undefined && size(bytes);
}

function reasons(unmet: Checkpoint[]): Content {
  const distinct = [...new Set(unmet.map(({ reason }) => reason))];
  if (distinct.length === 0) return undefined;
  const others = distinct.length - REASONS_SHOWN;
  return [
    distinct.slice(0, REASONS_SHOWN).map((reason) => h("p", {}, reason)),
    others > 0 && h("small", {}, `and ${counted(others, "other reason")}`),
  ];
}
