export { explainMiss, missExplainer, type MissExplainer } from "./explain.js";
export { collectGarbage, type Collection } from "./gc.js";
export { canConnectStore, canOpenStore, connectStore, openStore } from "./open.js";
export type { Store } from "./store.js";
