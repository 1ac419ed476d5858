import type { Row } from "../scenario.js";
import { blocks } from "./blocks.js";
import { codeEdits } from "./code-edits.js";
import { effects } from "./effects.js";
import { functions } from "./functions.js";
import { harmlessEdits } from "./harmless-edits.js";
import { inputs } from "./inputs.js";
import { libraries } from "./libraries.js";
import { ordinaryCode } from "./ordinary-code.js";
import { plans } from "./plans.js";
import { randomness } from "./randomness.js";
import { settings } from "./settings.js";
import { traps } from "./traps/index.js";
import { unknownSources } from "./unknown-sources.js";
import { values } from "./values.js";

/** Every row that needs only the Spark, Java and Python at hand, in the order of its id. */
export const table: Row[] = [
  ...harmlessEdits,
  ...codeEdits,
  ...values,
  ...libraries,
  ...functions,
  ...plans,
  ...settings,
  ...inputs,
  ...unknownSources,
  ...effects,
  ...randomness,
  ...blocks,
  ...ordinaryCode,
  ...traps,
].sort((a, b) => a.id.localeCompare(b.id));
