import { FOLDER } from "./trees.js";

/** The stamps that a path had on each side when the two were last known to be equal. */
export interface Agreed {
  here: string;
  there: string;
  /** Of a file so new that another edit could have left its stamp as it was. */
  digest?: string;
}

export interface Sides {
  here: string | undefined;
  there: string | undefined;
  agreed: Agreed | undefined;
  isWritable: boolean;
}

export type Move =
  | "nothing"
  | "send"
  /** Both sides changed it, and this machine's wins. */
  | "overrule"
  | "fetch"
  | "remove there"
  | "remove here";

/**
 * What makes the two sides of one path equal again. A copy that vanished counts as a test's doing
 * only just after a run: at any other time, someone may have cleared the volume.
 */
export function reconcile({ here, there, agreed, isWritable }: Sides, isAfterRun: boolean): Move {
  if (here === undefined) {
    if (there === undefined) return "nothing";
    return isWritable && agreed === undefined ? "fetch" : "remove there";
  }
  if (here === FOLDER && there === FOLDER) return "nothing";
  const isSameHere = here === agreed?.here;
  if (there === undefined) return isAfterRun && isWritable && isSameHere ? "remove here" : "send";
  if (there === agreed?.there) return isSameHere ? "nothing" : "send";
  if (!isWritable) return "send";
  return isSameHere ? "fetch" : "overrule";
}
