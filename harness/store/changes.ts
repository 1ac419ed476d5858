import type { Component, Entry } from "../protocol/manifest.js";
import { UPLOADS } from "./uploads/catalog.js";

/** A component that differs between two entries. */
export interface Change {
  readonly kind: string;
  readonly name: string;
  readonly change: "changed" | "added" | "removed";
  readonly site?: string | undefined;
  readonly before?: string | undefined;
  readonly after?: string | undefined;
}

/** Causes come before effects: a step's digest changes whenever anything that it uses does. */
const KIND_ORDER = ["code", "input", "setting", "value", "library", "version", "option", "step"];
/** Their names hold a step's number, which shifts when a step is added before it. */
const NUMBERED_KINDS = new Set(["code", "value", "step"]);
const CHANGE_ORDER = ["changed", "added", "removed"];

/** Entries made on one machine share these whatever they compute. */
const BACKGROUND_KINDS = new Set(["setting", "version", "option", "library"]);

/** Under another name and site, an entry is related only if this much of it is the same. */
const RELATED_SHARE = 0.5;

/**
 * The earlier entry that `target` most likely replaces: one of the same name or site if there is
 * any, then the one that shares most components, then the first in `others`.
 */
export function findNearest(target: Entry, others: readonly Entry[]): Entry | undefined {
  const own = new Set(target.components.map(identity));
  const ownSubstance = target.components.filter(isSubstance).length;
  let best: { entry: Entry; likeness: number; distance: number } | undefined;
  for (const entry of others) {
    if (entry.key === target.key || entry.writeId > target.writeId) continue;
    const shared = entry.components.filter((component) => own.has(identity(component)));
    const sameSite = Boolean(target.site) && entry.site === target.site;
    const likeness = 2 * Number(entry.name === target.name) + Number(sameSite);
    const substance = Math.max(ownSubstance, entry.components.filter(isSubstance).length, 1);
    if (likeness === 0 && shared.filter(isSubstance).length < substance * RELATED_SHARE) continue;
    const distance = own.size + entry.components.length - 2 * shared.length;
    if (best === undefined || (likeness - best.likeness || best.distance - distance) > 0) {
      best = { entry, likeness, distance };
    }
  }
  return best?.entry;
}

/** What differs between two entries' keys, causes first. */
export function compareEntries(before: Entry, after: Entry): Change[] {
  if (before.hash !== after.hash) {
    // Every digest differs, so the components would say nothing.
    const name = "hash";
    return [{ kind: "option", name, change: "changed", before: before.hash, after: after.hash }];
  }
  const [earlier, later] = [before.components.map(asDeclared), after.components.map(asDeclared)];
  const was = groupByName(without(earlier, later));
  const is = groupByName(without(later, earlier));
  const changes: Change[] = [];
  for (const [id, now] of is) {
    for (const component of now) {
      const old = was.get(id)?.shift();
      changes.push(toChange(old ? "changed" : "added", component, old, component));
    }
  }
  for (const old of [...was.values()].flat()) changes.push(toChange("removed", old, old));
  return changes.sort(
    (a, b) => rank(a) - rank(b) || CHANGE_ORDER.indexOf(a.change) - CHANGE_ORDER.indexOf(b.change),
  );
}

/** Such as "Parse.clean changed (Parse.scala:14)". */
export function describeChange({ kind, name, change, site, before, after }: Change): string {
  const subject = kind === "code" || name.startsWith(kind) ? name : `${kind} ${name}`;
  const verb = { changed: "changed", added: "is new", removed: "is gone" }[change];
  let values = "";
  if (before !== undefined && after !== undefined) {
    if (before !== after) values = ` from ${before} to ${after}`;
  } else if (change !== "changed" && (after ?? before) !== undefined) {
    values = `: ${after ?? before ?? ""}`;
  }
  return `${subject} ${verb}${values}${site === undefined ? "" : ` (${site})`}`;
}

/** One line: the first causes, or the steps if nothing else changed. */
export function summarizeChanges(changes: readonly Change[]): string | undefined {
  const causes = changes.filter((change) => change.kind !== "step");
  const told = causes.length > 0 ? causes : changes;
  if (told.length === 0) return undefined;
  const first = told.slice(0, 2).map(describeChange).join("; ");
  return told.length > 2 ? `${first}; and ${told.length - 2} more` : first;
}

/** An edit of one file of declared data gives all of its files a new place. */
function asDeclared(component: Component): Component {
  const name = component.name.replace(new RegExp(`^.*/${UPLOADS}/\\w+/[\\w-]+/content/`), "");
  return component.kind === "input" ? { ...component, name } : component;
}

function toChange(
  change: Change["change"],
  { kind, name, site }: Component,
  old?: Component,
  now?: Component,
): Change {
  const [before, after] = [old?.shown ?? undefined, now?.shown ?? undefined];
  return { kind, name, change, site: site ?? undefined, before, after };
}

function without(components: readonly Component[], others: readonly Component[]): Component[] {
  const unmatched = new Map<string, number>();
  for (const id of others.map(identity)) unmatched.set(id, (unmatched.get(id) ?? 0) + 1);
  return components.filter((component) => {
    const id = identity(component);
    const left = unmatched.get(id) ?? 0;
    unmatched.set(id, left - 1);
    return left <= 0;
  });
}

/** Overloads and lambdas of one method can share a name, so a name leads to a list. */
function groupByName(components: readonly Component[]): Map<string, Component[]> {
  const groups = new Map<string, Component[]>();
  for (const component of components) {
    const id = `${component.kind}\0${component.name}`;
    const group = groups.get(id) ?? [];
    group.push(component);
    groups.set(id, group);
  }
  return groups;
}

function identity({ kind, name, digest }: Component): string {
  const stable = NUMBERED_KINDS.has(kind) ? name.replace(/\bstep \d+/, "step") : name;
  return `${kind}\0${stable}\0${digest}`;
}

function isSubstance({ kind }: Component): boolean {
  return !BACKGROUND_KINDS.has(kind);
}

function rank({ kind, change }: Change): number {
  // Code mostly comes and goes because something else now does or does not call it.
  if (kind === "code" && change !== "changed") return KIND_ORDER.indexOf("step") - 0.5;
  const index = KIND_ORDER.indexOf(kind);
  return index < 0 ? KIND_ORDER.indexOf("option") : index;
}
