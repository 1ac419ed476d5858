import { textOf } from "../disk/files.js";
import { replaceFile } from "../disk/replace-file.js";
import { digestOf } from "../disk/stamps.js";

/** A file that is missing, cut short or of another version is as good as none. */
export function readState<State extends { version: 1 }>(file: string): State | undefined {
  try {
    const { check, text } = JSON.parse(textOf(file)) as { check: string; text: string };
    const state = JSON.parse(text) as State;
    return check === digestOf(text) && state.version === 1 ? state : undefined;
  } catch {
    return undefined;
  }
}

/** For its owner only, because a build may hand its tests a password. */
export async function writeState<State extends { version: 1 }>(
  file: string,
  state: State,
): Promise<void> {
  const text = JSON.stringify(state);
  await replaceFile(file, JSON.stringify({ check: digestOf(text), text }), 0o600);
}
