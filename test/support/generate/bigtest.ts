/** One change to a subject of `jobs/scala-generate`, as in BigTest's fault benchmark. */
export type Fault = [subject: string, kind: string, ...edits: [from: string, to: string][]];

export const FAULTS: Fault[] = [
  ["IncomeAggregate", "offset", ["line.substring(1)", "line.substring(0)"]],
  ["IncomeAggregate", "predicate", ['== "$"', '== "&"']],
  ["IncomeAggregate", "operator", ["_ < 300", "_ >= 300"]],
  // The paper's count of 31 leaves this one out.
  ["IncomeAggregate", "reduction", ["_ + _", "_ - _"]],

  ["MovieRatings", "offset", ["substring(0, 1)", "substring(0, 3)"]],
  ["MovieRatings", "column", ['split(",")(0)', 'split(",")(1)']],
  ["MovieRatings", "delimiter", ['split(",")', 'split("_")']],
  ["MovieRatings", "predicate", ["score > 4", "score > -4"]],
  ["MovieRatings", "swap", ["  (movie, score)\n", "  (score, movie)\n"]],
  ["MovieRatings", "operator", ["score > 4", "score < 4"]],

  ["AirportLayover", "offset", ["departure.substring(3, 5)", "departure.substring(2, 5)"]],
  ["AirportLayover", "column", ["fields(3)", "fields(4)"]],
  ["AirportLayover", "delimiter", ['line.split(",")', 'line.split(":")']],
  ["AirportLayover", "predicate", ["difference < 0", "difference < 10"]],
  ["AirportLayover", "swap", ["layover(arrival, departure)", "layover(departure, arrival)"]],
  ["AirportLayover", "operator", ["difference + 1440", "departs + arrives + 1440"]],

  ["CommuteType", "column", ["fields(3)", "fields(2)"]],
  ["CommuteType", "delimiter", ['fields = line.split(",")', 'fields = line.split(":")']],
  ["CommuteType", "predicate", ['"Palms"', '"Palms!"']],
  [
    "CommuteType",
    "join",
    [".join(", ".rightOuterJoin("],
    ["(speed, _)) =>", "(found, _)) =>\n val speed = found.get"],
  ],
  ["CommuteType", "swap", ["(columns(0), columns(1))", "(columns(1), columns(0))"]],
  ["CommuteType", "operator", ["speed > 15", "speed < 15"]],

  ["PigMixL2", "column", ["(6)", "(8)"]],
  ["PigMixL2", "delimiter", ['line.split(",")(0)', 'line.split(":")(0)']],
  ["PigMixL2", "join", [".join(", ".leftOuterJoin("]],
  [
    "PigMixL2",
    "swap",
    ['line.split(",")(0), line.split(",")(6)', 'line.split(",")(6), line.split(",")(0)'],
  ],

  ["GradeAnalysis", "column", ["parts(1)", "parts(2)"]],
  ["GradeAnalysis", "delimiter", ['split(",")', 'split(":")']],
  ["GradeAnalysis", "predicate", ["mark > 40", "mark >= 0"]],
  ["GradeAnalysis", "operator", ["count > 1", "count <= 1"]],

  ["WordCount", "delimiter", ['split(",")', 'split(":")']],
  ["WordCount", "operator", ["_ + _", "_ - _"]],
];

/** Throws unless each edit has exactly one place. */
export function withFault(source: string, [subject, kind, ...edits]: Fault): string {
  return edits.reduce((text, [from, to]) => {
    const parts = text.split(from);
    if (parts.length === 2) return parts.join(to);
    throw new Error(`The ${kind} fault of ${subject} fits ${parts.length - 1} places.`);
  }, source);
}
