import { expect, test } from "@jest/globals";

import { Watchdog, type Overdue } from "../../harness/driver/watchdog.js";
import type { DriverEvent } from "../../harness/protocol/events.js";

const START: DriverEvent = { type: "test-start", id: "a" };
const CLUSTER: DriverEvent = { type: "context", master: "spark://m:1" };
const LIMITS = { timeout: 10, startupTimeout: 100, exitTimeout: 5, executorsOnDemand: false };

test.each<[string, Record<number, DriverEvent>, number, Overdue]>([
  ["a test's body", { 1: START }, 11, "test"],
  ["set-up", { 1: START, 2: { type: "phase", phase: "set-up" } }, 112, "set-up"],
  ["a body after slow set-up", { 1: START, 50: { type: "phase", phase: "body" } }, 60, "test"],
  [
    "a body that the step log held up",
    { 1: START, 3: { type: "measuring", active: true }, 33: { type: "measuring", active: false } },
    41,
    "test",
  ],
  ["a hang before any test", {}, 110, "set-up"],
  ["a wait for executors", { 1: START, 2: CLUSTER }, 102, "executors"],
  ["a body after that wait", { 1: START, 2: CLUSTER, 40: { type: "executor" } }, 50, "test"],
  ["a driver that will not exit", { 1: { type: "run-end" } }, 6, "exit"],
])("%s is overdue at the right second", (_, events, deadline, what) => {
  const watchdog = new Watchdog(LIMITS, 0);
  for (const [at, event] of Object.entries(events)) watchdog.observe(event, Number(at) * 1000);
  expect(watchdog.overdue(deadline * 1000)).toBeUndefined();
  expect(watchdog.overdue(deadline * 1000 + 1)).toBe(what);
});

test("with dynamic allocation, no executor is due until a stage waits for one", () => {
  const watchdog = new Watchdog({ startupTimeout: 1, executorsOnDemand: true }, 0);
  watchdog.observe(CLUSTER, 0);
  expect(watchdog.overdue(9000)).toBeUndefined();
  watchdog.observe({ type: "progress", stage: 0, done: 0, total: 1 }, 9000);
  expect(watchdog.overdue(10_001)).toBe("executors");
});
