import { scala } from "./jvm/index.js";
import type { Language } from "./language.js";
import { python } from "./python.js";

export const LANGUAGES: Language[] = [scala, python];
