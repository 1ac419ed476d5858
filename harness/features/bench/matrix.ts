import { FORMATS, HASHES } from "../../protocol/choices.js";

export const MECHANISMS = ["none", "spark", "dtc"] as const;
export const SCENARIOS = ["consecutive", "restart"] as const;
export const CASES = 10;
/** The larger input, as a multiple of the usual one. */
export const GROWN = 10;

export type Mechanism = (typeof MECHANISMS)[number];
export type Scenario = (typeof SCENARIOS)[number];
export type InputKind = "text" | "edges" | "darts";

interface ProgramFacts {
  title: string;
  input: InputKind;
  language: "scala" | "python";
  /** The one that a mark chooses by itself comes first, then the paper's other one. */
  formats: [string, string];
}

function program(title: string, input: InputKind, rest: Partial<ProgramFacts> = {}): ProgramFacts {
  return { title, input, language: "scala", formats: ["kryo", "java"], ...rest };
}

export const PROGRAMS = {
  "wordcount-rdd": program("Word count, RDD", "text"),
  "wordcount-dataset": program("Word count, Dataset", "text", { formats: ["parquet", "avro"] }),
  "wordcount-pyspark": program("Word count, PySpark", "text", {
    language: "python",
    formats: ["parquet", "avro"],
  }),
  triangles: program("Triangle count", "edges"),
  pagerank: program("PageRank", "edges"),
  pi: program("Pi", "darts"),
};
export type Program = keyof typeof PROGRAMS;
export const PROGRAM_NAMES = Object.keys(PROGRAMS) as Program[];

/** One line of a figure: a program, an input, a scenario and a way to keep the result. */
export interface SeriesSpec {
  program: Program | "project";
  size: number;
  scenario: Scenario;
  mechanism: Mechanism;
  format?: string;
  hash?: string;
  hashInput?: boolean;
  headline: boolean;
  /** Leaves out the cases that only a chart would miss, and the repeats of the large input. */
  isBrief?: boolean;
}

/** Lists that are absent let everything through. */
export interface Filters {
  program?: string[];
  mechanism?: string[];
  scenario?: string[];
  size?: number[];
  format?: string[];
  hash?: string[];
  hashInput?: boolean[];
}

interface Variants {
  formats?: readonly string[];
  hashes?: readonly string[];
  hashInput?: boolean[];
}

const WORD_COUNTS = PROGRAM_NAMES.filter((name) => PROGRAMS[name].input === "text");
const BOTH = [true, false];
const SMALL_SIZES = [0.00001, 0.001, 0.01, 0.1];

function ours(name: Program, scenario: Scenario, variants: Variants = {}, size = 1): SeriesSpec[] {
  const [usual] = PROGRAMS[name].formats;
  const { formats = [usual], hashes = ["sha256"], hashInput: hashing = [true] } = variants;
  return formats.flatMap((format) =>
    hashes.flatMap((hash) =>
      hashing.map((hashInput) => {
        const headline = format === usual && hash === "sha256" && hashInput;
        const mechanism = "dtc" as const;
        return { program: name, size, scenario, mechanism, format, hash, hashInput, headline };
      }),
    ),
  );
}

/** Ours runs between its rivals, so that a drift in the machine's speed favours neither. */
function contest(name: Program, scenario: Scenario, size = 1): SeriesSpec[] {
  const rival = (mechanism: Mechanism): SeriesSpec => {
    return { program: name, size, scenario, mechanism, headline: true };
  };
  return [
    rival("none"),
    ...ours(name, scenario, {}, size),
    ...(size === 1 ? [rival("spark")] : []),
  ];
}

function headlines(small: Program[], grown: Program[]): SeriesSpec[] {
  return PROGRAM_NAMES.flatMap((name) =>
    [
      ...(small.includes(name) ? SMALL_SIZES : []),
      1,
      ...(grown.includes(name) ? [GROWN] : []),
    ].flatMap((size) => contest(name, "consecutive", size)),
  );
}

const RESTART = contest("wordcount-rdd", "restart").filter(
  ({ mechanism }) => mechanism !== "spark",
);

export const PRESETS = {
  quick: {
    scale: 0.04,
    series: (): SeriesSpec[] => [
      ...headlines([], ["wordcount-rdd"]),
      ...ours("wordcount-rdd", "consecutive", { formats: ["java"] }),
      ...ours("wordcount-rdd", "consecutive", { hashInput: [false] }),
      ...ours("wordcount-dataset", "consecutive", { formats: ["avro"] }),
      ...RESTART,
    ],
  },
  targets: {
    scale: 1,
    series: (): SeriesSpec[] =>
      [...headlines(WORD_COUNTS, WORD_COUNTS), ...RESTART].map((spec) => ({
        ...spec,
        isBrief: true,
      })),
  },
  nightly: {
    scale: 1,
    series: (): SeriesSpec[] => [
      ...headlines(WORD_COUNTS, WORD_COUNTS),
      ...WORD_COUNTS.flatMap((name) =>
        ours(name, "consecutive", { formats: FORMATS, hashes: HASHES, hashInput: BOTH }),
      ),
      ...PROGRAM_NAMES.flatMap((name) => [
        ...contest(name, "restart"),
        ...ours(name, "restart", { ...PROGRAMS[name], hashes: HASHES, hashInput: BOTH }),
      ]),
    ],
  },
};
export type Preset = keyof typeof PRESETS;

export function seriesId(spec: SeriesSpec): string {
  const { program: name, size, scenario, mechanism, format, hash, hashInput } = spec;
  const parts = [mechanism, format, hash, hashInput === false && "unhashed"].filter(Boolean);
  return `${name}/x${size}/${scenario}/${parts.join("-")}`;
}

export function titleOf(name: string): string {
  return Object.hasOwn(PROGRAMS, name) ? PROGRAMS[name as Program].title : "The project's tests";
}

export function labelOf({ mechanism, format, hash, hashInput }: SeriesSpec): string {
  if (mechanism !== "dtc") return mechanism === "none" ? "No checkpoint" : "Spark's checkpoint()";
  const details = [format, hash, hashInput === false && "input not hashed"].filter(Boolean);
  return ["DTC", ...details].join(", ");
}

/** Filters on format and hashing leave the rivals in, which have neither. */
export function selectSeries(preset: Preset, filters: Filters): SeriesSpec[] {
  const unique = new Map(PRESETS[preset].series().map((spec) => [seriesId(spec), spec]));
  const fields = Object.keys(filters) as (keyof Filters)[];
  const kept = [...unique.values()].filter((spec) =>
    fields.every((field) => {
      const wanted: unknown[] | undefined = filters[field];
      return wanted === undefined || spec[field] === undefined || wanted.includes(spec[field]);
    }),
  );
  if (filters.mechanism && !filters.mechanism.includes("dtc")) return kept;
  const place = ({ program: name, size, scenario }: SeriesSpec): string =>
    `${name} ${size} ${scenario}`;
  const contested = new Set(kept.filter(({ mechanism }) => mechanism === "dtc").map(place));
  return kept.filter((spec) => contested.has(place(spec)));
}
