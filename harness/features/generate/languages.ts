import type { Language } from "./language.js";

export const LANGUAGES: Partial<Record<"jvm" | "python", Language>> = {};
