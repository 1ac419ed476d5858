import path from "node:path";

import sequencers from "@jest/test-sequencer";

/** Jest starts the largest files first, but these are small and take minutes. */
const SLOWEST = ["scenarios", "shim-suites", "equality", "spark-lines", "examples", "cluster"];

const Sequencer = sequencers.default ?? sequencers;

export default class SlowestFirst extends Sequencer {
  async sort(tests) {
    const rank = (test) => {
      const place = SLOWEST.indexOf(path.basename(test.path, ".test.ts"));
      return place < 0 ? SLOWEST.length : place;
    };
    return (await super.sort(tests)).toSorted((a, b) => rank(a) - rank(b));
  }
}
