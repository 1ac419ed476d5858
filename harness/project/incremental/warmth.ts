import type { Settings } from "../settings/index.js";

/** Which warm compiler to use. */
export interface Warmth {
  project: string;
  name: string;
  idleSeconds: number;
}

export function warmthFor(
  { warm, project, idleTimeout }: Settings,
  name: string,
): Warmth | undefined {
  return warm ? { project, name, idleSeconds: idleTimeout } : undefined;
}
