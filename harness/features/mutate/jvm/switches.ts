import { mkdir, writeFile } from "node:fs/promises";
import path from "node:path";

/**
 * Each source file has a class with a method for each site, which returns the number of the arm to
 * take. A mutant is another version of that class, in front on the class path.
 *
 * The number is a constant in the method's code. So it gets to executors as all code does, and it is
 * in the checkpoint key of just the work that can reach its site.
 */
export interface Switchboard {
  /** Tells the files of a project apart. */
  name: string;
  sites: number;
}

export const PACKAGE = "dtcmutants";

/** Instructions, tags and flags (JVM specification, 4 and 6). */
const [LDC_W, INVOKESTATIC, IRETURN] = [0x13, 0xb8, 0xac];
const [UTF8, INTEGER, CLASS, STRING, METHOD, NAME_AND_TYPE] = [1, 3, 7, 8, 10, 12];
const [PUBLIC_FINAL_CLASS, PUBLIC_STATIC, JAVA_8] = [0x31, 0x09, 52];

export function selectorOf({ name }: Pick<Switchboard, "name">, site: number): string {
  return `_root_.${PACKAGE}.${name}.site${site}()`;
}

/** How `Reach.scala` notes that a site was evaluated. */
export function markOf({ name }: Pick<Switchboard, "name">, site: number): string {
  return `${name}.${site}`;
}

/** `state` gives the arm for some sites, or has all take the original's and note that they ran. */
export async function writeSwitchboard(
  folder: string,
  board: Switchboard,
  state: Map<number, number> | "probing",
): Promise<void> {
  await mkdir(path.join(folder, PACKAGE), { recursive: true });
  await writeFile(path.join(folder, PACKAGE, `${board.name}.class`), classFile(board, state));
}

function classFile(board: Switchboard, state: Map<number, number> | "probing"): Buffer {
  const pool = new Map<string, { index: number; bytes: number[] }>();
  const constant = (...bytes: number[]): number[] => {
    const entry = pool.get(bytes.join()) ?? { index: pool.size + 1, bytes };
    pool.set(bytes.join(), entry);
    return short(entry.index);
  };
  const text = (value: string) => constant(UTF8, ...short(value.length), ...Buffer.from(value));
  const className = (name: string) => constant(CLASS, ...text(name));
  const probe = (site: number): number[] => {
    const signature = constant(NAME_AND_TYPE, ...text("note"), ...text("(Ljava/lang/String;)V"));
    const method = constant(METHOD, ...className(`${PACKAGE}/Reach`), ...signature);
    return [LDC_W, ...constant(STRING, ...text(markOf(board, site))), INVOKESTATIC, ...method];
  };
  const methods = Array.from({ length: board.sites }, (_, site) => {
    const arm = state === "probing" ? 0 : (state.get(site) ?? 0);
    const answer = [LDC_W, ...constant(INTEGER, ...int(arm)), IRETURN];
    const code = [...(state === "probing" ? probe(site) : []), ...answer];
    const body = [short(1), short(0), int(code.length), code, short(0), short(0)].flat();
    const head = [short(PUBLIC_STATIC), text(`site${site}`), text("()I"), short(1)];
    return [...head, text("Code"), int(body.length), body].flat();
  });
  const names = [className(`${PACKAGE}/${board.name}`), className("java/lang/Object")];
  const constants = [...pool.values()].map(({ bytes }) => bytes);
  return Buffer.from(
    [
      ...[int(0xcafebabe), short(0), short(JAVA_8), short(pool.size + 1), ...constants],
      ...[short(PUBLIC_FINAL_CLASS), ...names, short(0), short(0)],
      ...[short(methods.length), ...methods, short(0)],
    ].flat(),
  );
}

function short(value: number): number[] {
  return [(value >>> 8) & 0xff, value & 0xff];
}

function int(value: number): number[] {
  return [...short(value >>> 16), ...short(value)];
}
