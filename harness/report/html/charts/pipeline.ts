import { linkHorizontal } from "d3-shape";

import { warningsOf, type Step } from "../../../protocol/steps.js";
import { flowOf } from "../../step-words.js";
import { h, type Markup } from "../markup.js";
import { largest } from "../values.js";

const BOX = { width: 168, height: 78, inset: 10 };
const GAP = { x: 28, y: 14 };
const THICKEST = 14;

interface Node {
  step: Step;
  number: number;
  column: number;
  lane: number;
}

/** A step stands to the right of its inputs, and in its first input's lane if that is free. */
export function layOut(steps: Step[]): Node[] {
  const nodes = new Map<number, Node>();
  const laneEnds: number[] = [];
  for (const [index, step] of steps.entries()) {
    const inputs = step.from.flatMap((id) => nodes.get(id) ?? []);
    const column = largest(inputs.map((input) => input.column + 1));
    const carried = inputs.find((input) => laneEnds[input.lane] === input.column);
    const lane = carried?.lane ?? laneEnds.length;
    laneEnds[lane] = column;
    nodes.set(step.id, { step, number: index + 1, column, lane });
  }
  return [...nodes.values()];
}

/** Boxes with row counts, joined by bands whose width follows the rows that pass. */
export function pipeline(steps: Step[], label: string): Markup {
  const nodes = layOut(steps);
  const most = Math.max(1, largest(steps.flatMap((one) => [one.rowsIn ?? 0, one.rowsOut ?? 0])));
  const x = (node: Node): number => 1 + node.column * (BOX.width + GAP.x);
  const y = (node: Node): number => 1 + node.lane * (BOX.height + GAP.y);
  const bands = nodes.flatMap((node) =>
    nodes
      .filter((input) => node.step.from.includes(input.step.id))
      .map((input) => {
        const source: [number, number] = [x(input) + BOX.width, y(input) + BOX.height / 2];
        // It bends in the last gap, so that it passes behind no box of a later lane.
        const bend: [number, number] = [x(node) - GAP.x, source[1]];
        const curve = linkHorizontal()({
          source: bend,
          target: [x(node), y(node) + BOX.height / 2],
        });
        const width = 1.5 + THICKEST * Math.sqrt((input.step.rowsOut ?? 0) / most);
        const d = `M${source.join(",")}${curve?.replace("M", "L") ?? ""}`;
        return h("path", { class: "band", d, "stroke-width": width.toFixed(1) });
      }),
  );
  const width = largest(nodes.map(x)) + BOX.width + 1;
  const height = largest(nodes.map(y)) + BOX.height + 1;
  const boxes = nodes.map((node) =>
    h("g", { transform: `translate(${x(node)} ${y(node)})` }, box(node, most)),
  );
  return h(
    "div",
    { class: "pipeline", tabindex: 0, role: "group", "aria-label": label },
    h("svg", { width, height, role: "img", "aria-label": `${label}, listed below` }, bands, boxes),
  );
}

function box({ step, number }: Node, most: number): Markup[] {
  const { inset } = BOX;
  const room = BOX.width - 2 * inset;
  const isWarned = warningsOf([step]).length > 0;
  const bar = (kind: string, rows: number | null, top: number): Markup => {
    const width = rows ? Math.max(1, (room * rows) / most).toFixed(1) : 0;
    return h("rect", { class: kind, x: inset, y: top, height: 4, rx: 2, width });
  };
  const name = step.operation.length > 15 ? `${step.operation.slice(0, 14)}…` : step.operation;
  const flow = flowOf(step);
  const squeezed = { textLength: room, lengthAdjust: "spacingAndGlyphs" };
  const look = `box ${step.basis}${isWarned ? " warned" : ""}`;
  return [
    h("title", {}, `${step.operation} ${step.detail ?? ""}`.trim()),
    h("rect", { class: look, width: BOX.width, height: BOX.height, rx: 8 }),
    h("text", { class: "title", x: inset, y: 19 }, `${number} ${name}`),
    h("text", { class: "mark", x: BOX.width - inset, y: 19 }, isWarned && "⚠"),
    h("text", { class: "small", x: inset, y: 35 }, `line ${step.line} · ${step.basis}`),
    h("text", { x: inset, y: 53, ...(flow.length > 20 && squeezed) }, flow),
    bar("in", step.rowsIn, 60),
    bar("out", step.rowsOut, 66),
  ];
}
