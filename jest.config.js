const full = process.env.HARNESS_TEST_FULL === "1";

export default {
  testEnvironment: "node",
  roots: ["<rootDir>/test"],
  globalSetup: "<rootDir>/test/support/global-setup.js",
  testSequencer: "<rootDir>/test/support/sequencer.js",
  testMatch: ["**/*.test.ts"],
  testPathIgnorePatterns: full ? [] : ["<rootDir>/test/full/"],
  extensionsToTreatAsEsm: [".ts"],
  moduleNameMapper: { "^(\\.{1,2}/.*)\\.js$": "$1" },
  transform: {
    "\\.ts$": [
      "ts-jest",
      {
        useESM: true,
        tsconfig: { module: "ESNext", moduleResolution: "Bundler", esModuleInterop: true },
      },
    ],
  },
  // Most tests start a JVM, and more than two of those at once only slow each other down.
  maxWorkers: 2,
  testTimeout: 600_000,
};
