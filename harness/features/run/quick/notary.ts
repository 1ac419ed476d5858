import { realpathSync } from "node:fs";
import os from "node:os";
import path from "node:path";

import type { Settings } from "../../../project/settings/index.js";
import { FOLDER, isUnder, MISSING, statOf } from "./files.js";
import { parts, UNSTEADY, type Fact, type Need, type Present } from "./present.js";
import type { Used } from "./usage.js";

/** A run, as seen from its end. */
export interface Hindsight {
  before: Present;
  after: Present;
  /** When its first driver was started, in milliseconds since 1970. */
  since: number;
  written: Set<string>;
  /** The project's files that changed since the command began. */
  changed: string[];
  /** Where a warm driver in a container has its files, such as its Python environment. */
  daemons?: string;
}

export function withFoldersAbove(file: string): string[] {
  const above = path.dirname(file);
  return above === file ? [] : [file, ...withFoldersAbove(above)];
}

/** Turns what a driver reported into facts. It vouches for nothing that changed during the run. */
export class Notary {
  private readonly lists = new Map<Used, Fact[]>();
  private readonly facts = new Map<Need, Fact>();
  private readonly units = new Map<string, Need[]>();
  private readonly temporary = [os.tmpdir(), "/tmp"].flatMap((one) =>
    statOf(one) ? [one, realpathSync(one)] : [],
  );

  constructor(
    private readonly run: Hindsight,
    private readonly settings: Settings,
  ) {}

  factsOf(used: Used): Fact[] {
    let facts = this.lists.get(used);
    if (facts === undefined) this.lists.set(used, (facts = this.certify(this.needsOf(used))));
    return facts;
  }

  certify(needs: Need[]): Fact[] {
    return [...new Set(needs)].map((need) => {
      let fact = this.facts.get(need);
      if (fact !== undefined) return fact;
      // The digest first: a file that is still as it was afterwards was so when it was digested.
      const digest = this.run.after.digest(need);
      this.facts.set(need, (fact = `${need}\0${this.isSteady(need) ? digest : UNSTEADY}`));
      return fact;
    });
  }

  private needsOf(used: Used): Need[] {
    const each = (kind: string, values: Iterable<string> = []): Need[] =>
      [...values].map((value) => `${kind} ${value}`);
    const inputs = (paths: Iterable<string> = []): string[] =>
      [...paths].filter((one) => !this.isScratch(one));
    return [
      ...each("unseen", used.unseen),
      ...[...(used.code ?? [])].flatMap((unit) => this.needsOfUnit(unit)),
      ...each("file", inputs(used.files)),
      ...each("list", inputs(used.listed)),
      ...each("probe", inputs(used.probed)),
      ...each("variable", used.variables),
      ...each("project", used.doubt),
    ].sort((a, b) => Number(isVague(a)) - Number(isVague(b)));
  }

  private needsOfUnit(named: string): Need[] {
    const { code } = this.run.after;
    if (named === "data:") return ["data "];
    let needs = this.units.get(named);
    if (needs !== undefined) return needs;
    needs = (code.expand?.(named) ?? [named]).flatMap((unit) => {
      const doubt = code.doubt?.(unit);
      return doubt === undefined ? [`code ${unit}`] : [`code ${unit}`, `project ${doubt}`];
    });
    this.units.set(named, needs);
    return needs;
  }

  /** What the run made for itself, and what the harness keeps. */
  private isScratch(file: string): boolean {
    const { project, store, data } = this.settings;
    const { after, since, written, daemons } = this.run;
    if (daemons !== undefined && isUnder(daemons, file)) return true;
    const ours = path.join(project, ".harness");
    if (file === ours || isUnder(store, file) || isUnder(path.join(ours, "tmp"), file)) return true;
    const isInput = [after.files.root, ...Object.values(data)].some((one) => isUnder(one, file));
    if (isInput || !this.temporary.some((one) => file !== one && isUnder(one, file))) return false;
    const isNew = (statOf(file)?.birthtimeMs || since) >= since;
    return isNew && withFoldersAbove(file).some((one) => written.has(one));
  }

  private isSteady(need: Need): boolean {
    const [kind, subject] = parts(need);
    const { before, after, changed } = this.run;
    const isSame = (): boolean => before.digest(need) === after.digest(need);
    const data = Object.values(this.settings.data);
    switch (kind) {
      case "code": {
        const source = after.code.sourceOf?.(subject);
        return source === undefined ? isSame() : this.isUntouched(source, true);
      }
      case "file":
      case "list":
        return this.isUntouched(subject, kind === "file");
      case "probe":
        return this.isStillThere(subject);
      case "data":
      case "project":
        return (
          changed.every((file) => kind === "data" && file.endsWith(".py")) &&
          data.every((one) => this.isUntouched(one, true))
        );
      default:
        return isSame();
    }
  }

  private isUntouched(file: string, withAllBelow: boolean): boolean {
    const { after, since, changed } = this.run;
    const kind = after.files.look("stamp", file);
    if (kind === MISSING) return this.isStillThere(file);
    if (kind !== FOLDER) return !changed.includes(file) && isOlder(file, since);
    // A new __pycache__ moves a folder's own time, so its entries are asked instead.
    const isInside = (one: string): boolean =>
      withAllBelow ? isUnder(file, one) : path.dirname(one) === file;
    const isListed = isUnder(after.files.root, file) && !withAllBelow;
    if (changed.some((one) => isInside(one) && (withAllBelow || !this.isStillThere(one)))) {
      return false;
    }
    if (!withAllBelow) return isListed || isOlder(file, since);
    try {
      return after.files.below(file).every((one) => isOlder(one, since));
    } catch {
      return false;
    }
  }

  /** Whether it has been there, or been missing, all along. */
  private isStillThere(file: string): boolean {
    const { before, since, written } = this.run;
    const facts = statOf(file);
    const earlier = before.files.looks.get(`stamp ${file}`);
    if (earlier !== undefined) return (earlier === MISSING) === (facts === undefined);
    if (facts === undefined) return !written.has(file);
    return (facts.birthtimeMs || facts.ctimeMs) < since;
  }
}

function isOlder(file: string, time: number): boolean {
  return (statOf(file)?.ctimeMs ?? Infinity) < time;
}

/** They come last, so that an explanation names the very thing that changed if it can. */
function isVague(need: Need): boolean {
  return /^(project|data) /.test(need);
}
