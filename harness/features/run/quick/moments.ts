import path from "node:path";

import { clusterAt } from "../../../project/cluster/own.js";
import { daemonRoot } from "../../../project/daemon/home.js";
import type { CodeIndex } from "./code-index.js";
import { Course } from "./course.js";
import { FarInputs } from "./far-inputs.js";
import { Files, isUnder, MISSING } from "./files.js";
import { groundOf, type Surroundings } from "./ground.js";
import type { Book, Ledger } from "./ledger.js";
import { Notary } from "./notary.js";
import type { Part } from "./part.js";
import { Present } from "./present.js";
import { PythonCode } from "./python-code.js";
import type { Witness } from "./remember.js";
import type { Lesson } from "./watch.js";

const INSTALLED = /\/(site|dist)-packages\/|\.jar$|\/\.harness\//;

interface Start {
  present: Present;
  /** The stamps of the classes and resources that the drivers get. */
  built: string;
  suiteUnit?: Witness["suiteUnit"];
}

/** The project as it was before the tests ran. */
export class Moments {
  readonly files: Files;
  readonly starts = new Map<Part, Start>();
  since = Date.now();

  constructor(
    readonly surroundings: Surroundings,
    readonly ledger: Ledger,
  ) {
    this.files = new Files(surroundings.settings, ledger.digests);
  }

  async begin(part: Part): Promise<Present> {
    const built = stampsOfBuilt(part, this.files);
    const jvm = "python" in part.program.entry ? undefined : await import("./jvm/index.js");
    const present = this.present(part, this.files, jvm?.jvmCode(part.program.code));
    this.starts.set(part, { present, built, suiteUnit: jvm?.suiteUnit });
    return present;
  }

  /** The drivers are about to start. */
  start(): void {
    this.since = Date.now();
  }

  end(courses: Course[], hasRun: boolean): Afterwards {
    const files = hasRun ? new Files(this.surroundings.settings, this.ledger.digests) : this.files;
    return new Afterwards(this, files, courses);
  }

  present({ program }: Part, files: Files, jvmCode: CodeIndex | undefined): Present {
    const { surroundings, ledger } = this;
    const { entry } = program;
    const code =
      "python" in entry
        ? new PythonCode(entry.python, surroundings.settings.project, files, ledger.outlines)
        : jvmCode;
    if (code === undefined) throw new Error("The JVM's classes have no index.");
    const ground = groundOf(program, surroundings, files);
    return new Present(files, code, ground, surroundings, program.code);
  }
}

/** The project as it is after they ran, and what that allows to be remembered. */
class Afterwards {
  private readonly changed: string[];
  private far?: FarInputs;
  private readonly presents = new Map<Part, Present>();

  constructor(
    private readonly moments: Moments,
    readonly files: Files,
    private readonly courses: Course[],
  ) {
    this.changed = files.changedSince(moments.files);
  }

  /** Whether all that the build and the tests may read is as it was when the command began. */
  isQuiet(): boolean {
    const { isRacy, at, commit } = this.moments.files;
    const isSame = this.changed.length === 0 && commit === this.files.commit;
    return isSame && !isRacy && this.farInputs().heldStill(at);
  }

  /** Nothing if it is unknown what the tests ran, as when another command has compiled since. */
  witnessFor({ part, seen }: Course): Witness | undefined {
    const { moments, files, changed } = this;
    const { settings, env, master } = moments.surroundings;
    const start = moments.starts.get(part);
    if (start === undefined || start.built !== stampsOfBuilt(part, files)) return undefined;
    const before = start.present;
    const after = files === moments.files ? before : moments.present(part, files, before.code);
    this.presents.set(part, after);
    const used = [...seen.tests.values()]
      .flatMap((one) => one.used)
      .concat(...seen.suites.values());
    after.code.prepare?.(new Set([...new Set(used)].flatMap(({ code = [] }) => [...code])));
    const written = new Set(this.written());
    const isInContainer = clusterAt(env, master.url)?.kind === "compose";
    const daemons = isInContainer && settings.warm ? daemonRoot(env) : undefined;
    const hindsight = { before, after, since: moments.since, written, changed, daemons };
    const notary = new Notary(hindsight, settings);
    const isByUri = Object.values(settings.data).some((place) => !path.isAbsolute(place));
    const ground = notary.certify([
      ...[...after.ground.keys()].map((words) => `ground ${words}`),
      ...(isByUri ? ["unseen declared data behind a URI"] : []),
      ...(master.remote ? ["unseen a Spark Connect server"] : []),
    ]);
    return { notary, ground, suiteUnit: start.suiteUnit };
  }

  /** What a quick run would now decide, if that is to start no driver. */
  calmOf({ part }: Course, book: Book): Course | undefined {
    const [next, present] = [new Course(part, book), this.presents.get(part)];
    if (present === undefined) return undefined;
    next.judge(present);
    return next.batches().length === 0 ? next : undefined;
  }

  /** Forgets the digests of files that are gone. */
  prune({ digests, outlines }: Ledger): void {
    const probe = new Map(this.files.looks);
    for (const cache of [digests, outlines]) {
      for (const file of Object.keys(cache)) {
        const isUnasked = cache === digests && !probe.has(`stamp ${file}`);
        const isGone = cache === outlines && this.files.look("stamp", file) === MISSING;
        if (isUnasked || isGone) delete cache[file];
      }
    }
  }

  lesson(): Lesson {
    const tests = this.courses.flatMap(({ seen }) => [...seen.tests.values()]);
    const sure = tests.filter(({ used }) => used.every(({ doubt }) => doubt === undefined));
    const used = new Set(sure.flatMap((one) => one.used));
    const inputs = [...new Set([...used].flatMap(({ files = [] }) => [...files]))];
    const outside = [...new Set([...this.outside(), ...this.farInputs().toWatch()])];
    return { outside, inputs, written: this.written(), hasDoubts: sure.length < tests.length };
  }

  private farInputs(): FarInputs {
    const parts = this.courses.map(({ part }) => part);
    return (this.far ??= new FarInputs(parts, this.moments.surroundings, this.files));
  }

  /** The files that were digested and that a person may edit, outside the project's own. */
  private outside(): string[] {
    const own = new Set(this.files.own);
    const built = this.courses.flatMap(({ part }) => part.program.code);
    return Object.keys(this.files.digests).filter(
      (file) => !own.has(file) && !INSTALLED.test(file) && !built.some((one) => isUnder(one, file)),
    );
  }

  private written(): string[] {
    return this.courses.flatMap(({ seen }) => [...seen.written]);
  }
}

function stampsOfBuilt({ program }: Part, files: Files): string {
  const all = program.code.flatMap((folder) => files.below(folder, Infinity));
  return all.map((file) => `${file} ${files.look("stamp", file)}`).join("\n");
}
