export const COMPILER_OPTION = /^-XX:[+-]?(Tier|CompileThreshold|CompilationMode)|^-X(int|comp)$/;

/** Each group of our options gives way to any option of the user's that `unless` matches. */
const DEFAULTS = [
  // G1's barriers and threads buy short pauses, which tests do not need.
  { flags: ["-XX:+UseParallelGC"], unless: /^-XX:[+-]Use\w+GC$|^-XX:\+?(G1|Z)/ },
  // Spark loads 150 MB of classes, and the JVM would collect the whole heap each time that grows.
  { flags: ["-XX:MetaspaceSize=256m"], unless: /MetaspaceSize/ },
];

// The optimising compiler otherwise spends more on Spark's planner than the tests do. It still takes
// the loops that real data makes hot. The quick one comes in sooner, since most of the planner runs
// only a few times for each query.
const BOTH_COMPILERS = [
  {
    flags: [
      "-XX:Tier0InvokeNotifyFreqLog=4",
      "-XX:Tier3InvocationThreshold=30",
      "-XX:Tier3MinInvocationThreshold=15",
      "-XX:Tier3CompileThreshold=300",
      "-XX:Tier4InvocationThreshold=100000",
      "-XX:Tier4MinInvocationThreshold=12000",
      "-XX:Tier4CompileThreshold=300000",
      "-XX:Tier4BackEdgeThreshold=200000",
    ],
    unless: COMPILER_OPTION,
  },
];

// Code that may yet be optimised keeps a profile of itself, which slows the planner by two thirds.
const QUICK_COMPILER = [
  {
    flags: ["-XX:TieredStopAtLevel=1", "-XX:CompileThresholdScaling=0.02"],
    unless: COMPILER_OPTION,
  },
  // The JVM would shrink it to 48 MB.
  { flags: ["-XX:ReservedCodeCacheSize=240m"], unless: /Code(Cache|Heap)/ },
];

export function defaultFlags(given: string[], isLight = false): string[] {
  const kept = [...DEFAULTS, ...(isLight ? QUICK_COMPILER : BOTH_COMPILERS)].filter(
    ({ unless }) => !given.some((option) => unless.test(option)),
  );
  return kept.flatMap(({ flags }) => flags);
}
