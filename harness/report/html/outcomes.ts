import type { Checkpoint } from "../../protocol/record.js";
import { counted } from "../text.js";
import type { Content, Markup } from "./markup.js";
import { badge, type Tone } from "./parts.js";

type Outcome = Checkpoint["outcome"];

const OUTCOMES: Record<Outcome, { tone: Tone; many: string }> = {
  hit: { tone: "good", many: "hits" },
  miss: { tone: "info", many: "misses" },
  bypass: { tone: "warn", many: "bypasses" },
};

export function outcomeBadge(outcome: Outcome): Markup {
  return badge(OUTCOMES[outcome].tone, outcome);
}

/** Such as "2 hits" and "1 miss". */
export function countBadges(counts: Record<Outcome, number>): Content {
  return Object.entries(OUTCOMES).map(([outcome, { tone, many }]) => {
    const count = counts[outcome as Outcome];
    return count > 0 && [badge(tone, counted(count, outcome, many)), " "];
  });
}
