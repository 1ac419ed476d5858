import path from "node:path";

import type { TestHost } from "../../driver/test-host.js";
import { throwIfInterrupted } from "../../project/tools.js";
import { shellWord } from "../../project/words.js";
import type { Dataflow } from "../../protocol/dataflow.js";
import type { Generated } from "../../protocol/generated.js";
import type { Target } from "../../protocol/generation.js";
import { Describer } from "./describe.js";
import type { Asker } from "./driver/conversation.js";
import { dataFiles, dataFolder, staleCrashes, type Files } from "./files.js";
import { rowCount } from "./paths/cases.js";
import type { Path } from "./paths/ledger.js";
import { isCrash } from "./paths/marks.js";
import { reach, type Reached } from "./paths/reach.js";
import { merged, withRealData } from "./real-data/coverage.js";
import { minimize } from "./real-data/minimize.js";
import { commandOf, isPython, type GenerateRequest } from "./request.js";
import type { Solver } from "./solver/index.js";
import { recordSuite } from "./suite/record.js";
import { select } from "./suite/selection.js";
import { PYTHON, SCALA } from "./symbolic/dialect.js";

export interface Work {
  host: TestHost;
  request: GenerateRequest;
  ask: Asker;
  solver: Solver;
  status(text: string): void;
}

type Output = { files: Files; stale?: string[] };
type Findings = Omit<Generated, "durationMs" | "files">;
type Part = Pick<Findings, "paths" | "rows" | "notes"> & Partial<Findings> & Output;
type Known = Reached & { flow: Dataflow; paths: Path[]; describer: Describer; folder: string };

/** All that needs the driver. It writes nothing. */
export async function investigate(work: Work): Promise<Findings & Output> {
  const { host, request, ask } = work;
  const { target, bound } = request;
  const { project } = host.settings;
  work.status("Reading the function");
  const flow = await ask("describe", target);
  const start = performance.now();
  const isOverdue = (share = 1): boolean => {
    throwIfInterrupted(host.setup.signal);
    return performance.now() - start > share * request.solverSeconds * 1000;
  };
  const limits = { bound, paths: request.maxPaths, isOverdue };
  const reached = await reach(flow, isPython(target) ? PYTHON : SCALA, { ...work, limits });
  const { ledger } = reached;
  const describer = new Describer(flow, project, (mark) => ledger.isShown(mark));
  const rank = (one: Path): number => (one.case ? Number(!isCrash(one.marks)) : 2);
  const paths = ledger.all.sort((a, b) => rank(a) - rank(b));
  const known = {
    ...reached,
    flow,
    paths,
    describer,
    folder: request.out ?? dataFolder(project, target),
  };
  const part = await (request.goal === "tests" ? makeTests : readRealData)(work, known);
  return {
    schemaVersion: 1,
    target: target.name,
    bound,
    crashes: [],
    tests: 0,
    ...part,
    unmodelled: ledger.gaps.map(({ why, site }) => ({ what: why, ...describer.place(site) })),
    limits: reached.limits,
    notes: [...(flow.notes ?? []), ...part.notes],
  };
}

async function makeTests(
  work: Work,
  { flow, paths, traced, describer, folder }: Known,
): Promise<Part> {
  const { host, request, ask } = work;
  const { target, out } = request;
  work.status("Recording what the function does");
  const selection = select(flow, paths, traced);
  const { passing, rows } = selection;
  const { tests, crashes, crashing, notes } = await recordSuite(
    flow,
    paths,
    selection,
    describer,
    ask,
  );
  const header = [
    `Made by: ${host.mask(commandOf(request, host.settings.project))}`,
    "These tests record what the function does today, right or wrong: read what they expect.",
  ];
  const files: Files = new Map();
  if (tests.length > 0) {
    const { file, text } = await ask("write", { tests, header });
    files.set(
      out ? path.join(out, path.basename(file)) : path.resolve(host.settings.project, file),
      text,
    );
  }
  const sets = [
    dataFiles(flow, passing, folder, target),
    ...crashing.map((inputs, at) =>
      dataFiles(flow, inputs, path.join(folder, `crash-${at + 1}`), target),
    ),
  ];
  for (const [file, text] of sets.flatMap((set) => [...set])) files.set(file, text);
  const described = paths.map((one, at) => describer.path(one, at + 1));
  const stale = staleCrashes(flow, folder, files);
  return { paths: described, crashes, tests: tests.length, rows, notes, files, stale };
}

async function readRealData(work: Work, { flow, paths, describer, folder }: Known): Promise<Part> {
  const { request, ask } = work;
  const { target, goal } = request;
  work.status("Following real rows");
  const survey = await ask("survey", { data: target.data, witnesses: true });
  const reaches = merged(survey.paths);
  const part = {
    paths: withRealData(paths, reaches, describer),
    rowsRead: survey.rows,
    rows: 0,
    notes: [],
  };
  if (goal === "coverage") return { ...part, files: new Map() };
  work.status("Picking rows");
  const { inputs, lost } = await minimize(
    flow.parameters.map(({ name }) => name),
    reaches,
    ask,
  );
  return {
    ...part,
    minimized: describer.inputs(inputs),
    rows: rowCount(inputs),
    notes: [
      ...lost.map(
        ({ marks }) => `The rows that were picked miss this path: ${describer.words(marks)}`,
      ),
      ...typeNotes(flow, target),
    ],
    files: dataFiles(flow, inputs, request.out ?? path.join(folder, "minimized"), target),
  };
}

/** Spark would take a column of zip codes for numbers once "K1A 0B2" is no longer among them. */
function typeNotes({ parameters }: Dataflow, { data, schemas }: Target): string[] {
  return parameters.flatMap(({ name, row }) => {
    if (row.type !== "record" || row.name !== "Row" || (schemas[name] ?? schemas[""])) return [];
    const flag = `--schema ${shellWord(`${name}=${path.relative("", data[name] ?? data[""]!)}`)}`;
    return [`Types inferred from so few rows may differ. Read them with the whole data's: ${flag}`];
  });
}
