import type { Step } from "./submission.js";

export const withConnect: Step = async (_, target) => target;
