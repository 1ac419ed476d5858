export { readSource } from "./data-source.js";
export { provide } from "./data-upload.js";
export { explainMiss, missExplainer, type MissExplainer } from "./explain.js";
export { collectGarbage, type Collection } from "./gc.js";
export { canConnectStore, canOpenStore, connectStore, openStore } from "./open.js";
export { bodyOf, type Body, type Store } from "./store.js";
export { trimStore, type Use } from "./summary.js";
