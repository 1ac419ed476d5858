import type { Step } from "./submission.js";

export const withData: Step = async (_, target) => target;
