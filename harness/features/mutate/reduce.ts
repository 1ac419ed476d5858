import type { Mutation, Operator, Rule, Trait } from "../../protocol/mutants.js";

type Removal = { removes: Operator[]; beside: Operator[] } | { trait: Trait };

/** TRANSMUT-Spark's Table IV. */
const REMOVALS: Record<Rule, Removal> = {
  R1: { removes: ["FTD", "DTD", "OTD"], beside: ["UTD"] },
  R2: { removes: ["NFTP"], beside: ["FTD", "UTD"] },
  R3: { removes: ["OTI"], beside: ["OTD", "UTD"] },
  R4: { trait: "trivial-value" },
  R5: { trait: "after-aggregation" },
  R6: { trait: "commuted" },
};

/** A mutation gives way only to one of the same step, so that no step is left without any. */
export function reduced(mutations: Mutation[], rules: readonly Rule[]): Mutation[] {
  const key = ({ file, range }: Mutation, operator: Operator): string =>
    `${operator} ${range.start} ${range.end} ${file}`;
  const present = new Set(mutations.map((one) => (one.invalid ? "" : key(one, one.operator))));
  const isRemoved = (mutation: Mutation, removal: Removal): boolean =>
    "trait" in removal
      ? mutation.trait === removal.trait
      : removal.removes.includes(mutation.operator) &&
        removal.beside.some((other) => present.has(key(mutation, other)));
  return mutations.filter((one) => !rules.some((rule) => isRemoved(one, REMOVALS[rule])));
}
