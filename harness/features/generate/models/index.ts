import type { Library } from "../symbolic/machine.js";
import { jvm } from "./jvm/index.js";
import { python } from "./python/index.js";
import { sql } from "./sql/index.js";

/** By the prefix of a call's name, such as `jvm` in `jvm:iadd`. */
export const LIBRARIES: Record<string, Library> = { jvm, py: python, sql };
