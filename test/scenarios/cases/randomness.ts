import { both, type Row } from "../scenario.js";

const RANDOM = /rand|seed|uuid|sample/i;

const rand = (seed: string) => both(`ids.withColumn("draw", F.rand(${seed}))`);

/** Folds a sample of 200 rows into one line, so that unseeded samples can be told apart. */
const sample = (seed?: string) => {
  const given = seed === undefined ? "0.5" : `0.5, ${seed}`;
  return {
    SR: `sc.parallelize(SALT until SALT + 200, 1).sample(false, ${given})`,
    PR: `sc.parallelize(list(range(SALT, SALT + 200)), 1).sample(False, ${given})`,
    ...both(`spark.range(SALT, SALT + 200, 1, 1).sample(${given})`),
    scala: { action: "Seq(show(result).mkString)" },
    python: { action: `["".join(show(result))]` },
  };
};

const seededGenerator = (seed: string) => ({
  scala: { fn: `x => new scala.util.Random(x + ${seed}).nextInt(1000000)` },
  python: { defs: "import random", fn: `lambda x: random.Random(x + ${seed}).randrange(10**6)` },
});

const unseededGenerator = (step: string) => ({
  scala: { fn: `x => scala.util.Random.nextInt(1000000) + ${step}` },
  python: { defs: "import random", fn: `lambda x: random.randrange(10**6) + ${step}` },
});

const frozen = (step: string) => {
  const { scala, python } = unseededGenerator(step);
  return {
    frozen: true as const,
    scala: { ...scala, options: "freeze = true" },
    python: { ...python, options: "freeze=True" },
  };
};

const unseeded = { id: "K67", expect: "bypass*", reason: RANDOM, volatile: true } as const;

/** Random numbers, with a seed and without. */
export const randomness: Row[] = [
  { id: "K65", change: "seeded rand", expect: "hit", ...rand("7") },
  { id: "K65", change: "a seeded sample", expect: "hit", ...sample("7") },
  { id: "K65", change: "a seeded generator", expect: "hit", ...seededGenerator("7") },
  { id: "K66", change: "the seed of rand", expect: "miss", ...rand("«7→8»") },
  { id: "K66", change: "the seed of a sample", expect: "miss", ...sample("«7→8»") },
  { id: "K66", change: "the seed of a generator", expect: "miss", ...seededGenerator("«7→8»") },
  { ...unseeded, change: "unseeded rand", ...rand("") },
  { ...unseeded, change: "unseeded rand in SQL", ...both(`ids.selectExpr("id", "rand() as r")`) },
  { ...unseeded, change: "uuid", ...both(`ids.selectExpr("id", "uuid() as tag")`) },
  { ...unseeded, change: "an unseeded sample", ...sample() },
  {
    id: "K68",
    change: "an unseeded generator in a closure",
    expect: "bypass",
    reason: RANDOM,
    volatile: true,
    ...unseededGenerator("1"),
  },
  { id: "K69", change: "an unseeded generator is frozen", expect: "hit", ...frozen("1") },
  { id: "K69", change: "the code of a frozen result", expect: "miss", ...frozen("«1→2»") },
];
