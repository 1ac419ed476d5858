import { jvm } from "./jvm.js";
import type { Language } from "./language.js";
import { python } from "./python.js";

export const LANGUAGES: Partial<Record<"jvm" | "python", Language>> = { jvm, python };
