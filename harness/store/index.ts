export { readSource } from "./uploads/source.js";
export { provide } from "./uploads/upload.js";
export { missExplainer, type MissExplainer } from "./explain.js";
export { collectGarbage } from "./gc.js";
export { canConnectStore, canOpenStore, connectStore, openStore } from "./open.js";
export { bodyOf, type Store } from "./store.js";
export { trimStore, type Use } from "./summary.js";
